"""What every covariance model offers: on the sphere, isotropic on the sphere, and on sphere × time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.grid import great_circle
from simcore.support import checks
from simcore.support.checks import NON_NEGATIVE, Array

from .parameters import Parametric, parameter


def _angles(theta: ArrayLike) -> Array:
    angles = checks.real_array("theta", theta)
    if angles.size and not (angles.min() >= 0 and angles.max() <= np.pi + 1e-6):
        outside = angles[~((angles >= 0) & (angles <= np.pi + 1e-6))]
        raise checks.refusal("theta", outside.flat[0], "a distance in radians, from 0 to π")
    return angles


@dataclass(frozen=True, kw_only=True)
class Model(Parametric):
    """A covariance: ``variance`` times a formula, plus ``nugget`` between a point and itself.

    Models add and multiply, and a positive number scales one.
    """

    variance: float = parameter(
        1.0, "Variance σ²", "How far values spread around the mean; the pattern stays the same.",
        slider=(0.1, 10), log=True,
    )  # fmt: skip
    nugget: float = parameter(
        0.0, "Nugget", "The variance of independent noise added at every point, seen as speckle.",
        slider=(0, 1), valid=NON_NEGATIVE,
    )  # fmt: skip

    def __add__(self, other: "Model") -> Any:
        from .user_functions import combine

        return combine("+", self, other) if isinstance(other, Model) else NotImplemented

    def __mul__(self, other: "Model | float") -> Any:
        from .user_functions import combine

        if isinstance(other, Model):
            return combine("*", self, other)
        factor = checks.real("factor", other, checks.POSITIVE)
        return self.replace(variance=self.variance * factor, nugget=self.nugget * factor)

    __rmul__ = __mul__

    def _scaled(self, shape: Array, same_point: Callable[[], Array]) -> Array:
        values = shape if self.variance == 1 else self.variance * shape
        return values + self.nugget * same_point() if self.nugget else values


@dataclass(frozen=True)
class SpatialModel(Model):
    """A covariance on the sphere that a turn about the polar axis leaves unchanged."""

    #: Whether mirroring east-west and mirroring north-south also leave it unchanged.
    symmetric: ClassVar[bool] = True

    def _between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        raise NotImplementedError

    def between(self, lat1: ArrayLike, lat2: ArrayLike, dlon: ArrayLike) -> Array:
        """The covariance of the points (lat1, λ + dlon) and (lat2, λ), in degrees. Arguments broadcast."""
        a, b, d = (checks.real_array(*pair) for pair in (("lat1", lat1), ("lat2", lat2), ("dlon", dlon)))
        return self._scaled(self._between(a, b, d), lambda: great_circle(a, b, d) == 0)


@dataclass(frozen=True)
class IsotropicModel(SpatialModel):
    """A covariance on the sphere that depends on the great-circle distance θ alone."""

    def _shape(self, theta: Array) -> Array:
        raise NotImplementedError

    def _bulk_shape(self, shortest: float) -> Callable[[Array], Array]:
        """``_shape`` for millions of distances that are 0 or at least ``shortest``."""
        return self._shape

    def _kinks(self) -> tuple[float, ...]:
        """Distances at which the covariance is not smooth, for quadrature."""
        return ()

    def _evaluate(self, shape: Callable[[Array], Array], theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._scaled(shape(theta), lambda: theta == 0)

    def _between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._shape(great_circle(lat1, lat2, dlon))

    @property
    def sill(self) -> float:
        """The variance of the field at a point, nugget included."""
        return float(self.covariance(0.0))

    def covariance(self, theta: ArrayLike) -> Array:
        """C(θ), for θ in radians."""
        return self._evaluate(self._shape, _angles(theta))[()]

    def variogram(self, theta: ArrayLike) -> Array:
        """γ(θ) = C(0) − C(θ)."""
        return self.sill - self.covariance(theta)


@dataclass(frozen=True)
class SpaceTimeModel(Model):
    """A covariance on sphere × time that depends on the distance θ and the time lag u alone."""

    def _shape(self, theta: Array, u: Array) -> Array:
        raise NotImplementedError

    @property
    def sill(self) -> float:
        """The variance of the field at a point, nugget included."""
        return float(self.covariance(0.0, 0.0))

    def covariance(self, theta: ArrayLike, u: ArrayLike = 0.0) -> Array:
        """C(θ, u), for θ in radians. Arguments broadcast."""
        angles, lags = _angles(theta), np.abs(checks.real_array("u", u))
        with np.errstate(all="ignore"):
            return self._scaled(self._shape(angles, lags), lambda: (angles == 0) & (lags == 0))[()]

    def variogram(self, theta: ArrayLike, u: ArrayLike = 0.0) -> Array:
        """γ(θ, u) = C(0, 0) − C(θ, u)."""
        return self.sill - self.covariance(theta, u)

    def spatial_margin(self) -> IsotropicModel:
        """C(θ, 0): the model of a single frame."""
        from .user_functions import Isotropic

        return Isotropic(self.covariance)
