"""Likelihood, conditioning and fitting, on simulated data with the sizes of real ones."""

import tempfile
import time

import numpy as np

import simcore as sc
from tests.benchmarks.harness import in_fresh_process, report, seconds

MODEL, GRID = sc.Exponential(), sc.Grid(180, 360)
SMOOTH, FAR = sc.Matern(0.3, 1, distance="chordal"), sc.Stations([-170], [-50], [0])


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

    report(
        "Maximum likelihood fit, exponential with nugget", seconds(lambda: sc.fit(MODEL, field, GRID), repeats=1), "s"
    )
    weather_stations(rng)
    floats(rng)
    sea_temperatures()


def timed(name, work, at_most):
    start = time.perf_counter()
    result = work()
    report(name, time.perf_counter() - start, "s", at_most=at_most)
    return result


def weather_stations(rng):
    points = sc.Points(rng.uniform(6, 15, 493), rng.uniform(47, 55, 493))
    values = sc.ConditionalSimulator(sc.Exponential(0.05, variance=9, nugget=1), points, FAR).sample(seed=0)
    stations = sc.Stations(points.lon, points.lat, values)
    fitted = timed("493 stations in one country: a Matérn fit", lambda: sc.fit(SMOOTH, stations), 3)

    def three_maps():
        simulator = fitted.simulator(stations.region())
        return simulator.sample(seed=1), simulator.kriging().variance

    timed("  mean, variance and a draw on their region", three_maps, 3)


def floats(rng):
    count, used = 32_411, 25_929
    lon, lat = rng.uniform(20, 380, count), np.degrees(np.arcsin(rng.uniform(-0.9, 0.9, count)))
    fine = sc.Grid(720, 1440)
    values = sc.Simulator(SMOOTH.replace(nu=0.6), fine, blocks="banded").sample(seed=1)[fine.cell_of(lon, lat)]
    values += rng.normal(0, 0.1, count)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := f"{folder}/floats.npy", [lon[:used], lat[:used], values[:used]])
        peak = in_fresh_process(f"import numpy\nsc.fit(sc.{SMOOTH!r}, sc.Stations(*numpy.load({path!r})))")[1]
    stations = sc.Stations(lon[:used], lat[:used], values[:used])
    fitted = timed(f"{used:,} stations: a Matérn fit", lambda: sc.fit(SMOOTH, stations), 60)
    report("  peak memory", peak / 1e9, "GB", at_most=1)
    held = fitted.krige(sc.Points(lon[used:], lat[used:]))
    covered = np.abs(held.mean - values[used:]) <= 1.96 * np.sqrt(held.variance)
    report("  coverage at the others", 100 * covered.mean(), "%", at_least=92, at_most=97)
    timed("  kriged to 1°", lambda: fitted.krige(GRID), 22)


def sea_temperatures():
    model, land = SMOOTH.replace(nu=1.5, nugget=1e-6), sc.Simulator(MODEL, GRID).sample(seed=9)
    sea = np.where(land > np.quantile(land, 2 / 3), np.nan, sc.Simulator(model, GRID).sample(seed=1))
    filled = timed("A third of the 1° grid from the rest, smooth Matérn", lambda: sc.krige(model, GRID, sea, None), 15)
    timed("  its variance", lambda: filled.variance, 15)
