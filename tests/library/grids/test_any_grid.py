"""Unequal rings, regions and points: what they realise, and what they refuse."""

import astropy_healpix
import numpy as np
import pytest

import simcore as sc
from simcore.scattered import samplers
from tests import oracles

IRREGULAR = sc.RingGrid([90, 50, 10, -20, -70], [3, 5, 9, 8, 4], [0, 10, 20, 3, 7])
MIRRORED = sc.RingGrid([-60, 0, 60, 90, -90, 25, -25], [5, 12, 5, 1, 1, 7, 7], [9, 0, 9, 0, 0, -40, -40])
RINGS = {
    "healpix": sc.RingGrid.healpix(3),
    "nested": sc.RingGrid.healpix(2, "nest"),
    "octahedral": sc.RingGrid.octahedral(2),
    "irregular": IRREGULAR,
    "mirrored": MIRRORED,
}
MODELS = {
    "rough": sc.Matern(),
    "smooth": sc.HeatKernel(0.4),
    "compact": sc.WendlandC4(1.0),
    "kinked": sc.Spherical(1.0),
    "nugget": sc.Exponential(0.2, variance=2, nugget=0.3),
}


def strewn(count, seed=0):
    rng = np.random.default_rng(seed)
    return sc.Points(rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count))))


def error_of(simulator):
    dense = simulator.model.covariance(oracles.distances(simulator.grid))
    return np.abs(oracles.realised_covariance(simulator) - dense).max()


@pytest.mark.parametrize(("nside", "order"), [(1, "ring"), (4, "nest"), (16, "ring"), (32, "nest")])
def test_healpix_lies_where_astropy_has_it(nside, order):
    grid = sc.RingGrid.healpix(nside, order)
    theirs = astropy_healpix.HEALPix(nside, {"nest": "nested"}.get(order, order)).healpix_to_lonlat(range(grid.size))
    np.testing.assert_allclose([grid.lon, grid.lat], [angle.degree for angle in theirs], atol=1e-11)


def test_the_octahedral_grid_is_ecmwfs():
    grid = sc.RingGrid.octahedral(96)
    assert grid.shape == (4 * 96 * 105,) and grid.lon[:2].tolist() == [0, 18] and grid.counts.max() == 400
    np.testing.assert_allclose(np.sin(np.radians(grid.ring_lat)), np.polynomial.legendre.leggauss(192)[0][::-1])


@pytest.mark.parametrize("grid", RINGS)
@pytest.mark.parametrize("model", MODELS)
def test_unequal_rings_are_exact(grid, model):
    simulator = sc.Simulator(MODELS[model], RINGS[grid])
    error = error_of(simulator)
    assert error <= simulator.embedding.max_error * 1.01 and error <= 1e-9 * MODELS[model].sill
    assert simulator.embedding.exact and simulator.covariance_error() == pytest.approx(error, rel=0.5)


@pytest.mark.parametrize("refinable", [False, True])
@pytest.mark.parametrize(
    ("grid", "model"), [("nested", "compact"), ("mirrored", "rough"), ("irregular", "nugget"), ("irregular", "smooth")]
)
def test_so_is_the_method_for_large_ones_where_a_small_one_would_be_dense(grid, model, refinable):
    simulator = sc.Simulator(MODELS[model], RINGS[grid], blocks="banded", refinable=refinable)
    assert simulator.embedding.exact and error_of(simulator) <= 1e-9 * MODELS[model].sill


def test_a_kink_on_unequal_rings_is_labelled_with_no_less_than_its_error():
    with pytest.warns(sc.EmbeddingWarning, match="kink"):
        simulator = sc.Simulator(MODELS["kinked"], sc.RingGrid([-30, 0, 30], [2, 3, 2]), blocks="banded")
    assert not simulator.embedding.exact and error_of(simulator) <= simulator.embedding.max_error < 1e-4


def test_a_large_ring_grid_is_exact_too_and_an_invalid_model_is_refused():
    grid = sc.RingGrid.healpix(32, "nest")
    assert sc.Simulator(sc.Matern(), grid).covariance_error() < 1e-9
    assert sc.Simulator(sc.LatitudeVarying(), grid).covariance_error() < 3e-9  # its variance is 3
    with pytest.raises(sc.NotPositiveDefiniteError):
        sc.Simulator(sc.Isotropic(lambda theta: np.exp(-((theta / 3) ** 2))), sc.RingGrid.healpix(4), blocks="banded")


@pytest.mark.parametrize(
    ("grid", "blocks"),
    [
        (sc.Grid.region((170, -170), (40, 50), 5, 8), "full"),
        (sc.Grid.region((10, 17), (-5, 5), 4, 6), "full"),
        (sc.Grid.region((10, 30.01234567), (40, 50), 5, 8), "dense"),
        (sc.Points([[0, 360, 5], [20, 30, 40]], [[10, 10, 90], [90, -5, 0]]), "dense"),
        (strewn(300), "dense"),
    ],
)
@pytest.mark.parametrize("model", MODELS)
def test_regions_and_points_are_exact(grid, blocks, model):
    simulator = sc.Simulator(MODELS[model], grid)
    assert simulator.blocks == blocks and simulator.embedding.exact
    assert error_of(simulator) <= 1e-9 * MODELS[model].sill


def test_a_large_region_is_exact_within_the_budget_and_labelled_past_it():
    assert sc.Simulator(sc.Exponential(), sc.Grid.region((0, 10), (40, 50), 100, 100)).covariance_error() < 1e-9
    region = sc.Grid.region((0, 1), (40, 41), 100, 100)  # of rings with 36,000 points
    with pytest.warns(sc.EmbeddingWarning, match="neighbours"):
        assert not sc.Simulator(sc.Exponential(), region, memory_budget="200MB", threads=1).embedding.exact


@pytest.mark.parametrize("model", ["rough", "smooth", "nugget"])
def test_many_points_state_an_error_of_the_true_size(model, monkeypatch):
    monkeypatch.setattr(samplers, "EXACT_FIRST", 100)
    with pytest.warns(sc.EmbeddingWarning, match="neighbours"):
        simulator = sc.Simulator(MODELS[model], strewn(900), blocks="neighbours")
    stated = simulator.embedding.max_error
    assert stated <= 1.001 * error_of(simulator) < min(5 * stated, 0.05)


def test_points_that_coincide_get_one_value_however_many_there_are():
    some = strewn(5100)
    lon, lat = np.r_[some.lon, some.lon[:9] + 360, 0, 77], np.r_[some.lat, some.lat[:9], -90, -90]
    with pytest.warns(sc.EmbeddingWarning):
        fields = sc.Simulator(MODELS["nugget"], sc.Points(lon, lat)).sample(200, seed=1)
    assert (fields[:, :9] == fields[:, 5100:-2]).all() and (fields[:, -1] == fields[:, -2]).all()
    assert fields.var() == pytest.approx(2.3, rel=0.03)


@pytest.mark.parametrize("grid", [RINGS["nested"], MIRRORED, strewn(20), sc.Grid.region((0, 90), (0, 40), 3, 3)])
def test_a_sum_of_separable_models_moves_on_any_grid(grid):
    first = sc.Separable(sc.HeatKernel(0.5, nugget=0.1), temporal=sc.CauchyTime(), nugget=0.2)
    model = 2 * (first + sc.Separable(sc.HeatKernel(0.8), variance=0.5)).replace(nugget=0.05)
    simulator = sc.SpaceTimeSimulator(model, grid, 3, 0.4)
    error = np.abs(oracles.realised_covariance(simulator) - oracles.movie_covariance(model, grid, 3, 0.4)).max()
    assert max(error, simulator.covariance_error()) <= 1e-9 * model.sill and simulator.embedding.exact


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sc.SpaceTimeSimulator(sc.Poisson(), IRREGULAR, 3), "Poisson is not separable.*5 rings"),
        (lambda: sc.Simulator(sc.Matern(), IRREGULAR, blocks="full"), "blocks='full' is not offered"),
        (lambda: sc.Simulator(sc.Matern(), strewn(9), refinable=True), "refinable=True is not offered.*9 points"),
        (lambda: sc.Run(sc.Matern(), sc.Grid(4, 4), blocks="banded", refinable=True), "with blocks='banded'"),
        (lambda: sc.Simulator(sc.Matern(), IRREGULAR).log_determinant(), "not offered on other kinds"),
        (lambda: sc.expected_variogram(sc.Matern(), IRREGULAR, [0, 1]), "not offered on other kinds"),
        (lambda: sc.Simulator(sc.Matern(), sc.RingGrid.healpix(8192)), "memory budget"),
        (lambda: sc.RingGrid.healpix(3, "nest"), "power of two"),
        (lambda: sc.RingGrid([0, 10], [4, 4.5]), "whole numbers"),
        (lambda: sc.RingGrid([0, 10], [4, 4, 4]), "one for each"),
        (lambda: sc.RingGrid([10, 10], 4), "different latitudes"),
    ],
)
def test_what_is_not_offered_is_refused_by_name(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


@pytest.mark.parametrize("grid", [RINGS["nested"], strewn(60), sc.Grid.region((0, 90), (0, 40), 5, 7)])
def test_the_variogram_of_few_points_has_all_pairs(grid):
    movie, edges = np.random.default_rng(1).normal(size=(3, grid.size)), np.array([0, 0.31, 0.9, 1.3, 2.9])
    movie[0, 4] = np.nan
    theta, shaped = oracles.distances(grid), movie.reshape(3, *grid.shape)
    found = sc.empirical_variogram(shaped[0], grid, edges)
    wanted = oracles.brute_variogram(movie[0], movie[0], theta, edges, np.triu_indices(grid.size, 1))
    assert found.exact
    np.testing.assert_allclose([found.gamma, found.counts], wanted)
    later = sc.spacetime_variogram(shaped, grid, edges, [2])
    wanted = oracles.brute_variogram(movie[0], movie[2], theta, edges, tuple(np.indices(theta.shape).reshape(2, -1)))
    np.testing.assert_allclose([later.gamma[0], later.counts[0]], wanted)


def test_that_of_many_is_a_labelled_sample_that_still_sees_short_distances():
    grid = sc.RingGrid.healpix(64)
    height = np.sin(np.radians(grid.lat))  # degree 1: γ = (1 − cos θ) / 3
    for reach in (np.pi, 0.3):
        found = sc.empirical_variogram(height, grid, np.linspace(0, reach, 9))
        assert not found.exact and "of 49,152 points" in found.sample
        edges = np.cos(np.linspace(0, reach, 9))  # pairs are spread evenly over cos θ
        np.testing.assert_allclose(found.gamma[2:], (1 - (edges[2:-1] + edges[3:]) / 2) / 3, rtol=0.06)
