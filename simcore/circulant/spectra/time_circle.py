"""Wrapping time onto a circle of 2κT steps."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from simcore.support import checks
from simcore.support.checks import Array

Kappa = int | Literal["auto"]


def check_kappa(kappa: object) -> Kappa:
    if isinstance(kappa, str) and kappa == "auto":
        return "auto"
    try:
        return checks.integer("kappa", kappa, 1)
    except ValueError:
        raise checks.refusal("kappa", kappa, "'auto' or an integer ≥ 1") from None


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


def dealt_order(circle: int, n_times: int) -> Array:
    """For each step of the circle, which frame of the noise it gets.

    The frames after the first ``n_times`` are dealt alternately after and before the shown times. A movie is a moving
    average of the noise near it on the circle. Dealt this way, that noise is the same for every κ, so a seed keeps its
    picture when κ changes.
    """
    return np.concatenate([np.arange(n_times), np.arange(n_times, circle, 2), np.arange(n_times + 1, circle, 2)[::-1]])
