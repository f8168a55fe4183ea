"""Movies of any space-time model: Algorithm 2, with the κ that was asked for or the smallest that is exact."""

import bisect

from simcore.circulant.algorithm2_spacetime import Algorithm2
from simcore.circulant.roots.realised_error import largest_error
from simcore.circulant.spectra.few_lags import FewLags
from simcore.circulant.spectra.rings import Rings
from simcore.grids.regular import Grid, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding
from simcore.support.work import Work

from .footprint import TimeSizes, full_footprint
from .kappa_search import KappaSearch
from .movie import Movie, Reserve, Timing

#: ``kappa="auto"`` pads no further than this many lags, but always tries κ up to ``_ALWAYS_TRIED``.
MAX_AUTO_LAGS = 4096
_ALWAYS_TRIED = 4


class WrappedMovie(Movie):
    """Space and time factored together, on the time circle."""

    searches_kappa = True

    def __init__(
        self, model: SpaceTimeModel, grid: Grid, timing: Timing, blocks: str, work: Work, reserve: Reserve
    ) -> None:
        self._model, self._timing = model, timing
        rings = Rings.of(grid)

        def needs(kappa: int) -> int:
            return full_footprint(grid, True, self.sizes(timing.n_times, kappa), work).total()

        def set_up(lags: FewLags) -> Algorithm2:
            if reserve:
                reserve(needs(lags.wrap.kappa))
            return Algorithm2(model, rings, lags, work)

        with serial_blas():
            if timing.kappa == "auto":
                candidates = range(1, max(_ALWAYS_TRIED, MAX_AUTO_LAGS // timing.n_times) + 1)
                largest = bisect.bisect_right(candidates, work.allowed_bytes, key=needs)
                search = KappaSearch(model, rings, timing.wrap, set_up, largest, work)
                self._algorithm = found = search.run((True, False) if timing.blend is None else (timing.blend,))
            else:
                self._algorithm = found = set_up(FewLags(model, timing.wrap(timing.kappa), rings.shortest))
        self.noise_size, self.variogram_in_time = found.noise_size, found.variogram_in_time
        error, lowest, wrap = found.factors.max_error, found.factors.min_eigenvalue, found.wrap
        self.embedding = Embedding(
            wrap.kappa, error <= EXACT * model.sill, error, wrap.blend, lowest, found.relative_error
        )

    @staticmethod
    def sizes(n_times: int, kappa: int) -> TimeSizes:
        return TimeSizes(n_times, kappa, frequencies=kappa * n_times + 1, noise_frames=2 * kappa * n_times)

    @staticmethod
    def frame_model(model: SpaceTimeModel) -> None:
        return None

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        self._algorithm.colour(noise, out, work)

    def covariance_error(self, work: Work) -> float:
        lags = self._timing.times[:, None]

        def compare(lat1: Array, lat2: Array, dlon: Array, realised: Array) -> Array:
            return realised[:, : len(lags)] - self._model.covariance(great_circle(lat1, lat2, dlon), lags)

        return largest_error(self._algorithm.factors, compare, work)
