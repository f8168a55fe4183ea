"""Runs on data in time are written, read back and repeated."""

import pickle

import numpy as np
import pytest
import xarray as xr

import simcore as sc
from tests.library.inference.test_in_time import GRID, MATERN, MOVIE, SMALL

pytestmark = pytest.mark.filterwarnings("ignore::simcore.DataNotice")
DATED = sc.Stations(SMALL.lon, SMALL.lat, SMALL.value, time=SMALL.time, calendar="standard", unit="K")
SERIES = sc.GriddedField(MOVIE[:6], GRID, time=[f"2001-02-{day}" for day in range(25, 31)], calendar="360_day")
HEATED = sc.Stations(SMALL.lon, SMALL.lat, SMALL.value, time=SMALL.time, covariates={"heat": np.sin(SMALL.time)})
REGION = DATED.region(3, 4)
RUNS = {
    "forecast": sc.Run(MATERN, REGION, given=DATED, mean=None, statistic="sd", times=["1970-01-06", "1970-01-09"]),
    "movies": sc.Run(MATERN, REGION, given=DATED, mean=None, transform="log", times=[1, 2.5], size=2, seed=3),
    "points": sc.Run(MATERN, sc.Points([1, 2], 3, time=["1970-01-02", "1970-01-05"]), given=DATED, mean=5),
    "covariates": sc.Run(MATERN, REGION, given=HEATED, times=[1, 2], covariates={"heat": [[[0]], [[1]]]}),
    "another grid": sc.Run(MATERN, sc.Grid(3, 4), given=SERIES, trend="cells", statistic="mean", times="2001-03-01"),
    "like": sc.Run(MATERN, GRID, given=SERIES, trend="cells", statistic="like", times=np.arange(40.0), seed=2),
    "like stations": sc.Run(MATERN, REGION, given=DATED, mean=None, statistic="like", times=[0, 1, 5]),
    "no data": sc.Run(MATERN, sc.Points([1, 2], 3, time=[0, 1.5]), seed=1),
}


@pytest.mark.parametrize(("name", "suffix"), [*((name, ".nc") for name in RUNS), ("like", ".npz"), ("movies", ".zarr")])
def test_a_file_and_a_script_repeat_the_run(tmp_path, monkeypatch, name, suffix):
    run, path = RUNS[name], tmp_path / f"field{suffix}"
    wanted = run.sample()
    sc.write(run, path)
    again = sc.read_run(path)
    assert wanted.shape == run.shape and again.times == run.times
    np.testing.assert_array_equal(again.sample(), wanted)
    if suffix == ".nc":
        monkeypatch.chdir(tmp_path)
        exec(sc.as_python(again), names := {})
        np.testing.assert_array_equal(names["field"], wanted)


def test_files_and_arrays_hold_the_datas_own_dates_and_unit(tmp_path):
    sc.write(RUNS["forecast"], tmp_path / "forecast.nc")
    for field in (xr.load_dataset(tmp_path / "forecast.nc").field, sc.to_xarray(RUNS["forecast"])):
        assert field.time.dt.day.values.tolist() == [6, 9] and field.attrs["units"] == "K"
    assert sc.read_run(tmp_path / "forecast.nc").given.unit == "K"
    assert str(sc.to_xarray(RUNS["another grid"]).time.item()) == "2001-03-01 00:00:00"
    assert sc.to_xarray(RUNS["points"]).time.dt.day.values.tolist() == [2, 5]
    np.testing.assert_array_equal(sc.read_data(tmp_path / "forecast.nc", time="time").time, [5, 8])


def test_a_run_of_a_fit_gives_what_the_fit_does():
    fitted = sc.fit(MATERN, DATED, transform="sqrt", fixed=["nu", "scale", "time_scale"])
    run = sc.Run.of_fit(fitted, REGION, times=[0, 1], seed=1)
    np.testing.assert_array_equal(run.sample(), fitted.simulator(REGION, times=[0, 1]).sample(seed=1))
    np.testing.assert_array_equal(run.replace(statistic="like").sample(), fitted.like(REGION, n_times=2).sample(seed=1))


@pytest.mark.parametrize(
    "changes",
    [{"n_times": 3}, {"time_step": "6h"}, {"kappa": 2}, {"given": None}, {"statistic": "like", "smooth": True}],
)
def test_a_setting_that_would_be_ignored_is_refused(changes):
    with pytest.raises(sc.InputError):
        RUNS["forecast"].replace(**{"statistic": "draw"} | changes)


@pytest.mark.parametrize("name", ["movies", "like stations"])
def test_a_simulator_can_be_sent_to_another_process(name):
    simulator = RUNS[name].simulator()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(simulator)).sample(seed=1), simulator.sample(seed=1))
