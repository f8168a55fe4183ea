import numpy as np
import pytest

import simcore as sc
from tests import oracles

EDGES = np.linspace(0, np.pi, 16)


def curves(simulator, size, seed):
    return np.concatenate([batch.gamma for batch in sc.variogram_batches(simulator, EDGES, size, seed=seed)])


def test_extreme_rank_length_on_a_worked_example():
    # Ranks by column:   two-sided, min(r, 6 − r):   sorted:
    #   1    3    2        1    3    2                1    2    3      third most extreme
    #   2    1    5        2    1    1                1    1    2      most extreme
    #   3.5  2    3        2.5  2    3                2    2.5  3      least extreme
    #   3.5  4    4        2.5  2    2                2    2    2.5    fourth
    #   5    5    1        1    1    1                1    1    1      … but for this one
    values = np.array([[0, 5, 2], [1, 1, 9], [4, 3, 3], [4, 6, 4], [7, 8, 1.0]])
    np.testing.assert_allclose(sc.extreme_rank_length(values), [0.6, 0.4, 1.0, 0.8, 0.2])
    envelope = sc.rank_envelope(np.column_stack([values, np.full(5, np.nan)]), alpha=0.4)
    np.testing.assert_array_equal(envelope.low, [0, 3, 2, np.nan])
    np.testing.assert_array_equal(envelope.high, [4, 6, 4, np.nan])
    assert sc.envelope_test(values[4], values[:4]) == 0.2


@pytest.mark.parametrize("name", sc.PAPER_MODELS)
def test_mean_variograms_agree_with_their_expectation(name):
    run = sc.Run(sc.PAPER_MODELS[name], sc.Grid(30, 60, "paper"), n_times=16, time_step=0.5)
    batches = list(sc.variogram_batches(run.simulator(), EDGES, 100, lags=[0, 1, 6], seed=1))
    found = np.concatenate([batch.gamma for batch in batches])
    expected = sc.expected_variogram(run.model, run.grid, EDGES, [0, 0.5, 3] if run.has_time else 0)
    assert (np.abs(found.mean(axis=0) - expected) < 4 * found.std(axis=0) / 10).all()
    if run.has_time:
        series = np.concatenate([batch.temporal[:, 1:] for batch in batches])
        assert (
            np.abs(series.mean(axis=0) - run.model.variogram(0, 0.5 * np.arange(1, 16))) < 4 * series.std(axis=0) / 10
        ).all()


def test_the_tests_hold_their_level_under_the_null():
    model, grid = sc.Exponential(), sc.Grid(8, 16)
    ours, dense = (
        curves(kind(model, grid), 6000, 2).reshape(200, 30, -1) for kind in (sc.Simulator, sc.DenseSimulator)
    )
    two_sample = np.array(
        [sc.permutation_test(a, b, 99, seed=i) for i, (a, b) in enumerate(zip(ours, dense, strict=True))]
    )
    one_curve = np.array([sc.envelope_test(a[0], b[:19]) for a, b in zip(ours, dense, strict=True)])
    for p_values in (two_sample, one_curve):  # three standard errors of a share of 200
        assert abs((p_values <= 0.05).mean() - 0.05) < 0.046
        assert abs((p_values <= 0.5).mean() - 0.5) < 0.106


@pytest.mark.parametrize("wrong", [sc.Exponential(scale=0.7), sc.Exponential(variance=2)])
def test_a_wrong_sampler_is_rejected(wrong):
    grid = sc.Grid(15, 30)
    right, other = curves(sc.DenseSimulator(sc.Exponential(), grid), 100, 3), curves(sc.Simulator(wrong, grid), 100, 3)
    assert sc.permutation_test(right, other, seed=0) < 0.01


@pytest.mark.parametrize("method", ["cholesky", "eigen"])
def test_the_dense_sampler_has_the_models_covariance(method):
    model, grid = sc.Matern(), sc.Grid(3, 4, "paper")
    np.testing.assert_allclose(sc.covariance_matrix(model, grid), model.covariance(oracles.distances(grid)), atol=1e-12)
    draws = sc.DenseSimulator(model, grid, method).sample(10_000, seed=0).reshape(10_000, -1)
    assert np.abs(draws.T @ draws / 10_000 - model.covariance(oracles.distances(grid))).max() < 0.06
    with pytest.raises(sc.InputError, match="limited to 5,000"):
        sc.DenseSimulator(model, sc.Grid(60, 120), method)
    assert sc.time_method(method, sc.Grid(6, 18)) > 0


def test_the_anatomy_matches_dense_algebra():
    model, grid = sc.LatitudeVarying(), sc.Grid(4, 6)
    dense = np.linalg.eigvalsh(sc.covariance_matrix(model, grid))
    np.testing.assert_allclose(np.sort(np.linalg.eigvalsh(sc.block_diagonal(model, grid)), axis=None), dense)
    field = np.random.default_rng(0).normal(size=grid.shape)
    np.testing.assert_allclose(
        sc.partial_fields(field)[[0, -1]], [field.mean(axis=1, keepdims=True) + 0 * field, field]
    )
    movie, steps = sc.PAPER_MODELS["cauchy-time"], np.array([0, 1, 2, 3, 2, 1])
    np.testing.assert_allclose(sc.wrapped_covariance(movie, 3, 0.2, 1), movie.covariance(0, 0.2 * steps))
    lags = 0.2 * steps[np.subtract.outer(np.arange(6), np.arange(6))]
    wrapped = movie.covariance(oracles.distances(grid)[None, :, None], lags[:, None, :, None]).reshape(144, 144)
    assert sc.embedding_eigenvalues(movie, grid, 3, 0.2, 1)[0] == pytest.approx(np.linalg.eigvalsh(wrapped)[0])


def test_an_excursion_share_is_weighted_by_area():
    grid = sc.Grid(18, 4)
    assert sc.excursion_share(grid.lat[:, None] + 0 * grid.lon, grid, 30) == pytest.approx(0.25)
