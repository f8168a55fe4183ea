"""Gaussian random fields on sphere × time: the paper's Algorithm 2."""

import bisect
import math
import warnings
from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.linalg import toeplitz

from simcore.grid import Grid, check_grid, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.spacetime import Separable
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import EmbeddingWarning
from simcore.support.parallel import Progress, span

from .algorithm1_sphere import spatial_factors
from .factors import EXACT, Factors
from .footprint import footprint
from .fourier import even_transform
from .realised_error import largest_error
from .rings import Rings
from .sampler import Sampler
from .time_circle import MAX_AUTO_LAGS, Embedding, TimeWrap, cheapest_exact

Kappa = int | Literal["auto"]


def check_kappa(kappa: object) -> Kappa:
    if isinstance(kappa, str) and kappa == "auto":
        return "auto"
    try:
        return checks.integer("kappa", kappa, 1)
    except ValueError:
        raise checks.refusal("kappa", kappa, "'auto' or an integer ≥ 1") from None


class SpaceTimeSimulator(Sampler):
    """Zero-mean movies of ``model`` on ``grid``, at times 0, ``time_step``, … Factor once, draw many.

    Time is wrapped onto a circle of 2·κ·``n_times`` steps. ``kappa="auto"`` takes the smallest κ that is
    exact within the memory budget. ``blend`` eases the padding so that the circle closes without a kink; it
    is on for "auto" and off for an integer κ unless given. If the result is not exact, an
    :class:`EmbeddingWarning` is issued and ``embedding`` holds the error.

    A :class:`Separable` model is factored in space and in time apart, and with "auto" is not wrapped.

    ``reserve`` is called with the bytes needed once a κ is chosen, for callers that share memory among jobs.
    """

    def __init__(
        self,
        model: SpaceTimeModel,
        grid: Grid,
        n_times: int,
        time_step: float = 1.0,
        kappa: Kappa = "auto",
        *,
        blend: bool | None = None,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
        reserve: Callable[[int], None] | None = None,
    ) -> None:
        checks.instance("model", model, SpaceTimeModel, "a space-time model, such as NegativeBinomial()")
        check_grid(grid)
        self.model, self.grid = model, grid
        self.n_times = checks.integer("n_times", n_times, 1)
        self.time_step = checks.real("time_step", time_step, checks.Interval(0, 1e150))
        self.shape = (self.n_times, *grid.shape)
        kappa = check_kappa(kappa)
        if blend is not None:
            checks.instance("blend", blend, bool, "True, False or None")
        self._blend = kappa == "auto" if blend is None else blend
        self._threads, self._budget = threads, memory.memory_budget(memory_budget)
        footprint(model, grid, self.n_times, 1 if kappa == "auto" else kappa, threads).require(self._budget)
        if isinstance(model, Separable):
            kappa, error, lowest = self._factor_apart(model, kappa, progress)
        else:
            kappa, error, lowest = self._factor_together(kappa, progress, reserve)
        self._footprint = footprint(model, grid, self.n_times, kappa, threads)
        self.embedding = Embedding(kappa, error <= EXACT * model.sill, error, self._blend and kappa > 1, lowest)
        if not self.embedding.exact:
            warnings.warn(
                f"the time embedding with kappa={kappa} is not positive semi-definite: covariances are off by up "
                f"to {error:.2g}. Use kappa='auto', a larger kappa or memory budget, or a shorter time scale.",
                EmbeddingWarning,
                stacklevel=2,
            )

    @property
    def times(self) -> Array:
        return self.time_step * np.arange(self.n_times)

    def _needs(self, kappa: int) -> int:
        return footprint(self.model, self.grid, self.n_times, kappa, self._threads).total()

    def _wrap(self, kappa: int) -> TimeWrap:
        return TimeWrap(self.n_times, self.time_step, kappa, self._blend)

    def _factor_together(
        self, kappa: Kappa, progress: Progress, reserve: Callable[[int], None] | None
    ) -> tuple[int, float, float]:
        rings = Rings.of(self.grid)

        def factor(kappa: int) -> Factors:
            if reserve:
                reserve(self._needs(kappa))
            return self._wrap(kappa).factors(self.model, rings, self._threads, progress)

        if kappa == "auto":
            candidates = range(1, max(4, MAX_AUTO_LAGS // self.n_times) + 1)
            largest = bisect.bisect_right(candidates, self._budget, key=self._needs)
            kappa, self._factors = cheapest_exact(
                self.model, rings, self._wrap, factor, largest, self._threads, progress
            )
        else:
            self._factors = factor(kappa)
        self.noise_size = self._factors.circle * math.prod(rings.shape)
        return kappa, self._factors.max_error, self._factors.min_eigenvalue

    def _factor_apart(self, model: Separable, kappa: Kappa, progress: Progress) -> tuple[int, float, float]:
        """Σ = G ⊗ Σ_space, so its root is the Kronecker product of two small roots."""
        self._factors = spatial_factors(model.spatial, self.grid, self._threads, progress)
        wanted = in_time = model.temporal.correlation(self.times)
        lowest = 0.0
        if kappa != "auto":
            wrap = self._wrap(kappa)
            spectrum = even_transform(wrap.padded(model.temporal.correlation(wrap.lags)[:, None]).T, wrap.circle)
            lowest = min(0.0, float(spectrum.min()))
            in_time = even_transform(np.maximum(spectrum, 0), wrap.circle)[0, : self.n_times] / wrap.circle
        if not np.isfinite(in_time).all():
            raise checks.refusal("temporal", model.temporal, "finite at every lag")
        values, vectors = np.linalg.eigh(toeplitz(in_time))
        self._time_root = (vectors * np.sqrt(model.variance * np.maximum(values, 0))) @ vectors.T
        self.noise_size = self.n_times * math.prod(self._factors.rings.shape) * (2 if model.nugget else 1)
        excess = float(in_time[0] - wanted[0] + (vectors**2 @ np.maximum(-values, 0)).max())
        error = model.variance * (excess * model.spatial.sill + (1 + excess) * self._factors.max_error)
        return 1 if kappa == "auto" else kappa, error, lowest

    def _colour(self, noise: Array, out: Array, progress: Progress) -> None:
        factors, batch, shape = self._factors, len(noise), self._factors.rings.shape
        colouring = span(progress, 0, 0.8)
        if isinstance(self.model, Separable):
            white = noise.reshape(batch, -1, self.n_times, math.prod(shape))
            coefficients = (self._time_root @ white[:, 0]).reshape(batch, self.n_times, *shape)
            factors.colour(coefficients.reshape(-1, 1, *shape), 1, self._threads, colouring)
            if self.model.nugget:
                white[:, 1] *= math.sqrt(self.model.nugget)
                coefficients += white[:, 1].reshape(coefficients.shape)
        else:
            white = noise.reshape(batch, factors.circle, *shape)
            _spread_around_circle(white, self.n_times)
            coefficients = factors.colour(white, self.n_times, self._threads, colouring)
        self._synthesise(coefficients, out, span(progress, 0.8, 1))

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
        memory.require_memory(self._footprint.total() + self.nbytes, self._budget, "The check", "Lower n_lat (M)")
        model, lags = self.model, self.times[:, None]
        if isinstance(model, Separable):
            # The realised matrix in time is Toeplitz only to rounding: take both extremes of each lag.
            in_time = self._time_root @ self._time_root.T
            diagonals = [in_time.diagonal(lag) for lag in range(self.n_times)]
            extremes = np.array([[pick(d) for d in diagonals] for pick in (np.min, np.max)])[:, None, :, None]

        def compare(lat1: Array, lat2: Array, dlon: Array, realised: Array) -> Array:
            theta = great_circle(lat1, lat2, dlon)
            if isinstance(model, Separable):
                return realised * extremes - model.replace(nugget=0.0).covariance(theta, lags)
            return realised[:, : self.n_times] - model.covariance(theta, lags)

        return largest_error(self._factors, compare, self._threads, progress)


def _spread_around_circle(noise: Array, n_times: int) -> None:
    """Deal the slices that follow the first ``n_times`` alternately after and before the shown times.

    A movie is a moving average of the noise near it on the circle. Dealt this way, that noise is the same
    for every κ, so a seed keeps its picture when κ changes.
    """
    padding = noise.shape[1] - n_times
    order = n_times + np.concatenate([np.arange(0, padding, 2), np.arange(1, padding, 2)[::-1]])
    for freq in range(noise.shape[2]):
        noise[:, n_times:, freq] = noise[:, order, freq]
