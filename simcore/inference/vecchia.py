"""Vecchia's sparse stand-in for the inverse of the observations' covariance."""

import numpy as np
from scipy import sparse

from simcore.scattered.conditionals import NEIGHBOURS, Conditionals
from simcore.scattered.neighbours import coarse_to_fine, earlier_neighbours
from simcore.support.work import Work

from .problem import Problem


def sparse_whitener(problem: Problem, work: Work) -> sparse.csr_array:
    """A matrix U for which UᵀU is close to the inverse of the observations' covariance."""
    order = coarse_to_fine(problem.places)
    sets = earlier_neighbours(problem.places[order], np.arange(len(order)), NEIGHBOURS)
    conditionals = Conditionals(problem.places, np.where(sets < 0, -1, order[sets]).astype(np.int32))
    return conditionals.matrix(conditionals.whiteners(problem.covariance, problem.noise, work))
