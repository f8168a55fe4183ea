"""Kriging a grid from its observed cells. Σ·v is fast on the grid, so many cells are solved for by iteration."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from simcore.circulant.algebra import GridCovariance
from simcore.grids.regular import Grid
from simcore.scattered.conditionals import BYTES_PER_POINT
from simcore.scattered.dense import MAX_DENSE, evaluation_bytes, matrix_bytes
from simcore.scattered.places import Places
from simcore.simulation.footprint import sphere_footprint
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import ConvergenceError
from simcore.support.memory import REAL
from simcore.support.parallel import slices
from simcore.support.work import Work

from ..dense import DenseSystem, Weights
from ..observations import GriddedField
from ..problem import Problem
from ..vecchia import sparse_whitener
from .given import REMEDY
from .kriging import Kriging, mark_approximate, variance_doubt
from .tiles import Predictor, kriging_bytes
from .tiling import IN_SPACE

#: The solve stops when the kriged field misses the observed cells by this share of their size.
TOLERANCE = 1e-9
#: Right-hand sides that one thread solves together, and the fields that each takes in conjugate gradients.
_SOLVED_TOGETHER, _FIELDS_PER_SOLVE = 8, 16
#: Σ's blocks are kept as whole squares, twice the size of the packed ones that they are made from.
_HELD_PER_FACTOR_BYTE = 3


def _bytes_beside_solver(grid: Grid, symmetric: bool, work: Work) -> int:
    prior = sphere_footprint(grid, symmetric, work)
    solves = work.n_threads * _SOLVED_TOGETHER * _FIELDS_PER_SOLVE * REAL * grid.size
    return _HELD_PER_FACTOR_BYTE * prior.factors + solves + evaluation_bytes(work)


def _is_dense(grid: Grid, symmetric: bool, count: int, work: Work) -> bool:
    """Both ways give the same field, so the choice may depend on the budget. Room is left for a simulator."""
    others = _bytes_beside_solver(grid, symmetric, work) + 2 * sphere_footprint(grid, symmetric, work).total()
    return count <= MAX_DENSE and matrix_bytes(count) + others <= work.allowed_bytes


def gap_bytes(grid: Grid, symmetric: bool, count: int, work: Work) -> int:
    solver = matrix_bytes(count) if _is_dense(grid, symmetric, count, work) else BYTES_PER_POINT * count
    return solver + _bytes_beside_solver(grid, symmetric, work)


class GapSystem:
    """Solves with Σ among the observed cells: by Cholesky, or by conjugate gradients under Vecchia's inverse."""

    def __init__(self, problem: Problem, field: GriddedField, max_iterations: int, work: Work) -> None:
        self.problem, self.cells, self._grid = problem, field.distinct, field.grid
        self._max_iterations, self._work, model = max_iterations, work.quiet(), problem.covariance.on_the_sphere
        self._covariance, self._poles = GridCovariance(model, field.grid, work), np.abs(field.grid.lat) == 90
        self._covariance.multiply(np.zeros((1, *field.grid.shape)), 1)  # made now, so that threads never race to
        is_dense = _is_dense(field.grid, model.symmetric, len(problem), work)
        self._dense = DenseSystem(problem, work.part(0, 0.3)) if is_dense else None
        self._whitener = None if is_dense else sparse_whitener(problem, work.part(0, 0.3))
        self._weights = Weights(problem.basis, self._solve(problem.basis.T, work.part(0.3, 1)))

    @cached_property
    def exact_at(self) -> Array:
        index = np.full(self._grid.shape, -1)
        index[self.cells] = np.where(self.problem.noise == 0, np.arange(len(self.problem)), -1)
        index[self._poles] = index[self._poles, :1]
        return index.ravel()

    def _spread(self, weights: Array) -> Array:
        """Σ times weights at the observed cells, as whole fields."""
        fields = np.zeros((len(weights), *self.cells.shape))
        fields[:, self.cells] = weights
        fields[:, self._poles] = fields[:, self._poles, :1]
        return self._covariance.multiply(fields, 1)

    def _iterate(self, right: Array, work: Work) -> Array:
        norms, whitener = np.linalg.norm(right, axis=1, keepdims=True), self._whitener
        unit, steps = (right / np.where(norms, norms, 1)).ravel(), 0
        assert whitener is not None

        def multiply(vector: Array) -> Array:
            rows = vector.reshape(right.shape)
            return (self._spread(rows)[:, self.cells] + self.problem.noise * rows).ravel()

        def precondition(vector: Array) -> Array:
            return (whitener.T @ (whitener @ vector.reshape(right.shape).T)).T.ravel()

        def count(_: Array) -> None:
            nonlocal steps
            steps += 1
            work.report(steps / (steps + 50))  # the number of steps is not known beforehand

        matrix, inverse = (LinearOperator((right.size,) * 2, apply, dtype=float) for apply in (multiply, precondition))
        solution, failed = cg(matrix, unit, rtol=TOLERANCE, maxiter=self._max_iterations, M=inverse, callback=count)
        if failed:
            miss = np.linalg.norm(multiply(solution) - unit) / np.linalg.norm(unit)
            raise ConvergenceError(
                f"conjugate gradients did not converge in max_iterations={self._max_iterations}: the relative "
                f"residual is {miss:.2g}, not {TOLERANCE:g}. Add a nugget to the model, or allow more iterations."
            )
        return solution.reshape(right.shape) * norms

    def _solve(self, right: Array, work: Work) -> Array:
        if not len(right):
            return right
        if self._dense:
            return self._dense.solve(right)
        groups = slices(len(right), min(_SOLVED_TOGETHER, math.ceil(len(right) / work.n_threads)))
        with serial_blas():
            return np.concatenate(work.quiet().map(lambda some: self._iterate(right[some], work), groups))

    def krige(self, residuals: Array, work: Work) -> tuple[Array, Array]:
        """The field that each row of ``residuals`` predicts, and its coefficients of the trend."""
        coefficients, weights = self._weights.of(residuals, self._solve(residuals, work))
        trend = coefficients @ self.problem.trend.basis(self._grid.lat).T
        return trend[:, :, None] + self._spread(weights), coefficients

    def kriging(self, work: Work) -> Kriging:
        problem = self.problem
        fields, coefficients = self.krige(problem.residuals[None], work)
        prediction = fields[0].ravel() + problem.base
        problem.honour(prediction, self.exact_at)
        unknown = np.flatnonzero(self.exact_at < 0)

        def variance() -> Array:
            found = np.zeros(self._grid.size)
            if unknown.size:
                held = gap_bytes(self._grid, problem.covariance.on_the_sphere.symmetric, len(problem), work)
                work.require(held + kriging_bytes(len(problem), len(unknown), work), "The kriging variance", REMEDY)
                predictor = Predictor(problem, Places.of(self._grid)[unknown], work, solves_all=False)
                found[unknown] = predictor.variance
                if not predictor.exact:
                    result.notices += (f"At the worst places found, {variance_doubt(predictor.excess)}.",)
                    mark_approximate(result, "sd", variance_doubt(predictor.excess))
            return found.reshape(self._grid.shape)

        result = Kriging(
            prediction.reshape(self._grid.shape), variance, problem.level(coefficients[0]), problem.notices
        )
        if len(problem) > MAX_DENSE and unknown.size:
            result.notices += (
                f"The kriging variance is approximate: each part of the map uses the "
                f"{IN_SPACE[0].stations:,} observed cells around it. The mean and the draws use all {len(problem):,}.",
            )
            mark_approximate(result, "sd", "not sized until the variance is worked out")
        return result
