"""Predicting observations from others. Each way gives how far the predictions miss, and the sd of that.

The ways of :class:`FromAll` are exact. For the others, a row of ``sets`` lists an observation's neighbours, with −1 for
any that it lacks, and last the observation itself.
"""

import dataclasses
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simcore.scattered.conditionals import Conditionals
from simcore.scattered.neighbours import nearest_allowed, neighbours_by
from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.work import Work

from .dense import DenseSystem, Weights
from .problem import Problem

#: The next step is not judged until this share of the observations lies before it.
_RUN_UP = 0.1


@dataclass(frozen=True, eq=False)
class Misses:
    """``rows`` are the indices of the observations."""

    rows: Array
    residuals: Array
    sd: Array


def has_a_past(times: Array, terms: int) -> Array:
    """Which observations have enough others before them to be forecast."""
    return np.searchsorted(np.sort(times), times) >= max(_RUN_UP * len(times), terms + 1)


class FromAll:
    """All ways follow from one factor of the matrix, with the trend estimated anew for each prediction."""

    def __init__(self, problem: Problem, work: Work) -> None:
        time = problem.places.time
        self._order = np.arange(len(problem)) if time is None else np.argsort(time, kind="stable")
        self._problem = problem = problem.at(self._order)
        self._system = DenseSystem(problem, work)
        self._solved_basis = self._system.solve(problem.basis.T)
        self._trend = Weights(problem.basis, self._solved_basis)

    @cached_property
    def _weights(self) -> Array:
        residuals = self._problem.residuals
        return self._trend.of(residuals, self._system.solve(residuals))[1]

    def _misses(self, residuals: Array, variances: Array) -> Misses:
        """In the caller's order, and without those that are NaN."""
        rank = np.argsort(self._order)
        rows = np.flatnonzero(~np.isnan(residuals[rank]))
        return Misses(rows, residuals[rank[rows]], np.sqrt(variances[rank[rows]]))

    def each(self) -> Misses:
        whitener, solved = self._system.whitener, self._solved_basis
        precision = np.einsum("ij,ij->j", whitener, whitener)
        precision -= np.einsum("ai,ab,bi->i", solved, self._trend.uncertainty, solved)
        return self._misses(self._weights / precision, 1 / precision)

    def by_station(self, station: Array) -> Misses:
        """``station`` numbers each observation's place. One that alone tells of a term of the trend is left out."""
        (residuals, variances), station = np.full((2, len(station)), np.nan), station[self._order]
        for own in (np.flatnonzero(station == number) for number in np.unique(station)):
            white, solved = self._system.whitener[:, own], self._solved_basis[:, own]
            plain = white.T @ white
            precision = plain - solved.T @ self._trend.uncertainty @ solved
            if np.linalg.eigvalsh(precision)[0] > 1e-9 * np.linalg.eigvalsh(plain)[0]:
                covariance = np.linalg.inv(precision)
                residuals[own], variances[own] = covariance @ self._weights[own], covariance.diagonal()
        return self._misses(residuals, variances)

    def from_the_past(self) -> Misses:
        """In order of time, the whitened values of a moment are what is new in it."""
        problem, time, terms = self._problem, self._problem.places.time, self._problem.trend.terms
        assert time is not None
        white, basis = self._system.whiten(problem.residuals), self._system.whiten(problem.basis)
        (residuals, variances), judged = np.full((2, len(time)), np.nan), has_a_past(time, terms)
        information, evidence = np.zeros((terms, terms)), np.zeros(terms)
        for start, stop in itertools.pairwise([0, *np.flatnonzero(np.diff(time)) + 1, len(time)]):
            now = slice(start, stop)
            if judged[start] and (not terms or np.linalg.matrix_rank(information) == terms):
                root, uncertainty = np.tril(self._system.root[now, now]), np.linalg.inv(information)
                left = root @ basis[now]
                residuals[now] = root @ white[now] - left @ uncertainty @ evidence
                variances[now] = np.square(root).sum(axis=1) + np.einsum("ia,ab,ib->i", left, uncertainty, left)
            information += basis[now].T @ basis[now]
            evidence += basis[now].T @ white[now]
        return self._misses(residuals, variances)


def from_sets(problem: Problem, residuals: Array, sets: Array, work: Work) -> Misses:
    """``residuals`` are the observations less their trend."""
    whiteners = Conditionals(problem.places, sets, pairs="each").whiteners(problem.covariance, problem.noise, work)
    missed = np.where(sets < 0, 0, whiteners * residuals[sets]).sum(axis=1)
    return Misses(sets[:, -1], missed / whiteners[:, -1], 1 / whiteners[:, -1])


def _sets(places: Places, rows: Array, around: Places, count: int, allowed: Callable[[Array, Array], Array]) -> Array:
    def find(view: Places, so_many: int) -> Array:
        coords = view.coords_of(around)
        return nearest_allowed(view.tree, coords, so_many, so_many + 1, lambda at, others: allowed(rows[at], others))

    return np.column_stack([neighbours_by(find, places, count)[:, ::-1], rows])


def nearest_others(places: Places, rows: Array, count: int) -> Array:
    return _sets(places, rows, places[rows], count, np.not_equal)


def nearest_elsewhere(places: Places, rows: Array, count: int, station: Array) -> Array:
    """In place of a station's own series, that of the station nearest to it is taken."""
    stations = places.in_space()[np.unique(station, return_index=True)[1]]
    next_door = stations[stations.tree.query(stations.xyz, [2])[1][station[rows], 0]]
    own = places[rows]

    def find(view: Places, so_many: int) -> Array:
        is_of_series = view is places.extremes[0]
        coords = view.coords_of(dataclasses.replace(next_door, time=own.time) if is_of_series else own)
        return nearest_allowed(
            view.tree, coords, so_many, so_many, lambda at, others: station[rows[at]] != station[others]
        )

    return np.column_stack([neighbours_by(find, places, count)[:, ::-1], rows])


def nearest_before(places: Places, rows: Array, count: int) -> Array:
    """They are sought around the moment before, since all of the same moment may be nearer than any of those."""
    time = places.time
    assert time is not None
    moments = np.unique(time)
    before = dataclasses.replace(places[rows], time=moments[np.searchsorted(moments, time[rows]) - 1])
    return _sets(places, rows, before, count, lambda own, others: time[others] < time[own])
