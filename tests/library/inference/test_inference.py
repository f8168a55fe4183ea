import numpy as np
import pytest
from scipy import stats

import simcore as sc
from tests import oracles
from tests.library.circulant.test_sphere import sheared
from tests.library.inference.helpers import between, moments, strewn

GRIDS = [sc.Grid(6, 8), sc.Grid(5, 7, "poles"), sc.Grid(7, 8, "poles"), sc.Grid(5, 6, "paper")]
MODELS = [sc.Matern(variance=2, nugget=0.1), sc.AxiallySymmetric(sheared)]


def distinct(grid):
    lat, lon = oracles.points(grid)
    return (np.abs(lat) < 90) | (lon == grid.lon[0])


def dense_kriging(model, grid, places, values, mean):
    """The conditional mean and covariance, by solving the kriging system with its Lagrange row."""
    cells, n = oracles.points(grid), len(values)
    system, right = between(model, places, places), between(model, places, cells)
    if mean is None:
        system = np.block([[system, np.ones((n, 1))], [np.ones((1, n)), np.zeros((1, 1))]])
        right = np.vstack([right, np.ones(grid.size)])
    weights = np.linalg.solve(system, right)
    return (mean or 0) + (values - (mean or 0)) @ weights[:n], between(model, cells, cells) - right.T @ weights


@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize("model", MODELS)
def test_powers_determinant_and_likelihood(model, grid):
    simulator, once = sc.Simulator(model, grid), distinct(grid)
    places = tuple(axis[once] for axis in oracles.points(grid))
    dense, field = between(model, places, places), simulator.sample(seed=1) + 3
    values = field.ravel()[once]
    for power in (-2, -1, 0, 1, 3):
        expected = np.linalg.matrix_power(dense, power) @ values
        np.testing.assert_allclose(simulator.multiply(field, power).ravel()[once], expected, rtol=1e-9, atol=1e-9)
    assert simulator.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1], abs=1e-9)
    expected = stats.multivariate_normal(np.full(len(values), 2.5), dense).logpdf(values)
    assert simulator.log_likelihood(field, mean=2.5) == pytest.approx(expected, abs=1e-9)


def test_a_singular_model_suggests_a_nugget():
    smooth, grid = sc.PoweredExponential(2, 2, distance="chordal"), sc.Grid(20, 40)
    with pytest.raises(sc.SingularCovarianceError, match="nugget"):
        sc.Simulator(smooth, grid).log_likelihood(np.zeros(grid.shape))
    with pytest.raises(sc.SingularCovarianceError, match="nugget"):
        sc.krige(smooth, grid, sc.Stations(np.arange(30), np.zeros(30), np.arange(30)))
    assert np.isfinite(sc.Simulator(smooth.replace(nugget=1e-6), grid).log_likelihood(np.zeros(grid.shape)))


@pytest.mark.parametrize("mean", [1.5, None])
@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize("model", [*MODELS, sc.Multiquadric(0.1)])
def test_stations_against_dense_algebra(model, grid, mean):
    lat = np.array([12.3, -40, 90, grid.lat[2], 60, 3])
    lon, values = np.array([359.9, 20, 77, grid.lon[3] + 360, -100, 100]), np.array([1.0, -2, 0.5, 3, 2, 0])
    expected, covariance = dense_kriging(model, grid, (lat, lon), values, mean)
    stations = sc.Stations(lon=lon, lat=lat, value=values)
    kriging = sc.krige(model, grid, stations, mean=mean)
    np.testing.assert_allclose(kriging.mean.ravel(), expected, atol=1e-9)
    np.testing.assert_allclose(kriging.variance.ravel(), covariance.diagonal(), atol=1e-9)
    centre, realised = moments(sc.ConditionalSimulator(model, grid, stations, mean))
    np.testing.assert_allclose(centre, expected, atol=1e-9)
    np.testing.assert_allclose(realised, covariance, atol=2e-9)


@pytest.mark.parametrize("mean", [1.5, None])
@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize("model", MODELS)
def test_gaps_against_dense_algebra(model, grid, mean):
    field = sc.Simulator(model, grid).sample(seed=2) + 1
    field[1:4, 2:5] = field[-1] = np.nan
    seen = distinct(grid) & ~np.isnan(field.ravel())
    places = tuple(axis[seen] for axis in oracles.points(grid))
    expected, covariance = dense_kriging(model, grid, places, field.ravel()[seen], mean)
    kriging = sc.krige(model, grid, field, mean=mean)
    np.testing.assert_allclose(kriging.mean.ravel(), expected, atol=1e-7)
    np.testing.assert_allclose(kriging.variance.ravel(), covariance.diagonal(), atol=1e-9)
    centre, realised = moments(sc.ConditionalSimulator(model, grid, field, mean))
    np.testing.assert_allclose(centre, expected, atol=1e-7)
    np.testing.assert_allclose(realised, covariance, atol=1e-6)


def test_stations_at_one_place_are_merged_with_a_notice():
    grid, model = sc.Grid(6, 8), sc.Exponential()
    doubled = sc.Stations(lon=[-180, 180, 5, 99, 30], lat=[10, 10, 90, 90, 0], value=[1, 3, 0, 1, 7])
    with pytest.warns(sc.DataNotice, match="4 stations share a place"):
        kriging = sc.krige(model, grid, doubled)
    np.testing.assert_allclose(
        kriging.mean, sc.krige(model, grid, sc.Stations([180, 0, 30], [10, 90, 0], [2, 0.5, 7])).mean
    )


def test_ten_values_on_the_equator():
    values = [41.2, 40.2, 39.7, 39.2, 40.1, 38.3, 39.1, 40.0, 41.1, 40.3]
    found = sc.station_variogram(sc.Stations(np.arange(10), np.zeros(10), values), np.radians([0.5, 1.5, 2.5]))
    np.testing.assert_allclose(found.gamma, [0.4917, 0.7625], atol=5e-5)
    assert found.counts.tolist() == [9, 8]
    for units, edges in (("degrees", [0.5, 1.5, 2.5]), ("km", [50, 150, 250])):
        same = sc.station_variogram(sc.Stations(np.arange(10), np.zeros(10), values), edges, units=units)
        assert (same.gamma.tolist(), same.centres[0]) == (found.gamma.tolist(), 2 * edges[0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sc.Stations([0, 0], [0, 91], [1, 2]), r"lat\[1\]=91"),
        (lambda: sc.Stations([0], [0, 1], [1, 2]), "one length"),
        (lambda: sc.fit(sc.Exponential(), sc.Stations([0, 1], [0, 1], [2, 2])), "no variation"),
        (lambda: sc.fit(sc.Exponential(), sc.Stations([0, 1], [0, 1], [1, 2])), "Add observations"),
        (lambda: sc.Simulator(sc.Exponential(), GRIDS[0]).log_likelihood(np.full((6, 8), np.nan)), "complete"),
        (lambda: sc.Simulator(sc.Exponential(), GRIDS[1]).log_likelihood(np.eye(5, 7)), "pole"),
        (
            lambda: sc.ConditionalSimulator(sc.Exponential(), sc.Grid(90, 180), strewn(2000), memory_budget="100MB"),
            "stations needs",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


def test_kriging_on_hundreds_of_stations_equals_dense_algebra():
    rng, model, grid = np.random.default_rng(3), MODELS[0], GRIDS[0]
    lat, lon, values = rng.uniform(-90, 90, 600), rng.uniform(-180, 180, 600), rng.normal(size=600)
    mean, covariance = dense_kriging(model, grid, (lat, lon), values, None)
    found = sc.krige(model, grid, sc.Stations(lon, lat, values), mean=None)
    np.testing.assert_allclose(found.mean.ravel(), mean, atol=1e-9)
    np.testing.assert_allclose(found.variance.ravel(), covariance.diagonal(), atol=1e-9)
