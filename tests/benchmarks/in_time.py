"""Fitting and forecasting data in time: along a satellite's track, and on a grid."""

import tempfile
import warnings

import numpy as np

import simcore as sc
from tests.benchmarks.harness import in_fresh_process, report

#: As fitted to six days of wind speeds, with time in seconds.
WIND = sc.SpaceTimeMatern(0.1, 63_000, 0.76, variance=10, nugget=0.01)
ORBIT, DAY, INCLINATION = 6745, 86_164, np.radians(66)


def track(count):
    """A reading every 30 s."""
    time = 30.0 * np.arange(count)
    turn = 2 * np.pi * time / ORBIT
    lon = np.degrees(np.arctan2(np.cos(INCLINATION) * np.sin(turn), np.cos(turn))) - 360 * time / DAY
    points = sc.Points(lon, np.degrees(np.arcsin(np.sin(INCLINATION) * np.sin(turn))), time=time)
    return [points.lon, points.lat, sc.Simulator(WIND, points, blocks="neighbours").sample(seed=1), time]


def main():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        np.save(path := f"{folder}/track.npy", track(1_000_000))
        grid = sc.Grid(100, 200)
        np.save(series := f"{folder}/series.npy", sc.SpaceTimeSimulator(sc.Separable(), grid, 500).sample(seed=1))

        def fit(count, model="SpaceTimeMatern()", timing=", time=t"):
            load = f"import numpy\n*columns, t = numpy.load({path!r}, mmap_mode='r')[:, :{count}]"
            return np.array(in_fresh_process(f"{load}\nsc.fit(sc.{model}, sc.Stations(*columns{timing}))"))

        in_space, few, many = fit(16_000, "Matern(distance='chordal')", ""), fit(16_000), fit(160_000)
        report("16,000 observations: a space-time Matérn fit", few[0], "s")
        report("  ÷ the spatial Matérn fit", few[0] / in_space[0], "×", at_most=3)
        report("Ten times the data: time", many[0] / few[0], "×", at_most=12)
        report("  peak memory", many[1] / few[1], "×", at_most=12)
        million = fit(1_000_000)
        report("A million observations", million[0], "s")
        report("  peak memory", million[1] / 1e9, "GB", at_most=5)
        code = f"import numpy\nfitted = sc.fit(sc.Separable(), numpy.load({series!r}), sc.{grid!r}, trend='cells')"
        taken, peak = in_fresh_process(f"{code}\nfitted.cross_validate(), fitted.krige(sc.{grid!r}, times=[500])")
        report("A series of 10 million values: fit, validation and a forecast", taken, "s")
        report("  peak memory", peak / 1e9, "GB", at_most=5)
