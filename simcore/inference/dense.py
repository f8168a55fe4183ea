"""A problem's covariance matrix, factored whole."""

from functools import cached_property

import numpy as np
from scipy import linalg

from simcore.scattered.dense import SINGULAR, cholesky
from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.work import Work

from .problem import Problem


def checked_root(lower: Array) -> Array:
    variance = lower.diagonal().max()
    root = cholesky(lower)
    if root is None or not root.diagonal().min() ** 2 >= SINGULAR * variance:
        raise SingularCovarianceError("at these stations", variance)
    return root


def observed_matrix(problem: Problem, work: Work) -> Array:
    """The lower triangle of the observations' covariance."""
    matrix = problem.covariance.lower(problem.places, work)
    np.einsum("ii->i", matrix)[...] += problem.noise
    return matrix


class DenseSystem:
    def __init__(self, problem: Problem, work: Work) -> None:
        self.problem = problem
        self.root = checked_root(observed_matrix(problem, work))

    def whiten(self, columns: Array) -> Array:
        return linalg.solve_triangular(self.root, columns, lower=True, check_finite=False)

    def solve(self, rows: Array) -> Array:
        """Each of the ``rows`` times the matrix's inverse."""
        return linalg.cho_solve((self.root.T, False), rows.T, check_finite=False).T

    @cached_property
    def whitener(self) -> Array:
        """The root's inverse. A product with it lets other threads run, which a triangular solve does not."""
        return linalg.lapack.dtrtri(self.root.T)[0].T


class Weights:
    """Generalised least squares for the trend, given any way to ``solve`` with the observations' covariance."""

    def __init__(self, basis: Array, solved_basis: Array) -> None:
        self._solved_basis = solved_basis
        #: The covariance of the estimated coefficients.
        self.uncertainty = np.linalg.inv(solved_basis @ basis)

    def of(self, residuals: Array, solved: Array) -> tuple[Array, Array]:
        """For each row, the coefficients β and the weights w with which Fβ + Σw kriges it."""
        coefficients = residuals @ self._solved_basis.T @ self.uncertainty
        return coefficients, solved - coefficients @ self._solved_basis
