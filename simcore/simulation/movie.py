"""The interface behind ``SpaceTimeSimulator``: one way of making the movies of a space-time model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.circulant.spectra.time_circle import Kappa, TimeWrap
from simcore.support.checks import Array
from simcore.support.noise_map import CheckedMap

#: Called with the bytes that a κ needs, before they are taken.
Reserve = Callable[[int], None] | None


@dataclass(frozen=True)
class Timing:
    """The times of a movie, and how they are to be wrapped."""

    n_times: int
    time_step: float
    kappa: Kappa
    #: None leaves it open: "auto" then tries blending first, and an integer κ is not blended.
    blend: bool | None

    @property
    def times(self) -> Array:
        return self.time_step * np.arange(self.n_times)

    def wrap(self, kappa: int, blend: bool | None = None) -> TimeWrap:
        """At κ = 1 there is nothing to blend."""
        return TimeWrap(self.n_times, self.time_step, kappa, bool(self.blend if blend is None else blend) and kappa > 1)


class Movie(CheckedMap):
    """A map from noise to movies ``(batch, n_times, *shape)``."""

    #: At each lag below T, the variogram of a point with itself that the movies really have, as a mean over the grid.
    variogram_in_time: Array
