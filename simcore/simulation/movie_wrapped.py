"""Movies of any space-time model: Algorithm 2, with the κ that was asked for or the smallest that is exact."""

import bisect
import dataclasses
import math
from collections.abc import Callable

from simcore.circulant.algorithm2_spacetime import Algorithm2
from simcore.circulant.roots.movie_factors import joined
from simcore.circulant.roots.realised_error import largest_error
from simcore.circulant.spectra.few_lags import FewLags
from simcore.circulant.spectra.rings import Rings, row_order
from simcore.grids.regular import Grid, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.seeds import Source
from simcore.support.work import Work

from .footprint import Footprint, TimeSizes, full_footprint
from .kappa_search import KappaSearch
from .movie import Movie, Reserve, Timing
from .spaces import OnRings

#: ``kappa="auto"`` pads no further than this many lags, but always tries κ up to ``_ALWAYS_TRIED``.
MAX_AUTO_LAGS = 4096
_ALWAYS_TRIED = 4
#: Factors that are not stored come in at most this many pieces, since each piece evaluates the model anew.
_MOST_PIECES = 32
#: A piece takes this share of the memory to spare, and leaves the rest for the members of an ensemble.
_PIECE_SHARE = 0.5


def wrapped_sizes(n_times: int, kappa: int) -> TimeSizes:
    return TimeSizes(n_times, kappa, frequencies=kappa * n_times + 1, noise_frames=2 * kappa * n_times)


def wrapped_footprint(grid: Grid, time: TimeSizes, top: int | None, work: Work, in_pieces: bool = True) -> Footprint:
    stored = full_footprint(grid, True, time, work, top)
    if not in_pieces or stored.total() <= work.allowed_bytes:
        return stored
    n_freq = top or grid.n_lon // 2 + 1
    each, spare = stored.factors // n_freq, work.allowed_bytes - (stored.total() - stored.factors)
    at_once = max(math.ceil(n_freq / _MOST_PIECES), int(_PIECE_SHARE * spare) // each)
    remedy = stored.remedy.partition(", since")[0]
    return dataclasses.replace(
        stored, factors=0, scratch=stored.scratch + at_once * each, remedy=remedy, at_once=at_once
    )


class WrappedMovie(Movie):
    """Space and time factored together, on the time circle. ``footprint`` gives the memory that a κ takes."""

    def __init__(
        self,
        model: SpaceTimeModel,
        space: OnRings,
        timing: Timing,
        footprint: Callable[[int], Footprint],
        work: Work,
        reserve: Reserve,
    ) -> None:
        self._model, self._timing, grid = model, timing, space.whole
        rings = Rings.of(grid, True, row_order("full", space.refinable), space.top(model))

        def set_up(lags: FewLags) -> Algorithm2:
            needed = footprint(lags.wrap.kappa)
            if reserve:
                reserve(needed.total())
            return Algorithm2(model, rings, lags, work, needed.at_once, grid.lon[0])

        def nominal(kappa: int) -> int:
            """With every frequency stored. Released seeds took their κ from among those that fit so."""
            stored = full_footprint(grid, True, wrapped_sizes(timing.n_times, kappa), work)
            return max(stored.total(), footprint(kappa).total())

        with serial_blas():
            if timing.kappa == "auto":
                candidates = range(1, max(_ALWAYS_TRIED, MAX_AUTO_LAGS // timing.n_times) + 1)
                limits = [
                    bisect.bisect_right(candidates, work.allowed_bytes, key=needs)
                    for needs in (nominal, lambda kappa: footprint(kappa).total())
                ]
                search = KappaSearch(model, rings, timing.wrap, set_up, work)
                blends = (True, False) if timing.blend is None else (timing.blend,)
                self._algorithm = found = search.run(blends, sorted(set(limits) - {0}))
            else:
                self._algorithm = found = set_up(FewLags(model, timing.wrap(timing.kappa), rings.shortest))
        self.noise_size, self.embedding = found.noise_size, found.embedding
        self.variogram_in_time = found.variogram_in_time

    @property
    def used_size(self) -> int:
        return self._algorithm.used_size

    def used(self, noise: Array) -> Array:
        return self._algorithm.used(noise)

    def draw(self, source: Source, out: Array) -> None:
        self._algorithm.draw(source, out)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        self._algorithm.colour(noise, out, work)

    def covariance_error(self, work: Work) -> float:
        lags = self._timing.times[:, None]

        def compare(lat1: Array, lat2: Array, dlon: Array, realised: Array) -> Array:
            return realised[:, : len(lags)] - self._model.covariance(great_circle(lat1, lat2, dlon), lags)

        return largest_error(joined(list(self._algorithm.pieces(work.quiet()))), compare, work)
