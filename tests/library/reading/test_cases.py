"""Small files with invented values, in layouts that real public files have."""

from pathlib import Path

import numpy as np
import pytest

import simcore as sc

CASES = Path(__file__).parent / "cases"
PLAIN = [(20, 10, 1), (21, 11, 2)]
HALVES = [(20.5, 10.5, 1.5), (21.5, 11.5, 2.5)]
#: The file, the options, its rows of (lon, lat, value), and a part of a notice.
READ = [
    ("code_rain.csv", {"missing": [-999, -999.9]}, [(20, 10, 40), (21, 11, 1500)], "1 with no value"),
    ("code_temp.csv", {"missing": "none"}, [(100, 65, -38.5), (130, -20, 31), (22, 12, -99.9)], ""),
    ("west_signed.csv", {"lon_sign": "east"}, [(-70.5, 41.5, 12), (-69.5, 42.5, 11)], ""),
    ("west_note.csv", {}, [(-70.5, 41.5, 12), (151.5, -33.5, 21)], ""),
    ("start_position.csv", {}, [(3.5, 55.5, 12), (4.5, 56.5, 11)], ""),
    ("hemisphere_column.csv", {}, [(-70.5, -33.5, 12), (9.5, 42.5, 11)], ""),
    ("deg_min.csv", {"value": "temp"}, [(8.75, 41.5, 12), (9.5, 42.25, 11)], ""),
    ("deg_min.csv", {"value": "temp", "lat": "lat_deg"}, [(8.75, 41, 12), (9.5, 42, 11)], "lat_deg + lat_min"),
    ("plot_metres.csv", {}, [(5, 10, 6.1), (40, 75, 6.8), (80, 30, 7.2)], "in degrees"),
    ("index_axes.nc", {}, [(0, 0, 1), (1, 0, 2), (0, 1, 3), (1, 1, 4)], "in degrees"),
    ("staggered.nc", {"value": "sst"}, [(20, 10, 1), (22, 10, 2), (20, 12, 3), (22, 12, 4)], "stations"),
    (
        "staggered.nc",
        {"lat": "ULAT", "lon": "ULONG", "value": "sst"},
        [(21, 11, 1), (23, 11, 2), (21, 13, 3), (23, 13, 4)],
        "stations",
    ),
    ("nominal_axes.nc", {"value": "sst"}, [(0, 80, 1), (75, 70, 2), (10, 85, 3), (80, 72, 4)], "stations"),
    ("groups.nc", {"value": "buoys/t"}, [(120, -50, 3), (121, -51, 4)], ""),
    ("groups_sizes.nc", {"value": "buoys/t"}, [(120, -50, 3), (121, -51, 4), (122, -52, 5)], ""),
    ("ragged.nc", {"select": {"time": 1}}, [(20, 10, 16), (21, 11, 26)], ""),
    ("ragged.nc", {"select": {"time": "2020-01-03"}}, [(21, 11, 27)], ""),
    ("hash_names.csv", {}, [*PLAIN, (22, 12, 3)], "comment mark"),
    ("hash_names.csv", {"commented": "skip"}, [(20, 10, 1), (22, 12, 3)], "1 commented out"),
    ("long_format.csv", {"value": "temp", "select": {"year": 0}}, [(20, 10, 1), (21, 11, 5)], ""),
    ("long_format.csv", {"select": {"year": 2001}}, [(20, 10, 3), (21, 11, 9)], ""),
    ("long_format.csv", {"value": "temp"}, [(20, 10, 1), (20, 10, 3), (21, 11, 5), (21, 11, 9)], "Places repeat"),
    ("padded.tsv", {}, [(20.5, 45.5, 1), (5.5, 6.5, 2), (30.5, 50.5, 3)], ""),
    ("two_variables.nc", {"variable": "a"}, PLAIN, ""),
    ("r_write_table.txt", {}, HALVES, "row's name"),
    ("buoy_mm.txt", {"missing": "MM"}, [(20.5, 10.5, 21.5), (22.5, 12.5, 20.5)], "1 with no value"),
    ("inverted_valid_range.nc", {}, PLAIN, "runs backwards"),
    ("one_bad_position.nc", {}, PLAIN, "1 with a bad position"),
    (
        "cell_names.nc",
        {"lat": "latCell", "lon": "lonCell"},
        [(*np.degrees([0.3, 0.1]), 1), (*np.degrees([0.4, 0.2]), 2)],
        "",
    ),
    ("wide_years.csv", {"value": "2020"}, [(20, 10, 15.2), (21, 11, 14.4)], ""),
    ("unit_in_header.txt", {}, [(20.5, 10.5, 21.5), (21.5, 11.5, 20.5)], ""),
    (
        "names_last.txt",
        {"lat": "column 2", "lon": "column 3", "value": "column 4"},
        [(20.5, 10.5, 15), (21.5, 11.5, 120), (22.5, 12.5, 300)],
        "",
    ),
    ("geoeas.dat", {"value": "Grade"}, [*HALVES, (22.5, 12.5, 3.5)], ""),
    ("table.csv.gz", {}, PLAIN, ""),
    ("table.zip", {}, PLAIN, ""),
]


def rows(stations):
    return np.column_stack([stations.lon, stations.lat, stations.value])


@pytest.mark.parametrize(("name", "options", "expected", "notice"), READ)
def test_it_is_read_and_its_account_repeats_the_reading(name, options, expected, notice):
    stations = sc.read_stations(CASES / name, **options)
    np.testing.assert_allclose(rows(stations), expected, rtol=1e-14)
    assert notice in " ".join(stations.notices) if notice else not stations.notices
    assert stations.skipped == sum(stations.reading.skipped.values())
    np.testing.assert_array_equal(rows(sc.read_stations(CASES / name, **stations.reading.options)), rows(stations))


@pytest.mark.parametrize(
    ("name", "option", "choices"),
    [
        ("code_rain.csv", "missing", ["-999", "none"]),
        ("code_temp.csv", "missing", ["-99.9", "none"]),
        ("buoy_mm.txt", "missing", ["MM"]),
        ("nitrate.csv", "value", ["depth", "NO3"]),
        ("west_signed.csv", "lon_sign", ["east", "west"]),
        ("ragged.nc", "select", ["2020-01-01", "2020-01-02", "2020-01-03"]),
        ("groups.nc", "variable", ["ships/t", "buoys/t"]),
        ("wide_years.csv", "value", ["1990", "2020"]),
    ],
)
def test_it_asks(name, option, choices):
    with pytest.raises(sc.AmbiguousInputError) as caught:
        sc.read_stations(CASES / name)
    assert (caught.value.option, caught.value.choices) == (option, choices)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("pm25_only.csv", {"value": "PM10"}, "'PM10' is not allowed"),
        ("unit_in_header.txt", {"value": "Temp (F)"}, "is not allowed"),
        ("esri.asc", {}, "Esri ASCII grid.*gdal_translate"),
        ("points.geojson", {}, "GeoJSON.*CSV"),
        ("table.parquet", {}, "Parquet.*read_parquet"),
        ("no_positions.nc", {}, "every longitude .* is missing"),
        ("two_variables.nc", {"value": "a", "variable": "b"}, "give only one"),
        ("two_variables.nc", {"value": "a", "sheet": "one"}, "sheet= does not apply to NetCDF"),
        ("two_variables.nc", {"value": "a", "decimal": ","}, "decimal= does not apply"),
        ("two_variables.nc", {"value": "a", "missing": "MM"}, "a number, since NetCDF"),
        ("two_variables.nc", {"value": "a", "select": {"time": 0}}, "no time or level"),
        ("groups.nc", {"value": "buoys/t", "lat": "ships/lat"}, "gives no latitude"),
        ("padded.tsv", {"member": "a.csv"}, "member= does not apply"),
        ("padded.tsv", {"select": {"year": 0}}, "select='year' is not allowed"),
        ("padded.tsv", {"missing": [None]}, "a number, a word"),
        ("long_format.csv", {"select": {"year": 7}}, "an index from 0 to 1"),
    ],
)
def test_it_is_refused_with_the_cause(name, options, message):
    with pytest.raises(sc.InputError, match=message):
        sc.read_stations(CASES / name, **options)


@pytest.mark.parametrize("name", ["rotated.nc", "rotated_unlabelled.nc"])
def test_a_rotated_pole_is_undone(name):
    lon, lat, tilt = np.radians([-1, 1, -1, 1]), np.radians([-1, -1, 1, 1]), np.radians(50)
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    x, z = x * np.cos(tilt) - z * np.sin(tilt), x * np.sin(tilt) + z * np.cos(tilt)
    expected = np.column_stack([10 + np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z)), [1, 2, 3, 4]])
    np.testing.assert_allclose(rows(sc.read_stations(CASES / name)), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "lat"),
    [
        ("gaussian_lat.nc", np.degrees(np.arcsin(np.polynomial.legendre.leggauss(8)[0]))),
        ("half_cell_poles.nc", [-82.5, -60, -30, 0, 30, 60, 82.5]),
    ],
)
def test_a_global_field_keeps_its_own_latitudes(name, lat):
    field, grid = sc.read_field(CASES / name)
    np.testing.assert_allclose(grid.lat, lat, atol=1e-12)
    np.testing.assert_array_equal(field[:, np.argsort(grid.lon % 360)].ravel(), np.arange(grid.size))
    assert grid.lat_edges[[0, -1]].tolist() == [-90, 90]
    # On any other grid it counts as stations.
    data, other = sc.read_data(CASES / name), sc.Grid(4, 8)
    expected = sc.krige(sc.Exponential(), other, data.to_stations()).mean
    np.testing.assert_array_equal(sc.krige(sc.Exponential(), other, data).mean, expected)
    np.testing.assert_allclose(sc.Run(sc.Exponential(), other, given=data, statistic="mean").sample(), expected)
