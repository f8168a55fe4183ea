"""Exact conditioning of a grid around the globe on stations at any positions, with a dense matrix among those."""

import math
from typing import cast

import numpy as np
from scipy import linalg

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.roots.factors import Factors
from simcore.scattered.dense import matrix_bytes
from simcore.simulation.footprint import Footprint, sphere_footprint
from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..dense import DenseSystem, Weights, observed_matrix
from ..problem import Problem
from .given import Given, Request
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes

#: Matrices among the stations that are kept (the root of Σss, and R), and that are needed while making R.
_MATRICES_HELD, _MATRICES_IN_SCRATCH = 2, 4
#: Copies of one station's covariance with the grid that a thread holds while it transforms it.
_FIELD_COPIES = 12
_COLUMNS_AT_ONCE = 8192


class GivenStations(Given):
    """Draws the grid and the stations jointly, so each station takes one more deviate."""

    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        assert request.globe
        self._problem, self._grid, self._cells = problem, request.globe, request.places
        self._prior = Algorithm1(problem.covariance.on_the_sphere, self._grid, work.part(0, 0.1))
        self._system = DenseSystem(problem, work.part(0.1, 0.2))
        self._weights = Weights(problem.basis, self._system.solve(problem.basis.T))
        self._coupling, self._rest = self._couple(work.part(0.2, 1))
        self._exact_at = problem.exact_at(self._cells)
        self.embedding, self.noise_size = self._prior.embedding, self._prior.noise_size + len(problem)

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        assert request.globe
        count, size = request.count, request.globe.size
        coupling = count * sphere_footprint(request.globe, request.symmetric, work).noise
        coupling_scratch = _MATRICES_IN_SCRATCH * matrix_bytes(count) + work.n_threads * _FIELD_COPIES * REAL * size
        scratch = coupling_scratch + kriging_bytes(count, size, work) - 2 * matrix_bytes(count)
        return request.footprint(coupling + _MATRICES_HELD * matrix_bytes(count), scratch, work)

    def _couple(self, work: Work) -> tuple[Array, Array]:
        """Wᵀ = (A⁻¹Σgs)ᵀ and a root R of Σss − WᵀW (Dietrich and Newsam, 1996).

        With the grid draw Aε go the station values Wᵀε + Rη, where η is further white noise.
        """
        problem, factors = self._problem, cast(Factors, self._prior.factors)
        rings, count = factors.rings, len(problem)
        coupled = np.empty((count, *rings.shape))

        def analyse(some: slice) -> None:
            cross = problem.covariance.between(problem.places[some], self._cells)
            coupled[some] = rings.analyse(cross.reshape(-1, *self._grid.shape))

        work.part(0, 0.5).map(analyse, slices(count, CHUNK // self._grid.size))
        factors.whiten(coupled, work.part(0.5, 0.7))
        flat, rest = coupled.reshape(count, math.prod(rings.shape)), observed_matrix(problem, work.quiet())
        for some in slices(flat.shape[1], _COLUMNS_AT_ONCE):
            rest -= flat[:, some] @ flat[:, some].T
            work.report(0.7 + 0.3 * some.stop / flat.shape[1])
        values, vectors = linalg.eigh(rest, overwrite_a=True, driver="evd")
        vectors *= np.maximum(values, 0) ** 0.25
        return flat, vectors @ vectors.T

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        problem = self._problem
        white, extra = np.split(noise, [self._prior.noise_size], axis=1)
        misses = problem.residuals - white @ self._coupling.T - extra @ self._rest
        coefficients, weights = self._weights.of(misses, self._system.solve(misses))
        self._prior.colour(white + weights @ self._coupling, out, work)  # since Σgs·w = A·W·w
        out += (coefficients @ problem.trend.at(self._cells).T + problem.base).reshape(out.shape)
        problem.honour(out.reshape(len(out), -1), self._exact_at)

    def kriging(self, work: Work) -> Kriging:
        return Predictor(self._problem, self._cells, work).kriging(self._grid.shape)
