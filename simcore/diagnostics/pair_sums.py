"""Sums over all pairs of grid points, by distance bin, without visiting the pairs.

Between two rings the distance grows with the longitude lag, so each bin is one run of lags. The sum of
products at every lag is a circular cross-correlation, which the FFT gives.
"""

import functools
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from simcore.circulant.spectra.fourier import even_transform, multiplicity
from simcore.grids.regular import Grid, check_grid
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import slices
from simcore.support.work import Work

R = TypeVar("R")
MAX_BINS = 10_000
#: A distance this close to a bin's edge counts as on it, so that rounding never decides the bin.
EDGE_TOLERANCE = 1e-11
#: Steps in latitude that differ by less than this many radians are equal but for rounding.
_EVEN_STEPS = 2e-15


def pair_means(sums: Array, counts: Array) -> Array:
    """NaN where there are no pairs."""
    return np.divide(sums, counts, out=np.full(np.broadcast(sums, counts).shape, np.nan), where=counts > 0)


def check_edges(bin_edges: ArrayLike) -> Array:
    edges = np.array(checks.real_array("bin_edges", bin_edges))
    if edges.ndim != 1 or not 2 <= len(edges) <= MAX_BINS + 1:
        raise checks.refusal("bin_edges", bin_edges, f"a list of 2 to {MAX_BINS + 1} distances")
    if not (np.isfinite(edges).all() and edges[0] >= 0 and (np.diff(edges) > 0).all()):
        raise checks.refusal("bin_edges", edges.tolist(), "finite, increasing and not negative")
    if edges[-1] > 2 * np.pi:
        raise InputError(f"bin_edges reach {edges[-1]:g}: distances are in radians, and none exceeds π")
    return edges


def effective_edges(edges: Array) -> Array:
    """Edges for which ``low <= distance < high`` closes each bin below, and the last above too."""
    return np.append(edges[:-1] - EDGE_TOLERANCE, edges[-1] + EDGE_TOLERANCE)


def _cuts(grid: Grid, bin_edges: tuple[float, ...], start: int, stop: int) -> Array:
    """For rings ``start`` to ``stop`` against all from ``start`` on: how many lags lie below each edge."""
    lat, edges = np.radians(grid.lat), np.maximum(effective_edges(np.array(bin_edges)), 0)[:, None]
    i, j, n_freq = np.arange(start, stop)[:, None], np.arange(start, grid.n_lat), grid.n_lon // 2 + 1
    # The haversine law, solved for the lag. Each factor depends only on the latitudes' difference or on their sum.
    if np.ptp(np.diff(lat)) < _EVEN_STEPS:  # these then take few values
        apart, summed = lat[: len(j)] - lat[0], 2 * lat[start] + (lat[1] - lat[0]) * np.arange(len(i) + len(j))
        which_apart, which_summed = np.abs(j - i), i + j - 2 * start
    else:
        apart, summed = (lat[j] - lat[i]).ravel(), (lat[j] + lat[i]).ravel()
        which_apart = which_summed = np.arange(len(apart))
    near = np.sin((edges - apart) / 2) * np.sin((edges + apart) / 2)
    far = np.cos((edges + summed) / 2) * np.cos((edges - summed) / 2)
    near[edges[:, 0] > np.pi], far[edges[:, 0] > np.pi] = 1, -1
    sine = np.sqrt(np.maximum(near, 0))[:, which_apart]
    cosine = np.sqrt(np.maximum(far, 0))[:, which_summed]
    cuts = np.ceil(np.arctan2(sine, cosine) * (grid.n_lon / np.pi)).astype(np.intp)
    cuts[(cosine == 0) & (sine > 0)] = n_freq
    return np.minimum(cuts, n_freq).reshape(len(edges), -1)


# The cuts cost as much as the sums, and field after field comes on the same grid and bins. At most 26 MB.
_remembered_cuts, _REMEMBERED_SIZE = functools.lru_cache(maxsize=64)(_cuts), 50_000


class PairBins:
    """The ordered pairs of a grid's cells, each cell with itself included, sorted into distance bins."""

    def __init__(self, grid: Grid, bin_edges: ArrayLike) -> None:
        check_grid(grid)
        self.grid, self.edges = grid, check_edges(bin_edges)
        self._n_freq = grid.n_lon // 2 + 1
        self._lags = multiplicity(grid.n_lon)
        #: Which bin holds distance 0, as a row of ones and zeros.
        self.at_zero = np.diff(effective_edges(self.edges) > 0).astype(float)

    def _over_rows(self, function: Callable[[slice, Array, Array], R], width: int, work: Work) -> list[R]:
        """``function(rows, cuts, weights)`` over strips of the upper triangle of ring pairs."""
        n_lat, edges = self.grid.n_lat, tuple(self.edges.tolist())
        step = min(8, 150_000 // (n_lat * max(self._n_freq, len(edges)) * width))
        cuts = _remembered_cuts if max(step, 1) * n_lat * len(edges) <= _REMEMBERED_SIZE else _cuts

        def strip(rows: slice) -> R:
            ahead = np.arange(rows.start, n_lat) - np.arange(rows.start, rows.stop)[:, None]
            return function(rows, cuts(self.grid, edges, rows.start, rows.stop), 1.0 + np.sign(ahead).ravel())

        return work.map(strip, slices(n_lat, step))

    def _binned(self, by_lag: Array, cuts: Array, weights: Array) -> Array:
        """``(batch, lags, ring pairs)`` summed into ``(batch, bins)``."""
        batch, n_lags, n_pairs = by_lag.shape
        running = np.empty((batch, n_lags + 1, n_pairs))
        running[:, 0] = 0
        np.multiply(by_lag, self._lags[:, None], out=running[:, 1:])
        np.cumsum(running, axis=1, out=running)
        at_edges = running.reshape(batch, -1).take(cuts * n_pairs + np.arange(n_pairs), axis=1)
        return np.diff(at_edges, axis=1) @ weights

    def neighbours(self, work: Work) -> Array:
        """``(n_lat, bins)``: how many cells lie in each bin around one cell of each ring."""
        running = np.append(0, np.cumsum(self._lags))
        found = np.zeros((self.grid.n_lat, len(self.edges) - 1))

        def count(rows: slice, cuts: Array, weights: Array) -> tuple[slice, Array, Array]:
            counts = np.diff(running[cuts], axis=0) * (weights / 2)
            counts = counts.reshape(len(counts), rows.stop - rows.start, -1)
            return rows, counts.sum(axis=2).T, counts.sum(axis=1).T

        for rows, across, down in self._over_rows(count, 1, work):
            found[rows] += across
            found[rows.start :] += down
        return found

    def products(self, left: Array, right: Array, work: Work) -> Array:
        """Σ left(p)·right(q) over the pairs in each bin, from two :meth:`spectra`, as ``(batch, bins)``.

        The sum over terms must be symmetric in p and q, as only half of the ring pairs are visited.
        """

        def total(rows: slice, cuts: Array, weights: Array) -> Array:
            cross = left[:, :, rows] @ right[:, :, rows.start :].swapaxes(-1, -2)
            by_lag = even_transform(cross.reshape(*cross.shape[:2], -1), self.grid.n_lon, axis=-2)
            return self._binned(by_lag, cuts, weights)

        return np.sum(self._over_rows(total, len(left), work), axis=0) / self.grid.n_lon

    @staticmethod
    def spectra(terms: Array) -> Array:
        """``(batch, terms, n_lat, n_lon)`` as real ``(batch, n_freq, n_lat, 2·terms)``."""
        return np.ascontiguousarray(fft.rfft(terms).transpose(0, 3, 2, 1)).view(float)

    def totals(self, function: Callable[[Array, Array, Array], Array], batch: int, work: Work) -> Array:
        """Σ function(lat1, lat2, dlon) over the pairs in each bin. It must be even in dlon."""
        lat, dlon = self.grid.lat, 360 * np.arange(self._n_freq)[:, None, None] / self.grid.n_lon

        def total(rows: slice, cuts: Array, weights: Array) -> Array:
            values = function(lat[rows, None], lat[rows.start :], dlon)
            return self._binned(values.reshape(batch, self._n_freq, -1), cuts, weights)

        return self.grid.n_lon * np.sum(self._over_rows(total, batch, work), axis=0)
