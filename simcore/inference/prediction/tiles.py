"""Kriging at any places. Of few stations all are used. Of many, each tile of places uses the thousand around it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simcore.scattered.conditionals import BYTES_PER_POINT
from simcore.scattered.dense import MAX_DENSE, evaluation_bytes, matrix_bytes
from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.parallel import slices
from simcore.support.work import Work

from ..dense import DenseSystem
from ..problem import Problem
from ..vecchia import sparse_whitener
from .kriging import Kriging, mark_approximate, variance_doubt

TILE_STATIONS = 1000
#: A tile's stations include the nearest to each of its places. As shares of its stations: how many those are for one
#: place, and for all together. Noisy data need more, so the first pair is taken whose trial shift is small.
_REACHES = ((0.03, 0.6), (0.15, 0.7), (0.5, 0.9))
_SMALL_SHIFT = 0.03
_MOST_PLACES = 4096
#: Covariances between stations and places that a thread holds at once, and the rows of the whitener in one product.
_STRIP, _BAND = 400_000, 256
#: Tiles on which twice the stations are tried, to size the approximation, and the places tried in each.
_CHECKED_TILES, _CHECKED_PLACES = 4, 100
#: For each place: its position, its results and their copies.
_BYTES_PER_PLACE = 120


def tile_stations(count: int) -> int:
    return count if count <= MAX_DENSE else TILE_STATIONS


def kriging_bytes(stations: int, places: int, work: Work) -> int:
    if stations <= MAX_DENSE:
        systems = 2 * matrix_bytes(stations)
    else:
        systems = work.n_threads * 2 * matrix_bytes(2 * TILE_STATIONS) + BYTES_PER_POINT * stations
    strips = work.n_threads * 3 * REAL * min(_STRIP, stations * places)
    return systems + strips + evaluation_bytes(work) + _BYTES_PER_PLACE * places


@dataclass(frozen=True, eq=False)
class Tile:
    places: Array
    stations: Array
    #: Simple kriging's weights ``(places, stations)``, if they were kept.
    weights: Array | None = None


def _around(stations: Places, xyz: Array, core: Array, count: int) -> Array:
    """The ``core`` stations, made up to ``count`` with those nearest to the tile's middle."""
    nearest = stations.tree.query(xyz.mean(axis=0), count)[1]
    return np.append(core, nearest[~np.isin(nearest, core)])[:count]


def _split(
    stations: Places, targets: Places, some: Array, reach: tuple[float, float], nearest: Array | None = None
) -> Iterator[Tile]:
    xyz = targets.xyz[some]
    if len(some) <= _MOST_PLACES:
        nearest = stations.tree.query(xyz, round(reach[0] * TILE_STATIONS))[1] if nearest is None else nearest
        if len(core := np.unique(nearest)) <= reach[1] * TILE_STATIONS:
            yield Tile(some, _around(stations, xyz, core, TILE_STATIONS))
            return
    for half in np.array_split(np.argsort(xyz[:, np.ptp(xyz, axis=0).argmax()], kind="stable"), 2):
        yield from _split(stations, targets, some[half], reach, None if nearest is None else nearest[half])


class Predictor:
    """Works out the ``mean`` and the ``variance`` at the ``targets``. With ``keep``, it can then krige other values.

    ``whole`` is the problem's dense system, if the caller has it already.
    """

    def __init__(
        self, problem: Problem, targets: Places, work: Work, *, keep: bool = False, whole: DenseSystem | None = None
    ) -> None:
        self._problem, self._targets, self._keep = problem, targets, keep
        self.exact = len(problem) <= MAX_DENSE
        if self.exact and whole is None:
            whole = DenseSystem(problem, work.part(0, 0.1))
        #: Rows that turn the observations into the trend's coefficients.
        self._estimator, self._uncertainty = self._trend(whole, work.part(0, 0.1))
        self._coefficients = self._estimator @ problem.residuals
        self.mean, self.variance = np.empty((2, len(targets)))
        #: What the trend's coefficients add at each place, beyond what kriging their basis gives.
        self._trend_left = np.empty((len(targets), problem.trend.terms))
        self.exact_at = problem.exact_at(targets)
        everywhere = np.arange(len(targets))
        #: If twice the stations are used: by how many standard errors the mean moves, as a root mean square, and the
        #: largest share by which a variance moves.
        self.shift, self.excess = 0.0, 0.0
        if whole:
            stations = np.arange(len(problem))
            tiles = [Tile(everywhere[some], stations) for some in slices(len(targets), _MOST_PLACES // 4)]
        for reach in () if whole else _REACHES:
            tiles = list(_split(problem.places, targets, everywhere, reach))
            self.shift, self.excess = self._trial(tiles, work.part(0.1, 0.1))
            if self.shift <= _SMALL_SHIFT:
                break
        self._tiles = work.part(0.1, 1).map(lambda tile: self._fill(tile, whole), tiles)
        problem.honour(self.mean, self.exact_at)
        self.variance = np.where(self.exact_at < 0, np.maximum(self.variance, 0), 0)

    def _trend(self, whole: DenseSystem | None, work: Work) -> tuple[Array, Array]:
        basis = self._problem.basis
        if whole or not basis.size:
            solved = whole.solve(basis.T) if whole and basis.size else basis.T
        else:
            whitener = sparse_whitener(self._problem, work)
            solved = (whitener.T @ (whitener @ basis)).T
        uncertainty = np.linalg.inv(solved @ basis)
        return uncertainty @ solved, uncertainty

    def _krige(self, system: DenseSystem, targets: Places, weights: Array | None) -> tuple[Array, Array, Array]:
        """The mean, the variance and what is left of the trend. It fills ``weights``, if given."""
        local, whitener = system.problem, system.whitener
        white_data = system.whiten(np.column_stack([local.residuals, local.basis]))
        kriged, explained = np.empty((len(targets), white_data.shape[1])), np.empty(len(targets))
        for some in slices(len(targets), _STRIP // len(local)):
            white = local.covariance.between(local.places, targets[some])
            for rows in reversed(slices(len(local), _BAND)):  # the whitener is triangular, so half of it is left out
                white[rows] = whitener[rows, : rows.stop] @ white[: rows.stop]
            kriged[some], explained[some] = white.T @ white_data, np.einsum("st,st->t", white, white)
            if weights is not None:
                weights[some] = white.T @ whitener
        left = local.trend.basis(targets.lat) - kriged[:, 1:]
        unknown_trend = np.einsum("ta,ab,tb->t", left, self._uncertainty, left)
        variance = local.covariance.variances(targets.lat) - explained + unknown_trend
        return local.base + kriged[:, 0] + left @ self._coefficients, variance, left

    def _fill(self, tile: Tile, whole: DenseSystem | None) -> Tile:
        system = whole or DenseSystem(self._problem.at(tile.stations), Work(1))
        weights = np.empty((len(tile.places), len(tile.stations)), np.float32) if self._keep else None
        found = self._krige(system, self._targets[tile.places], weights)
        self.mean[tile.places], self.variance[tile.places], self._trend_left[tile.places] = found
        return Tile(tile.places, tile.stations, weights)

    def _trial(self, tiles: list[Tile], work: Work) -> tuple[float, float]:
        def compare(tile: Tile) -> Array:
            places = tile.places[self.exact_at[tile.places] < 0]
            if not places.size:
                return np.zeros((2, 0))
            targets = self._targets[places[:: -(-len(places) // _CHECKED_PLACES)]]
            more = _around(self._problem.places, targets.xyz, tile.stations, 2 * TILE_STATIONS)
            (mean, variance, _), (better, least, _) = (
                self._krige(DenseSystem(self._problem.at(some), Work(1)), targets, None)
                for some in (tile.stations, more)
            )
            unknown = least > 0
            return np.array(
                [(mean - better)[unknown] / np.sqrt(least[unknown]), variance[unknown] / least[unknown] - 1]
            )

        shifts, excesses = np.hstack(work.map(compare, tiles[:: -(-len(tiles) // _CHECKED_TILES)]))
        return float(np.sqrt(shifts @ shifts / max(len(shifts), 1))), float(np.abs(excesses).max(initial=0))

    @property
    def trend_root(self) -> Array:
        """A root ``(places, terms)`` of the covariance that estimating the trend adds to the prediction's errors."""
        return self._trend_left @ np.linalg.cholesky(self._uncertainty)

    def apply(self, rows: Array) -> Array:
        """Kriging's prediction from each of the ``rows``, in place of the observations' residuals."""
        fields = rows @ self._estimator.T @ self._trend_left.T
        for tile in self._tiles:
            assert tile.weights is not None
            fields[:, tile.places] += rows[:, tile.stations] @ tile.weights.T
        return fields

    def kriging(self, shape: tuple[int, ...]) -> Kriging:
        variance, level = self.variance.reshape(shape), self._problem.level(self._coefficients)
        result = Kriging(self.mean.reshape(shape), lambda: variance, level, self._problem.notices)
        if not self.exact:
            result.notices += (
                f"Kriging is approximate: each part of the map uses the {TILE_STATIONS:,} stations around it. In a "
                f"trial, twice as many moved the mean by {self.shift:.2g} of its standard error, and the "
                f"variance by up to {self.excess:.1%}.",
            )
            mark_approximate(result, "mean", f"twice the neighbours move the mean by {self.shift:.2g} standard errors")
            mark_approximate(result, "sd", variance_doubt(self.excess))
        return result
