"""The threads, the budget and the progress reach the work, and a simulator keeps no callback."""

import weakref

import numpy as np
import pytest

import simcore as sc

GRID = sc.Grid(6, 8)
GAPS = sc.GriddedField(np.where(np.eye(6, 8), np.nan, np.arange(48.0).reshape(6, 8)), GRID)
STATIONS = sc.Stations([1, 50], [2, -30], [4, 5])
RUNS = {
    "sphere": sc.Run(sc.Exponential(), GRID),
    "wrapped": sc.Run(sc.Poisson(), GRID, n_times=3),
    "separable": sc.Run(sc.Separable(), GRID, n_times=3),
    "stations": sc.Run(sc.Exponential(), GRID, given=STATIONS),
    "gaps": sc.Run(sc.Exponential(), GRID, given=GAPS),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_simulator_reports_to_a_callback_and_then_lets_it_go(name):
    heard = []

    def progress(done):
        heard.append(done)

    simulator = RUNS[name].simulator(progress=progress)
    simulator.sample(seed=1, progress=progress)
    assert heard and all(0 <= done <= 1 for done in heard)
    callback = weakref.ref(progress)
    del progress
    assert callback() is None


def test_work_that_takes_no_budget_ignores_it(monkeypatch):
    monkeypatch.setenv("SPHEREFIELDS_MEMORY_BUDGET", "not a size")
    sc.estimate_memory(sc.Poisson(), GRID, n_times=3)
    sc.empirical_variogram(GAPS.values, GRID, [0, 1, 2])
    sc.expected_variogram(sc.Exponential(), GRID, [0, 1, 2])
    sc.station_variogram(STATIONS, [0, 1, 2])
    sc.fit(sc.Exponential(), GAPS, nugget=False, memory_budget="1GB")
    for run in RUNS.values():
        assert run.memory() < 10**9
        run.simulator(memory_budget="1GB").sample(seed=1)
