"""Exact conditioning at a few thousand places anywhere, by the Cholesky factor of their conditional covariance."""

import numpy as np
from scipy.linalg import blas

from simcore.scattered.dense import matrix_bytes, shifted_root
from simcore.simulation.footprint import Footprint
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding
from simcore.support.memory import REAL
from simcore.support.work import Work

from ..dense import DenseSystem
from ..problem import Problem
from .given import Given, Request
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes


class GivenFew(Given):
    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        self._problem, self._shape, places = problem, request.target.shape, request.places_beside(problem)
        system, variance = DenseSystem(problem, work.quiet()), problem.covariance.variances(places.lat).max()
        self._predictor = Predictor(problem, places, work.part(0, 0.2), whole=system)
        white = system.whiten(problem.covariance.between(problem.places, places))

        def conditional_covariance() -> Array:
            upper = problem.covariance.lower(places, work.part(0.2, 0.7)).T
            upper = blas.dsyrk(-1.0, white.T, 1.0, upper, overwrite_c=True)
            if problem.trend.terms:
                upper = blas.dsyrk(1.0, self._predictor.trend_root, 1.0, upper, overwrite_c=True)
            return upper.T

        self._root, shift = shifted_root(conditional_covariance, variance)
        self.noise_size = len(places)
        self.embedding = Embedding(kappa=1, exact=bool(shift <= EXACT * variance), max_error=shift)

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        count, size = request.count, request.target.size
        return request.footprint(
            matrix_bytes(size), 3 * REAL * count * size + kriging_bytes(count, size, work, request.in_time), work
        )

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        flat = out.reshape(len(out), -1)
        np.add(noise @ self._root.T, self._predictor.mean, out=flat)
        self._problem.honour(flat, self._predictor.exact_at)

    def kriging(self, work: Work) -> Kriging:
        return self._predictor.kriging(self._shape)
