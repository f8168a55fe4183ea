"""Kriging at any places. Of few stations all are used. Of many, each tile of places uses those around it.

That is close for the variance, but not for the mean in a large gap. So the mean is solved for with all stations, if
there are not too many. In the gaps, where they differ most, neighbouring tiles are blended. Data in time
have near neighbours wherever they tell anything, so there the tiles give the mean too.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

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
from ..vecchia import FOR_THE_TREND, nearly_solved_basis
from . import tiling
from .kriging import Kriging, mark_approximate, variance_doubt
from .tiling import Tile

#: In time, all stations are used if their number squared, times the places, is below this: some ten seconds' work.
_MOST_PRODUCTS = 2 * 10**11
#: A reach does well in a trial if the variance is within this share of that with twice the stations.
_SMALL_EXCESS = 0.02
_TRIED_TILES, _TRIED_PLACES = 4, 100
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
#: For each place: its position, its results and their copies.
_BYTES_PER_PLACE = 120
#: The same again where tiles overlap.
_BYTES_PER_TILED_PLACE = 200
#: For each observation in time: its columns, and its place in the tree.
_BYTES_PER_TIMED_STATION = 250


def _reaches(in_time: bool) -> tuple[tiling.Reach, ...]:
    return tiling.IN_TIME if in_time else tiling.IN_SPACE


def _uses_all(stations: int, places: int, in_time: bool) -> bool:
    is_quick = stations <= _reaches(in_time)[-1].stations or stations**2 * places <= _MOST_PRODUCTS
    return stations <= MAX_DENSE and (is_quick or not in_time)


def tile_stations(stations: int, places: int, in_time: bool) -> int:
    """Whose weights each place keeps, with room for overlaps."""
    if _uses_all(stations, places, in_time):
        return stations
    return 0 if stations <= MAX_ITERATIVE and not in_time else 2 * _reaches(in_time)[-1].stations


def kriging_bytes(stations: int, places: int, work: Work, in_time: bool = False) -> int:
    if _uses_all(stations, places, in_time):
        systems = 2 * matrix_bytes(stations)
    else:
        systems = work.n_threads * 2 * matrix_bytes(2 * _reaches(in_time)[-1].stations)
        systems += _BYTES_PER_TILED_PLACE * places
        systems += 2 * BYTES_PER_POINT * (min(stations, FOR_THE_TREND) if in_time else stations)
        systems += _BYTES_PER_TIMED_STATION * stations * in_time
    strips = work.n_threads * 3 * REAL * min(_STRIP, stations * places)
    return systems + strips + evaluation_bytes(work) + _BYTES_PER_PLACE * places * (1 + in_time)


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
        in_time, self.exact_at = targets.time is not None, problem.exact_at(targets)
        # A series that is being filled is known at most of its places.
        self._wanted = np.flatnonzero(self.exact_at < 0) if in_time else np.arange(len(targets))
        self.exact = whole is not None or _uses_all(len(problem), len(targets), in_time)
        if self.exact and whole is None:
            whole = DenseSystem(problem, work.part(0, 0.1))
        self._all: IterativeSystem | None = None
        if whole:
            solved = whole.solve(problem.basis.T) if problem.trend.terms else problem.basis.T
        elif solves_all and not in_time and len(problem) <= MAX_ITERATIVE:
            self._all = IterativeSystem(problem, work.part(0, 0.1))
            solved = self._all.nearly_solved(problem.basis).T
        else:
            solved = nearly_solved_basis(problem, work.part(0, 0.1))
        self._weigh_trend(solved)
        self._keep, self._reach = keep and not self._all, _reaches(in_time)[0]
        #: The largest errors found: of the mean in standard errors, and of the variance as a share of it.
        self.shift, self.excess = 0.0, 0.0
        if whole or not self._wanted.size:
            lots, stations = slices(len(self._wanted), tiling.MOST_PLACES // 4), np.arange(len(problem))
            self._fill([Tile(self._wanted[some], stations) for some in lots], whole, work.part(0.1, 1))
            self.exact = True
        elif self._all:
            checked = self._fill(next(self._tilings(work.part(0.1, 0.1))), None, work.part(0.1, 0.4))
            self._correct(self._all, checked, work.part(0.4, 1))
        else:
            for tiles in self._tilings(work.part(0.1, 0.1)):
                self._try_more(self._fill(tiles, None, work.part(0.1, 1)), work.quiet())
                if self.shift <= self._reach.shift or not solves_all:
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
            more = tiling.around(stations, some.coords, tile.stations, 2 * len(tile.stations))
            own, better = (
                self._krige(DenseSystem(self._problem.at(used), Work(1)), some, None)[:, 1]
                for used in (tile.stations, more)
            )
            return (own - better) / np.maximum(better, SINGULAR * self._problem.covariance.variances(some.lat))

        reaches = _reaches(targets.time is not None)
        for reach in reaches:
            self._reach = reach
            tiles = list(tiling.split(stations, targets, self._wanted, reach, work.n_threads))
            tried = tiles[:: -(-len(tiles) // _TRIED_TILES)]
            if reach == reaches[-1] or np.median([one.max() for one in work.map(excesses, tried)]) <= _SMALL_EXCESS:
                yield tiling.overlapping(tiles, stations, targets, reach.overlap, work.n_threads)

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
            worst = np.unique([tile.places[doubt[tile.places].argmax()] for tile in tiles]).astype(int)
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
        count = self._reach.stations

        def compare(place: int) -> tuple[float, float]:
            target, stations = self._targets[place : place + 1], self._problem.places
            # Ever fewer with distance, so that they reach the far side of a gap.
            ranks = np.unique(np.geomspace(1, len(stations), _TRIAL_RANKS).round().astype(int))
            ranks = np.union1d(ranks, np.arange(1, min(count, len(stations)) + 1))[: 2 * count]
            more = np.argsort(cdist(target.coords, stations.coords)[0])[ranks - 1]
            mean, variance = self._krige(DenseSystem(self._problem.at(more), Work(1)), target, None)[0, :2]
            return abs(self.mean[place] - mean) / np.sqrt(variance), abs(self.variance[place] / variance - 1)

        self.shift, self.excess = np.max([(0, 0), *work.map(compare, checked.tolist())], axis=0).tolist()

    @property
    def trend_root(self) -> Array:
        """A root ``(places, terms)`` of the covariance that estimating the trend adds to the prediction's errors."""
        return self._trend_left @ np.linalg.cholesky(self._trend.uncertainty)

    @property
    def used(self) -> Array:
        """The observations that :meth:`apply` reads. On the sphere alone, released seeds count them all."""
        if self._targets.time is None:
            return np.arange(len(self._problem))
        is_used = np.abs(self._estimator).sum(axis=0) > 0
        for tile in self._tiles:
            is_used[tile.stations] = True
        return np.flatnonzero(is_used)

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
        observed = "stations" if self._targets.time is None else "observations"
        near = f"each part of the map uses the {self._reach.stations:,} {observed} around it"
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
