"""The kind of model on sphere × time, with its sums and products."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import Array

from .base import Combination, Model, check_angles, join, scaled
from .base_sphere import IsotropicModel
from .user_functions import Isotropic


@dataclass(frozen=True)
class SpaceTimeModel(Model):
    """A covariance on sphere × time that depends on the distance θ and the time lag u alone.

    A family supplies :meth:`kernel`. ``variance`` multiplies it, and ``nugget`` is added between a point and itself.
    """

    @abstractmethod
    def kernel(self, theta: Array, u: Array) -> Array:
        """:meth:`covariance` before the variance and the nugget, for unchecked arrays ``theta`` and ``u`` ≥ 0."""
        raise NotImplementedError

    @property
    def sill(self) -> float:
        """The variance of the field at a point, nugget included."""
        return float(self.covariance(0.0, 0.0))

    def covariance(self, theta: ArrayLike, u: ArrayLike = 0.0) -> Array:
        """C(θ, u) at the distances ``theta``, in radians, and the time lags ``u``. They broadcast."""
        angles, lags = check_angles(theta), np.abs(checks.real_array("u", u))
        with np.errstate(all="ignore"):
            return scaled(self, self.kernel(angles, lags), lambda: (angles == 0) & (lags == 0))[()]

    def variogram(self, theta: ArrayLike, u: ArrayLike = 0.0) -> Array:
        """γ(θ, u) = C(0, 0) − C(θ, u), for ``theta`` in radians and time lags ``u``."""
        return self.sill - self.covariance(theta, u)

    def spatial_margin(self) -> IsotropicModel:
        """C(θ, 0): the model of a single frame."""
        return Isotropic(self.covariance)

    def _combination_with(self, other: Model) -> type[Combination] | None:
        return SpaceTimeCombination if isinstance(other, SpaceTimeModel) else None


@dataclass(frozen=True)
class SpaceTimeCombination(Combination[SpaceTimeModel], SpaceTimeModel):
    def kernel(self, theta: Array, u: Array) -> Array:
        return join(self, self.left.covariance(theta, u), self.right.covariance(theta, u))
