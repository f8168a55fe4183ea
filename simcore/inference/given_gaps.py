"""Kriging from the observed cells of a grid, by conjugate gradients on the fast Σ·v."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from simcore.circulant.algebra import GridCovariance
from simcore.support.checks import Array
from simcore.support.errors import ConvergenceError
from simcore.support.parallel import Progress, parallel_map, serial_blas, slices, thread_count

from .observations import GriddedField

#: The solve stops when the kriged field misses the observed cells by this share of their size.
TOLERANCE = 1e-9


class GapSystem:
    """Solves with Σ restricted to the observed cells. The whole grid's Σ⁻¹ is the preconditioner."""

    def __init__(
        self, covariance: GridCovariance, field: GriddedField, max_iterations: int, threads: int | None
    ) -> None:
        self._covariance, self._field, self._max_iterations, self._threads = covariance, field, max_iterations, threads
        self.cells = field.distinct
        self.values = field.values[self.cells]
        self._poles = np.abs(field.grid.lat) == 90
        self._ones: Array | None = None
        for power in (-1, 1):  # made now, so that threads never race to make them
            covariance.multiply(np.zeros((1, *field.grid.shape)), power)

    def _multiply(self, observed: Array, power: int) -> Array:
        fields = np.zeros((len(observed), *self.cells.shape))
        fields[:, self.cells] = observed
        fields[:, self._poles] = fields[:, self._poles, :1]
        return self._covariance.multiply(fields, power)

    def _solve_together(self, right: Array, progress: Progress) -> Array:
        norms = np.linalg.norm(right, axis=1, keepdims=True)
        unit, steps = (right / np.where(norms, norms, 1)).ravel(), 0

        def operator(power: int) -> LinearOperator:
            def apply(vector: Array) -> Array:
                return self._multiply(vector.reshape(right.shape), power)[:, self.cells].ravel()

            return LinearOperator((right.size, right.size), apply, dtype=float)

        def count(_: Array) -> None:
            nonlocal steps
            steps += 1
            if progress:
                progress(steps / (steps + 150))  # the number of steps is not known beforehand

        solution, failed = cg(
            operator(1), unit, rtol=TOLERANCE, maxiter=self._max_iterations, M=operator(-1), callback=count
        )
        if failed:
            miss = np.linalg.norm(operator(1) @ solution - unit) / np.linalg.norm(unit)
            raise ConvergenceError(
                f"conjugate gradients did not converge in max_iterations={self._max_iterations}: the relative "
                f"residual is {miss:.2g}, not {TOLERANCE:g}. Add a nugget to the model, or allow more iterations."
            )
        return solution.reshape(right.shape) * norms

    def _solve(self, right: Array, progress: Progress) -> Array:
        groups = slices(len(right), min(8, -(-len(right) // thread_count(self._threads))))
        with serial_blas():
            return np.concatenate(
                parallel_map(lambda some: self._solve_together(right[some], progress), groups, self._threads)
            )

    def krige(self, residuals: Array, estimate_level: bool, progress: Progress) -> tuple[Array, Array]:
        """Fields that interpolate each row of ``residuals``, and the level in each."""
        if estimate_level and self._ones is None:
            solved = self._solve(np.vstack([residuals, np.ones(len(self.values))]), progress)
            weights, self._ones = solved[:-1], solved[-1]
        else:
            weights = self._solve(residuals, progress)
        level = np.zeros(len(residuals))
        if estimate_level and self._ones is not None:
            level = weights.sum(axis=1) / self._ones.sum()
            weights = weights - level[:, None] * self._ones
        return level[:, None, None] + self._multiply(weights, 1), level

    def honour(self, fields: Array) -> None:
        """Remove the solver's residual at the observed cells."""
        np.copyto(fields, self._field.values, where=~np.isnan(self._field.values))
