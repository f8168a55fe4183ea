"""Kriging and exact conditioning on stations at any positions, with a dense matrix among the stations."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np
from scipy import linalg

from simcore.circulant.algebra import SINGULAR
from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.blocks import CHUNK
from simcore.circulant.factors import Factors
from simcore.circulant.footprint import Footprint
from simcore.grid import Grid, great_circle
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance
from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.memory import REAL
from simcore.support.parallel import slices
from simcore.support.work import Work

from .given import Given, enlarged
from .kriging import Kriging
from ..observations import Stations

#: A station within this many degrees of a grid line is on it.
_SNAP = 1e-7
#: Matrices among the stations that conditioning keeps (Σss, its root and R), and that it needs while making R.
_MATRICES_HELD, _MATRICES_IN_SCRATCH = 3, 3
#: Matrices among the stations that kriging needs: Σss, its root, an identity and the root's inverse.
_MATRICES_TO_KRIGE = 4
#: Fields on the grid that kriging needs: the prediction, the variance, and their masks and copies.
_FIELDS_TO_KRIGE = 8
#: Copies of one ring's strip of Σgs that a thread holds while it evaluates the model.
_STRIP_COPIES = 6


def _strip_bytes(grid: Grid, count: int, work: Work) -> int:
    return work.n_threads * _STRIP_COPIES * REAL * count * grid.n_lon


def kriging_bytes(grid: Grid, count: int, work: Work) -> int:
    """The memory that :meth:`StationSystem.krige` takes for ``count`` stations, the system's included."""
    return REAL * (_FIELDS_TO_KRIGE * grid.size + _MATRICES_TO_KRIGE * count**2) + _strip_bytes(grid, count, work)


def _bulk_between(model: SpatialModel) -> Callable[[Array, Array, Array], Array]:
    if not isinstance(model, IsotropicModel):
        return model.between
    covariance = bulk_covariance(model, shortest=1e-12)
    return lambda lat1, lat2, dlon: covariance(great_circle(lat1, lat2, dlon))


class StationSystem:
    """The stations' covariance Σss, factored, and their covariance Σgs with the grid, made in strips."""

    def __init__(self, model: SpatialModel, grid: Grid, stations: Stations, work: Work) -> None:
        self.grid, self.values, self._notices = grid, stations.value, stations.notices
        self._model, self._between = model, _bulk_between(model)
        lat, lon = grid.lat, grid.lon
        ring, column = grid.cell_of(stations.lon, stations.lat)
        on_ring = np.abs(stations.lat - lat[ring]) < _SNAP
        on_column = np.abs((stations.lon - lon[column] + 180) % 360 - 180) < _SNAP
        self._lat, self._lon = (
            np.where(on_ring, lat[ring], stations.lat),
            np.where(on_column, lon[column], stations.lon),
        )
        #: For each cell, the station exactly on it, or −1.
        self.station_at = np.full(grid.shape, -1)
        hit = np.flatnonzero(on_ring & on_column)
        self.station_at[ring[hit], column[hit]] = hit
        for pole in np.flatnonzero(np.abs(self._lat) == 90):
            self.station_at[lat == self._lat[pole]] = pole

        self.matrix = np.empty((len(stations), len(stations)))

        def fill(rows: slice) -> None:
            self.matrix[rows] = self._between(self._lat[rows, None], self._lat, self._lon[rows, None] - self._lon)

        work.map(fill, slices(len(stations), CHUNK // len(stations)))
        variance = self.matrix.diagonal().max()
        try:
            self._root = linalg.cholesky(self.matrix, lower=True)
            if self._root.diagonal().min() ** 2 < 100 * SINGULAR * variance:
                raise linalg.LinAlgError
        except linalg.LinAlgError:
            raise SingularCovarianceError("at these stations", variance) from None
        self._ones = self._solve(np.ones(len(stations)))

    def _solve(self, right: Array) -> Array:
        return linalg.cho_solve((self._root, True), right.T, check_finite=False).T

    def weights(self, residuals: Array, estimate_level: bool) -> tuple[Array, Array]:
        """The level and the weights w for which level + Σgs·w kriges each row of ``residuals``."""
        level = np.zeros(residuals.shape[:-1])
        if estimate_level:
            level = residuals @ self._ones / self._ones.sum()
        return level, self._solve(residuals - level[..., None])

    def _cross(self, stations: slice, rings: slice) -> Array:
        """Σgs as ``(stations, rings, n_lon)``."""
        lat, lon = self._lat[stations, None, None], self._lon[stations, None, None]
        return self._between(self.grid.lat[rings, None], lat, self.grid.lon - lon)

    def krige(self, mean: float | None, work: Work) -> Kriging:
        """Simple kriging about ``mean``, or ordinary kriging if that is None."""
        base = self.values.mean() if mean is None else mean
        level, weights = self.weights(self.values - base, mean is None)
        whitener = linalg.solve_triangular(self._root, np.eye(len(weights)), lower=True)
        prediction, variance = np.empty((2, *self.grid.shape))
        prior = self._model.between(self.grid.lat, self.grid.lat, 0.0)[:, None]

        def strip(rings: slice) -> None:
            cross = self._cross(slice(None), rings)
            prediction[rings] = base + level + np.tensordot(weights, cross, 1)
            variance[rings] = prior[rings]
            for rows in slices(len(weights), 256):  # the whitener is triangular, so half of it can be left out
                white = np.tensordot(whitener[rows, : rows.stop], cross[: rows.stop], 1)
                variance[rings] -= np.square(white).sum(axis=0)
            if mean is None:
                variance[rings] += (1 - np.tensordot(self._ones, cross, 1)) ** 2 / self._ones.sum()

        strips = slices(self.grid.n_lat, CHUNK // (len(weights) * self.grid.n_lon))
        work.map(strip, strips)
        self.honour(prediction)
        tidied = np.where(self.station_at < 0, np.maximum(variance, 0), 0)
        return Kriging(prediction, lambda: tidied, float(base + level), self._notices)

    def honour(self, fields: Array) -> None:
        """Remove the rounding at cells that hold a station."""
        fields[..., self.station_at >= 0] = self.values[self.station_at[self.station_at >= 0]]

    def coupling(self, factors: Factors, work: Work) -> tuple[Array, Array]:
        """Wᵀ = (A⁻¹Σgs)ᵀ and a root R of Σss − WᵀW (Dietrich and Newsam, 1996).

        With the grid draw Aε go the station values Wᵀε + Rη, where η is further white noise.
        """
        rings, count = factors.rings, len(self.values)
        coupled = np.empty((count, *rings.shape))

        def analyse(some: slice) -> None:
            coupled[some] = rings.analyse(self._cross(some, slice(None)))

        work.part(0, 0.5).map(analyse, slices(count, CHUNK // self.grid.size))
        factors.whiten(coupled, work.part(0.5, 0.7))
        flat, rest = coupled.reshape(count, math.prod(rings.shape)), self.matrix.copy()
        for some in slices(flat.shape[1], 8192):
            rest -= flat[:, some] @ flat[:, some].T
            work.report(0.7 + 0.3 * some.stop / flat.shape[1])
        values, vectors = linalg.eigh(rest, overwrite_a=True, driver="evd")
        vectors *= np.maximum(values, 0) ** 0.25
        return flat, vectors @ vectors.T


class GivenStations(Given[Stations]):
    """Draws the grid and the stations jointly, so each station takes one more deviate."""

    def __init__(self, prior: Algorithm1, data: Stations, mean: float | None, max_iterations: int, work: Work) -> None:
        self._prior, self._mean = prior, mean
        self._system = StationSystem(prior.model, prior.grid, data, work.part(0, 1 / 9))
        self._coupling, self._rest = self._system.coupling(cast(Factors, prior.factors), work.part(1 / 9, 1))
        self._base = float(data.value.mean()) if mean is None else mean
        self.noise_size = prior.noise_size + len(data)

    @staticmethod
    def footprint(prior: Footprint, grid: Grid, data: Stations, work: Work) -> Footprint:
        count = len(data)
        coupling, matrix = count * prior.noise, REAL * count**2
        return enlarged(
            prior,
            held=coupling + _MATRICES_HELD * matrix,
            scratch=_MATRICES_IN_SCRATCH * matrix + _strip_bytes(grid, count, work),
            request=f"Conditioning the {grid.n_lon}×{grid.n_lat} grid on {count:,} stations",
        )

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        system = self._system
        white, extra = noise[:, : self._prior.noise_size], noise[:, self._prior.noise_size :]
        drawn = white @ self._coupling.T + extra @ self._rest
        level, weights = system.weights(system.values - self._base - drawn, estimate_level=self._mean is None)
        self._prior.colour(white + weights @ self._coupling, out, work)  # since Σgs·w = A·W·w
        out += level[:, None, None]
        out += self._base
        system.honour(out)

    def kriging(self, draw: Callable[[int], Array], work: Work) -> Kriging:
        return self._system.krige(self._mean, work)
