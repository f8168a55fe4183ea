"""Reading all steps with time=, from tables and arrays."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simcore as sc

MOMENTS = pd.to_datetime(["2005-01-31 06:30", "2005-02-01 18:00"])
DAYS = MOMENTS.normalize()


def table(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    return path


def with_times(tmp_path, header, first, second):
    return table(tmp_path, f"lat;lon;{header};rain\n50.5;10;{first};1\n50.5;10;{second};2\n")


@pytest.mark.parametrize(
    ("header", "first", "second", "wanted"),
    [
        ("date", "2005-01-31", "2005-02-01", DAYS),
        ("date", "2005/1/31", "2005/2/1", DAYS),
        ("date", "20050131", "20050201", DAYS),
        ("date", "31.01.2005", "01.02.2005", DAYS),
        ("date", "1/31/2005", "2/1/2005", DAYS),
        ("date", "31-Jan-05", "1-Feb-05", DAYS),
        ("date", "January 31st, 2005", "1 Feb 2005", DAYS),
        ("date", "2005-W05-1", "2005-W05-2", DAYS),
        ("when", "2005-01-31T06:30:00Z", "2005-02-01T20:00+02:00", MOMENTS),
        ("when", "200501310630", "200502011800", MOMENTS),
        ("when", "1/31/2005 6:30 AM", "2/1/2005 6:00 pm", MOMENTS),
        ("when", "2005-01-30 24:00", "2005-01-31 24:00", DAYS),
        ("month", "2005-01", "2005-04", ["2005-01-01", "2005-04-01"]),
        ("month", "Jan 2005", "04/2005", ["2005-01-01", "2005-04-01"]),
        ("date", "2005-Q1", "Q2 2005", ["2005-01-01", "2005-04-01"]),
        ("date;time", "2005-01-31;06:30", "2005-02-01;18:00", MOMENTS),
        ("date;hour", "31.01.2005;630", "01.02.2005;1800", MOMENTS),
        ("year;month;day", "2005;1;31", "2005;Feb;1", DAYS),
        ("year;doy;hour;minute", "2005;31;6;30", "2005;32;18;0", MOMENTS),
    ],
)
def test_dates_as_people_write_them(tmp_path, header, first, second, wanted):
    path = with_times(tmp_path, header, first, second)
    data = sc.read_data(path, "rain", time=header.split(";"))
    np.testing.assert_array_equal(data.dates, np.array(wanted, "datetime64[s]"))
    assert not any("repeat" in notice for notice in data.notices)
    np.testing.assert_array_equal(sc.read_data(path, **data.reading.options).time, data.time)
    np.testing.assert_array_equal(sc.read_data(path, "rain", time=True).time, data.time)


def test_numbers_stay_as_they_are_and_a_missing_time_is_counted(tmp_path):
    data = sc.read_data(table(tmp_path, "lat;lon;t;v\n1;2;0,5;1\n1;2;NA;2\n1;2;1609459200;3\n"), time="t")
    assert data.time.tolist() == [0.5, 1609459200] and data.dates is None and "1 with no time" in data.notices[0]


def test_where_day_and_month_could_be_swapped_it_asks(tmp_path):
    path = with_times(tmp_path, "date", "01/02/2005", "02/02/2005")
    with pytest.raises(sc.AmbiguousInputError) as question:
        sc.read_data(path, time="date")
    assert (question.value.option, question.value.choices) == ("date_order", ["day-first", "month-first"])
    assert [np.ptp(sc.read_data(path, time="date", date_order=order).time) for order in question.value.choices] == [
        1,
        31,
    ]


def test_a_table_from_a_model_with_months_of_30_days(tmp_path):
    data = sc.read_data(with_times(tmp_path, "date", "2005-02-30", "2005-03-01"), time="date")
    assert (data.calendar, np.ptp(data.time)) == ("360_day", 1)


@pytest.mark.parametrize(
    ("header", "step"),
    [("2005-01-01,2005-01-03", 2), ("1990,2000", 10), ("rain_1,rain_4", 3), ("X2005,X2006", 1), ("Jan,Mar", 2)],
)
def test_a_column_for_each_time(tmp_path, header, step):
    path = table(tmp_path, f"name,lat,lon,{header}\nA,50.5,10,1.5,2.5\nB,51.5,11,,4.5\n")
    with pytest.raises(sc.AmbiguousInputError) as question:
        sc.read_data(path)
    assert ("time='columns'" in str(getattr(question.value, "__notes__", ""))) == ("rain" not in header)
    for time in ("columns", header.split(",")):
        data = sc.read_data(path, time=time)
        assert (data.value.tolist(), data.lon.tolist(), np.diff(data.time).tolist()) == (
            [1.5, 2.5, 4.5],
            [10, 10, 11],
            [step, 0],
        )


def test_quantities_with_numbers_in_their_names_are_not_offered_as_times(tmp_path):
    path = table(tmp_path, "lat,lon,date,PM10,PM25\n50.5,10,2005-01-01,1,2\n50.5,10,2005-01-02,3,4\n")
    assert sc.read_data(path, "PM25", time=True).value.tolist() == [2, 4]


def test_a_row_for_each_year_and_a_column_for_each_month(tmp_path):
    path = table(tmp_path, "lat,lon,year,Jan,Feb\n50.5,10,2004,1,2\n50.5,10,2005,3,4\n")
    data = sc.read_data(path, time=True)
    assert data.dates[np.argsort(data.value)].astype("M8[M]").astype(str).tolist() == [
        "2004-01",
        "2004-02",
        "2005-01",
        "2005-02",
    ]


def test_without_time_the_notice_points_to_it_and_with_it_other_keys_are_still_found(tmp_path):
    lines = [
        f"{50 + s}.5,10,2005-01-0{d},{depth},{d + depth}.5" for s in range(4) for d in (1, 2, 3) for depth in (0, 10)
    ]
    path = table(tmp_path, "\n".join(["lat,lon,date,depth,temp", *lines]))
    plain = sc.read_data(path, "temp")
    assert plain.time is None and "time='date'" in plain.notices[-1]
    assert "all steps of 'depth' were" in sc.read_data(path, "temp", time="date").notices[-1]
    assert len(sc.read_data(path, time="date", select={"depth": "10"})) == 12


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        (("2005-01-31", "soon"), {}, "'soon' in 'date' is not"),
        (("2005-01-31", "2005-02-31"), {}, "'2005-02-31' in 'date' is not"),
        (("06:30", "18:00"), {}, "name both"),
        (("1 Feb 2005 06:00 XYZ", "2 Feb 2005"), {}, "is not a number or a date"),
        (("31/01/2005", "01/02/2005"), {"date_order": "month-first"}, "'31/01/2005' in 'date' is not"),
        (("2005-01-31", "2005-02-01"), {"date_order": "day-first"}, "date_order= is for"),
        (("2005-01-31", "2005-02-01"), {"select": {"date": 0}}, "leave out one"),
        (("2005-01-31", "2005-02-01"), {"time": "lat"}, "already in use"),
        (("2005-01-31", "2005-02-01"), {"time": "columns"}, "whose names are times"),
    ],
)
def test_what_is_no_time_is_refused(tmp_path, cells, options, words):
    with pytest.raises(sc.InputError, match=words):
        sc.read_data(with_times(tmp_path, "date", *cells), "rain", **{"time": "date"} | options)


GRID, VALUES = sc.Grid(4, 8), np.random.default_rng(0).normal(size=(3, 4, 8))


def gridded(units="days since 2000-02-28", calendar="standard", lon=GRID.lon):
    time = ("time", [0.0, 1, 2], {"units": units, "calendar": calendar})
    return xr.DataArray(VALUES, {"time": time, "lat": GRID.lat, "lon": lon}, ("time", "lat", "lon"), "ts")


@pytest.mark.parametrize(
    ("units", "calendar", "last"),
    [
        ("days since 2000-02-28", "standard", "2000-03-01"),
        ("days since 0000-02-28", "noleap", "0000-03-02"),
        ("days since 2000-02-28", "360_day", "2000-02-30"),
        ("months since 2000-01-01", "360_day", "2000-03-01"),
        ("hours since 1900-01-01 22:00", "gregorian", "1900-01-02"),
    ],
)
def test_a_gridded_series_in_any_calendar_and_any_order(tmp_path, units, calendar, last):
    array = gridded(units, calendar)[::-1, ::-1].transpose("lon", "time", "lat").expand_dims(level=[850.0, 500])
    array.to_netcdf(path := tmp_path / "series.nc")
    data = sc.read_data(path, time="time", select={"level": 1})
    assert data.grid == GRID and str(data.dates[-1])[:10] == last
    np.testing.assert_array_equal(data.values, VALUES)
    np.testing.assert_allclose(sc.read_data(xr.load_dataset(path), time=True, select={"level": 1}).time, data.time)
    with pytest.raises(sc.AmbiguousInputError, match="time='time'"):
        sc.read_data(path, select={"level": 1})


def test_a_regional_series_stays_a_grid_and_times_that_give_no_dates_stay_numbers():
    data = sc.read_data(gridded("months since 2000-01-01", lon=np.arange(8.0)), time="time")
    assert (data.grid.lon_span, data.time.tolist(), data.calendar) == (8, [0, 1, 2], "") and "no dates" in data.notices[
        0
    ]


SINCE = {"units": "hours since 1970-01-02"}
STATIONS = {"lat": ("station", [50.5, 51.5]), "lon": ("station", [10.5, 11.5])}
LAYOUTS = {
    "orthogonal": {**STATIONS, "time": ("time", [0, 12], SINCE), "v": (("time", "station"), [[1, np.nan], [2, 3]])},
    "padded": {
        **STATIONS,
        "time": (("station", "obs"), [[0, 12], [12, np.nan]], SINCE),
        "v": (("station", "obs"), [[1, 2], [3, np.nan]]),
    },
    "contiguous": {
        **STATIONS,
        "size": ("station", [2, 1], {"sample_dimension": "obs"}),
        "time": ("obs", [0, 12, 12], SINCE),
        "v": ("obs", [1.0, 2, 3]),
    },
    "indexed": {
        **STATIONS,
        "index": ("obs", [0, 0, 1], {"instance_dimension": "station"}),
        "time": ("obs", [0, 12, 12], SINCE),
        "v": ("obs", [1.0, 2, 3]),
    },
    "track": {
        "lat": ("obs", [50.5, 50.5, 51.5]),
        "lon": ("obs", [10.5, 10.5, 11.5]),
        "time": ("obs", [0, 12, 12], SINCE),
        "v": ("obs", [1.0, 2, 3]),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cf_station_series(tmp_path, layout):
    xr.Dataset(LAYOUTS[layout]).to_netcdf(path := tmp_path / "stations.nc")
    data = sc.read_data(path, time="time")
    assert sorted(zip(data.value, data.lat, data.time, strict=True)) == [(1, 50.5, 1), (2, 50.5, 1.5), (3, 51.5, 1.5)]


def test_a_space_time_model_reads_a_labelled_object_with_its_times():
    frame = pd.DataFrame({"lat": 50.5, "lon": 10.5, "v": [1.0, 2]}, pd.Index(MOMENTS, name="date"))
    assert sc.krige(sc.SpaceTimeMatern(), sc.Points(10.5, 50.5), frame, times=MOMENTS).mean.tolist() == [[1], [2]]
    np.testing.assert_array_equal(sc.krige(sc.SpaceTimeMatern(), GRID, gridded(), times="2000-02-29").mean, VALUES[1])


def test_a_series_past_the_limit_is_refused_before_it_is_read():
    array = xr.DataArray(
        np.broadcast_to(0.0, (400_000, 4, 8)), {"lat": GRID.lat, "lon": GRID.lon}, ("time", "lat", "lon")
    )
    with pytest.raises(sc.InputError, match="10,000,000"):
        sc.read_data(array, time="time")
