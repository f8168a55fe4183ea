"""Exact conditioning on a grid's own cells: an unconditional draw, plus its kriged difference from the data."""

import numpy as np

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.simulation.footprint import Footprint
from simcore.support.checks import Array
from simcore.support.work import Work

from ..problem import Problem
from .gaps import GapSystem, gap_bytes
from .given import Given, Request
from .kriging import Kriging


class GivenGaps(Given):
    """A draw already holds its own values at the observed cells. If those have errors, each takes one more deviate."""

    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        field = request.gapped
        assert field
        self._prior = Algorithm1(problem.covariance.on_the_sphere, field.grid, work.part(0, 0.1))
        self._system = GapSystem(problem, field, request.max_iterations, work.part(0.1, 1))
        self.embedding = self._prior.embedding
        self.noise_size = self._prior.noise_size + (len(problem) if problem.noise.any() else 0)

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        assert request.globe
        return request.footprint(gap_bytes(request.globe, request.symmetric, request.count, work), 0, work)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        system, problem = self._system, self._system.problem
        white, extra = np.split(noise, [self._prior.noise_size], axis=1)
        self._prior.colour(np.ascontiguousarray(white), out, work.quiet())
        drawn = out[:, system.cells] + (extra * np.sqrt(problem.noise) if extra.size else 0)
        out += system.krige(problem.residuals - drawn, work)[0]
        out += problem.base
        problem.honour(out.reshape(len(out), -1), system.exact_at)

    def kriging(self, work: Work) -> Kriging:
        return self._system.kriging(work)
