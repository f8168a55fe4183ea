import pickle
import tracemalloc

import numpy as np
import pytest

import simcore as sc
from tests import oracles

LAYOUTS = ["centred", "poles", "paper"]
ISOTROPIC = sc.families(sc.IsotropicModel)


def error(model, grid):
    realised = oracles.realised_covariance(sc.Simulator(model, grid))
    return np.abs(realised - model.covariance(oracles.distances(grid))).max() / model.sill


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (3, 2), (5, 7), (6, 9), (7, 8), (8, 12), (2, 405), (3, 404)])
def test_exact_on_every_layout_and_parity(layout, shape):
    assert error(sc.Matern(variance=2.5, nugget=0.3), sc.Grid(*shape, layout)) < 1e-9


@pytest.mark.parametrize("name", ISOTROPIC)
def test_every_family_is_exact(name):
    assert error(ISOTROPIC[name](), sc.Grid(11, 16, "poles")) < 1e-9


@pytest.mark.parametrize(
    "model",
    [
        sc.Matern(nu=7.3, scale=0.2, distance="chordal"),
        sc.PoweredExponential(alpha=2, distance="chordal"),
        sc.WendlandC4(scale=6, distance="chordal"),
        sc.Exponential(nugget=0.1) + 2 * sc.Askey() * sc.Matern(),
        sc.Isotropic(np.cos),
    ],
)
def test_smooth_singular_and_combined_models_are_exact(model):
    assert error(model, sc.Grid(12, 20)) < 1e-9


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "model", [sc.Matern(), sc.Matern(nu=0.01, scale=40), sc.Matern(nu=3.5, scale=0.1, distance="chordal")]
)
def test_the_matern_table_keeps_exactness(model, layout):
    assert sc.Simulator(model, sc.Grid(61, 120, layout)).covariance_error() < 1e-10


def sheared(lat1, lat2, dlon):
    """An isotropic field whose rings are turned by their latitude, so that it is not even in dlon."""
    return (2 + lat1 / 90) * (2 + lat2 / 90) * np.exp(-sc.great_circle(lat1, lat2, dlon + 0.7 * (lat1 - lat2)))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", [(5, 8), (6, 7)])
@pytest.mark.parametrize(
    "model", [sc.AxiallySymmetric(sheared), sc.LatitudeVarying(nugget=0.2), sc.LatitudeVarying() + sc.Askey()]
)
def test_axially_symmetric_models_are_exact(model, shape, layout):
    grid = sc.Grid(*shape, layout)
    lat, lon = oracles.points(grid)
    simulator = sc.Simulator(model, grid)
    dense = model.between(lat[:, None], lat, lon[:, None] - lon)
    measured = np.abs(oracles.realised_covariance(simulator) - dense).max()
    assert measured < 1e-9
    assert simulator.covariance_error() == pytest.approx(measured, rel=0.05)
    assert simulator.embedding.max_error == pytest.approx(measured, rel=0.05)


def test_functions_that_are_no_covariance_are_refused():
    grid = sc.Grid(9, 12)
    gaussian = sc.Isotropic(lambda theta: np.exp(-((theta / np.pi) ** 2)))
    with pytest.raises(sc.NotPositiveDefiniteError, match="most negative eigenvalue") as caught:
        sc.Simulator(gaussian, grid)
    lowest = np.linalg.eigvalsh(gaussian.covariance(oracles.distances(grid)))[0]
    assert caught.value.min_eigenvalue == pytest.approx(lowest)
    with pytest.raises(sc.InputError, match="must equal"):
        sc.Simulator(sc.AxiallySymmetric(lambda a, b, d: 100 + a + 0 * d), grid)
    with pytest.raises(sc.InputError, match="pole"):
        sc.Simulator(sc.AxiallySymmetric(lambda a, b, d: np.cos(np.radians(d))), sc.Grid(5, 6, "poles"))
    with pytest.raises(sc.InputError, match="NaN"):
        sc.Simulator(sc.Isotropic(lambda theta: np.sin(theta) / theta), grid)


def test_a_pole_has_one_value():
    field = sc.Simulator(sc.Exponential(nugget=1), sc.Grid(7, 11, "poles")).sample(seed=0)
    assert np.ptp(field[[0, -1]], axis=1).tolist() == [0, 0]


def test_samples_have_the_models_covariance():
    model, grid = sc.Exponential(variance=2), sc.Grid(4, 6)
    draws = sc.Simulator(model, grid).sample(size=20_000, seed=3).reshape(20_000, -1)
    assert np.abs(draws.T @ draws / 20_000 - model.covariance(oracles.distances(grid))).max() < 5 * 2 * 0.01


def test_a_member_depends_on_nothing_but_seed_and_index():
    one, three = (sc.Simulator(sc.Matern(), sc.Grid(60, 120), threads=n) for n in (1, 3))
    ensemble = one.sample(size=9, seed=5)
    np.testing.assert_allclose(three.sample(size=4, seed=5), ensemble[:4], atol=1e-12)
    np.testing.assert_allclose(three.sample(seed=5), ensemble[0], atol=1e-12)
    np.testing.assert_allclose(one.sample(size=2, seed=5, start=7), ensemble[7:], atol=1e-12)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(one)).sample(seed=5), ensemble[0], atol=1e-12)
    assert not np.allclose(one.sample(seed=6), ensemble[0])


def test_a_generator_is_advanced():
    simulator, rng = sc.Simulator(sc.Exponential(), sc.Grid(4, 6)), np.random.default_rng(1)
    first = simulator.sample(seed=rng)
    assert not np.allclose(first, simulator.sample(seed=rng))
    np.testing.assert_array_equal(first, simulator.sample(seed=np.random.default_rng(1)))


def test_transform_checks_its_input_and_leaves_it_alone():
    simulator = sc.Simulator(sc.Exponential(), sc.Grid(4, 6))
    noise = np.ones(simulator.noise_size)
    assert simulator.transform(noise).shape == (4, 6)
    assert (noise == 1).all()
    for bad in (noise[1:], noise * 1j, noise * np.nan):
        with pytest.raises(sc.InputError, match="noise"):
            simulator.transform(bad)


def test_progress_can_cancel():
    def stop(done):
        if done > 0.2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        sc.Simulator(sc.Exponential(), sc.Grid(60, 120), progress=stop)


def test_work_past_the_budget_is_refused_before_memory_is_taken(monkeypatch):
    tracemalloc.start()
    with pytest.raises(sc.MemoryBudgetError, match="needs about .* budget is 5 GB. Lower n_lat"):
        sc.Simulator(sc.Exponential(), sc.Grid(10**9, 10**9))
    with pytest.raises(sc.MemoryBudgetError, match="n_times"):
        sc.SpaceTimeSimulator(sc.NegativeBinomial(), sc.Grid(4, 8), 10**12)
    with pytest.raises(sc.MemoryBudgetError, match="size"):
        sc.Simulator(sc.Exponential(), sc.Grid(4, 8)).sample(size=10**12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
    monkeypatch.setenv("SPHEREFIELDS_MEMORY_BUDGET", "1MB")
    with pytest.raises(sc.MemoryBudgetError, match="1 MB"):
        sc.Simulator(sc.Exponential(), sc.Grid(90, 180))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_default_budget_admits_the_large_cases(layout):
    assert sc.estimate_memory(sc.Exponential(), sc.Grid(720, 1440, layout)) < sc.memory_budget()
    movie = sc.estimate_memory(sc.NegativeBinomial(), sc.Grid(180, 360, layout), n_times=81, kappa=2)
    assert movie < sc.memory_budget()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sc.Grid(1, 4), "n_lat=1"),
        (lambda: sc.Grid(4, 4.5), "n_lon=4.5"),
        (lambda: sc.Grid(4, 4, "centered"), "Did you mean 'centred'"),
        (lambda: sc.Simulator(sc.NegativeBinomial(), sc.Grid(4, 4)), "SpaceTimeSimulator"),
        (lambda: sc.Simulator(sc.Exponential(), sc.Grid(4, 4)).sample(seed=-1), "seed=-1"),
        (lambda: sc.SpaceTimeSimulator(sc.Poisson(), sc.Grid(4, 4), 3, kappa=0), "kappa=0"),
        (lambda: sc.SpaceTimeSimulator(sc.Poisson(), sc.Grid(4, 4), 0), "n_times=0"),
        (lambda: sc.SpaceTimeSimulator(sc.Poisson(), sc.Grid(4, 4), 3, float("nan")), "time_step=nan"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()
