"""The interface behind ``ConditionalSimulator``: one way of conditioning a field on one kind of data."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.footprint import Footprint
from simcore.circulant.noise_map import NoiseMap
from simcore.grid import Grid
from simcore.support.checks import Array
from simcore.support.work import Work

from .kriging import Kriging
from ..observations import Data

REMEDY = "Use a coarser grid or fewer stations"
#: Copies of a draw's noise held while the draw is conditioned.
_NOISE_COPIES = 4
Observed = TypeVar("Observed", bound=Data)


class Given(NoiseMap, Generic[Observed]):
    """A map from noise to fields that pass through the data.

    Each is an unconditional draw, plus the kriged difference between the data and that draw.
    """

    @abstractmethod
    def __init__(self, prior: Algorithm1, data: Observed, mean: float | None, max_iterations: int, work: Work) -> None:
        """Set up for ``data`` that ``prepare`` has passed, and set ``noise_size``. A ``mean`` of None is estimated."""

    @staticmethod
    @abstractmethod
    def footprint(prior: Footprint, grid: Grid, data: Observed, work: Work) -> Footprint:
        """The memory that it would take, the ``prior``'s included, from the sizes alone."""

    @abstractmethod
    def kriging(self, draw: Callable[[int], Array], work: Work) -> Kriging:
        """The mean and variance of the draws. ``draw(n)`` makes n of them, for a variance that must be estimated."""


def enlarged(prior: Footprint, held: int, scratch: int, request: str) -> Footprint:
    """The ``prior``'s footprint, with more bytes ``held`` for good and more ``scratch`` space."""
    noise = _NOISE_COPIES * prior.noise
    return Footprint(prior.factors + held, prior.scratch + scratch, noise, prior.field, request, REMEDY)
