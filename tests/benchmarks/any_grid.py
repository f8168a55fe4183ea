"""Unequal rings and scattered points."""

import ducc0
import numpy as np

import simcore as sc
from tests.benchmarks.engine import MATERN, harmonic_deviates, large
from tests.benchmarks.harness import report, seconds

STREWN = (
    "import numpy as np, warnings; warnings.simplefilter('ignore'); rng = np.random.default_rng(1)\n"
    "points = sc.Points(rng.uniform(0, 360, {0}), np.degrees(np.arcsin(rng.uniform(-1, 1, {0}))))\n"
    "sc.Simulator(sc.Exponential(), points)"
)


def on_rings(name, code, l_max, count=8):
    large(f"sc.Simulator(sc.PAPER_MODELS['matern'], {code})", name, 25, 1.5)
    grid = eval(code)
    simulator, deviates = sc.Simulator(MATERN, grid), harmonic_deviates(MATERN, l_max)
    rings = {"theta": np.radians(90 - grid.ring_lat), "phi0": np.radians(grid.lon_start)}
    rings |= {"nphi": np.uint64(grid.counts), "ringstart": np.uint64(np.cumsum(grid.counts) - grid.counts)}

    def harmonics():
        return [ducc0.sht.synthesis(alm=deviates(), spin=0, lmax=l_max, nthreads=2, **rings) for _ in range(count)]

    draws, ducc = seconds(lambda: simulator.sample(count, seed=1), harmonics, repeats=3)
    report(f"  {name}, each further draw", 1000 * draws / count, "ms")
    report(f"  {name} ÷ ducc0 to degree {l_max}", draws / ducc, "×", at_most=8)
    report("  covariance error", simulator.embedding.max_error, at_most=1e-9)
    report("  that of ducc0", 1 - sc.angular_spectrum(MATERN, l_max).sum())


def refinable():
    grid = sc.Grid(180, 360)
    usual, dealt = seconds(
        *(lambda asked=asked: sc.Simulator(MATERN, grid, refinable=asked) for asked in (False, True)), repeats=9
    )
    report("Set-up at 1°, refinable ÷ not", dealt / usual, "×", at_most=1.15)


def main():
    refinable()
    on_rings("HEALPix 256", "sc.RingGrid.healpix(256)", 767)
    on_rings("O320", "sc.RingGrid.octahedral(320)", 767)
    fewer, _ = large(STREWN.format(10**5), "100,000 points", rounds=2)
    more, _ = large(STREWN.format(10**6), "A million points", 100, 2, rounds=1)
    report("  time ÷ that of 100,000", more / fewer, "×", at_most=15)
