import numpy as np
import pytest
from scipy import stats

import simcore as sc
from tests import oracles
from tests.library.circulant.test_sphere import sheared

GRIDS = [sc.Grid(6, 8), sc.Grid(5, 7, "poles"), sc.Grid(7, 8, "poles"), sc.Grid(5, 6, "paper")]
MODELS = [sc.Matern(variance=2, nugget=0.1), sc.AxiallySymmetric(sheared)]


def between(model, first, second):
    if isinstance(model, sc.IsotropicModel):
        theta = oracles.angles(oracles.unit_vectors(*first), oracles.unit_vectors(*second))
        return model.covariance(np.where(theta < 1e-12, 0, theta))
    return sheared(first[0][:, None], second[0], first[1][:, None] - second[1])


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


def moments(simulator):
    centre = simulator.transform(np.zeros(simulator.noise_size)).ravel()
    columns = simulator.transform(np.eye(simulator.noise_size)).reshape(simulator.noise_size, -1) - centre
    return centre, columns.T @ columns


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


def test_failure_to_converge_is_reported():
    grid = sc.Grid(20, 40)
    field = sc.Simulator(sc.Exponential(), grid).sample(seed=0)
    field[5:15, 5:25] = np.nan
    with pytest.raises(sc.ConvergenceError, match="max_iterations=2"):
        sc.krige(sc.Exponential(), grid, field, max_iterations=2)


def test_stations_at_one_place_are_merged_with_a_notice():
    grid, model = sc.Grid(6, 8), sc.Exponential()
    doubled = sc.Stations(lon=[-180, 180, 5, 99, 30], lat=[10, 10, 90, 90, 0], value=[1, 3, 0, 1, 7])
    with pytest.warns(sc.DataNotice, match="4 stations share a place"):
        kriging = sc.krige(model, grid, doubled)
    np.testing.assert_allclose(
        kriging.mean, sc.krige(model, grid, sc.Stations([180, 0, 30], [10, 90, 0], [2, 0.5, 7])).mean
    )


def test_a_large_table_is_averaged_to_cells_and_its_variance_labelled():
    rng, grid, model = np.random.default_rng(0), sc.Grid(60, 120), sc.Exponential(nugget=0.05)
    lon, lat = rng.uniform(0, 360, 100_000), rng.uniform(-90, 60, 100_000)
    truth = sc.Simulator(model, grid).sample(seed=1)
    with pytest.warns(sc.DataNotice, match="100,000 stations were averaged into 6,000 cells"):
        kriging = sc.krige(model, grid, sc.Stations(lon, lat, truth[grid.cell_of(lon, lat)]))
    np.testing.assert_allclose(kriging.mean[:50], truth[:50], atol=1e-12)
    assert kriging.variance_draws and "approximate" in kriging.notices[-1]
    ring = sc.krige(model, grid, sc.GriddedField(np.where(grid.lat[:, None] // 15 == 3, truth, np.nan), grid))
    assert kriging.variance[50:].mean() == pytest.approx(ring.variance[50:].mean(), rel=0.25)


def test_ten_values_on_the_equator():
    values = [41.2, 40.2, 39.7, 39.2, 40.1, 38.3, 39.1, 40.0, 41.1, 40.3]
    found = sc.station_variogram(sc.Stations(np.arange(10), np.zeros(10), values), np.radians([0.5, 1.5, 2.5]))
    np.testing.assert_allclose(found.gamma, [0.4917, 0.7625], atol=5e-5)
    assert found.counts.tolist() == [9, 8]


def test_maximum_likelihood_recovers_parameters_and_beats_the_truth():
    truth, grid = sc.Matern(scale=0.15, nu=0.35, variance=4, nugget=0.3), sc.Grid(45, 90)
    simulator = sc.Simulator(truth, grid)
    field = simulator.sample(seed=1) + 10
    found = sc.fit(sc.Matern(), field, grid)
    assert found.method == "likelihood"
    for name in ("scale", "nu", "variance", "nugget"):
        assert getattr(found.model, name) == pytest.approx(getattr(truth, name), rel=0.25), name
    assert found.log_likelihood == pytest.approx(sc.Simulator(found.model, grid).log_likelihood(field, found.mean))
    assert found.log_likelihood > simulator.log_likelihood(field, 10)


def observed(kind):
    """A function from a change of units to the data: a whole grid, one with land, or evenly strewn stations."""
    grid, rng = sc.Grid(60, 120), np.random.default_rng(4)
    field = sc.Simulator(sc.Exponential(scale=0.12, variance=2), grid).sample(seed=4)
    if kind == "gaps":
        field[10:50, 20:60] = np.nan
    if kind == "stations":
        field[rng.random(grid.shape) > 0.5 * np.cos(np.radians(grid.lat))[:, None]] = np.nan
        return lambda a, b: sc.GriddedField(a * field + b, grid).to_stations()
    return lambda a, b: sc.GriddedField(a * field + b, grid)


@pytest.mark.parametrize("kind", ["complete", "gaps", "stations"])
def test_a_fit_recovers_the_model_whatever_the_units(kind):
    data = observed(kind)
    plain, other = (sc.fit(sc.Exponential(), data(a, b)) for a, b in ((1, 0), (1e-4, 273.15)))
    assert (plain.model.scale, plain.model.sill) == pytest.approx((0.12, 2), rel=0.2)
    assert (other.model.scale, 1e8 * other.model.sill) == pytest.approx((plain.model.scale, plain.model.sill), rel=1e-4)
    assert other.mean == pytest.approx(273.15 + 1e-4 * plain.mean, abs=1e-8)


@pytest.mark.parametrize("family", sc.families(sc.IsotropicModel).values())
def test_every_family_can_be_fitted(family):
    data = observed("gaps")(1, 0)
    assert 0.5 < sc.fit(family(), data).model.variogram(0.12) / (2 * (1 - np.exp(-1))) < 1.5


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
            lambda: sc.ConditionalSimulator(
                sc.Exponential(), sc.Grid(90, 180), observed("stations")(1, 0), memory_budget="100MB"
            ),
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
