"""Dense algebra and simulated stations, for the tests of inference."""

import numpy as np

import simcore as sc
from tests import oracles
from tests.library.circulant.test_sphere import sheared


def between(model, first, second):
    """For two pairs (lat, lon)."""
    if isinstance(model, sc.IsotropicModel):
        theta = oracles.angles(oracles.unit_vectors(*first), oracles.unit_vectors(*second))
        return model.covariance(np.where(theta < 1e-12, 0, theta))
    return sheared(first[0][:, None], second[0], first[1][:, None] - second[1])


def moments(simulator):
    centre = simulator.transform(np.zeros(simulator.noise_size)).ravel()
    columns = simulator.transform(np.eye(simulator.noise_size)).reshape(simulator.noise_size, -1) - centre
    return centre, columns.T @ columns


def universal_kriging(model, targets, places, values, noise, terms):
    """The conditional mean and covariance, with Lagrange rows for ``terms`` powers of the latitude."""
    basis, wanted = (np.vander(lat / 90, terms) for lat in (places[0], targets[0]))
    system = np.block([[between(model, places, places) + np.diag(noise), basis], [basis.T, np.zeros((terms, terms))]])
    right = np.vstack([between(model, places, targets), wanted.T])
    weights = np.linalg.solve(system, right)
    return values @ weights[: len(values)], between(model, targets, targets) - right.T @ weights


def strewn(count, model=None, seed=0, reach=1.0):
    """Stations on the globe, or within ``reach`` times it. Their values are a draw of ``model``, or else noise."""
    rng = np.random.default_rng(seed)
    lon, lat = reach * rng.uniform(-180, 180, count), reach * np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    values = rng.normal(size=count)
    if model:
        values = np.linalg.cholesky(between(model, (lat, lon), (lat, lon)) + 1e-12 * np.eye(count)) @ values
    return sc.Stations(lon, lat, values)


def part(stations, some):
    return sc.Stations(stations.lon[some], stations.lat[some], stations.value[some])
