"""The budget covers fitting and drawing too, and the need that a refusal states is then enough."""

import re
import tracemalloc

import numpy as np
import pytest

import simcore as sc
from viz_app.cli import main
from viz_app.serving.cache import SharedCache

GRID, MODEL = sc.Grid(40, 80), sc.Exponential()


def strewn(count):
    rng = np.random.default_rng(count)
    lon, lat = rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    return sc.Stations(lon, lat, np.sin(np.radians(3 * lat)) + rng.normal(size=count) / 3)


def gapped():
    field = sc.Simulator(MODEL, GRID).sample(seed=1)
    field[10:20] = np.nan
    return sc.GriddedField(field, GRID)


def stated(message):
    return re.search(r"needs about (\S+ \w+),", str(message))[1]


def peak_of(work):
    work()  # the budget leaves out what libraries take as they load
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def fit_one(data, **options):
    return sc.fit(MODEL, data, nugget=False, fixed=["scale"], **options)


WORK = {
    "bands": lambda **budget: sc.Simulator(MODEL, sc.Grid(400, 800), **budget).sample(seed=1),
    "named bands": lambda **budget: sc.Simulator(MODEL, sc.Grid(200, 400), blocks="banded", **budget).sample(seed=1),
    "movie": lambda **budget: sc.SpaceTimeSimulator(sc.Poisson(), GRID, 8, **budget).sample(seed=1),
    "ensemble": lambda **budget: sc.to_xarray(sc.Run(MODEL, sc.Grid(200, 400), size=60), **budget),
    "many threads": lambda **budget: sc.to_xarray(sc.Run(MODEL, GRID), threads=7, **budget),
    "spread of gaps": lambda **budget: sc.to_xarray(sc.Run(MODEL, GRID, given=gapped(), statistic="sd"), **budget),
    "dense fit": lambda **budget: fit_one(strewn(700), **budget),
    "grid fit": lambda **budget: fit_one(sc.Simulator(MODEL, GRID).sample(seed=1), grid=GRID, **budget),
    "variogram fit": lambda **budget: fit_one(strewn(6000), method="variogram", **budget),
    "large fit": lambda **budget: fit_one(strewn(20_000), **budget),
}


@pytest.mark.parametrize("name", WORK)
def test_the_stated_need_is_enough_and_is_kept_to(name):
    with pytest.raises(sc.MemoryBudgetError) as refusal:
        WORK[name](memory_budget="1MB")
    assert sc.memory_budget(stated(refusal.value)) == refusal.value.needed
    assert peak_of(lambda: WORK[name](memory_budget=stated(refusal.value))) <= refusal.value.needed


def test_a_fit_in_little_memory_is_the_same_fit():
    data = strewn(3000)
    with pytest.raises(sc.MemoryBudgetError) as refusal:
        fit_one(data, memory_budget=1)
    assert fit_one(data, memory_budget=refusal.value.needed) == fit_one(data)


def test_solving_states_the_need_of_all_its_steps():
    grid = sc.Grid(200, 400)
    field, budget = np.ones(grid.shape), sc.estimate_memory(MODEL, grid)
    with pytest.raises(sc.MemoryBudgetError) as refusal:
        sc.Simulator(MODEL, grid, memory_budget=budget).multiply(field, -1)
    simulator = sc.Simulator(MODEL, grid, memory_budget=refusal.value.needed)
    assert np.isfinite(simulator.multiply(field, -1)).all()


@pytest.mark.parametrize(
    "words",
    [
        "simulate --n-lat 18 --n-lon 36 -o out.png",
        "simulate --model poisson --n-lat 18 --n-lon 36 --n-times 2 -o out.gif",
        "simulate --n-lat 90 --n-lon 360 -o out.html",
        "simulate --n-lat 60 --n-lon 240 --size 40 -o out.npz",
        "simulate --n-lat 60 --n-lon 240 --size 200 --chunk-size 100 -o out.npz",
        "fit obs.csv --fix scale",
        "krige obs.csv --fix scale --n-lat 10 --n-lon 20 -o out.nc",
        "krige obs.csv --no-fit --n-lat 10 --n-lon 20 --show sd -o out.pdf",
    ],
)
def test_a_command_states_the_need_of_all_its_stages(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data = strewn(900)
    np.savetxt("obs.csv", np.c_[data.lon, data.lat, data.value], "%.4f", ",", header="lon,lat,z", comments="")
    assert main([*words.split(), "--memory-budget", "1MB"]) == 1
    needed = stated(capsys.readouterr().err)
    again = [*words.split(), "--memory-budget", needed, *["--overwrite"] * ("-o" in words)]
    assert peak_of(lambda: main(again) == 0 or pytest.fail("refused again")) <= sc.memory_budget(needed)


def test_a_page_states_a_need_that_is_enough(monkeypatch):
    run = sc.Run(sc.Separable(), GRID, n_times=50, blocks="full")

    def show(budget):
        monkeypatch.setenv("SPHEREFIELDS_MEMORY_BUDGET", str(budget))
        with SharedCache().simulator(run, lambda done: None) as simulator:
            return simulator.shape

    with pytest.raises(sc.MemoryBudgetError) as refusal:
        show("1MB")
    assert show(refusal.value.needed) == run.shape
