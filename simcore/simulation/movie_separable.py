"""Movies of a separable model, which is factored in space and in time apart."""

import math

import numpy as np
from scipy.linalg import toeplitz

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.draws.synthesis import synthesise
from simcore.circulant.roots.realised_error import largest_error
from simcore.circulant.spectra.fourier import even_transform
from simcore.grids.regular import Grid, great_circle
from simcore.models.base_sphere import SpatialModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding, relative_error
from simcore.support.memory import REAL
from simcore.support.work import Work

from .footprint import TimeSizes
from .movie import Movie, Reserve, Timing

#: Frames of noise for each time: the field's, the nugget's, and the field's again once it is correlated in time.
_NOISE_FRAMES = 3
#: T × T matrices held while the root in time is made.
_TIME_MATRICES = 6
#: Real numbers held for each of the κT lags while the correlation in time is wrapped and transformed.
_REALS_PER_LAG = 12


class SeparableMovie(Movie):
    """Σ = G ⊗ Σ_space, so its root is the Kronecker product of two small roots.

    With "auto", G is the model's own and time is not wrapped. An integer κ gives the G that Algorithm 2 would.
    """

    searches_kappa = False

    def __init__(self, model: Separable, grid: Grid, timing: Timing, blocks: str, work: Work, reserve: Reserve) -> None:
        self._model, self._timing = model, timing
        self._space = Algorithm1(model.spatial, grid, work, blocks)
        wanted = model.temporal.correlation(timing.times)
        if timing.kappa == "auto":
            kappa, in_time, lowest = 1, wanted, 0.0
        else:
            kappa, wrap = timing.kappa, timing.wrap(timing.kappa)
            spectrum = even_transform(wrap.padded(model.temporal.correlation(wrap.lags)[:, None]).T, wrap.circle)
            lowest = min(0.0, float(spectrum.min()))
            in_time = even_transform(np.maximum(spectrum, 0), wrap.circle)[0, : timing.n_times] / wrap.circle
        if not np.isfinite(in_time).all():
            raise checks.refusal("temporal", model.temporal, "finite at every lag")
        values, vectors = np.linalg.eigh(toeplitz(in_time))
        self._time_root = (vectors * np.sqrt(model.variance * np.maximum(values, 0))) @ vectors.T
        self.noise_size = timing.n_times * self._space.noise_size
        if model.nugget:
            self.noise_size *= 2  # the nugget has noise of its own
        surplus = model.variance * model.spatial.sill * (in_time - wanted)
        self.variogram_in_time = model.variogram(0.0, timing.times) + surplus[0] - surplus
        excess = float(in_time[0] - wanted[0] + (vectors**2 @ np.maximum(-values, 0)).max())
        error = model.variance * (excess * model.spatial.sill + (1 + excess) * self._space.factors.max_error)
        relative = relative_error(self.variogram_in_time, model.variogram(0.0, timing.times))
        blended = timing.wrap(kappa).blend
        self.embedding = Embedding(kappa, error <= EXACT * model.sill, error, blended, lowest, relative, blocks)

    @staticmethod
    def sizes(n_times: int, kappa: int) -> TimeSizes:
        root = REAL * (_TIME_MATRICES * n_times**2 + _REALS_PER_LAG * kappa * n_times)
        return TimeSizes(n_times, kappa, noise_frames=_NOISE_FRAMES * n_times, root_bytes=root)

    @staticmethod
    def frame_model(model: Separable) -> SpatialModel:
        return model.spatial

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        rings, n_times = self._space.rings, self._timing.n_times
        white = noise.reshape(len(noise), -1, n_times, self._space.noise_size)
        coefficients = (self._time_root @ white[:, 0]).reshape(len(noise), n_times, *rings.shape)
        self._space.factors.colour(coefficients.reshape(-1, *rings.shape), work.part(0, 0.8))
        if self._model.nugget:
            white[:, 1] *= math.sqrt(self._model.nugget)
            coefficients += white[:, 1].reshape(coefficients.shape)
        synthesise(rings, coefficients, out, work.part(0.8, 1))

    def covariance_error(self, work: Work) -> float:
        lags, without_nugget = self._timing.times[:, None], self._model.replace(nugget=0.0)
        # The realised matrix in time is Toeplitz only to rounding: take both extremes of each lag.
        in_time = self._time_root @ self._time_root.T
        diagonals = [in_time.diagonal(lag) for lag in range(len(lags))]
        extremes = np.array([[pick(d) for d in diagonals] for pick in (np.min, np.max)])[:, None, :, None]

        def compare(lat1: Array, lat2: Array, dlon: Array, realised: Array) -> Array:
            return realised * extremes - without_nugget.covariance(great_circle(lat1, lat2, dlon), lags)

        return largest_error(self._space.factors, compare, work)
