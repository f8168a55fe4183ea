"""Exact conditioning at a few thousand places anywhere, by the Cholesky factor of their conditional covariance."""

import numpy as np
from scipy.linalg import blas

from simcore.scattered.dense import cholesky, matrix_bytes
from simcore.scattered.places import Places
from simcore.simulation.footprint import Footprint
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding
from simcore.support.errors import NotPositiveDefiniteError
from simcore.support.memory import REAL
from simcore.support.work import Work

from ..dense import DenseSystem
from ..problem import Problem
from .given import Given, Request
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes

#: The diagonal is raised by the first of these shares of the variance that carries Cholesky past rounding.
_SHIFTS = (1e-10, 1e-8, 1e-6)


class GivenFew(Given):
    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        self._problem, self._shape, places = problem, request.target.shape, Places.of(request.target)
        system, variance = DenseSystem(problem, work.quiet()), problem.covariance.variances(places.lat).max()
        self._predictor = Predictor(problem, places, work.part(0, 0.2), whole=system)
        white = system.whiten(problem.covariance.between(problem.places, places))
        for shift in _SHIFTS:
            upper = problem.covariance.lower(places, work.part(0.2, 0.7)).T
            upper = blas.dsyrk(-1.0, white.T, 1.0, upper, overwrite_c=True)
            if problem.trend.terms:
                upper = blas.dsyrk(1.0, self._predictor.trend_root, 1.0, upper, overwrite_c=True)
            np.einsum("ii->i", upper)[...] += shift * variance
            if (root := cholesky(upper.T)) is not None:
                break
            del upper
        else:
            raise NotPositiveDefiniteError("the model is not positive definite at these places")
        self._root, self.noise_size = root, len(places)
        self.embedding = Embedding(kappa=1, exact=shift <= EXACT, max_error=float(shift * variance))

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        count, size = request.count, request.target.size
        return request.footprint(matrix_bytes(size), 3 * REAL * count * size + kriging_bytes(count, size, work), work)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        flat = out.reshape(len(out), -1)
        np.add(noise @ self._root.T, self._predictor.mean, out=flat)
        self._problem.honour(flat, self._predictor.exact_at)

    def kriging(self, work: Work) -> Kriging:
        return self._predictor.kriging(self._shape)
