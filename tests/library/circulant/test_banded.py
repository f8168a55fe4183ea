import pickle
import tracemalloc

import numpy as np
import pytest

import simcore as sc
from simcore.circulant.spectra.banded_blocks import measured_lengths
from simcore.circulant.spectra.ring_covariance import spatial_covariance
from simcore.circulant.spectra.rings import Rings
from tests import oracles

FAMILIES = sc.families(sc.SpatialModel)
NOT_NARROW = ("spherical", "askey", "wendland-c2", "wendland-c4")
UNEVEN = np.array([-88, -70, -41, -40, -12, 0, 3, 30, 40, 77.5, 90])
LAYOUTS = ("centred", "poles", "paper", "gaussian")
GRIDS = [
    *(sc.Grid(*shape, layout) for layout in LAYOUTS for shape in ((12, 160), (11, 135))),
    sc.Grid.from_axes(UNEVEN, np.arange(160) * 2.25),
    sc.Grid.from_axes(np.arange(-20, 61, 10), np.arange(160) * 2.25),
]  # fmt: skip


def kept_share(model, grid):
    rings = Rings.of(grid, order="banded")
    lengths = measured_lengths(rings, spatial_covariance(model, rings))
    return lengths[rings.height // 2 :].mean() / rings.n_freq


def dense(model, grid):
    if isinstance(model, sc.IsotropicModel):
        return model.covariance(oracles.distances(grid))
    lat, lon = oracles.points(grid)
    return model.between(lat[:, None], lat, lon[:, None] - lon)


def check_exact(model, grid):
    simulator = sc.Simulator(model, grid, blocks="banded")
    wanted = dense(model, grid)
    measured = np.abs(oracles.realised_covariance(simulator) - wanted).max()
    assert simulator.blocks == "banded"
    assert measured <= 1.001 * simulator.embedding.max_error < 1e-9 * wanted.max()
    assert simulator.covariance_error() == pytest.approx(measured, rel=0.01)


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: f"{grid.layout} {grid.n_lon}×{grid.n_lat}")
def test_exact_on_every_layout_and_parity(grid):
    model = sc.Matern(variance=2.5, nugget=0.3)
    assert kept_share(model, grid) < 0.5
    check_exact(model, grid)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_is_exact(name):
    grid = sc.Grid(11, 128, "poles")
    assert name in NOT_NARROW or kept_share(FAMILIES[name](), grid) < 0.5
    check_exact(FAMILIES[name](), grid)


@pytest.mark.parametrize(
    "model",
    [sc.Multiquadric(0.1), sc.PoweredExponential(0.3, 2, distance="chordal"), sc.Spherical(), sc.Exponential(0.02)],
    ids=lambda model: model.name,
)
@pytest.mark.parametrize("blocks", ["full", "banded"])
def test_exact_where_few_longitudes_are_sampled_and_bands_span_many_panels(model, blocks):
    grid = sc.Grid(90, 240)
    simulator = sc.Simulator(model, grid, blocks=blocks)
    assert simulator.covariance_error() <= 1.01 * simulator.embedding.max_error < 1e-9


def test_a_tall_band_against_dense_algebra():
    check_exact(sc.Exponential(), sc.Grid(37, 60, "paper"))  # 37 rows are three panels


def test_a_separable_movie():
    model, grid = sc.Separable(sc.Matern(), temporal=sc.CauchyTime(), nugget=0.1), sc.Grid(6, 96)
    movie = sc.SpaceTimeSimulator(model, grid, 2, 0.5, blocks="banded")
    measured = np.abs(oracles.realised_covariance(movie) - oracles.movie_covariance(model, grid, 2, 0.5)).max()
    assert movie.blocks == "banded" and measured < 1e-9
    assert movie.covariance_error() == pytest.approx(measured, rel=0.01)


def test_invalid_models_are_still_refused():
    gaussian, grid = sc.Isotropic(lambda theta: np.exp(-((theta / np.pi) ** 2))), sc.Grid(9, 64)
    with pytest.raises(sc.NotPositiveDefiniteError) as caught:
        sc.Simulator(gaussian, grid, blocks="banded")
    assert caught.value.min_eigenvalue == pytest.approx(np.linalg.eigvalsh(dense(gaussian, grid))[0])
    with pytest.raises(sc.InputError, match="NaN"):
        sc.Simulator(sc.Isotropic(lambda theta: np.sin(theta) / theta), grid, blocks="banded")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda grid: sc.Simulator(sc.Exponential(), grid, blocks="band"), "Did you mean 'banded'"),
        (lambda grid: sc.Simulator(sc.AxiallySymmetric(np.add), grid, blocks="banded"), "mirror-symmetric"),
        (lambda grid: sc.SpaceTimeSimulator(sc.Poisson(), grid, 3, blocks="banded"), "separable"),
        (lambda grid: sc.Run(sc.Exponential(), grid, blocks="banded", given=sc.Stations([0], [0], [0])), "full blocks"),
        (lambda grid: sc.Simulator(sc.Spherical(1.5), sc.Grid(360, 720), memory_budget="90MB"), "not narrow"),
    ],
)
def test_what_cannot_be_banded_is_refused(call, message):
    with pytest.raises(sc.InputError, match=message):
        call(sc.Grid(6, 8))


def test_auto_is_full_wherever_that_fits_and_banded_beyond():
    model, grid = sc.Exponential(), sc.Grid(360, 720)
    full = sc.estimate_memory(model, grid, blocks="full")
    assert [sc.Simulator(model, grid, memory_budget=budget).blocks for budget in (full, full - 1)] == ["full", "banded"]
    assert (
        sc.estimate_memory(model, sc.Grid(1800, 3600), blocks="auto")
        < 1.5e9
        < sc.estimate_memory(model, sc.Grid(1800, 3600), blocks="full")
    )


def test_a_member_is_the_same_in_any_batch_on_any_threads():
    one, three = (sc.Simulator(sc.Matern(), sc.Grid(60, 120), blocks="banded", threads=n) for n in (1, 3))
    np.testing.assert_allclose(
        pickle.loads(pickle.dumps(three)).sample(seed=5, start=3), one.sample(4, seed=5)[3], atol=1e-12
    )


@pytest.mark.parametrize(
    "run",
    [
        sc.Run(sc.Exponential(), sc.Grid(720, 1440), blocks="banded"),
        sc.Run(sc.Spherical(), sc.Grid(300, 600, "paper"), blocks="banded"),
        sc.Run(sc.Matern(), sc.Grid(360, 720), blocks="full"),
        sc.Run(sc.Separable(), sc.Grid(240, 480), n_times=10, blocks="banded"),
        sc.Run(sc.PAPER_MODELS["cauchy-time"], sc.Grid(60, 120), n_times=40, time_step=0.2, kappa=2, blend=True),
    ],
    ids=lambda run: run.model.name,
)
def test_peak_memory_stays_under_the_estimate(run):
    tracemalloc.start()
    run.sample()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.5 * run.memory() < peak < run.memory()
