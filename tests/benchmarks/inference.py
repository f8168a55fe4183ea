"""Likelihood, conditioning and fitting on the 1° grid."""

import numpy as np

import simcore as sc
from tests.benchmarks.harness import report, seconds

MODEL, GRID = sc.Exponential(), sc.Grid(180, 360)


def main():
    rng, field = np.random.default_rng(0), sc.Simulator(MODEL, GRID).sample(seed=0)
    fresh = [sc.Simulator(MODEL, GRID) for _ in range(7)]
    set_up, likelihood = seconds(
        lambda: sc.Simulator(MODEL, GRID), lambda: fresh.pop().log_likelihood(field), repeats=7
    )
    report("First likelihood ÷ the simulator's set-up", likelihood / set_up, "×", at_most=2)

    lon, lat = rng.uniform(-180, 180, 500), np.degrees(np.arcsin(rng.uniform(-1, 1, 500)))
    stations = sc.Stations(lon, lat, field[GRID.cell_of(lon, lat)])
    first = seconds(lambda: sc.ConditionalSimulator(MODEL, GRID, stations).sample(seed=1), repeats=2)
    report("First conditional draw on 500 stations", first, "s", at_most=5)
    simulator = sc.ConditionalSimulator(MODEL, GRID, stations)
    report("  each further draw", seconds(lambda: simulator.sample(seed=2)), "s", at_most=0.1)

    land = sc.Simulator(MODEL, GRID).sample(seed=9)
    sea = np.where(land > np.quantile(land, 2 / 3), np.nan, field)
    report("Kriging a third of the grid from the rest", seconds(lambda: sc.krige(MODEL, GRID, sea), repeats=1), "s")
    report(
        "Maximum likelihood fit, exponential with nugget", seconds(lambda: sc.fit(MODEL, field, GRID), repeats=1), "s"
    )
