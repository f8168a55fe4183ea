"""What only looks like a position or a value: placeholders, flags, codes, times and names."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simcore as sc

from .test_cases import CASES
from .test_guesses import read

NETWORK = pd.read_csv(CASES / "null_island.csv")[2:]


def asked(read_it):
    with pytest.raises(sc.AmbiguousInputError) as caught:
        read_it()
    return caught.value


def test_placeholders_leave_the_map_regional():
    found = sc.read_data(CASES / "null_island.csv")
    assert found.value.tolist() == NETWORK.pm25.tolist() and found.region().lon_span < 5
    assert "0°, 0°" in found.notices[1] and found.reading.skipped == {"at a placeholder position": 2}
    assert len(sc.read_data(CASES / "null_island.csv", **found.reading.options)) == len(NETWORK)
    assert len(sc.read_data(CASES / "null_island.csv", placeholders="read")) == len(NETWORK) + 2
    with pytest.raises(sc.InputError, match="one of skip, read"):
        sc.read_data(NETWORK, placeholders="drop")
    with pytest.raises(sc.InputError, match="does not apply to a grid"):
        sc.read_data(CASES / "two_polar_bands.nc", placeholders="skip")


@pytest.mark.parametrize("place", [(0, 0), (-1, -1), (-9.99, -9.99), (0, 152.1), (-26.1, 0), (-26.1, -99.99)])
@pytest.mark.parametrize("labelled", [pd.DataFrame, pd.DataFrame.to_xarray])
def test_other_placeholders(place, labelled):
    frame = pd.concat([NETWORK, pd.DataFrame([("X", *place, 5.0)], columns=NETWORK.columns)], ignore_index=True)
    found = sc.read_data(labelled(frame))
    assert found.value.tolist() == NETWORK.pm25.tolist() and "{:g}°, {:g}°".format(*place) in found.notices[1]


def test_the_origin_among_other_places_is_kept():
    rng = np.random.default_rng(0)
    world = pd.DataFrame({"lat": rng.uniform(-70, 70, 50), "lon": rng.uniform(-180, 180, 50), "v": rng.random(50)})
    world.loc[0, ["lat", "lon"]] = 0
    found = sc.read_data(world)
    assert len(found) == 50 and "0°, 0°" in found.notices[0]
    assert len(sc.read_data(world, placeholders="skip")) == 49
    lattice = pd.DataFrame([(lat / 4, lon / 4, 1) for lat in range(4) for lon in range(4)], columns=["lat", "lon", "v"])
    greenwich = NETWORK.assign(lon=[0, *(NETWORK.lon[1:] - 150)])
    assert sc.read_data(lattice).notices == sc.read_data(greenwich).notices == ()


def test_a_flag_after_a_comma_is_no_decimal():
    path = CASES / "value_comma_flag.csv"
    assert "a number and a flag" in asked(lambda: sc.read_data(path, "TMP")).cause
    cells = pd.read_csv(path).TMP
    found = sc.read_data(path, decimal=".")
    assert found.value.tolist() == [int(cell.split(",")[0]) for cell in cells] and "flags" in found.notices[0]
    assert sc.read_data(path, decimal=",").value.tolist() == [float(cell.replace(",", ".")) for cell in cells]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["96,1", "41,1", "-7,5"], [96, 41, -7]),
        (["+0096,A", "+0041,1", "-0007,U"], [96, 41, -7]),
        (["9.6,1", "4.1,2", "-0.7,3"], [9.6, 4.1, -0.7]),
        (["10132,1", "", "10088,1", "10140,1"], [10132, 10088, 10140]),
    ],
)
def test_other_flags(cells, values):
    frame = pd.DataFrame({"lat": 50.5, "lon": 8.5 + np.arange(len(cells)), "v": cells})
    assert asked(lambda: sc.read_data(frame)).option == "decimal"
    assert sc.read_data(frame, decimal=".").value.tolist() == values


@pytest.mark.parametrize("text", ["50,5;8,5;9,1|51,5;9,5;4,1|52,5;7,5;3,1", "50.5;8.5;9,1|51.5;9.5;4,7|52.5;7.5;3,2"])
def test_decimal_commas_ask_nothing(tmp_path, text):
    expected = [float(row.split(";")[-1].replace(",", ".")) for row in text.split("|")]
    assert read(tmp_path, f"lat;lon;v|{text}").value.tolist() == expected


def test_padded_numbers_with_one_flag_are_asked_about_beside_decimal_commas(tmp_path):
    assert asked(lambda: read(tmp_path, "lat;lon;v|50,5;8,5;+0096,1|51,5;9,5;-0014,1")).option == "decimal"


def test_all_codes_are_one_question(tmp_path):
    choices = asked(lambda: sc.read_data(CASES / "two_codes.csv")).choices
    elev = pd.read_csv(CASES / "two_codes.csv").elev
    assert choices == ["-999.9; -999", "none"]
    assert sc.read_data(CASES / "two_codes.csv", missing=choices[0]).value.tolist() == elev[elev > 0].tolist()
    text = "lat,lon,v|41,70,5|42,71,MM|43,72,T|44,73,-999|45,74,mm|46,75,7"
    choices = asked(lambda: read(tmp_path, text)).choices
    assert [read(tmp_path, text, missing=choice).value.tolist() for choice in choices] == [[5, 7], [5, -999, 7]]


def test_a_column_of_text_is_not_offered_as_missing_codes():
    with pytest.raises(sc.InputError, match="too much other text") as caught:
        sc.read_data(NETWORK, "site")
    assert not isinstance(caught.value, sc.AmbiguousInputError)


@pytest.mark.parametrize(("name", "value"), [("time_as_value.csv", "wind"), ("ids_S1.csv", "value")])
def test_a_time_or_a_name_is_no_candidate(name, value):
    assert sc.read_data(CASES / name).value.tolist() == pd.read_csv(CASES / name)[value].tolist()


@pytest.mark.parametrize(
    ("name", "cells", "is_candidate"),
    [
        ("Year", [2001, 1999, 2003, 2002, 2000], False),
        ("obs_time (s)", [0.5, 9, 3, 4, 7], False),
        ("when", [20200101, 20200305, 20210101, 20190101, 20200102], False),
        ("at", ["12:30", "13:00", "09:15", "10:00", "11:45"], False),
        ("where", ["N1", "E12", "W3", "5S", "S2"], False),
        ("where", ["AB1", "CD", "1042", "EF7", "GH"], False),
        ("sensor_id", [907, 12, 5530, 4, 81], False),
        ("Station code", [907, 12, 5530, 4, 81], False),
        ("travel time", [0.5, 9, 3, 4, 7], True),
        ("day", [21.5, 19.2, 18.1, 20, 22], True),
        ("temp", ["21°", "19.5°", "18°", "20°", "22°"], True),
        ("rain", ["MM", "MM", "MM", "MM", 2], True),
    ],
)
def test_other_times_and_names(name, cells, is_candidate):
    frame = NETWORK[:5].assign(**{name: cells})
    if is_candidate:
        assert asked(lambda: sc.read_data(frame)).choices == ["pm25", name]
    else:
        assert sc.read_data(frame).name == "pm25"


def test_nor_are_they_in_an_array():
    frame = NETWORK[:5].drop(columns="site").assign(time=np.arange(5.0), station_id=[9, 4, 7, 1, 3])
    assert sc.read_data(frame.to_xarray()).name == "pm25"
    days = sc.label(np.ones((2, 4)), sc.Grid(2, 4))  # of frost and of ice
    assert asked(lambda: sc.read_data(xr.Dataset({"FD": days, "ID": days}))).choices == ["FD", "ID"]


def test_a_file_without_positions_says_so():
    winds = xr.Dataset({name: ("cell", [11.5, 12.5], {"units": "m s-1"}) for name in "uvw"})
    for source in (CASES / "bare_arrays.nc", winds):
        for value in ("u", None):
            with pytest.raises(sc.InputError, match="the file has no positions"):
                sc.read_data(source, value)
    unnamed = winds.assign(a=("cell", [10, 20]), b=("cell", [30, 40]))
    assert asked(lambda: sc.read_data(unnamed, "u")).choices == ["a", "b"]
    assert sc.read_data(unnamed, "u", lat="a", lon="b").lat.tolist() == [10, 20]
