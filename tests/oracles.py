"""Dense, slow and obvious versions of what simcore computes. They share no code with it."""

import numpy as np


def points(grid):
    """Latitudes and longitudes of every cell, in a flattened field's order."""
    lon, lat = np.meshgrid(grid.lon, grid.lat) if hasattr(grid, "n_lon") else (grid.lon, grid.lat)
    return lat.ravel(), lon.ravel()


def unit_vectors(lat, lon):
    ring = np.where(np.abs(lat) == 90, 0, np.cos(np.radians(lat)))
    return np.stack([ring * np.cos(np.radians(lon)), ring * np.sin(np.radians(lon)), np.sin(np.radians(lat))], -1)


def angles(a, b):
    """All angles between two lists of unit vectors."""
    return 2 * np.arctan2(np.linalg.norm(a[:, None] - b, axis=-1), np.linalg.norm(a[:, None] + b, axis=-1))


def distances(grid):
    xyz = unit_vectors(*points(grid))
    theta = angles(xyz, xyz)
    return np.where(theta < 1e-14, 0, theta)


def movie_covariance(model, grid, n_times, time_step):
    lags = time_step * np.abs(np.subtract.outer(np.arange(n_times), np.arange(n_times)))
    dense = model.covariance(distances(grid)[None, :, None, :], lags[:, None, :, None])
    return dense.reshape(n_times * grid.size, -1)


def realised_covariance(simulator):
    """AAᵀ, with A built by passing the identity through ``transform``."""
    columns = simulator.transform(np.eye(simulator.noise_size)).reshape(simulator.noise_size, -1)
    return columns.T @ columns


def brute_variogram(first, second, theta, edges, pairs):
    """γ and counts over the index ``pairs`` of two flat fields."""
    squares, theta = ((first[:, None] - second) ** 2 / 2)[pairs], theta[pairs]
    kept = ~np.isnan(squares)
    counts = np.histogram(theta[kept], edges)[0]
    with np.errstate(invalid="ignore"):
        which = np.digitize(theta[kept], edges[1:-1])
        inside = (theta[kept] >= edges[0]) & (theta[kept] <= edges[-1])
        return np.bincount(which[inside], squares[kept][inside], len(counts)) / counts, counts
