"""Movies whose factors are not stored, and the stream that perturbs a weather model."""

import ducc0
import psutil

import simcore as sc
from tests.benchmarks.engine import harmonic_deviates, large
from tests.benchmarks.harness import in_fresh_process, report, seconds

MOVIE = "sc.SpaceTimeSimulator(sc.PAPER_MODELS['exponential-time'], sc.Grid({0}, 2 * {0}), {1}, 0.1, {2})"
GRID, L_MAX, FRAMES = sc.Grid(721, 1440, "poles"), 99, 50


def pattern():
    first, second, third = (
        sc.Separable(sc.HeatKernel(sc.km(length)), temporal=sc.ExponentialTime(hours))
        for length, hours in ((500, 6), (1000, 72), (2000, 720))
    )
    return sc.Stream(first + second + third, GRID, 6, seed=1)


def long_movies():
    large(MOVIE.format(180, 365, "memory_budget='1.4GB'"), "360×180×365", 35, 1.5, rounds=1)
    large(MOVIE.format(360, 81, "memory_budget='1.4GB'"), "720×360×81", gigabytes=1.5, rounds=1)
    large(MOVIE.format(720, 81, ""), "1440×720×81", gigabytes=sc.memory_budget() / 1e9, rounds=1)


def streams():
    time, peak = in_fresh_process("from tests.benchmarks.long_time import pattern\nnext(pattern())")
    report("The pattern at 1440×721, with its imports and first frame", time, "s")
    report("  peak memory", peak / 1e9, "GB", at_most=1)
    stream, single = pattern(), sc.Simulator(sc.HeatKernel(sc.km(500)), GRID)
    deviates, shape = harmonic_deviates(single.model, L_MAX), {"ntheta": GRID.n_lat, "nphi": GRID.n_lon}

    def repeated(work):
        return lambda: all(work() is not None for _ in range(FRAMES))

    frame, draw, ducc = seconds(
        repeated(lambda: next(stream)),
        repeated(lambda: single.sample(seed=1)),
        repeated(
            lambda: ducc0.sht.synthesis_2d(alm=deviates(), spin=0, lmax=L_MAX, geometry="CC", nthreads=2, **shape)
        ),
    )
    report("  each frame", 1000 * frame / FRAMES, "ms")
    report(f"  a frame ÷ ducc0 to degree {L_MAX}", frame / ducc, "×", at_most=2)
    report("  a single draw of the 500 km field ÷ the same", draw / ducc, "×", at_most=2)
    stream, held = pattern(), {}
    while stream.position < 10_000:
        next(stream)
        if stream.position in (100, 10_000):
            held[stream.position] = psutil.Process().memory_info().rss
    report("  memory after 10,000 frames ÷ after 100", held[10_000] / held[100], "×", at_most=1.02)


def main():
    long_movies()
    streams()
