"""Approximate conditioning, for more stations or places than a dense matrix allows.

A draw is the kriging mean plus the error that kriging makes on an unconditional draw. In that draw a grid around the
globe is exact, and every other point follows from its nearest neighbours among those drawn before it.
"""

from collections.abc import Callable

import numpy as np

from simcore.circulant.algebra import GridCovariance
from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.scattered.conditionals import BYTES_PER_POINT, NEIGHBOURS
from simcore.scattered.following import CHECKED_POINTS, Following
from simcore.scattered.neighbours import coarse_to_fine, earlier_neighbours, moment_by_moment
from simcore.scattered.places import Places
from simcore.simulation.footprint import Footprint, sphere_footprint
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.work import Work

from ..problem import Problem
from .given import Given, Request
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes, tile_stations

_BYTES_PER_WEIGHT = 4
#: With time a point has neighbours on more sides, and takes so many times the memory while two orders are tried.
_NEIGHBOURS_IN_TIME, _MORE_IN_TIME = 50, 3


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
        following, self._cell_of_target = distinct[len(self._cells) :], which[: len(targets)]
        self._neighbours = _NEIGHBOURS_IN_TIME if request.in_time else NEIGHBOURS
        self._prior_size, self._following = self._prior.noise_size if self._prior else 0, len(following)
        self.noise_size = self._prior_size + self._following + len(self._used)
        order, error = self._cells, 0.0
        if self._following:
            order, self._links, error = self._link(everything, following, work.part(0.8, 1))
        rank = np.empty(len(everything), int)
        rank[order] = np.arange(len(order))
        self._at_targets, self._at_stations = np.split(rank[distinct[which]], [len(targets)])
        self.embedding = Embedding(kappa=1, exact=False, max_error=error)
        which_points = "points" if request.in_time else "points off the grid"
        self.notices = (
            f"The draws are approximate: {which_points} follow from their {self._neighbours} nearest neighbours. At "
            f"{CHECKED_POINTS} points that were checked, covariances are off by up to {error:.2g}.",
            *self._predictor.kriging(self._shape).notices[len(problem.notices) :],
        )

    @staticmethod
    def footprint(request: Request, work: Work) -> Footprint:
        count, size = request.count, request.target.size
        points = (count + (0 if request.globe else size)) * (_MORE_IN_TIME if request.in_time else 1)
        held = _BYTES_PER_WEIGHT * size * tile_stations(count, size, request.in_time) + BYTES_PER_POINT * points
        blocks = 3 * sphere_footprint(request.globe, request.symmetric, work).factors if request.globe else 0
        return request.footprint(held, blocks + kriging_bytes(count, size, work, request.in_time), work)

    def _link(self, everything: Places, following: Array, work: Work) -> tuple[Array, Following, float]:
        """An order, how each point follows from those before it, and the largest error found in a covariance.

        In time, some models do far better from moment to moment and others far worse, so both orders are tried.
        """
        start, ways = len(self._cells), [coarse_to_fine] + [moment_by_moment] * (everything.time is not None)

        def link(way: Callable[[Places], Array], stage: Work) -> tuple[Array, Following, float]:
            ordered = everything[order := np.append(self._cells, following[way(everything[following])])]
            sets = earlier_neighbours(ordered, np.arange(start, len(order)), self._neighbours)
            links = Following(self._problem.covariance, ordered, start, lambda rows: sets[rows - start], stage)
            return order, links, links.largest_error(lambda columns: self._cell_covariance(columns, work), work.quiet())

        linked = (link(way, work.part(at / len(ways), (at + 1) / len(ways))) for at, way in enumerate(ways))
        return min(linked, key=lambda found: round(found[2], 9))

    def _cell_covariance(self, columns: Array, work: Work) -> Array:
        """Σ among the distinct cells, times ``columns``."""
        if not self._prior:
            return columns
        fields = columns.T[:, self._cell_of_target].reshape(-1, *self._shape)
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
