"""The engine against plain NumPy, GSTools and ducc0, in one run."""

import ducc0
import gstools
import numpy as np

import simcore as sc
from tests.benchmarks.harness import in_fresh_process, report, seconds

GRID = sc.Grid(180, 360)
EXPONENTIAL, MATERN = sc.PAPER_MODELS["exponential"], sc.PAPER_MODELS["matern"]
L_MAX = 179
#: Every time that plain NumPy took in this run. The best is the unit, so that a slow one cannot flatter a ratio.
unit_times = []


def plain_algorithm_1():
    """The paper's steps as one would first write them: full FFT, batched Cholesky."""
    lat, dlon = np.radians(GRID.lat), np.radians(GRID.lon - GRID.lon[0])[:, None, None]
    cosine = np.outer(np.sin(lat), np.sin(lat)) + np.outer(np.cos(lat), np.cos(lat)) * np.cos(dlon)
    blocks = np.fft.fft(np.exp(-np.arccos(np.clip(cosine, -1, 1)) / EXPONENTIAL.scale), axis=0).real
    roots = np.linalg.cholesky(blocks)
    noise = roots @ np.random.default_rng(1).standard_normal((GRID.n_lon, GRID.n_lat, 2))
    return np.fft.fft(noise[..., 0] + 1j * noise[..., 1], axis=0, norm="ortho").real.T


def gstools_generator():
    return gstools.SRF(gstools.Exponential(latlon=True, len_scale=EXPONENTIAL.scale), seed=1)


def harmonic_deviates(model, l_max):
    """A function that draws the model's coefficients as ducc0 takes them."""
    degrees = np.concatenate([np.arange(m, l_max + 1) for m in range(l_max + 1)])
    power = 4 * np.pi * np.abs(sc.angular_spectrum(model, l_max)) / (2 * np.arange(l_max + 1) + 1)
    amplitude = np.sqrt(power[degrees] / np.where(np.arange(len(degrees)) <= l_max, 1, 2))
    rng = np.random.default_rng(1)
    return lambda: (amplitude * rng.standard_normal(2 * len(degrees)).view(complex))[None]


def ducc_draws(count=200, grid=GRID):
    deviates = harmonic_deviates(EXPONENTIAL, l_max := grid.n_lat - 1)

    def draw():
        for field in np.empty((count, 1, *grid.shape)):
            ducc0.sht.synthesis_2d(alm=deviates(), map=field, spin=0, lmax=l_max, geometry="F1", nthreads=2)

    return draw


def first_field(model):
    return lambda: sc.Simulator(model, GRID).sample(seed=1)


def sphere():
    simulator = sc.Simulator(EXPONENTIAL, GRID)
    field = simulator.sample(seed=1)
    new_edges = (np.linspace(0, np.pi + index / 1000, 31) for index in range(99))  # so that nothing is remembered
    plain, ours, matern, variogram = seconds(
        plain_algorithm_1,
        first_field(EXPONENTIAL),
        first_field(MATERN),
        lambda: sc.empirical_variogram(field, GRID, next(new_edges)),
        repeats=9,
    )
    unit_times.append(plain)
    peer = seconds(lambda: gstools_generator().structured((GRID.lat, GRID.lon)), repeats=2)
    for name, time in [("set-up + first field", ours), ("plain NumPy", plain), ("GSTools SRF", peer)]:
        report(f"360×180 exponential: {name}", 1000 * time, "ms")
    report("  plain NumPy ÷ ours", plain / ours, "×", at_least=10)
    report("  GSTools ÷ ours", peer / ours, "×", at_least=60)
    report("  Matérn ÷ exponential", matern / ours, "×", at_most=3)
    report("  all-pairs variogram ÷ plain NumPy", variogram / plain, "×", at_most=0.25)
    draws, ducc = seconds(lambda: simulator.sample(size=200, seed=1), ducc_draws())
    report("Further draws, per field", 5 * draws, "ms")
    report("ducc0 synthesis_2d, per field", 5 * ducc, "ms")
    report("  ours ÷ ducc0", draws / ducc, "×", at_most=1.5)


def large(code, name, units=None, gigabytes=None, rounds=3):
    """In fresh processes, taking turns with the unit. The best counts."""
    code = f"{code}.sample(seed=1)"
    found = [(seconds(plain_algorithm_1, repeats=2), *in_fresh_process(code)) for _ in range(rounds)]
    unit, time, peak = np.min(found, axis=0)
    unit_times.append(unit)
    report(f"{name}, with its first draw", time, "s")
    report(f"  {name} ÷ plain NumPy at 1°", time / min(unit_times), "×", at_most=units)
    report(f"  {name}, peak memory", peak / 1e9, "GB", at_most=gigabytes)
    return time, peak


def fine_grids():
    field = "sc.Simulator(sc.Exponential(), sc.Grid({0}, 2 * {0}), blocks={1!r})"
    large(field.format(720, "full"), "1440×720, full", 6)
    time, peak = large(field.format(720, "banded"), "1440×720, banded", 3, 0.3)
    finer_time, finer_peak = large(field.format(1440, "banded"), "2880×1440, banded")
    report("  time ÷ that of 1440×720", finer_time / time, "×", at_most=8)
    report("  memory ÷ that of 1440×720", finer_peak / peak, "×", at_most=5)
    large(field.format(1800, "auto"), "3600×1800, by default", 25, 1.5)
    simulator = sc.Simulator(EXPONENTIAL, sc.Grid(720, 1440), blocks="banded")
    draws, ducc = seconds(lambda: simulator.sample(size=20, seed=1), ducc_draws(20, simulator.grid), repeats=3)
    report("1440×720, banded, further draws in batches of 20, per field", 50 * draws, "ms")
    report("  ÷ ducc0 to degree 719", draws / ducc, "×", at_most=1.5)
    report("  covariance error", simulator.covariance_error(), at_most=1e-9)


def movies():
    movie = "sc.SpaceTimeSimulator(sc.PAPER_MODELS[{!r}], sc.Grid(180, 360), 81, 0.1)"
    large(movie.format("exponential-time"), "The paper's movie, exponential g", 6, 0.8)
    large(movie.format("cauchy-time"), "The paper's movie, Cauchy g")


def accuracy():
    """The largest covariance error of each method, as a share of the variance."""
    theta = np.linspace(0, np.pi, 721)
    for model in (EXPONENTIAL, MATERN):
        report(
            f"Covariance error, {model.title}: ours",
            sc.Simulator(model, GRID).covariance_error(),
            at_most=1e-9,
        )
        truncated = np.polynomial.legendre.legval(np.cos(theta), sc.angular_spectrum(model, L_MAX))
        report(f"  harmonics cut at {L_MAX} (ducc0)", np.abs(truncated - model.covariance(theta)).max())
    # Given its wave vectors k, the randomisation method realises the mean of cos(k·(x − y)).
    waves = gstools_generator().generator._cov_sample
    chords = np.stack([np.cos(theta) - 1, np.sin(theta), 0 * theta], axis=1)
    realised = np.cos(chords @ waves).mean(axis=1)
    chordal = EXPONENTIAL.replace(distance="chordal")
    report(
        "GSTools, one seed's modes against its own chordal model",
        np.abs(realised - chordal.covariance(theta)).max(),
    )


def main():
    sphere()
    fine_grids()
    movies()
    accuracy()
