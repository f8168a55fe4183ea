"""The two kinds of model on the sphere, axially symmetric and isotropic, with their sums and products."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.regular import great_circle
from simcore.support import checks
from simcore.support.checks import Array

from .base import Combination, Model, check_angles, join, scaled
from .lookup_table import tabulate


@dataclass(frozen=True)
class SpatialModel(Model):
    """A covariance on the sphere that a turn about the polar axis leaves unchanged.

    A family supplies :meth:`kernel_between`. ``variance`` multiplies it, and ``nugget`` is added between a point and
    itself.
    """

    #: Whether mirroring east-west and mirroring north-south also leave it unchanged.
    symmetric: ClassVar[bool] = True

    @abstractmethod
    def kernel_between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        """``between`` before the variance and the nugget, for unchecked arrays ``lat1``, ``lat2`` and ``dlon``."""
        raise NotImplementedError

    def between(self, lat1: ArrayLike, lat2: ArrayLike, dlon: ArrayLike) -> Array:
        """The covariance of two points at ``lat1`` and ``lat2``, the first ``dlon`` further east. Degrees, which
        broadcast.
        """
        a, b, d = (checks.real_array(*pair) for pair in (("lat1", lat1), ("lat2", lat2), ("dlon", dlon)))
        return scaled(self, self.kernel_between(a, b, d), lambda: great_circle(a, b, d) == 0)

    def _combination_with(self, other: Model) -> type[Combination] | None:
        if isinstance(self, IsotropicModel) and isinstance(other, IsotropicModel):
            return IsotropicCombination
        return SpatialCombination if isinstance(other, SpatialModel) else None


@dataclass(frozen=True)
class IsotropicModel(SpatialModel):
    """A covariance on the sphere that depends on the great-circle distance θ alone.

    A family supplies :meth:`kernel`. ``variance`` multiplies it, and ``nugget`` is added between a point and itself.
    """

    #: Set by a family whose kernel is slow enough for :func:`bulk_covariance` to tabulate it.
    _costly: ClassVar[bool] = False

    @abstractmethod
    def kernel(self, theta: Array) -> Array:
        """``covariance`` before the variance and the nugget, for an unchecked array ``theta`` of distances in
        radians.
        """
        raise NotImplementedError

    def _kinks(self) -> tuple[float, ...]:
        """Overridden by a family that is not smooth at some distances. Others ask :func:`kinks`."""
        return ()

    def kernel_between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.kernel(great_circle(lat1, lat2, dlon))

    @property
    def sill(self) -> float:
        """The variance of the field at a point, nugget included."""
        return float(self.covariance(0.0))

    def covariance(self, theta: ArrayLike) -> Array:
        """C(θ) at the great-circle distances ``theta``, in radians."""
        return _covariance(self, self.kernel, check_angles(theta))[()]

    def variogram(self, theta: ArrayLike) -> Array:
        """γ(θ) = C(0) − C(θ) at the distances ``theta``, in radians."""
        return self.sill - self.covariance(theta)


@dataclass(frozen=True)
class SpatialCombination(Combination[SpatialModel], SpatialModel):
    symmetric = False

    def kernel_between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        return join(self, self.left.between(lat1, lat2, dlon), self.right.between(lat1, lat2, dlon))


@dataclass(frozen=True)
class IsotropicCombination(Combination[IsotropicModel], IsotropicModel):
    def kernel(self, theta: Array) -> Array:
        return join(self, self.left.covariance(theta), self.right.covariance(theta))

    def _kinks(self) -> tuple[float, ...]:
        return kinks(self.left) + kinks(self.right)


def kinks(model: IsotropicModel) -> tuple[float, ...]:
    """The distances at which the covariance is not smooth, for quadrature."""
    return model._kinks()


def _covariance(model: IsotropicModel, kernel: Callable[[Array], Array], theta: Array) -> Array:
    with np.errstate(all="ignore"):
        return scaled(model, kernel(theta), lambda: theta == 0)


def unchecked_covariance(model: IsotropicModel) -> Callable[[Array], Array]:
    """C(θ) for distances that are known to lie in [0, π]."""
    return partial(_covariance, model, model.kernel)


def bulk_covariance(model: IsotropicModel, shortest: float) -> Callable[[Array], Array]:
    """C(θ) for millions of distances that are 0 or at least ``shortest``. Costly kernels come from a table."""
    if isinstance(model, IsotropicCombination):
        left, right = bulk_covariance(model.left, shortest), bulk_covariance(model.right, shortest)
        return partial(_covariance, model, lambda theta: join(model, left(theta), right(theta)))
    if model._costly:
        return partial(_covariance, model, tabulate(model.kernel, shortest))
    return unchecked_covariance(model)
