"""The ways to draw single fields on a grid. Each knows its memory, and where a field's values lie in what it draws."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.spectra.banded_blocks import stored_rows
from simcore.circulant.spectra.cutoff import cutoff
from simcore.circulant.spectra.refined_blocks import Reach, measure_reach
from simcore.circulant.spectra.rings import Rings
from simcore.circulant.unequal_rings import UnequalRings
from simcore.grids.domain import Domain, cells_of
from simcore.grids.regular import CUSTOM, Grid
from simcore.grids.unequal import RingGrid, index_in_order, rings_in_order
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.pace import paced
from simcore.scattered.places import AnyModel, Places
from simcore.scattered.samplers import DenseMap, NeighbourMap
from simcore.support.checks import Array
from simcore.support.noise_map import NoiseMap, SpaceMap, Wrapper
from simcore.support.work import Work

from . import footprint
from .footprint import Footprint, TimeSizes

#: A grid with up to this many rings and longitudes is measured in a moment.
_ALWAYS_MEASURED = 8000
#: A region's step must go into the circle a fraction of times whose numerator is at most this, to within this share.
_MOST_LONGITUDES, _ROUNDING = 200_000, 1e-12


class Space(ABC):
    """``grid`` is the user's. What is drawn may be larger, or in another order."""

    grid: Domain
    blocks: str

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """Of what is drawn."""

    @abstractmethod
    def footprint(self, model: SpatialModel, time: TimeSizes, work: Work) -> Footprint: ...

    @abstractmethod
    def build(self, model: Any, work: Work) -> SpaceMap:
        """For a model on the sphere; or at points with times, for a space-time model."""

    @abstractmethod
    def _own_index(self) -> Array | None:
        """For each of the grid's cells, its flat index in what is drawn; None if they are the same."""

    def index(self) -> Array | None:
        """The same for each value of a field, in its shape."""
        own, outer = self._own_index(), cells_of(self.grid)[1]
        if outer is None:
            return None if own is None else own.reshape(self.grid.shape)
        return outer if own is None else np.where(outer < 0, -1, own[outer])


def is_always_measured(grid: Grid) -> bool:
    return max(grid.shape) <= _ALWAYS_MEASURED


def whole_rings(grid: Grid) -> tuple[Grid, int] | None:
    """A grid around the globe of which this one takes every so many longitudes, if there is one."""
    if grid.lon_span == 360:
        return grid, 1
    share = grid.lon_span / grid.n_lon / 360
    step = Fraction(share).limit_denominator(_MOST_LONGITUDES)
    if abs(step - share) > _ROUNDING * share:
        return None
    return Grid(grid.n_lat, step.denominator, CUSTOM, grid.lon[0], tuple(grid.lat)), step.numerator


@dataclass(frozen=True)
class OnRings(Space):
    """Algorithm 1 on the grid ``whole``, of which every ``stride``-th longitude is wanted.

    Unless it ``is_new``, released seeds bind it. Banded blocks then keep all frequencies, of which those fields hold a
    trace, and full ones are counted with all, since that figure decides what "auto" takes.
    """

    grid: Domain
    whole: Grid
    stride: int
    blocks: str
    refinable: bool
    is_new: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.whole.shape

    def top(self, model: object) -> int | None:
        is_measured = self.whole.n_lon <= _MOST_LONGITUDES and self.whole.n_lat <= _ALWAYS_MEASURED
        return cutoff(model, self.whole) if is_measured and (self.blocks == "full" or self.is_new) else None

    def footprint(self, model: SpatialModel, time: TimeSizes, work: Work) -> Footprint:
        grid, top = self.whole, self.top(model)
        if self.blocks == "full":
            return footprint.full_footprint(grid, model.symmetric, time, work, top if self.is_new else None)
        # Measuring the bands takes memory too. A huge grid that even the narrowest would not fit counts as the widest.
        height, n_freq = Rings.layout(grid, True)[1], grid.n_lon // 2 + 1
        narrowest = footprint.banded_footprint(grid, height + n_freq - 1, time, work)
        is_measured = is_always_measured(grid) or narrowest.total() <= work.allowed_bytes
        rows = stored_rows(model, grid, top) if is_measured else height * n_freq
        return footprint.banded_footprint(grid, rows, time, work, top)

    def build(self, model: SpatialModel, work: Work) -> SpaceMap:
        return Algorithm1(model, self.whole, work, self.blocks, self.refinable, self.top(model))

    def _own_index(self) -> Array | None:
        cells = cells_of(self.grid)[0]
        if cells is self.whole:
            return None
        rings, columns = np.indices(cells.shape)
        return (rings * self.whole.n_lon + columns * self.stride).ravel()


@dataclass(frozen=True)
class OnUnequalRings(Space):
    grid: Domain
    rings: RingGrid
    refinable: bool
    blocks = "banded"

    @property
    def shape(self) -> tuple[int, ...]:
        return (int(rings_in_order(self.rings)[1].sum()),)

    def reach(self, model: SpatialModel) -> Reach:
        try:
            return _reach(model, self.rings)
        except TypeError:  # it wraps a function that cannot be hashed
            return _reach.__wrapped__(model, self.rings)

    def footprint(self, model: SpatialModel, time: TimeSizes, work: Work) -> Footprint:
        least = footprint.unequal_footprint(self.rings, None, time, work)
        if len(self.rings.counts) > _ALWAYS_MEASURED / 2 and least.total() > work.allowed_bytes:
            return least
        return footprint.unequal_footprint(self.rings, self.reach(model), time, work)

    def build(self, model: SpatialModel, work: Work) -> SpaceMap:
        _, counts, starts = rings_in_order(self.rings)
        return UnequalRings(model, self.reach(model), counts, starts, self.refinable, work)

    def _own_index(self) -> Array:
        return index_in_order(self.rings)


@functools.lru_cache(maxsize=8)
def _reach(model: SpatialModel, grid: RingGrid) -> Reach:
    return measure_reach(model, *rings_in_order(grid))


@dataclass(frozen=True)
class AtPoints(Space):
    """With ``blocks`` "dense" or "neighbours". Points that coincide are drawn once."""

    grid: Domain
    blocks: str

    @functools.cached_property
    def _distinct(self) -> tuple[Places, Array]:
        places = Places.of(cells_of(self.grid)[0])
        first, which = places.distinct()
        return places[first], which

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self._distinct[0]),)

    def footprint(self, model: object, time: TimeSizes, work: Work) -> Footprint:
        return footprint.points_footprint(cells_of(self.grid)[0], self.blocks == "dense", time, work)

    def build(self, model: AnyModel, work: Work) -> SpaceMap:
        return (DenseMap if self.blocks == "dense" else NeighbourMap)(model, paced(self._distinct[0], model), work)

    def _own_index(self) -> Array:
        return self._distinct[1]


def gather(drawn: Array, index: Array, out: Array) -> None:
    """Fill the fields of ``out`` from as many that were ``drawn``."""
    fields = out.reshape(-1, index.size)
    drawn.reshape(len(fields), -1).take(index.ravel(), axis=1, out=fields, mode="clip")
    fields[:, index.ravel() < 0] = np.nan


class Gathered(Wrapper):
    """Draws of ``shape``, of which a field takes the values at ``index``."""

    def __init__(self, inner: NoiseMap, shape: tuple[int, ...], index: Array) -> None:
        super().__init__(inner)
        self._shape, self._index = shape, index

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        drawn = np.empty((len(noise), *self._shape))
        self._inner.colour(noise, drawn, work)
        gather(drawn, self._index, out)


def on_its_grid(noise_map: NoiseMap, space: Space, frames: tuple[int, ...] = ()) -> NoiseMap:
    index = space.index()
    return noise_map if index is None else Gathered(noise_map, (*frames, *space.shape), index)
