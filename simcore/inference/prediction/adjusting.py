"""From the Gaussian field that is kriged or drawn to the data's own units."""

from dataclasses import dataclass

import numpy as np

from simcore.support.checks import Array
from simcore.support.noise_map import NoiseMap, Wrapper
from simcore.support.work import Work

from ..transforms import restored, restored_moments
from .kriging import Kriging, mark_approximate


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The field is multiplied by ``spread``, ``mean`` is added, and any ``transform`` is undone.

    Before that, any ``factors`` scale its variance about the kriging mean. Arrays have the shape of one field.
    """

    transform: str | None = None
    factors: Array | None = None
    mean: Array | float = 0.0
    spread: Array | float = 1.0

    @property
    def shifts(self) -> bool:
        return bool(np.ndim(self.mean))

    def kriging(self, plain: Kriging) -> Kriging:
        if self.factors is None and self.transform is None and not self.shifts:
            return plain
        centre = self.mean + self.spread * plain.mean
        variance = plain.variance * np.square(self.spread) * (1 if self.factors is None else self.factors)
        result = gaussian = Kriging(centre, lambda: variance, plain.level, plain.notices)
        gaussian._doubts = plain._doubts
        if self.transform:
            mean, restored_variance = restored_moments(centre, variance, self.transform)
            result = Kriging(mean, lambda: restored_variance, plain.level, plain.notices)
            result._gaussian, result._doubts = (self.transform, gaussian), plain._doubts
            if "sd" in plain._doubts:  # the mean now depends on the variance
                mark_approximate(result, "mean", plain._doubts["sd"])
        return result


class Adjusted(Wrapper):
    """Draws with an adjustment. If that has factors, it needs the kriging mean as their ``centre``."""

    def __init__(self, inner: NoiseMap, adjustment: Adjustment, centre: Array | float = 0.0) -> None:
        super().__init__(inner)
        self._adjustment, self._centre = adjustment, centre

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        adjustment = self._adjustment
        self._inner.colour(noise, out, work)
        if adjustment.factors is not None:
            out[...] = self._centre + np.sqrt(adjustment.factors) * (out - self._centre)
        if adjustment.shifts:
            out *= adjustment.spread
            out += adjustment.mean
        if adjustment.transform:
            out[...] = restored(out, adjustment.transform)
