"""The interface behind ``SpaceTimeSimulator``: one way of making the movies of a space-time model."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from simcore.grid import Grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.work import Work

from .embedding import EXACT, Embedding
from .footprint import Footprint
from .noise_map import NoiseMap
from .time_circle import Kappa, TimeWrap

#: Called with the bytes that a κ needs, before they are taken.
Reserve = Callable[[int], None] | None


@dataclass(frozen=True)
class Timing:
    """The times of a movie, and how they are to be wrapped."""

    n_times: int
    time_step: float
    kappa: Kappa
    blend: bool

    @property
    def times(self) -> Array:
        return self.time_step * np.arange(self.n_times)

    def wrap(self, kappa: int) -> TimeWrap:
        return TimeWrap(self.n_times, self.time_step, kappa, self.blend)

    def embedding(self, kappa: int, sill: float, error: float, min_eigenvalue: float) -> Embedding:
        return Embedding(kappa, error <= EXACT * sill, error, self.blend and kappa > 1, min_eigenvalue)


class Movie(NoiseMap):
    """A map from noise to movies ``(batch, n_times, n_lat, n_lon)``. ``planning.movie_class`` picks the subclass."""

    #: Whether "auto" looks for a κ, so that its result can depend on the memory budget.
    searches_kappa: ClassVar[bool]
    embedding: Embedding
    #: At each lag below T, the variogram of a point with itself that the movies really have, as a mean over the grid.
    variogram_in_time: Array

    @abstractmethod
    def __init__(self, model: SpaceTimeModel, grid: Grid, timing: Timing, work: Work, reserve: Reserve) -> None:
        """Factor the model, and set ``noise_size``, ``embedding`` and ``variogram_in_time``."""

    @staticmethod
    @abstractmethod
    def footprint(grid: Grid, n_times: int, kappa: int, work: Work) -> Footprint:
        """The memory that it would take, from the sizes alone."""

    @abstractmethod
    def covariance_error(self, work: Work) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
