import numpy as np
import pytest
from scipy import special, stats

import simcore as sc
from tests import oracles

LON = 10 + 45 * np.arange(8)
GRIDS = {
    "gaussian": sc.Grid(7, 8, "gaussian"),
    "uneven": sc.Grid.from_axes([90, 71, 20, 19, -3, -60], LON),
    "band": sc.Grid.from_axes([30, 40, 50, 60], LON),
    "mirrored band": sc.Grid.from_axes([-20, -5, 0, 5, 20], LON),
}
each_grid = pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)


def test_gaussian_latitudes_are_those_of_t42():
    grid = sc.Grid(64, 128, layout="gaussian")
    assert grid.lat[[-1, 32]] == pytest.approx([87.8638, 1.3953], abs=1e-4)
    assert np.abs(special.eval_legendre(64, np.sin(np.radians(grid.lat)))).max() < 1e-12


@pytest.mark.parametrize("layout", ["centred", "poles", "paper", "gaussian"])
def test_a_files_axes_are_known_again_in_single_precision_and_north_first(layout):
    grid = sc.Grid(47, 130, layout)
    assert sc.Grid.from_axes(grid.lat[::-1].astype("f4"), grid.lon.astype("f4")) == grid
    assert sc.Grid.from_axes(grid.lat, np.roll(grid.lon, -5)).lon[0] == grid.lon[5]


def test_a_band_ends_half_a_step_beyond_its_rings():
    band = GRIDS["band"]
    assert band.lat_edges.tolist() == [25, 35, 45, 55, 65] and band.area_weights.sum() == pytest.approx(1)
    assert GRIDS["gaussian"].lat_edges[[0, -1]].tolist() == [-90, 90]
    cells = sc.Stations([10, 10], [31, -31], [1, 9]).to_cells(band)
    assert np.nansum(cells.values) == 1 and "1 outside" in cells.notices[0]


@pytest.mark.parametrize(
    ("lat", "lon", "message"),
    [
        ([0, 0], LON, "different latitudes"),
        ([0, 91], LON, "−90 to 90"),
        ([0, np.nan], LON, "−90 to 90"),
        ([0, 1], [0, 10, 20], "steps of 120°"),
        ([0, 1], LON[::-1], "eastwards"),
        ([0, 1], [0, 180, 360], "once around"),
    ],
)
def test_bad_axes_are_named(lat, lon, message):
    with pytest.raises(sc.InputError, match=message):
        sc.Grid.from_axes(lat, lon)


@each_grid
def test_fields_movies_and_likelihood_against_dense_algebra(grid):
    model, simulator = sc.Matern(nugget=0.1), sc.Simulator(sc.Matern(nugget=0.1), grid)
    dense = model.covariance(oracles.distances(grid))
    assert np.abs(oracles.realised_covariance(simulator) - dense).max() < 1e-9
    movie = sc.SpaceTimeSimulator(sc.Poisson(), grid, 3)
    assert np.abs(oracles.realised_covariance(movie) - oracles.movie_covariance(sc.Poisson(), grid, 3, 1)).max() < 1e-9
    lat, lon = oracles.points(grid)
    once, field = (lat < 90) | (lon == lon[0]), simulator.sample(seed=1)
    expected = stats.multivariate_normal(cov=dense[np.ix_(once, once)]).logpdf(field.ravel()[once])
    assert simulator.log_likelihood(field) == pytest.approx(expected)


@each_grid
def test_the_variogram_against_brute_force(grid):
    field, edges = np.random.default_rng(0).normal(size=grid.shape), np.linspace(0, 3.2, 12)
    pairs = np.triu_indices(grid.size, 1)
    gamma, counts = oracles.brute_variogram(field.ravel(), field.ravel(), oracles.distances(grid), edges, pairs)
    found = sc.empirical_variogram(field, grid, edges)
    np.testing.assert_array_equal(found.counts, counts)
    np.testing.assert_allclose(found.gamma, gamma)


def test_a_hole_between_rings_has_no_area():
    bands = sc.Grid.from_axes([-70, -60, 50, 60, 70], LON)
    heights = np.diff(special.sindg([[-75, -65], [-65, -55], [45, 55], [55, 65], [65, 75]]))
    np.testing.assert_allclose(bands.area_weights.sum(axis=1, keepdims=True), heights / heights.sum())
    cells = sc.Stations([10, 10, 10], [46, 44, -3], [1, 9, 9]).to_cells(bands)
    assert np.nansum(cells.values) == 1 and "2 outside" in cells.notices[0]
    assert sc.Grid.from_axes([-50, 50, 60, 70], LON).lat_edges[0] == -55
