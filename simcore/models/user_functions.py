"""Models made from a user's own function.

No range can be declared for a user's function, so the simulator checks it on the grid.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .base import Model
from .base_sphere import IsotropicModel, SpatialModel


def _call(function: Callable[..., ArrayLike], *arguments: Array) -> Array:
    """The user's function, given full arrays of its own, which it may index or overwrite."""
    copies = [np.array(argument) for argument in np.broadcast_arrays(*arguments)]
    values = checks.real_array("the function's result", function(*copies))
    if values.ndim and values.shape != copies[0].shape:
        raise InputError(f"the function returned shape {values.shape} for arguments of shape {copies[0].shape}")
    return np.broadcast_to(values, copies[0].shape)


@dataclass(frozen=True)
class _UserFunction(Model):
    function: Callable[..., ArrayLike]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise checks.refusal("function", self.function, "a function of NumPy arrays")
        super().__post_init__()


@dataclass(frozen=True)
class Isotropic(_UserFunction, IsotropicModel):
    """A model from your own ``function(theta)``, which gives covariances for an array of distances in radians.

    ``variance`` multiplies it, and ``nugget`` is added between a point and itself.

    >>> float(Isotropic(np.cos, variance=2).covariance(np.pi))
    -2.0
    """

    def kernel(self, theta: Array) -> Array:
        return _call(self.function, theta)


@dataclass(frozen=True)
class AxiallySymmetric(_UserFunction, SpatialModel):
    """A model from your own ``function(lat1, lat2, dlon)``, which gives covariances for arrays in degrees.

    dlon = lon1 − lon2 lies in [−180, 180], and the function need not be even in it. ``variance`` multiplies it, and
    ``nugget`` is added between a point and itself.
    """

    symmetric = False

    def kernel_between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        return _call(self.function, lat1, lat2, dlon - 360 * np.round(dlon / 360))
