"""Kriging at any places. Of few stations all are used. Of many, each tile of places uses the thousand around it.

That is close for the variance, but not for the mean in a large gap. So the mean is solved for with all stations, if
there are not too many. In the gaps, where they differ most, neighbouring tiles are blended.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from simcore.scattered.conditionals import BYTES_PER_POINT
from simcore.scattered.dense import MAX_DENSE, SINGULAR, evaluation_bytes, matrix_bytes
from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.parallel import slices
from simcore.support.work import Work

from ..dense import DenseSystem, Weights
from ..iterative import MAX_ITERATIVE, TOLERANCE, IterativeSystem
from ..problem import Problem
from .kriging import Kriging, mark_approximate, variance_doubt

TILE_STATIONS = 1000
#: A tile's stations include the nearest to each of its places. As shares of its stations: how many those are for one
#: place, and for all together. Noisy data need more, so the first pair is taken that does well in a trial.
_REACHES = ((0.03, 0.6), (0.15, 0.7), (0.5, 0.9))
_SMALL_SHIFT, _SMALL_EXCESS = 0.3, 0.02
_TRIED_TILES, _TRIED_PLACES = 4, 100
_MOST_PLACES = 4096
#: Covariances between stations and places that a thread holds at once, and the rows of the whitener in one product.
_STRIP, _BAND = 400_000, 256
#: The error is measured at so many places: those that the outer share of their tile's stations tells most.
_CHECKED_PLACES, _OUTER = 24, 0.3
#: The variance is sought there to this share of its root, which leaves the square of that.
_CHECK_TOLERANCE = 0.02
#: The trend's terms are solved for this much more closely than the data, since all predictions lean on them.
_TREND_CARE = 3
#: Without all stations, a trial takes those of this many ranks in distance.
_TRIAL_RANKS = 2000
#: A tile reaches this share of its radius past its own places, but no further than a place is from a station.
_OVERLAP = 0.35
#: For each place: its position, its results and their copies.
_BYTES_PER_PLACE = 120
#: The same again where tiles overlap.
_BYTES_PER_TILED_PLACE = 200


def tile_stations(count: int) -> int:
    """Whose weights each place keeps, with room for overlaps."""
    return count if count <= MAX_DENSE else 0 if count <= MAX_ITERATIVE else 2 * TILE_STATIONS


def kriging_bytes(stations: int, places: int, work: Work) -> int:
    if stations <= MAX_DENSE:
        systems = 2 * matrix_bytes(stations)
    else:
        systems = work.n_threads * 2 * matrix_bytes(2 * TILE_STATIONS) + 2 * BYTES_PER_POINT * stations
        systems += _BYTES_PER_TILED_PLACE * places
    strips = work.n_threads * 3 * REAL * min(_STRIP, stations * places)
    return systems + strips + evaluation_bytes(work) + _BYTES_PER_PLACE * places


@dataclass(frozen=True, eq=False)
class Tile:
    places: Array
    stations: Array
    #: What it has of each of its places, where tiles overlap.
    shares: Array | float = 1.0
    #: Simple kriging's weights ``(places, stations)``, times the shares, if they were kept.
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


def _overlapping(tiles: list[Tile], stations: Places, targets: Places) -> list[Tile]:
    """Each tile's share falls smoothly to 0 outside it, and the shares of a place add up to 1."""
    clearance, total, wider = stations.tree.query(targets.xyz)[0], np.zeros(len(targets)), []
    for tile in tiles:
        own = targets.xyz[tile.places]
        radius = np.linalg.norm(own - own.mean(axis=0), axis=1).max()
        near = np.union1d(targets.tree.query_ball_point(own.mean(axis=0), (1 + _OVERLAP) * radius), tile.places).astype(
            int
        )
        depth = KDTree(own).query(targets.xyz[near])[0] / np.maximum(
            np.minimum(_OVERLAP * radius, clearance[near]), 1e-300
        )
        near, depth = near[depth < 1], depth[depth < 1]
        wider.append((near, tile.stations, 1 - depth**2 * (3 - 2 * depth)))
        total[near] += wider[-1][2]
    return [Tile(near, used, shares / total[near]) for near, used, shares in wider]


class Predictor:
    """Works out the ``mean`` and the ``variance`` at the ``targets``. With ``keep``, it can then krige other values.

    ``whole`` is the problem's dense system, if the caller has it already. One who has the mean needs no ``solves_all``.
    """

    def __init__(
        self,
        problem: Problem,
        targets: Places,
        work: Work,
        *,
        keep: bool = False,
        whole: DenseSystem | None = None,
        solves_all: bool = True,
    ) -> None:
        self._problem, self._targets = problem, targets
        self.variance: Array
        self.exact, self.exact_at = len(problem) <= MAX_DENSE, problem.exact_at(targets)
        if self.exact and whole is None:
            whole = DenseSystem(problem, work.part(0, 0.1))
        system = None if whole else IterativeSystem(problem, work.part(0, 0.1))
        self._all = system if solves_all and len(problem) <= MAX_ITERATIVE else None
        self._keep = keep and not self._all
        solved = whole.solve(problem.basis.T) if whole and problem.trend.terms else problem.basis.T
        if system:
            solved = system.nearly_solved(problem.basis).T
        self._weigh_trend(solved)
        #: The largest errors found: of the mean in standard errors, and of the variance as a share of it.
        self.shift, self.excess = 0.0, 0.0
        everywhere = np.arange(len(targets))
        if whole:
            stations = np.arange(len(problem))
            self._fill(
                [Tile(everywhere[some], stations) for some in slices(len(targets), _MOST_PLACES // 4)],
                whole,
                work.part(0.1, 1),
            )
        elif self._all:
            checked = self._fill(next(self._tilings(work.part(0.1, 0.1))), None, work.part(0.1, 0.4))
            self._correct(self._all, checked, work.part(0.4, 1))
        else:
            for tiles in self._tilings(work.part(0.1, 0.1)):
                self._try_more(self._fill(tiles, None, work.part(0.1, 1)), work.quiet())
                if self.shift <= _SMALL_SHIFT or not solves_all:
                    break
        problem.honour(self.mean, self.exact_at)
        self.variance = np.where(self.exact_at < 0, np.maximum(self.variance, 0), 0)

    def _weigh_trend(self, solved_basis: Array) -> None:
        self._trend = Weights(self._problem.basis, solved_basis)
        #: Rows that turn the observations into the trend's coefficients.
        self._estimator = self._trend.uncertainty @ solved_basis
        self._coefficients = self._estimator @ self._problem.residuals

    def _tilings(self, work: Work) -> Iterator[list[Tile]]:
        """Ever finer ones, from the first whose variance is close in a trial."""
        stations, targets = self._problem.places, self._targets

        def excesses(tile: Tile) -> Array:
            some = targets[tile.places[:: -(-len(tile.places) // _TRIED_PLACES)]]
            more = _around(stations, some.xyz, tile.stations, 2 * TILE_STATIONS)
            own, better = (
                self._krige(DenseSystem(self._problem.at(used), Work(1)), some, None)[:, 1]
                for used in (tile.stations, more)
            )
            return (own - better) / np.maximum(better, SINGULAR * self._problem.covariance.variances(some.lat))

        for reach in _REACHES:
            tiles = list(_split(stations, targets, np.arange(len(targets)), reach))
            tried = tiles[:: -(-len(tiles) // _TRIED_TILES)]
            if reach == _REACHES[-1] or np.median([one.max() for one in work.map(excesses, tried)]) <= _SMALL_EXCESS:
                yield _overlapping(tiles, stations, targets)

    def _krige(self, system: DenseSystem, targets: Places, weights: Array | None) -> Array:
        """Columns: the mean, the variance, what the outer stations explain, and what is left of the trend."""
        local, whitener = system.problem, system.whitener
        white_data, outer = (
            system.whiten(np.column_stack([local.residuals, local.basis])),
            int((1 - _OUTER) * len(local)),
        )
        kriged, explained = np.empty((len(targets), white_data.shape[1])), np.empty((2, len(targets)))
        for some in slices(len(targets), _STRIP // len(local)):
            white = local.covariance.between(local.places, targets[some])
            for rows in reversed(slices(len(local), _BAND)):  # the whitener is triangular, so half of it is left out
                white[rows] = whitener[rows, : rows.stop] @ white[: rows.stop]
            kriged[some] = white.T @ white_data
            explained[:, some] = [np.einsum("st,st->t", part, part) for part in (white[:outer], white[outer:])]
            if weights is not None:
                weights[some] = white.T @ whitener
        left = local.trend.at(targets) - kriged[:, 1:]
        variance = local.covariance.variances(targets.lat) - explained.sum(axis=0) + self._of_trend(left)
        return np.column_stack([local.base + kriged[:, 0] + left @ self._coefficients, variance, explained[1], left])

    def _of_trend(self, left: Array) -> Array:
        return np.einsum("ta,ab,tb->t", left, self._trend.uncertainty, left)

    def _fill(self, tiles: list[Tile], whole: DenseSystem | None, work: Work) -> Array:
        """It gives the places where the tiles are likeliest to be off, no more than two from one tile."""

        def fill(tile: Tile) -> tuple[Tile, Array]:
            system = whole or DenseSystem(self._problem.at(tile.stations), Work(1))
            weights = np.empty((len(tile.places), len(tile.stations)), np.float32) if self._keep else None
            found, shares = self._krige(system, self._targets[tile.places], weights), np.reshape(tile.shares, (-1, 1))
            if weights is not None:
                weights *= shares
            return dataclasses.replace(tile, weights=weights), shares * found

        self._tiles, total = [], np.zeros((len(self._targets), 3 + self._problem.trend.terms))
        for tile, found in work.map(fill, tiles):
            self._tiles.append(tile)
            total[tile.places] += found
        #: The last is what the trend's coefficients add at each place, beyond what kriging their basis gives.
        self.mean, self.variance, self._trend_left = total[:, 0].copy(), total[:, 1].copy(), total[:, 3:]
        variance = np.where((self.exact_at < 0) & (self.variance > 0), self.variance, np.inf)
        checked = []
        for doubt in (total[:, 2] / variance, np.where(variance < np.inf, variance, 0)):
            worst = np.unique([tile.places[doubt[tile.places].argmax()] for tile in tiles])
            checked.append(worst[np.argsort(-doubt[worst])[: _CHECKED_PLACES // 2]])
        return np.array([place for place in np.union1d(*checked) if variance[place] < np.inf], int)

    def _correct(self, system: IterativeSystem, checked: Array, work: Work) -> None:
        """Take the mean from all stations, and measure the tiles' variance against theirs."""
        problem, terms, places = self._problem, self._problem.trend.terms, self._targets[checked]
        cross = problem.covariance.between(problem.places, places) if checked.size else np.zeros((len(problem), 0))
        varying, basis = problem.residuals - problem.basis @ self._coefficients, problem.basis
        tolerances = np.r_[
            TOLERANCE,
            TOLERANCE / np.sqrt(self._trend.uncertainty.diagonal()) / _TREND_CARE,
            _CHECK_TOLERANCE * np.sqrt(self.variance[checked]),
        ]
        solved = system.solve(np.column_stack([varying, basis, cross]), tolerances, work.part(0, 0.7)).T
        first, of_cross = self._coefficients, solved[1 + terms :]
        self._weigh_trend(solved[1 : 1 + terms])
        further = self._trend.uncertainty @ (solved[0] @ basis)
        self._coefficients, weights = first + further, solved[0] - further @ solved[1 : 1 + terms]
        self.mean = problem.base + self._spread(system, self._coefficients[None], weights[None], work.part(0.7, 1))[0]
        left = problem.trend.at(places) - of_cross @ basis
        exact = problem.covariance.variances(places.lat) - (of_cross * cross.T).sum(axis=1) + self._of_trend(left)
        self.excess = float(np.abs(self.variance[checked] / exact - 1).max(initial=0))

    def _spread(self, system: IterativeSystem, coefficients: Array, weights: Array, work: Work) -> Array:
        kriged = system.products.between(self._targets, self._problem.places, weights.T, work)
        return coefficients @ self._problem.trend.at(self._targets).T + kriged.T

    def _try_more(self, checked: Array, work: Work) -> None:
        def compare(place: int) -> tuple[float, float]:
            target, stations = self._targets[place : place + 1], self._problem.places
            # Ever fewer with distance, so that they reach the far side of a gap.
            ranks = np.unique(np.geomspace(1, len(stations), _TRIAL_RANKS).round().astype(int))
            ranks = np.union1d(ranks, np.arange(1, TILE_STATIONS + 1))[: 2 * TILE_STATIONS]
            more = np.argsort(-(stations.xyz @ target.xyz[0]))[ranks - 1]
            mean, variance = self._krige(DenseSystem(self._problem.at(more), Work(1)), target, None)[0, :2]
            return abs(self.mean[place] - mean) / np.sqrt(variance), abs(self.variance[place] / variance - 1)

        self.shift, self.excess = np.max([(0, 0), *work.map(compare, checked.tolist())], axis=0).tolist()

    @property
    def trend_root(self) -> Array:
        """A root ``(places, terms)`` of the covariance that estimating the trend adds to the prediction's errors."""
        return self._trend_left @ np.linalg.cholesky(self._trend.uncertainty)

    def apply(self, rows: Array, work: Work) -> Array:
        """Kriging's prediction from each of the ``rows``, in place of the observations' residuals."""
        if self._all:
            solved = self._all.solve(np.ascontiguousarray(rows.T), TOLERANCE, work.part(0, 0.7)).T
            return self._spread(self._all, *self._trend.of(rows, solved), work.part(0.7, 1))
        fields = rows @ self._estimator.T @ self._trend_left.T
        for tile in self._tiles:
            assert tile.weights is not None
            fields[:, tile.places] += rows[:, tile.stations] @ tile.weights.T
        return fields

    def kriging(self, shape: tuple[int, ...]) -> Kriging:
        variance, level = self.variance.reshape(shape), self._problem.level(self._coefficients)
        result = Kriging(self.mean.reshape(shape), lambda: variance, level, self._problem.notices)
        if self.exact:
            return result
        near = f"each part of the map uses the {TILE_STATIONS:,} stations around it"
        if self._all:
            mean = "the mean is within 0.01 standard errors"
            notice = f"Kriging is approximate. From all stations, {mean}. For the variance, {near}: at the worst"
        else:
            mean = f"the mean is off by up to {self.shift:.2g} standard errors"
            notice = f"Kriging is approximate: {near}. Against more, {mean}, and at the worst"
        result.notices += (f"{notice} places found, {variance_doubt(self.excess)}.",)
        mark_approximate(result, "mean", mean)
        mark_approximate(result, "sd", variance_doubt(self.excess))
        return result
