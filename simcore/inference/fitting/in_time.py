"""The maximum for data in time, where the neighbours depend on the model and the time scale may have several peaks."""

import dataclasses

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.work import Work

from ..problem import Problem
from . import likelihoods, maximum
from .footprint import kept_pairs
from .likelihoods import Likelihood
from .search import Search

#: A search stops at these gains in log-likelihood: one that only looks for a peak, and the last.
_ROUGH, _FINE = 1.0, 0.05
#: Peaks are sought among so many observations, and compared by so many terms of the likelihood.
_EXPLORED, _COMPARED = 50_000, 3000
#: Peaks are one within this distance in the unit cube.
_SAME_PEAK = 0.03
#: The weights of time that are tried, as multiples of the model's own. The likeliest gives the best neighbours.
_PACES = (1, 1 / 3)
#: Neighbours are chosen again if the model's weight of time has changed by more than this factor.
_STALE = 2.5


def _is_stale(problem: Problem, search: Search, point: Array) -> bool:
    change = problem.paced_by(search.model(point)).places.pace.length / problem.places.pace.length
    return not 1 / _STALE <= change <= _STALE


def _peak(problem: Problem, search: Search, guess: Array, work: Work) -> Array:
    """Roughly, and from a sample of the likelihood's terms."""
    trial = likelihoods.Vecchia(problem.paced_by(search.model(guess)), likelihoods.FIRST_TERMS, work)
    start = maximum.scan(trial, search, guess, work.part(0, 0.3))
    return maximum.climb(trial, search, start, maximum.WIDE, work.part(0.3, 1), _ROUGH / trial.share)[0]


def _peaks(problem: Problem, search: Search, work: Work) -> list[Array]:
    guesses, peaks = search.guesses_in_time(), list[Array]()
    telling = [axis for axis, path in enumerate(search.free) if not path.endswith("nugget")]
    for index, guess in enumerate(guesses):
        peak = _peak(problem, search, guess, work.part(index / len(guesses), (index + 1) / len(guesses)))
        if not any(np.abs(peak - other)[telling].max(initial=0) < _SAME_PEAK for other in peaks):
            peaks.append(peak)
    return peaks


def _height(problem: Problem, search: Search, point: Array, work: Work) -> float:
    work.report(0)
    try:
        likelihood = likelihoods.Vecchia(problem, _COMPARED, work, pairs="each")
        return round(maximum.profile(likelihood, search, point).log_likelihood, 3)  # so that rounding decides nothing
    except SingularCovarianceError:
        return -np.inf


def _pacings(problem: Problem, search: Search, point: Array) -> list[Problem]:
    places = problem.paced_by(search.model(point)).places
    return [dataclasses.replace(problem, places=places.hastened(factor)) for factor in _PACES]


def _highest(problem: Problem, search: Search, peaks: list[Array], work: Work) -> Array:
    def height(peak: Array) -> float:
        return max(_height(one, search, peak, work) for one in _pacings(problem, search, peak))

    return max(peaks, key=height) if len(peaks) > 1 else peaks[0]


def maximum_in_time(ordered: Problem, search: Search, work: Work) -> tuple[Problem, Likelihood, Array, bool]:
    """The problem with the last neighbours, its likelihood, the maximum, and whether the search converged."""
    explored = ordered.at(np.arange(min(len(ordered), _EXPLORED)))
    point = _highest(explored, search, _peaks(explored, search, work.part(0, 0.3)), work.part(0.3, 0.3))
    if len(ordered) <= likelihoods.MAX_EXACT:
        exact = likelihoods.Dense(ordered, work)
        return ordered, exact, *maximum.climb(exact, search, point, maximum.NARROW, work.part(0.3, 1))

    def climb(problem: Problem, start: Array, stage: Work) -> tuple[Problem, Likelihood, Array, bool]:
        likelihood = likelihoods.Vecchia(problem, likelihoods.MAX_TERMS, work, pairs=kept_pairs(len(problem), work))
        gain = _FINE / likelihood.share
        return problem, likelihood, *maximum.climb(likelihood, search, start, maximum.NARROW, stage, gain)

    def best_of(problems: list[Problem], at: Array, stage: Work) -> Problem:
        return max(problems, key=lambda problem: _height(problem, search, at, stage))

    found = climb(best_of(_pacings(ordered, search, point), point, work.part(0.3, 0.3)), point, work.part(0.3, 1))
    problem, start, point = found[0], point, found[2]
    if _is_stale(ordered.paced_by(search.model(start)), search, point):
        better = best_of([problem, *_pacings(ordered, search, point)], point, work.part(1, 1))
        if better is not problem:
            del found  # its memory serves the next
            return climb(better, point, work.part(1, 1))
    return found
