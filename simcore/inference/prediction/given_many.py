"""Approximate conditioning, for more stations or places than a dense matrix allows.

A draw is the kriging mean plus the error that kriging makes on an unconditional draw. In that draw a grid around the
globe is exact, and every other point follows from its nearest neighbours among those drawn before it.
"""

import numpy as np

from simcore.circulant.algebra import GridCovariance
from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.scattered.conditionals import BYTES_PER_POINT, NEIGHBOURS
from simcore.scattered.following import CHECKED_POINTS, Following
from simcore.scattered.neighbours import coarse_to_fine, earlier_neighbours
from simcore.simulation.footprint import Footprint, sphere_footprint
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.work import Work

from ..problem import Problem
from .given import Given, Request
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes, tile_stations

_BYTES_PER_WEIGHT = 4


class GivenMany(Given):
    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        self._problem, self._shape, targets = problem, request.target.shape, request.places_beside(problem)
        self._predictor = Predictor(problem, targets, work.part(0, 0.8), keep=True)
        self._prior = (
            Algorithm1(problem.covariance.on_the_sphere, request.globe, work.quiet()) if request.globe else None
        )
        self._used = self._predictor.used
        everything = targets + problem.places[self._used]
        distinct, which = everything.distinct()
        #: The distinct cells of the exact draw, and the points that follow them.
        self._cells = distinct[distinct < len(targets)] if self._prior else distinct[:0]
        following = distinct[len(self._cells) :]
        order = np.append(self._cells, following[coarse_to_fine(everything[following])] if following.size else [])
        order = order.astype(int)
        self._ordered, rank = everything[order], np.empty(len(everything), int)
        rank[order] = np.arange(len(order))
        self._at_targets, self._at_stations = np.split(rank[distinct[which]], [len(targets)])
        self._prior_size, self._following = self._prior.noise_size if self._prior else 0, len(following)
        self.noise_size = self._prior_size + self._following + len(self._used)
        error = self._link(work.part(0.8, 1)) if self._following else 0.0
        self.embedding = Embedding(kappa=1, exact=False, max_error=error)
        which_points = "points" if request.in_time else "points off the grid"
        self.notices = (
            f"The draws are approximate: {which_points} follow from their {NEIGHBOURS} nearest neighbours. At "
            f"{CHECKED_POINTS} points that were checked, covariances are off by up to {error:.2g}.",
            *self._predictor.kriging(self._shape).notices[len(problem.notices) :],
        )

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        count, size = request.count, request.target.size
        held = _BYTES_PER_WEIGHT * size * tile_stations(count, size, request.in_time) + BYTES_PER_POINT * (
            count + (0 if request.globe else size)
        )
        blocks = 3 * sphere_footprint(request.globe, request.symmetric, work).factors if request.globe else 0
        return request.footprint(held, blocks + kriging_bytes(count, size, work, request.in_time), work)

    def _link(self, work: Work) -> float:
        """Find how each point follows from those before it, and give the largest error found in a covariance."""
        start, count = len(self._cells), len(self._ordered)
        sets = earlier_neighbours(self._ordered, np.arange(start, count), NEIGHBOURS)
        self._links = Following(self._problem.covariance, self._ordered, start, lambda rows: sets[rows - start], work)
        return self._links.largest_error(lambda columns: self._cell_covariance(columns, work), work.quiet())

    def _cell_covariance(self, columns: Array, work: Work) -> Array:
        """Σ among the distinct cells, times ``columns``."""
        if not self._prior:
            return columns
        fields = columns.T[:, self._at_targets].reshape(-1, *self._shape)
        product = GridCovariance(self._prior.model, self._prior.grid, work).multiply(fields, 1)
        return product.reshape(len(fields), -1)[:, self._cells].T

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        problem, flat = self._problem, out.reshape(len(out), -1)
        white, following, errors = np.split(noise, [self._prior_size, self._prior_size + self._following], axis=1)
        if self._prior:
            self._prior.colour(np.ascontiguousarray(white), out, work.quiet())
        drawn = flat[:, self._cells].T
        if self._following:
            drawn = np.vstack([drawn, following.T])
            self._links.follow(drawn)
        observed = np.zeros((len(noise), len(problem)))
        observed[:, self._used] = drawn[self._at_stations].T + errors * np.sqrt(problem.noise[self._used])
        flat[...] = self._predictor.mean + drawn[self._at_targets].T - self._predictor.apply(observed, work)
        problem.honour(flat, self._predictor.exact_at)

    def kriging(self, work: Work) -> Kriging:
        return self._predictor.kriging(self._shape)
