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


def band_covariances(model: SpaceTimeModel, bands: Sequence[range], lags: Array) -> Array:
    """``(bands, lags)``: the covariance of each band of degrees with itself after each lag."""
    spectra = np.array([angular_spectrum(_AtLag(model, lag), max(map(max, bands))) for lag in lags])
    return np.array([spectra[:, band].sum(axis=1) for band in bands])
