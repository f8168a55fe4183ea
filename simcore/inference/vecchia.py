"""Vecchia's sparse stand-in for the inverse of the observations' covariance."""

import numpy as np
from scipy import sparse

from simcore.scattered.conditionals import NEIGHBOURS, Conditionals
from simcore.scattered.neighbours import coarse_to_fine, earlier_neighbours, shuffled
from simcore.support.checks import Array
from simcore.support.work import Work

from .dense import Weights
from .problem import Problem

#: Of more observations in time than this, so many give the trend.
FOR_THE_TREND = 20_000


def sparse_whitener(problem: Problem, work: Work) -> sparse.csr_array:
    """A matrix U for which UᵀU is close to the inverse of the observations' covariance."""
    order = coarse_to_fine(problem.places)
    sets = earlier_neighbours(problem.places[order], np.arange(len(order)), NEIGHBOURS)
    conditionals = Conditionals(problem.places, np.where(sets < 0, -1, order[sets]).astype(np.int32))
    return conditionals.matrix(conditionals.whiteners(problem.covariance, problem.noise, work))


def nearly_solved_basis(problem: Problem, work: Work) -> Array:
    """Rows that stand in for the trend's basis times the inverse. They are 0 at observations that are not used."""
    solved, count = np.zeros((problem.trend.terms, len(problem))), len(problem)
    if problem.trend.terms:
        used = np.arange(count) if problem.places.time is None else np.sort(shuffled(count)[:FOR_THE_TREND])
        whitener = sparse_whitener(some := problem.at(used), work)
        solved[:, used] = (whitener.T @ (whitener @ some.basis)).T
    return solved


def trend_coefficients(problem: Problem, work: Work) -> Array:
    solved = nearly_solved_basis(problem, work)
    return Weights(problem.basis, solved).uncertainty @ (solved @ problem.residuals)
