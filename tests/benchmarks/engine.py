"""The engine against plain NumPy, GSTools and ducc0, in one run."""

import ducc0
import gstools
import numpy as np

import simcore as sc
from tests.benchmarks.harness import in_fresh_process, report, seconds

GRID = sc.Grid(180, 360)
EXPONENTIAL, MATERN = sc.PAPER_MODELS["exponential"], sc.PAPER_MODELS["matern"]
L_MAX = 179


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


def ducc_draws(count=200):
    degrees = np.concatenate([np.arange(m, L_MAX + 1) for m in range(L_MAX + 1)])
    power = 4 * np.pi * sc.angular_spectrum(EXPONENTIAL, L_MAX) / (2 * np.arange(L_MAX + 1) + 1)
    amplitude = np.sqrt(power[degrees] / np.where(np.arange(len(degrees)) <= L_MAX, 1, 2))

    def draw():
        rng, fields = np.random.default_rng(1), np.empty((count, 1, *GRID.shape))
        for field in fields:
            alm = amplitude * rng.standard_normal(2 * len(degrees)).view(complex)
            ducc0.sht.synthesis_2d(alm=alm[None], map=field, spin=0, lmax=L_MAX, geometry="F1", nthreads=2)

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
    peer = seconds(lambda: gstools_generator().structured((GRID.lat, GRID.lon)), repeats=2)
    for name, time in [("set-up + first field", ours), ("plain NumPy", plain), ("GSTools SRF", peer)]:
        report(f"360×180 exponential: {name}", 1000 * time, "ms")
    report("  plain NumPy ÷ ours", plain / ours, "×", at_least=10)
    report("  GSTools ÷ ours", peer / ours, "×", at_least=30)
    report("  Matérn ÷ exponential", matern / ours, "×", at_most=3)
    report("  all-pairs variogram ÷ plain NumPy", variogram / plain, "×", at_most=0.25)
    draws, ducc = seconds(lambda: simulator.sample(size=200, seed=1), ducc_draws())
    report("Further draws, per field", 5 * draws, "ms")
    report("ducc0 synthesis_2d, per field", 5 * ducc, "ms")
    report("  ours ÷ ducc0", draws / ducc, "×", at_most=1.5)
    return plain


def large(plain):
    movie = "sc.SpaceTimeSimulator(sc.PAPER_MODELS[{!r}], sc.Grid(180, 360), 81, 0.1).sample(seed=1)"
    time, peak = in_fresh_process(movie.format("exponential-time"))
    report("The paper's movie, exponential g", time, "s")
    report("  ÷ plain NumPy at 1°", time / plain, "×", at_most=20)
    report("  peak memory", peak / 1e9, "GB", at_most=1.5)
    time, peak = in_fresh_process(movie.format("cauchy-time"))
    report("The paper's movie, Cauchy g, κ auto", time, "s")
    report("  peak memory", peak / 1e9, "GB")
    idle = in_fresh_process("")[1]
    field = "sc.Simulator(sc.Exponential(), sc.Grid({0}, 2 * {0})).sample(seed=1)"
    (half, half_peak), (time, peak) = (in_fresh_process(field.format(n_lat)) for n_lat in (360, 720))
    report("1440×720, set-up + first field", time, "s")
    report("  peak memory", peak / 1e9, "GB", at_most=sc.memory_budget() / 1e9)
    report("  memory taken ÷ estimate", (peak - idle) / sc.estimate_memory(EXPONENTIAL, sc.Grid(720, 1440)), "×")
    report("  time ÷ that of 720×360 (N·M³ gives 16)", time / half, "×", at_most=16)
    report("  memory ÷ that of 720×360 (N·M² gives 8)", (peak - idle) / (half_peak - idle), "×", at_most=8)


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
    large(sphere())
    accuracy()
