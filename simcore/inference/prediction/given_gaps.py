"""Kriging and conditioning on the observed cells of a grid, by conjugate gradients on the fast Σ·v."""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from simcore.circulant.algebra import GridCovariance
from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.footprint import Footprint
from simcore.grid import Grid
from simcore.support.checks import Array
from simcore.support.errors import ConvergenceError
from simcore.support.parallel import serial_blas, slices
from simcore.support.work import Work

from .given import Given, enlarged
from .given_stations import StationSystem
from .kriging import Kriging
from ..observations import MAX_STATIONS, GriddedField

#: The solve stops when the kriged field misses the observed cells by this share of their size.
TOLERANCE = 1e-9
#: Conditional draws behind a variance that is too large a problem to compute exactly.
VARIANCE_DRAWS = 20
#: Right-hand sides that one thread solves together, and the fields that each takes in conjugate gradients.
_SOLVED_TOGETHER, _FIELDS_PER_SOLVE = 8, 16
#: Σ's blocks, their roots and their inverses are kept as whole squares, each stack twice the size of the factors.
_HELD_PER_FACTOR_BYTE = 3 * 2


class GapSystem:
    """Solves with Σ restricted to the observed cells. The whole grid's Σ⁻¹ is the preconditioner."""

    def __init__(self, covariance: GridCovariance, field: GriddedField, max_iterations: int) -> None:
        self._covariance, self._field, self._max_iterations = covariance, field, max_iterations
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

    def _solve_together(self, right: Array, work: Work) -> Array:
        norms = np.linalg.norm(right, axis=1, keepdims=True)
        unit, steps = (right / np.where(norms, norms, 1)).ravel(), 0

        def operator(power: int) -> LinearOperator:
            def apply(vector: Array) -> Array:
                return self._multiply(vector.reshape(right.shape), power)[:, self.cells].ravel()

            return LinearOperator((right.size, right.size), apply, dtype=float)

        def count(_: Array) -> None:
            nonlocal steps
            steps += 1
            work.report(steps / (steps + 150))  # the number of steps is not known beforehand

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

    def _solve(self, right: Array, work: Work) -> Array:
        groups = slices(len(right), min(_SOLVED_TOGETHER, math.ceil(len(right) / work.n_threads)))
        with serial_blas():
            return np.concatenate(work.quiet().map(lambda some: self._solve_together(right[some], work), groups))

    def krige(self, residuals: Array, estimate_level: bool, work: Work) -> tuple[Array, Array]:
        """Fields that interpolate each row of ``residuals``, and the level in each."""
        if estimate_level and self._ones is None:
            solved = self._solve(np.vstack([residuals, np.ones(len(self.values))]), work)
            weights, self._ones = solved[:-1], solved[-1]
        else:
            weights = self._solve(residuals, work)
        level = np.zeros(len(residuals))
        if estimate_level and self._ones is not None:
            level = weights.sum(axis=1) / self._ones.sum()
            weights = weights - level[:, None] * self._ones
        return level[:, None, None] + self._multiply(weights, 1), level

    def honour(self, fields: Array) -> None:
        """Remove the solver's residual at the observed cells."""
        np.copyto(fields, self._field.values, where=~np.isnan(self._field.values))


class GivenGaps(Given[GriddedField]):
    """The data lie on the grid, so an unconditional draw already holds its own values at them."""

    def __init__(
        self, prior: Algorithm1, data: GriddedField, mean: float | None, max_iterations: int, work: Work
    ) -> None:
        self._prior, self._data, self._mean = prior, data, mean
        self._system = GapSystem(GridCovariance(prior.model, prior.grid, work), data, max_iterations)
        self._base = float(self._system.values.mean()) if mean is None else mean
        self.noise_size = prior.noise_size

    @staticmethod
    def footprint(prior: Footprint, grid: Grid, data: GriddedField, work: Work) -> Footprint:
        solves = work.n_threads * _SOLVED_TOGETHER * _FIELDS_PER_SOLVE * prior.field
        return enlarged(
            prior,
            held=_HELD_PER_FACTOR_BYTE * prior.factors,
            scratch=prior.factors + solves,
            request=f"Conditioning the {grid.n_lon}×{grid.n_lat} grid",
        )

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        system = self._system
        self._prior.colour(noise, out, work.quiet())
        out += system.krige(system.values - self._base - out[:, system.cells], self._mean is None, work)[0]
        out += self._base
        system.honour(out)

    def kriging(self, draw: Callable[[int], Array], work: Work) -> Kriging:
        system = self._system
        fields, level = system.krige(system.values[None] - self._base, self._mean is None, work)
        prediction = fields[0] + self._base
        system.honour(prediction)
        draws = VARIANCE_DRAWS if len(system.values) > MAX_STATIONS else 0

        def variance() -> Array:
            if draws:
                return np.mean((draw(draws) - prediction) ** 2, axis=0)
            dense = StationSystem(self._prior.model, self._prior.grid, self._data.to_stations(), work)
            return dense.krige(self._mean, work).variance

        return Kriging(prediction, variance, self._base + float(level[0]), self._data.notices, draws)
