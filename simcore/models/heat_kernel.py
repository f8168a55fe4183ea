"""The smooth model by which weather models perturb their ensembles."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simcore.support.checks import Array, Interval

from .base_sphere import IsotropicModel
from .from_spectrum import FromSpectrum
from .parameters import parameter

#: The series is cut at this many times 1 / scale, where what is left of it is below rounding.
_DEGREES_PER_RADIAN = 9


@dataclass(frozen=True)
class HeatKernel(IsotropicModel):
    """r ∝ Σ (2l + 1) exp(−½ c² l(l+1)) Pₗ(cos θ). For a small scale c it is close to exp(−θ² / 2c²).

    >>> round(float(HeatKernel(scale=0.1).covariance(0.1)), 3)
    0.607
    """

    name, title = "heat-kernel", "Heat kernel"
    formula = r"r \propto \sum_l (2l+1)\, e^{-c^2 l(l+1)/2} P_l(\cos\theta)"
    citation = "The heat equation's solution on the sphere, valid by Schoenberg (1942), Duke Mathematical Journal 9"
    scale: float = parameter(
        0.25, "Scale c", "The size of features, in radians. The field is smooth, with no detail below it.",
        slider=(0.02, 2), valid=Interval(0.001, ends="[)"), log=True, radians=True,
    )  # fmt: skip

    @cached_property
    def _series(self) -> FromSpectrum:
        degree = np.arange(math.ceil(_DEGREES_PER_RADIAN / self.scale) + 1)
        power = (2 * degree + 1) * np.exp(-0.5 * min(self.scale, 100) ** 2 * degree * (degree + 1))
        return FromSpectrum(power / power.sum())

    def kernel(self, theta: Array) -> Array:
        return self._series.kernel(theta)
