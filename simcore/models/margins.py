"""What a space-time model says of space alone and of time alone, and what it adds to those two margins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simcore.support.checks import Array

from .base_spacetime import SpaceTimeModel
from .base_sphere import IsotropicModel
from .spacetime import NegativeBinomial, Separable
from .spectrum import angular_spectrum
from .temporal import TemporalModel


@dataclass(frozen=True)
class _AtLag(IsotropicModel):
    """C(θ, lag) as a function of θ."""

    model: SpaceTimeModel
    lag: float = 0.0

    def kernel(self, theta: Array) -> Array:
        return self.model.covariance(theta, self.lag)


@dataclass(frozen=True)
class _InPlace(TemporalModel):
    """C(0, u) / C(0, 0)."""

    model: SpaceTimeModel = NegativeBinomial()

    def complement(self, u: Array) -> Array:
        return self.model.variogram(0.0, u) / self.model.sill


def separable_twin(model: SpaceTimeModel) -> Separable:
    """The separable model with the same C(θ, 0) and the same C(0, u)."""
    plain = model.replace(variance=1.0, nugget=0.0)
    return Separable(_AtLag(plain), temporal=_InPlace(model=plain), variance=model.variance, nugget=model.nugget)


def fading(model: SpaceTimeModel, degrees: Sequence[int], lags: Array) -> Array:
    """``(degrees, lags)``: how well each degree's part of the field correlates with itself after each lag.

    It is NaN for a degree that holds no variance to speak of.
    """
    spectra = np.array([angular_spectrum(_AtLag(model, lag), max(degrees)) for lag in [0.0, *lags]])[:, degrees]
    return (spectra[1:] / np.where(spectra[0] > 1e-10 * model.sill, spectra[0], np.nan)).T
