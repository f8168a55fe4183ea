"""Models that users make: their own functions, and sums and products.

No range can be declared for a user's function, so the simulator checks it on the grid.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .base import IsotropicModel, Model, SpaceTimeModel, SpatialModel

_OPERATIONS = {"+": operator.add, "*": operator.mul}


def _call(function: Callable[..., Any], *arguments: Array) -> Array:
    """The user's function, given full arrays of its own, which it may index or overwrite."""
    copies = [np.array(argument) for argument in np.broadcast_arrays(*arguments)]
    values = checks.real_array("the function's result", function(*copies))
    if values.ndim and values.shape != copies[0].shape:
        raise InputError(f"the function returned shape {values.shape} for arguments of shape {copies[0].shape}")
    return np.broadcast_to(values, copies[0].shape)


@dataclass(frozen=True)
class _UserFunction(Model):
    function: Callable[..., Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise checks.refusal("function", self.function, "a function of NumPy arrays")
        super().__post_init__()


@dataclass(frozen=True)
class Isotropic(_UserFunction, IsotropicModel):
    """C = function(θ), for an array of great-circle distances in radians.

    >>> float(Isotropic(np.cos, variance=2).covariance(np.pi))
    -2.0
    """

    def _shape(self, theta: Array) -> Array:
        return _call(self.function, theta)


@dataclass(frozen=True)
class AxiallySymmetric(_UserFunction, SpatialModel):
    """C = function(lat1, lat2, dlon), for arrays in degrees, with dlon = lon1 − lon2 in [−180, 180].

    The function need not be even in ``dlon``; its blocks are then complex Hermitian.
    """

    symmetric = False

    def _between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        return _call(self.function, lat1, lat2, dlon - 360 * np.round(dlon / 360))


@dataclass(frozen=True)
class _Combination(Model):
    operation: str
    left: Any
    right: Any

    def _join(self, evaluate: Callable[[Any], Array]) -> Array:
        return _OPERATIONS[self.operation](evaluate(self.left), evaluate(self.right))


@dataclass(frozen=True)
class IsotropicCombination(_Combination, IsotropicModel):
    def _shape(self, theta: Array) -> Array:
        return self._join(lambda part: part.covariance(theta))

    def _bulk_shape(self, shortest: float) -> Callable[[Array], Array]:
        shapes = {id(part): part._bulk_shape(shortest) for part in (self.left, self.right)}
        return lambda theta: self._join(lambda part: part._evaluate(shapes[id(part)], theta))

    def _kinks(self) -> tuple[float, ...]:
        return self.left._kinks() + self.right._kinks()


@dataclass(frozen=True)
class SpatialCombination(_Combination, SpatialModel):
    symmetric = False

    def _between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        return self._join(lambda part: part.between(lat1, lat2, dlon))


@dataclass(frozen=True)
class SpaceTimeCombination(_Combination, SpaceTimeModel):
    def _shape(self, theta: Array, u: Array) -> Array:
        return self._join(lambda part: part.covariance(theta, u))


def combine(operation: str, left: Model, right: Model) -> Model:
    """The sum or the product of two covariances, which is again a covariance."""
    for kind, combination in (
        (IsotropicModel, IsotropicCombination),
        (SpatialModel, SpatialCombination),
        (SpaceTimeModel, SpaceTimeCombination),
    ):
        if isinstance(left, kind) and isinstance(right, kind):
            return combination(operation, left, right)
    raise InputError(
        f"{type(left).__name__} {operation} {type(right).__name__} mixes a model on the sphere with one on "
        "sphere × time: wrap the spatial one in Separable"
    )
