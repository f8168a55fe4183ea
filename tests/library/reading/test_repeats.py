"""Rows that repeat a place are told apart by another column, whatever its name."""

import numpy as np
import pandas as pd
import pytest

import simcore as sc

from .test_cases import CASES

RNG = np.random.default_rng(0)
LAT, LON, BASE = RNG.uniform(45, 55, 1500).round(3), RNG.uniform(5, 15, 1500).round(3), RNG.normal(20, 4, 1500)


def long_table(places=12, **steps):
    """Every place at every combination of the steps, of which the first changes slowest."""
    frame = pd.MultiIndex.from_product([*steps.values(), range(places)], names=[*steps, "at"]).to_frame(index=False)
    at, noise = frame.pop("at"), np.random.default_rng(1).normal(size=len(frame))
    return frame.assign(site="S" + at.astype(str), lat=LAT[at], lon=LON[at], v=(BASE[at] + noise).round(2))


def with_pollutants(frame):
    return frame.assign(v=frame.v * frame.what.map({"pm10": 1, "co": 9, "no2": 0.4}))


def question(source, value="v"):
    with pytest.raises(sc.AmbiguousInputError) as caught:
        sc.read_data(source, value)
    assert caught.value.option == "select" and repr(caught.value.dimension) in caught.value.cause
    return caught.value.dimension, caught.value.choices


def notice(key, is_time=False):
    hint = f" To use all times, read with time={key!r}." * is_time
    return (f"Places repeat, and all steps of {key!r} were read together. To take one, select it.{hint}",)


def test_pollutants_are_not_pooled():
    path = CASES / "mixed_parameters.csv"
    assert question(path, value="value") == ("parameter", ["pm10", "co", "no2"])
    found, frame = sc.read_data(path, select={"parameter": "pm10"}), pd.read_csv(path)
    assert found.value.tolist() == frame.value[frame.parameter == "pm10"].tolist() and found.notices == ()
    assert found.value.mean() == pytest.approx(20.4, abs=0.05)
    assert len(sc.read_data(path, select={"parameter": "all"})) == len(frame)


@pytest.mark.parametrize("name", ["date", "utc", "valid", "Last Updated", "x7"])
def test_a_time_is_known_by_its_content(tmp_path, name):
    (tmp_path / "t.csv").write_text((CASES / "repeat_utc.csv").read_text().replace("utc", name))
    assert sc.read_data(tmp_path / "t.csv", "temp").notices == notice(name, True)
    frame = pd.read_csv(CASES / "repeat_utc.csv")
    july = sc.read_data(tmp_path / "t.csv", select={name: "2020-07"})
    assert july.value.tolist() == frame.temp[frame.utc.str.startswith("2020-07")].tolist()


@pytest.mark.parametrize(
    "steps",
    [
        [850, 500],
        ["850 hPa", "500 hPa"],
        ["0-5 cm", "5-15 cm"],
        ["01/02/2020", "01/07/2020"],
        ["1.2.20", "1.7.20"],
        ["06:00", "18:00"],
        ["Jan", "Jul"],
        ["DJF", "JJA"],
        ["2020-Q1", "2020-Q3"],
        [20200101, 20200701],
        [1577836800, 1593561600],
    ],
)
def test_times_and_levels_get_a_notice_however_the_values_differ(steps):
    frame = long_table(k=steps)
    frame["v"] += 50 * (frame.k == steps[1])
    frame.insert(0, "dew", frame.v - 3)  # a second measurement, which also tells the rows apart
    is_time = steps[0] in ("01/02/2020", "1.2.20", "Jan", "2020-Q1", 20200101)
    assert sc.read_data(frame, "v").notices == notice("k", is_time)


def test_a_numeric_code_gets_the_notice_and_a_row_number_none():
    frame = long_table(parameter_id=[2, 7]).assign(id=np.arange(24))
    assert sc.read_data(frame).notices == sc.read_data(frame.to_xarray()).notices == notice("parameter_id")
    assert sc.read_data(frame.drop(columns="parameter_id")).notices == ()


@pytest.mark.parametrize("labels", [["7440-38-2", "7439-92-1"], ["May fly", "March fly"], ["", "dissolved"]])
def test_labels_that_are_no_times(labels):
    frame = long_table(k=labels)
    assert question(frame.assign(v=frame.v + 50 * (frame.k == labels[1])))[0] == "k"


def test_levels_that_differ_between_places():
    frame = long_table(k=[5, 50, 100])
    frame = frame.assign(k=frame.k + RNG.random(len(frame)), salt=RNG.normal(size=len(frame)))
    assert sc.read_data(frame, "v").notices == notice("k")


@pytest.mark.parametrize("form", ["frame", "csv", "xlsx", "netcdf4", "netcdf3"])
@pytest.mark.parametrize("wide", [False, True])
def test_a_label_is_asked_about_before_a_time_and_beyond_the_first_rows(tmp_path, form, wide):
    frame = with_pollutants(long_table(520, what=["pm10", "co"], when=["2020-01-01", "2020-01-02"]))
    if wide:  # its number, its unit and its limit tell the rows apart as well, but only the name is asked about
        is_co = frame.what == "co"
        frame = frame.assign(p=88101 + is_co, unit=np.where(is_co, "ppm", "µg"), limit=0.5 + is_co, note="", town="A")
    source = frame if form == "frame" else tmp_path / f"t.{form}"
    if form.startswith("netcdf"):
        frame.to_xarray().to_netcdf(source, format="NETCDF4" if form == "netcdf4" else "NETCDF3_CLASSIC")
    elif form != "frame":
        (frame.to_csv if form == "csv" else frame.to_excel)(source, index=False)
    key, choices = question(source)
    assert (key, sorted(choices)) == ("what", ["co", "pm10"])
    found = sc.read_data(source, "v", select={"what": "co"})
    np.testing.assert_allclose(found.value, frame.v[frame.what == "co"], rtol=1e-14)
    assert found.notices == notice("when", True)
    assert len(sc.read_data(source, **found.reading.options)) == len(found)
    assert sc.read_data(source, "v", select={"what": "co", "when": 1}).notices == ()


def test_each_quantity_may_have_a_time_of_its_own():
    frame = with_pollutants(long_table(what=["pm10", "co", "no2"]))
    frame["updated"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(RNG.integers(9999, size=len(frame)), "s")
    assert question(frame)[0] == "what"


def test_long_series_of_few_places_are_judged_by_a_sample():
    hours = pd.date_range("2020", periods=4000, freq="h")
    assert question(with_pollutants(long_table(4, what=["pm10", "co", "no2"], when=hours)))[0] == "what"


def test_a_small_difference_counts_if_every_place_shows_it():
    frame = long_table(40, element=["TMIN", "TMAX"])
    assert question(frame.assign(v=frame.v + 3 * (frame.element == "TMAX")))[0] == "element"


def test_labels_under_which_the_values_agree_get_a_notice():
    assert sc.read_data(long_table(replicate=["a", "b"]), "v").notices == notice("replicate")


def test_words_that_merely_go_with_the_values_are_not_asked_about():
    frame = long_table(when=pd.date_range("2020", periods=6))
    frame["air"] = np.where(frame.v > frame.groupby("site").v.transform("median"), "poor", "good")
    assert sc.read_data(frame, "v").notices == notice("when", True)
    twice = long_table(when=["2020-01-01", "2020-07-01"])
    twice = twice.assign(light=np.where(twice.index < 12, "dark", "bright"), v=twice.v + 50 * (twice.index < 12))
    assert sc.read_data(twice, "v").notices == notice("when", True)


def test_two_stations_at_one_place_ask_nothing():
    frame = long_table(200).assign(kind=["ship", "buoy"] * 100, height=RNG.random(200))
    frame.loc[1, ["lat", "lon", "v"]] = [frame.lat[0], frame.lon[0], 60]
    assert sc.read_data(frame, "v").notices == ()
