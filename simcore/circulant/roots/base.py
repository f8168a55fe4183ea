"""What the square roots of a grid's blocks offer, however they are stored."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.embedding import EXACT
from simcore.support.errors import InputError, NotPositiveDefiniteError
from simcore.support.work import Work

from ..spectra.rings import Rings

#: Gives some pairs of rows, and their realised entries as ``(frequencies, time frequencies, parts, pairs)``.
RealisedPairs = Callable[[], tuple[Array, Array, Array]]


@dataclass(frozen=True, eq=False)
class Roots(ABC):
    """``max_error`` is the most that a realised covariance is off, and ``min_eigenvalue`` the lowest one dropped."""

    rings: Rings
    #: The length of the time circle: 1 on the sphere alone.
    circle: int
    max_error: float
    min_eigenvalue: float

    @abstractmethod
    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        """The roots times their transposes, in pieces that between them hold every pair of rows."""


class SphereRoots(Roots):
    """Those of the sphere alone."""

    @abstractmethod
    def colour(self, noise: Array, work: Work) -> None:
        """Multiply white coefficients ``(batch, *rings.shape)`` by the roots, in place."""


def check_variance(variance: float) -> None:
    if not 1e-150 < abs(variance) < 1e150:
        raise InputError(f"the model's variance is {variance:g}: it must lie between 1e-150 and 1e150")


def require_positive_definite(roots: Roots, model: SpatialModel, grid: Grid, variance: float) -> None:
    """Refuse roots that had to be mended. On the sphere nothing is padded, so the fault is the model's."""
    rounding = (1e-10 + 8 * np.finfo(float).eps * grid.size) * abs(variance)
    if roots.min_eigenvalue < -rounding or roots.max_error > EXACT * abs(variance):
        raise NotPositiveDefiniteError(
            f"{type(model).__name__} is not positive definite on the {grid.n_lon}×{grid.n_lat} grid: the most "
            f"negative eigenvalue of its covariance matrix is {roots.min_eigenvalue:.6g}",
            roots.min_eigenvalue,
        )
