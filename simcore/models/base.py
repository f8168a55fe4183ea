"""What every covariance model has: a variance, a nugget, sums and products.

The kinds of model mark with ``abstractmethod`` what a family must supply. They are not ``ABC``s, since a subclass
may instead override the public method that calls it.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import NON_NEGATIVE, Array
from simcore.support.errors import InputError

from .parameters import Parametric, parameter

_OPERATIONS = {"+": operator.add, "*": operator.mul}
#: Their names in files and on the command line.
COMBINATIONS = {"+": "sum", "*": "product"}
Part = TypeVar("Part", bound="Model")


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

    # The kind of a sum or a product depends on both sides, so these two return Any.
    def __add__(self, other: "Model") -> Any:
        return self._combined("+", other) if isinstance(other, Model) else NotImplemented

    def __mul__(self, other: "Model | float") -> Any:
        if isinstance(other, Model):
            return self._combined("*", other)
        factor = checks.real("factor", other, checks.POSITIVE)
        return self.replace(variance=self.variance * factor, nugget=self.nugget * factor)

    __rmul__ = __mul__

    def _combination_with(self, other: "Model") -> "type[Combination] | None":
        """The class of a sum or a product with ``other``, or None if there is none. Each kind of model supplies it."""
        return None

    def _combined(self, operation: str, other: "Model") -> "Model":
        combination = self._combination_with(other)
        if combination is None:
            raise InputError(
                f"{type(self).__name__} {operation} {type(other).__name__} mixes a model on the sphere with one on "
                "sphere × time: wrap the spatial one in Separable"
            )
        return combination(operation, self, other)


@dataclass(frozen=True)
class Combination(Model, Generic[Part]):
    """The sum or the product of two covariances, which is again a covariance."""

    operation: str
    left: Part
    right: Part

    @property
    def name(self) -> str:  # type: ignore[override]
        return COMBINATIONS[self.operation]


def join(combination: Combination, left: Array, right: Array) -> Array:
    """The kernel of a combination, from the covariances of its two parts."""
    return _OPERATIONS[combination.operation](left, right)


def scaled(model: Model, kernel: Array, same_point: Callable[[], Array]) -> Array:
    """Covariances from values of the kernel. ``same_point`` tells where the nugget belongs, if there is one."""
    values = kernel if model.variance == 1 else model.variance * kernel
    if model.nugget:
        return values + np.where(same_point(), model.nugget, 0.0)
    return values


def check_angles(theta: ArrayLike) -> Array:
    angles = checks.real_array("theta", theta)
    if angles.size and not (angles.min() >= 0 and angles.max() <= np.pi + 1e-6):
        outside = angles[~((angles >= 0) & (angles <= np.pi + 1e-6))]
        raise checks.refusal("theta", outside.flat[0], "a distance in radians, from 0 to π")
    return angles
