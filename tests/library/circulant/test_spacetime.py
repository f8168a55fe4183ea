import warnings

import numpy as np
import pytest

import simcore as sc
from simcore.circulant import algorithm2_spacetime
from simcore.circulant.roots import movie_factors
from simcore.circulant.spectra.few_lags import FewLags
from simcore.circulant.spectra.time_circle import TimeWrap
from tests import oracles

CAUCHY = sc.PAPER_MODELS["cauchy-time"]


def error(simulator):
    dense = oracles.movie_covariance(simulator.model, simulator.grid, simulator.n_times, simulator.time_step)
    return np.abs(oracles.realised_covariance(simulator) - dense).max()


def quietly(*args, **options):
    with warnings.catch_warnings(action="ignore", category=sc.EmbeddingWarning):
        return sc.SpaceTimeSimulator(*args, **options)


@pytest.mark.parametrize("layout", ["centred", "poles", "paper"])
@pytest.mark.parametrize(("shape", "n_times", "kappa"), [((2, 2), 1, 1), ((5, 6), 4, 1), ((4, 7), 3, 2)])
@pytest.mark.parametrize(
    "model",
    [
        sc.NegativeBinomial(variance=3, nugget=0.2),
        sc.Separable(sc.Matern(nugget=0.1), variance=2, nugget=0.3),
    ],
)
def test_exact_on_every_layout_and_parity(model, shape, n_times, kappa, layout):
    simulator = sc.SpaceTimeSimulator(model, sc.Grid(*shape, layout), n_times, 0.5, kappa)
    assert simulator.embedding.exact
    assert error(simulator) < 1e-9 * model.sill


def with_every_time(family):
    if not hasattr(family(), "temporal"):
        return [family()]
    return [family(temporal=temporal()) for temporal in sc.families(sc.TemporalModel).values()]


@pytest.mark.parametrize(
    "model", [model for family in sc.families(sc.SpaceTimeModel).values() for model in with_every_time(family)], ids=str
)
def test_auto_is_exact_for_every_family(model):
    simulator = sc.SpaceTimeSimulator(model, sc.Grid(3, 4), 4, 1.0)
    assert simulator.embedding.exact
    assert error(simulator) < 1e-9


@pytest.mark.parametrize("layout", ["centred", "poles", "paper"])
@pytest.mark.parametrize(("kappa", "blend"), [(1, False), (2, False), (2, True)])
@pytest.mark.parametrize("model", [CAUCHY, sc.Separable(temporal=sc.GaussianTime(), variance=3)])
def test_an_indefinite_embedding_warns_and_gives_its_true_error(model, kappa, blend, layout):
    with pytest.warns(sc.EmbeddingWarning, match="off by up to"):
        simulator = sc.SpaceTimeSimulator(model, sc.Grid(5, 6, layout), 5, 0.2, kappa, blend=blend)
    assert not simulator.embedding.exact
    assert simulator.embedding.min_eigenvalue < 0
    assert simulator.embedding.max_error == pytest.approx(error(simulator), rel=1e-3)
    assert simulator.covariance_error() == pytest.approx(error(simulator), rel=1e-3)
    assert np.isfinite(simulator.sample(seed=0)).all()
    in_place = np.einsum("ipjp->ij", oracles.realised_covariance(simulator).reshape(5, 30, 5, 30))[0] / 30
    np.testing.assert_allclose(simulator.variogram_in_time, in_place[0] - in_place, atol=1e-10)


def test_the_papers_cauchy_movie_needs_blending_at_kappa_2():
    grid = sc.Grid(12, 24)
    assert not quietly(CAUCHY, grid, 81, 0.1, 2).embedding.exact
    found = sc.SpaceTimeSimulator(CAUCHY, grid, 81, 0.1).embedding
    assert (found.kappa, found.exact, found.blended) == (2, True, True)
    assert sc.SpaceTimeSimulator(sc.NegativeBinomial(), grid, 81, 0.1).embedding.kappa == 1


def test_auto_takes_the_smallest_kappa_and_factors_the_whole_grid_once(monkeypatch):
    grid, heights, factorise = sc.Grid(20, 24), [], algorithm2_spacetime.factorise_movie

    def counting(rings, *args, **options):
        heights.append(rings.height)
        return factorise(rings, *args, **options)

    monkeypatch.setattr(algorithm2_spacetime, "factorise_movie", counting)
    kappa = sc.SpaceTimeSimulator(CAUCHY, grid, 16, 0.1).embedding.kappa
    assert kappa > 2
    assert heights.count(10) == 1
    assert not any(quietly(CAUCHY, grid, 16, 0.1, k, blend=True).embedding.exact for k in range(1, kappa))


def test_auto_stays_within_the_budget():
    grid = sc.Grid(8, 12)
    budget = sc.estimate_memory(CAUCHY, grid, n_times=6, kappa=3)
    with pytest.warns(sc.EmbeddingWarning):
        simulator = sc.SpaceTimeSimulator(CAUCHY, grid, 6, 0.1, memory_budget=budget)
    assert simulator.embedding.kappa <= 3
    assert simulator.sample(seed=1).shape == (6, 8, 12)


def test_a_separable_model_stores_one_set_of_spatial_factors():
    grid = sc.Grid(30, 60)
    movie = sc.SpaceTimeSimulator(sc.Separable(temporal=sc.GaussianTime(scale=50)), grid, 20, 0.1)
    assert movie.embedding.exact
    assert movie.nbytes < 1.5 * sc.Simulator(sc.Exponential(), grid).nbytes


def test_a_seed_keeps_its_movie_across_kappa_threads_and_ensemble_size():
    grid = sc.Grid(12, 24)
    two, three = (sc.SpaceTimeSimulator(CAUCHY, grid, 40, 0.3, k, blend=True, threads=k) for k in (2, 3))
    assert np.corrcoef(two.sample(seed=4).ravel(), three.sample(seed=4).ravel())[0, 1] > 0.99
    serial = sc.SpaceTimeSimulator(CAUCHY, grid, 40, 0.3, 2, blend=True, threads=1)
    np.testing.assert_allclose(serial.sample(size=3, seed=4)[0], two.sample(seed=4), atol=1e-12)


@pytest.mark.parametrize("family", [sc.NegativeBinomial, sc.SpaceTimeSinePower, sc.Poisson])
def test_a_few_lags_give_the_whole_movie_exactly(family):
    model, grid = family(temporal=sc.GaussianTime(2), nugget=0.1 if family is sc.NegativeBinomial else 0), sc.Grid(3, 4)
    simulator = sc.SpaceTimeSimulator(model, grid, 60, 0.2)
    wrap = TimeWrap(60, 0.2, simulator.embedding.kappa, simulator.embedding.blended)
    assert len(FewLags(model, wrap, 0.5).lags) < len(wrap.lags) / 2
    assert error(simulator) < 1e-9


def test_negligible_blocks_are_not_factored(monkeypatch):
    counts, cholesky = [], movie_factors.shifted_cholesky
    monkeypatch.setattr(
        movie_factors, "shifted_cholesky", lambda stack, *rest: counts.append(len(stack)) or cholesky(stack, *rest)
    )
    simulator = sc.SpaceTimeSimulator(sc.Poisson(), sc.Grid(8, 200), 10, 0.5, kappa=1)
    assert sum(counts) < 0.3 * (101 * 11 * 2)
    assert simulator.covariance_error() <= simulator.embedding.max_error < 1e-9


def test_auto_tries_the_plain_wrap_where_no_blended_one_is_exact():
    model, grid = sc.NegativeBinomial(0.5, 1, temporal=sc.GaussianTime(3)), sc.Grid(12, 24)
    options = {"memory_budget": sc.estimate_memory(model, grid, n_times=16, kappa=9)}
    found = sc.SpaceTimeSimulator(model, grid, 16, 0.125, **options).embedding
    assert (found.kappa, found.exact, found.blended) == (7, True, False)
    assert not quietly(model, grid, 16, 0.125, blend=True, **options).embedding.exact


def test_where_nothing_is_exact_auto_minds_the_variogram_and_does_not_advise_itself():
    model, grid = sc.NegativeBinomial(temporal=sc.CauchyTime(50)), sc.Grid(12, 24)
    budget = sc.estimate_memory(model, grid, n_times=40, kappa=9)
    with pytest.warns(sc.EmbeddingWarning, match="variogram in time by") as caught:
        simulator = sc.SpaceTimeSimulator(model, grid, 40, 0.1, memory_budget=budget)
    assert "auto" not in str(caught[0].message)
    assert simulator.embedding.relative_error < 0.4 < 20 < quietly(model, grid, 40, 0.1, 1).embedding.relative_error
    steps = np.mean(np.diff([simulator.sample(seed=seed) for seed in range(40)], axis=1) ** 2) / 2
    assert steps / model.variogram(0, 0.1) == pytest.approx(
        simulator.variogram_in_time[1] / model.variogram(0, 0.1), rel=0.1
    )
