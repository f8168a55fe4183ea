"""Movies of any space-time model: Algorithm 2, with the κ that was asked for or the smallest that is exact."""

import bisect

from simcore.grid import Grid, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.work import Work

from .algorithm2_spacetime import Algorithm2
from .footprint import Footprint, TimeSizes, movie_footprint
from .kappa_search import cheapest_exact
from .movie import Movie, Reserve, Timing
from .realised_error import largest_error
from .rings import Rings

#: ``kappa="auto"`` pads no further than this many lags, but always tries κ up to ``_ALWAYS_TRIED``.
MAX_AUTO_LAGS = 4096
_ALWAYS_TRIED = 4


class WrappedMovie(Movie):
    """Space and time factored together, on the time circle."""

    searches_kappa = True

    def __init__(self, model: SpaceTimeModel, grid: Grid, timing: Timing, work: Work, reserve: Reserve) -> None:
        self._model, self._timing = model, timing
        rings = Rings.of(grid)

        def needs(kappa: int) -> int:
            return self.footprint(grid, timing.n_times, kappa, work).total()

        def set_up(kappa: int) -> Algorithm2:
            if reserve:
                reserve(needs(kappa))
            return Algorithm2(model, rings, timing.wrap(kappa), work)

        if timing.kappa == "auto":
            candidates = range(1, max(_ALWAYS_TRIED, MAX_AUTO_LAGS // timing.n_times) + 1)
            largest = bisect.bisect_right(candidates, work.allowed_bytes, key=needs)
            self._algorithm = cheapest_exact(model, rings, timing.wrap, set_up, largest, work)
        else:
            self._algorithm = set_up(timing.kappa)
        kappa, factors = self._algorithm.wrap.kappa, self._algorithm.factors
        excess = factors.excess_in_time[: timing.n_times]
        self.variogram_in_time = model.variogram(0.0, timing.times) + excess[0] - excess
        self.noise_size = self._algorithm.noise_size
        self.embedding = timing.embedding(kappa, model.sill, factors.max_error, factors.min_eigenvalue)

    @staticmethod
    def footprint(grid: Grid, n_times: int, kappa: int, work: Work) -> Footprint:
        sizes = TimeSizes(n_times, frequencies=kappa * n_times + 1, noise_frames=2 * kappa * n_times)
        return movie_footprint(grid, sizes, kappa, work)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        self._algorithm.colour(noise, out, work)

    def covariance_error(self, work: Work) -> float:
        lags = self._timing.times[:, None]

        def compare(lat1: Array, lat2: Array, dlon: Array, realised: Array) -> Array:
            return realised[:, : len(lags)] - self._model.covariance(great_circle(lat1, lat2, dlon), lags)

        return largest_error(self._algorithm.factors, compare, work)
