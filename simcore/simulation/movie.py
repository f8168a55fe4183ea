"""The interface behind ``SpaceTimeSimulator``: one way of making the movies of a space-time model."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from simcore.circulant.spectra.time_circle import Kappa, TimeWrap
from simcore.grids.regular import Grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.noise_map import NoiseMap
from simcore.support.work import Work

from .footprint import TimeSizes

#: Called with the bytes that a κ needs, before they are taken.
Reserve = Callable[[int], None] | None


@dataclass(frozen=True)
class Timing:
    """The times of a movie, and how they are to be wrapped."""

    n_times: int
    time_step: float
    kappa: Kappa
    #: None leaves it open: "auto" then tries blending first, and an integer κ is not blended.
    blend: bool | None

    @property
    def times(self) -> Array:
        return self.time_step * np.arange(self.n_times)

    def wrap(self, kappa: int, blend: bool | None = None) -> TimeWrap:
        """At κ = 1 there is nothing to blend."""
        return TimeWrap(self.n_times, self.time_step, kappa, bool(self.blend if blend is None else blend) and kappa > 1)


class Movie(NoiseMap):
    """A map from noise to movies ``(batch, n_times, n_lat, n_lon)``. ``planning.movie_class`` picks the subclass."""

    #: Whether "auto" looks for a κ, so that its result can depend on the memory budget.
    searches_kappa: ClassVar[bool]
    embedding: Embedding
    #: At each lag below T, the variogram of a point with itself that the movies really have, as a mean over the grid.
    variogram_in_time: Array

    @abstractmethod
    def __init__(
        self, model: SpaceTimeModel, grid: Grid, timing: Timing, blocks: str, work: Work, reserve: Reserve
    ) -> None:
        """Factor the model, and set ``noise_size``, ``embedding`` and ``variogram_in_time``."""

    @staticmethod
    @abstractmethod
    def sizes(n_times: int, kappa: int) -> TimeSizes:
        """What its time axis adds to the memory."""

    @staticmethod
    @abstractmethod
    def frame_model(model: Any) -> SpatialModel | None:
        """The model that it factors on the sphere alone, if any. Only such a model's blocks can be banded."""

    @abstractmethod
    def covariance_error(self, work: Work) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
