"""Wrapping time onto a circle of 2κT steps, and the search for a κ that makes that exact."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.parallel import Progress, span

from .blocks import assemble, ring_distances
from .factors import EXACT, Factors, factorise
from .rings import Rings

#: ``kappa="auto"`` pads no further than this many lags (but always tries κ ≤ 4).
MAX_AUTO_LAGS = 4096


@dataclass(frozen=True)
class Embedding:
    """How well a simulator realises its model.

    ``max_error`` is the largest |realised − model| covariance on the simulated grid, and ``exact`` says
    that it is within 1e-9 of the variance. ``min_eigenvalue`` is the most negative eigenvalue that had to be
    dropped, or 0. Where time is not wrapped at all, ``kappa`` is 1.
    """

    kappa: int
    exact: bool
    max_error: float
    blended: bool = False
    min_eigenvalue: float = 0.0

    def __str__(self) -> str:
        return "exact" if self.exact else f"approximate: covariances are off by up to {self.max_error:.2g}"


@dataclass(frozen=True)
class TimeWrap:
    """The covariance at lags 0 … κT: the model's below T, and from there on free to choose."""

    n_times: int
    time_step: float
    kappa: int
    blend: bool

    @property
    def circle(self) -> int:
        return 2 * self.kappa * self.n_times

    @property
    def lags(self) -> Array:
        return self.time_step * np.arange(self.kappa * self.n_times + 1)

    def padded(self, values: Array) -> Array:
        """``values``, with lags on axis −2. Blending eases the free lags into the last by a C^∞ step."""
        if self.blend and self.kappa > 1:
            free = values[..., self.n_times : -1, :]
            x = np.arange(1, free.shape[-2] + 1)[:, None] / (free.shape[-2] + 1)
            free += expit(1 / (1 - x) - 1 / x) * (values[..., -1:, :] - free)
        return values

    def blocks(self, model: SpaceTimeModel, rings: Rings, threads: int | None, progress: Progress) -> Array:
        lags = self.lags[:, None]

        def covariance(lat1: Array, lat2: Array) -> list[Array]:
            return [self.padded(model.covariance(theta, lags)) for theta in ring_distances(rings, lat1, lat2)]

        return assemble(rings, covariance, circle=self.circle, threads=threads, progress=progress)

    def factors(self, model: SpaceTimeModel, rings: Rings, threads: int | None, progress: Progress) -> Factors:
        blocks = self.blocks(model, rings, threads, span(progress, 0, 0.55))
        return factorise(
            rings, blocks, model.sill, circle=self.circle, threads=threads, progress=span(progress, 0.55, 1)
        )


def _ladder(start: int, largest: int) -> Iterator[int]:
    kappa = start
    while kappa < largest:
        yield kappa
        kappa += 1 if kappa < 8 else kappa // 2
    yield largest


def cheapest_exact(
    model: SpaceTimeModel,
    rings: Rings,
    wrap: Callable[[int], TimeWrap],
    factor: Callable[[int], Factors],
    largest: int,
    threads: int | None,
    progress: Progress,
) -> tuple[int, Factors]:
    """The smallest κ up to ``largest`` that is exact, with its factors; failing that, the best on offer.

    A κ is first tried on a few of the rings. Their covariance is a principal submatrix of the whole, so
    where it is indefinite the whole is too, and the κ is rejected at a small fraction of the cost.
    """
    allowed = EXACT * model.sill
    probes = [rings.thinned(height) for height in (3, rings.height // 5) if height >= 3]

    @functools.cache
    def probed_error(kappa: int) -> float:
        for probe in probes:
            error = wrap(kappa).factors(model, probe, threads, span(progress, 0, 0)).max_error
            if error > allowed:
                break
        return error

    def first_promising(start: int) -> int | None:
        failed = start - 1
        for kappa in _ladder(start, largest):
            if probed_error(kappa) <= allowed:
                while kappa - failed > 1:
                    middle = (kappa + failed) // 2
                    failed, kappa = (failed, middle) if probed_error(middle) <= allowed else (middle, kappa)
                return kappa
            failed = kappa
        return None

    start = 1
    while (kappa := first_promising(start)) is not None:
        factors = factor(kappa)
        if factors.max_error <= allowed or kappa == largest:
            return kappa, factors
        del factors
        start = min(largest, kappa + 1 + kappa // 8)
    # Nothing is exact, so do not spend the whole budget on less than a halving of the error.
    errors = {kappa: probed_error(kappa) for kappa in _ladder(1, largest)}
    kappa = min(kappa for kappa, error in errors.items() if error <= 2 * min(errors.values()))
    return kappa, factor(kappa)
