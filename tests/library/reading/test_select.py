"""Steps are selected as xarray selects them, and a message names the step that was taken."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simcore as sc

from .test_cases import CASES

MONTHLY = xr.load_dataset(CASES / "monthly.nc")


def along(steps, name="time"):
    """Small maps that each hold their own index."""
    values = np.arange(len(steps), dtype=float)[:, None, None] + np.zeros((2, 2))
    return xr.DataArray(values, {name: steps, "lat": [-45, 45], "lon": [0, 180]}, name="v")


def taken(source, **select):
    found = sc.read_stations(source, select=select, missing="none")
    return found.value[0], found.reading.options["select"]


@pytest.mark.parametrize("source", [CASES / "monthly.nc", MONTHLY], ids=["file", "dataset"])
@pytest.mark.parametrize(
    "time",
    [
        "2007-03",
        "2007-3",
        "March 2007",
        "20070316",
        "2007/03/16",
        "2007-03-16 12",
        "2007-03-16 12:00",
        "2007-03-16T12:00:00",
        "2007-03-16T12:00:00Z",
        "2007-03-16T06:30-05:30",
        pd.Timestamp("2007-03-16 12:00"),
        pd.Timestamp("2007-03-17 01:00", tz="Pacific/Auckland"),
        pd.Period("2007-03"),
        datetime.datetime(2007, 3, 16, 12),
        datetime.date(2007, 3, 16),
        MONTHLY.time.values[2],
        MONTHLY.time[2],
    ],
    ids=lambda time: type(time).__name__,
)
def test_a_time_in_any_form_takes_one_step(source, time):
    found = sc.read_data(source, select={"time": time})
    np.testing.assert_array_equal(found.values[:, np.argsort(found.grid.lon % 360)], MONTHLY.tas.sel(time="2007-03")[0])
    assert found.reading.options["select"] == {"time": "2007-03-16 12:00:00"}


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("2007", "fits 3 steps, from '2007-01-16 12:00:00' to '2007-03-16 12:00:00'"),
        ("2007-04", "a label such as .*'2007-03-16 12:00:00'"),
        ("2007-03-16 13:00", "not allowed"),
        (pd.Timestamp("2007-03-16"), "not allowed"),
        (pd.NaT, "not allowed"),
        ([0, 1], "not allowed"),
    ],
)
def test_a_time_that_is_not_one_step_is_refused(time, message):
    with pytest.raises(sc.InputError, match=message):
        sc.read_data(CASES / "monthly.nc", select={"time": time})


def test_another_calendar(tmp_path):
    array = along(xr.date_range("0850-02-28", periods=4, calendar="360_day", use_cftime=True))
    array.to_netcdf(tmp_path / "a.nc")
    for source in (array, tmp_path / "a.nc"):
        assert taken(source, time="0850-02-30")[0] == taken(source, time=array.time.values[2])[0] == 2
        assert taken(source, time="0850-03")[0] == 3


def test_times_that_a_file_rounds(tmp_path):
    array = along(50000 + np.arange(5) / 7)
    array.time.attrs["units"] = "days since 1850-01-01"
    array.to_netcdf(tmp_path / "a.nc")
    times = xr.load_dataset(tmp_path / "a.nc").time.values
    assert [taken(tmp_path / "a.nc", time=time)[0] for time in times] == [0, 1, 2, 3, 4]


def test_a_step_beyond_those_that_are_offered_has_its_name_too():
    array = along(pd.date_range("2000", periods=25_000, freq="h"))
    expected = 24_001, {"time": str(array.time.to_index()[24_001])}
    assert taken(array, time=24_001) == taken(array, time=array.time.values[24_001]) == expected


def test_durations_and_numbers(tmp_path):
    array = along(pd.to_timedelta([0, 6, 12], "h"), "lead")
    array.to_netcdf(tmp_path / "a.nc")
    for source in (array, tmp_path / "a.nc"):
        assert taken(source, lead=np.timedelta64(6, "h"))[0] == taken(source, lead=pd.Timedelta("6h"))[0] == 1
    depths = along(np.float32([0.494025, 1.541375, 850]), "z")
    assert [taken(depths, z=z)[0] for z in (depths.z.values[1], float(depths.z[1]), "850.0", 850)] == [1, 1, 2, 2]


def test_an_index_that_took_an_empty_step_is_pointed_out():
    with pytest.raises(sc.InputError, match="'expver' is 5.* is an index, which took 5.*--select expver=01") as caught:
        sc.read_data(CASES / "expver.nc", select={"time": 0, "expver": 1})
    assert "where 'time' is 2024-01-01" in str(caught.value)
    expected = xr.load_dataset(CASES / "expver.nc").t2m.sel(expver=1)[0]
    for label in ("1", "01", "0001", 1.0):
        found = sc.read_data(CASES / "expver.nc", select={"time": 0, "expver": label})
        assert np.sort(found.values, axis=None).tolist() == np.sort(expected, axis=None).tolist()


def test_a_tables_refusals_name_the_steps():
    frame = pd.DataFrame({"lat": 41, "lon": 70, "year": [2001, 2002], "z": [5, 10], "v": [1, np.nan]})
    with pytest.raises(sc.InputError, match="missing where 'year' is 2002"):
        sc.read_data(frame, "v", select={"year": -1})
    with pytest.raises(sc.InputError, match="no row .* where 'year' is 2001 and 'z' is 10"):
        sc.read_data(frame, "v", select={"year": 0, "z": 1})
