"""With ``refinable``, a seed gives the same picture on any grid, and the field is exact all the same."""

import itertools

import numpy as np
import pytest
from scipy.spatial import KDTree

import simcore as sc
from tests import oracles

LAYOUTS = [
    sc.Grid(30, 60),
    sc.Grid(37, 72, "poles"),
    sc.Grid(45, 91),
    sc.Grid(64, 128, "gaussian", lon_start=17),
    sc.Grid(180, 360),
]
PAPERS = [sc.Grid(m, 2 * m, "paper") for m in (30, 45, 90, 180)]
SMALL = [sc.Grid(6, 8), sc.Grid(5, 7, "poles", lon_start=33), sc.Grid(6, 6, "paper"), sc.Grid(131, 2, "gaussian")]


def overlaps(edges, others):
    return np.clip(np.minimum(edges[1:, None], others[1:]) - np.maximum(edges[:-1, None], others[:-1]), 0, None)


def averaged(fields, grid, onto):
    """Over the cells of another grid, by area."""

    def heights(one):
        return np.sin(np.radians(np.r_[-90, (one.lat[1:] + one.lat[:-1]) / 2, 90]))

    def meridians(one):
        return one.lon[0] + 360 * (np.arange(one.n_lon + 1) - 0.5) / one.n_lon

    down = overlaps(heights(onto), heights(grid))
    along = sum(overlaps(meridians(onto), meridians(grid) + turn) for turn in (-360, 0, 360))
    return (down / down.sum(axis=1)[:, None]) @ fields @ (along / along.sum(axis=1)[:, None]).T


def correlations(coarse, on_coarse, fine, on_fine):
    area = np.repeat(np.cos(np.radians(coarse.lat)), coarse.n_lon)
    for one, other in zip(on_coarse, averaged(on_fine, fine, coarse), strict=True):
        covariance = np.cov(one.ravel(), other.ravel(), aweights=area)
        yield covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])


@pytest.mark.parametrize("grids", [LAYOUTS, PAPERS])
@pytest.mark.parametrize(("scale", "least"), [(0.15, 0.9), (0.52, 0.95)])
def test_a_seed_keeps_its_picture_on_every_grid(grids, scale, least):
    drawn = [(grid, sc.Simulator(sc.Exponential(scale), grid, refinable=True).sample(3, seed=1)) for grid in grids]
    assert min(min(correlations(*a, *b)) for a, b in itertools.combinations(drawn, 2)) >= least


@pytest.mark.parametrize("model", [sc.NegativeBinomial(), sc.Separable(sc.Exponential(0.5))])
def test_so_does_a_movie(model):
    drawn = [(grid, sc.SpaceTimeSimulator(model, grid, 4, refinable=True).sample(seed=2)) for grid in LAYOUTS[:3:2]]
    assert min(correlations(*drawn[0], *drawn[1])) >= 0.9
    again = sc.SpaceTimeSimulator(model, drawn[1][0], 4, refinable=True)
    assert (again.sample(seed=2) == drawn[1][1]).all() and (again.sample(seed=3) != drawn[1][1]).all()


@pytest.mark.parametrize("rings", [sc.RingGrid.healpix(32, "nest"), sc.RingGrid.octahedral(24)])
def test_and_a_field_on_unequal_rings(rings):
    fine = LAYOUTS[-1]
    nearest = KDTree(oracles.unit_vectors(*oracles.points(fine))).query(oracles.unit_vectors(rings.lat, rings.lon))[1]
    one, other = (sc.Simulator(sc.Exponential(0.52), grid, refinable=True).sample(seed=1) for grid in (rings, fine))
    assert np.corrcoef(one, other.ravel()[nearest])[0, 1] >= 0.9


@pytest.mark.parametrize("grid", SMALL)
def test_the_dealt_noise_is_white(grid, monkeypatch):
    """It is linear in the streams' deviates, which are set to 1 one at a time."""
    simulator, seen, at = sc.Simulator(sc.Matern(), grid, refinable=True), {}, None

    def fill_rows(_, numbers, out):
        seen.update(dict.fromkeys(itertools.product(numbers, range(out[0].size))))
        out.reshape(len(out), -1)[...] = 0 if at is None else np.outer(numbers == at[0], range(out[0].size) == at[1])

    monkeypatch.setattr("simcore.support.seeds.Source.fill_rows", fill_rows)
    simulator.sample(seed=1)
    columns = []
    for number, place in list(seen):
        at = number, np.int64(place)
        columns.append(simulator.sample(seed=1).ravel())
    realised = np.transpose(columns) @ columns
    np.testing.assert_allclose(realised, sc.Matern().covariance(oracles.distances(grid)), atol=1e-9, rtol=0)


def test_the_streams_of_different_rings_and_members_are_independent():
    grid = sc.Grid(140, 64)
    fields = sc.Simulator(sc.Exponential(1e-6), grid, refinable=True).sample(100, seed=5)
    for rows in (fields.swapaxes(0, 1).reshape(140, -1), fields.reshape(100, -1)):
        assert np.abs(np.cov(rows) - np.eye(len(rows))).max() < 0.07


@pytest.mark.parametrize(
    "pair", [(sc.Exponential(0.5), sc.Exponential(0.51)), (sc.Matern(nu=0.3), sc.Matern(nu=0.306))]
)
def test_a_small_move_of_a_slider_changes_little(pair):
    one, other = (sc.Simulator(model, sc.Grid(60, 120), refinable=True).sample(seed=1).ravel() for model in pair)
    assert np.corrcoef(one, other)[0, 1] >= 0.998
