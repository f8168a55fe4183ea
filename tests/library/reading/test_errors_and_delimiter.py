"""A column or a variable of measurement errors, and a delimiter that the caller names."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simcore as sc

TABLE = "id,lat,lon,temp,sd (K)\n1,10,20,3.5,0.5\n2,11,21,4.5,\n3,12,22,5.5,0\n4,13,23,6.5,0.25\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "obs.txt").write_text(text)
        return tmp_path / "obs.txt"

    return save


def test_errors_are_read_only_if_named_and_a_row_without_one_is_counted(saved):
    plain = sc.read_stations(saved(TABLE), "temp")
    assert plain.error is None and len(plain) == 4
    assert [one.choices for one in plain.reading.decisions if one.option == "error"] == [("none", "sd (K)")]
    for source in (saved(TABLE), pd.read_csv(saved(TABLE))):
        found = sc.read_stations(source, error="sd")  # which leaves one column for the values
        assert found.value.tolist() == [3.5, 5.5, 6.5] and found.error.tolist() == [0.5, 0, 0.25]
        assert found.reading.skipped == {"with no error": 1}
        assert sc.read_stations(source, **found.reading.options).error.tolist() == [0.5, 0, 0.25]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE, {"value": "temp", "error": "temp"}, "already in use"),
        (TABLE, {"value": "temp", "error": "lat"}, "already in use"),
        (TABLE, {"value": "temp", "error": "sigma"}, "error='sigma'"),
        (TABLE.replace("0.25", "-0.25"), {"error": "sd"}, "holds -0.25"),
        (TABLE.replace("0.25", "999.9"), {"error": "sd"}, "may be a code"),
    ],
)
def test_what_cannot_be_an_error_is_refused(saved, text, options, message):
    with pytest.raises(sc.InputError, match=message):
        sc.read_stations(saved(text), **options)


def test_each_cell_of_a_map_keeps_its_own_error(tmp_path):
    grid = sc.Grid(3, 4)
    values = sc.label(np.arange(24.0).reshape(2, 3, 4), grid, time_step=1)
    errors = (values / 10).transpose("lon", "time", "lat")
    xr.Dataset({"sst": values, "sd": errors}).to_netcdf(tmp_path / "map.nc")
    found = sc.read_data(tmp_path / "map.nc", error="sd", select={"time": 1})
    np.testing.assert_array_equal(found.value, values.values[1][grid.cell_of(found.lon, found.lat)])
    np.testing.assert_array_equal(found.error, found.value / 10)
    with pytest.raises(sc.InputError, match="error='sst'"):
        sc.read_data(tmp_path / "map.nc", "sst", error="sst", select={"time": 1})


def test_errors_follow_the_selected_time_of_point_samples():
    columns = {"lat": [10, 20, 10, 20], "lon": [5, 6, 5, 6], "time": [0, 0, 1, 1], "t": [1, 2, 3, 4], "e": [5, 6, 7, 8]}
    samples = xr.Dataset({name: ("obs", np.array(column, float)) for name, column in columns.items()})
    assert sc.read_data(samples, "t", error="e", select={"time": 1}).error.tolist() == [7, 8]


def test_the_delimiter_is_told_and_can_be_named(saved):
    path = saved("lat;lon;t|lat|lon|t\n10;20;3;|30|40|5\n11;21;4;|31|41|6\n")
    assert sc.read_stations(path, "t", delimiter="bars").lat.tolist() == [30, 31]
    assert sc.read_stations(saved(TABLE), "temp").reading.options["delimiter"] == "commas"
    with pytest.raises(sc.InputError, match="no rows of numbers"):
        sc.read_stations(saved(TABLE), delimiter="tabs")
    with pytest.raises(sc.InputError, match="delimiter= does not apply"):
        sc.read_stations(pd.read_csv(saved(TABLE)), delimiter="commas")
