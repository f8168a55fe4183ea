import numpy as np
import pytest

import simcore as sc
from tests import oracles

EDGES = np.array([0, 0.013, 0.31, 0.83, 1.37, 2.21, 2.93, 3.2])
GRIDS = [sc.Grid(*shape, layout) for shape in [(2, 2), (7, 10), (10, 9)] for layout in ("centred", "poles", "paper")]


@pytest.mark.parametrize("grid", [*GRIDS, sc.Grid(3, 403), sc.Grid(2, 404)], ids=str)
@pytest.mark.parametrize("missing", [0, 0.3])
@pytest.mark.parametrize("edges", [EDGES, EDGES[2:-2]])
def test_equals_the_brute_force_sum(grid, missing, edges):
    rng = np.random.default_rng(0)
    field = 1e6 + rng.normal(size=grid.shape)
    field[rng.random(grid.shape) < missing] = np.nan
    flat = field.ravel()
    gamma, counts = oracles.brute_variogram(flat, flat, oracles.distances(grid), edges, np.triu_indices(grid.size, 1))
    found = sc.empirical_variogram(field, grid, edges)
    np.testing.assert_array_equal(found.counts, counts)
    np.testing.assert_allclose(found.gamma, gamma, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("layout", ["centred", "poles", "paper"])
def test_a_pair_on_an_edge_goes_to_the_upper_bin(layout):
    grid, edges = sc.Grid(6 + (layout == "poles"), 12, layout), np.radians(np.arange(0, 181, 30))
    degrees = np.degrees(oracles.distances(grid))[np.triu_indices(grid.size, 1)].round(6)
    counts = sc.empirical_variogram(np.zeros(grid.shape), grid, edges).counts
    np.testing.assert_array_equal(counts, np.histogram(degrees, np.arange(0, 181, 30))[0])


@pytest.mark.parametrize("grid", GRIDS[3:], ids=str)
@pytest.mark.parametrize("missing", [0, 0.3])
def test_spacetime_equals_the_brute_force_sum(grid, missing):
    rng = np.random.default_rng(1)
    movies = rng.normal(size=(2, 4, *grid.shape))
    movies[rng.random(movies.shape) < missing] = np.nan
    found = sc.spacetime_variogram(movies, grid, EDGES)
    flat, theta = movies[1].ravel(), np.tile(oracles.distances(grid), (4, 4))
    time = np.repeat(np.arange(4), grid.size)
    for lag in range(4):
        pairs = np.nonzero(np.triu(time - time[:, None] == lag, 1))
        gamma, counts = oracles.brute_variogram(flat, flat, theta, EDGES, pairs)
        np.testing.assert_array_equal(found.counts[1, lag], counts)
        np.testing.assert_allclose(found.gamma[1, lag], gamma, rtol=1e-9)
        assert found.temporal[1, lag] == pytest.approx(np.nanmean((movies[1, lag:] - movies[1, : 4 - lag]) ** 2) / 2)


@pytest.mark.parametrize("grid", GRIDS[3:], ids=str)
def test_expectations_are_pair_weighted_means(grid):
    theta, upper = oracles.distances(grid), np.triu_indices(grid.size, 1)

    def bin_means(values, pairs):
        with np.errstate(invalid="ignore"):
            return np.histogram(theta[pairs], EDGES, weights=values[pairs])[0] / np.histogram(theta[pairs], EDGES)[0]

    lat, lon = oracles.points(grid)
    dense = sc.LatitudeVarying().between(lat[:, None], lat, lon[:, None] - lon)
    gamma = (dense.diagonal()[:, None] + dense.diagonal()) / 2 - dense
    np.testing.assert_allclose(sc.expected_variogram(sc.LatitudeVarying(), grid, EDGES), bin_means(gamma, upper))
    np.testing.assert_allclose(sc.mean_distances(grid, EDGES), bin_means(theta, upper))
    model = sc.Poisson(nugget=0.1)
    expected = [bin_means(model.variogram(theta), upper), bin_means(model.variogram(theta, 0.5), theta >= 0)]
    np.testing.assert_allclose(sc.expected_variogram(model, grid, EDGES, [0, 0.5]), expected)


@pytest.mark.parametrize(
    ("field", "edges", "message"),
    [
        (np.zeros((4, 3)), EDGES, r"shape \(4, 3\)"),
        (np.full((3, 4), np.inf), EDGES, "infinite"),
        (np.zeros((3, 4)), [1, 0.5], "increasing"),
        (np.zeros((3, 4)), [0, 90, 180], "radians"),
    ],
)
def test_bad_input_is_named(field, edges, message):
    with pytest.raises(sc.InputError, match=message):
        sc.empirical_variogram(field, sc.Grid(3, 4), edges)
