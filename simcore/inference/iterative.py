"""A problem's covariance matrix, solved whole without being held: conjugate gradients under Vecchia's inverse."""

import numpy as np

from simcore.scattered.products import Products
from simcore.support.checks import Array
from simcore.support.errors import ConvergenceError
from simcore.support.work import Work

from .problem import Problem
from .vecchia import sparse_whitener

#: Up to this many observations are solved for together. The time grows with their square.
MAX_ITERATIVE = 60_000
#: What is left of a solve bounds the error of any prediction, in its standard errors.
TOLERANCE = 0.004
_MOST_STEPS, _USUAL_STEPS = 200, 8


class IterativeSystem:
    def __init__(self, problem: Problem, work: Work) -> None:
        self.problem, self.products = problem, Products(problem.covariance)
        self.whitener = sparse_whitener(problem, work)

    def nearly_solved(self, columns: Array) -> Array:
        return self.whitener.T @ (self.whitener @ columns)

    def solve(self, columns: Array, tolerances: Array | float, work: Work) -> Array:
        """The matrix's inverse times ``columns``, each to its tolerance in the norm of that inverse."""
        problem, solved, left = self.problem, np.zeros_like(columns), columns.copy()
        directions = self.nearly_solved(left)
        sizes = (left * directions).sum(axis=0)
        for step in range(_MOST_STEPS):
            if not (going := sizes > np.square(tolerances)).any():
                return solved
            along, stage = directions[:, going], work.part(*(at / (at + _USUAL_STEPS / 2) for at in (step, step + 1)))
            product = self.products.among(problem.places, along, stage) + problem.noise[:, None] * along
            lengths = sizes[going] / (along * product).sum(axis=0)
            solved[:, going] += lengths * along
            left[:, going] -= lengths * product
            hints = self.nearly_solved(left[:, going])
            smaller = (left[:, going] * hints).sum(axis=0)
            directions[:, going], sizes[going] = hints + smaller / sizes[going] * along, smaller
        raise ConvergenceError(
            f"conjugate gradients did not converge in {_MOST_STEPS} steps. Add a nugget to the model."
        )
