"""A labelled field or movie as frames on a :class:`Grid`, which is what a map can show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.grids.domain import Domain, labels_of, picked, positions_of
from simcore.grids.labels import is_array
from simcore.grids.regular import Grid
from simcore.inference.observations import Stations
from simcore.scattered.places import Places
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.times import are_even

from ..decisions import Decisions
from .global_grid import on_global_grid, on_regional_grid
from .horizontal import Horizontal, read_horizontal
from .recognition import recognised
from .stores import Store, xarray_store
from .values import step_labels

#: Cells that lie on no grid are shown on one with about this many cells for each of theirs, and within these bounds.
_CELLS_PER_PLACE, _FEWEST_CELLS, _MOST_CELLS = 4, 100_000, 1_000_000
#: A cell reaches no further than this many of its nearest neighbours lie.
_NEIGHBOURS = 4
#: Cells that span more than this many degrees of longitude are shown on the whole globe.
_REGIONAL = 300


@dataclass(frozen=True, eq=False)
class Frames:
    """``values`` are ``(frames, *horizontal dimensions)``. ``steps`` is the coordinate along the frames, if any."""

    values: Any
    store: Store
    horizontal: Horizontal
    label: str
    dimension: str | None
    steps: Any

    @classmethod
    def of(cls, array: Any) -> "Frames":
        """From a DataArray, or a Dataset with one variable on a map. Values that are lazy stay so."""
        if not is_array(array):
            raise checks.refusal("field", array, "an xarray DataArray; sc.label(values, grid) makes one")
        decisions = Decisions({})
        store = xarray_store(array, decisions)
        horizontal = read_horizontal(store, decisions)
        variable = store.variables[horizontal.variable]
        variable = variable.squeeze([d for d, size in variable.sizes.items() if size == 1 and d not in horizontal.dims])
        others = [str(dim) for dim in variable.dims if dim not in horizontal.dims]
        if len(others) > 1 or not variable.size:
            sizes = ", ".join(f"{dim} ({variable.sizes[dim]})" for dim in others)
            raise InputError(f"beside its map, the field may have one dimension, of frames. It has {sizes}: use .isel")
        values = variable.transpose(*others, *horizontal.dims).data
        name = str(variable.attrs.get("long_name") or horizontal.variable)
        units = str(variable.attrs.get("units", "1"))
        label = name if units in ("", "1") else f"{name} ({units})"
        if not others:
            return cls(values[None], store, horizontal, label, None, None)
        return cls(values, store, horizontal, label, others[0], store.variables.get(others[0]))

    def step_names(self) -> list[str]:
        """What to call each frame."""
        if self.dimension is None:
            return [""]
        if self.steps is None:
            return [f"{self.dimension} {index}" for index in range(len(self.values))]
        if self.steps.attrs.get("long_name") == "model time":
            return [f"t = {time:.6g}" for time in self._times()]
        names = list(step_labels(self.steps, self.steps.values))
        return names if self.dimension.lower() == "time" else [f"{self.dimension} {name}" for name in names]

    def _times(self) -> Array:
        """From the first frame. Dates count in days."""
        if self.steps is None:
            return np.arange(len(self.values), dtype=float)
        try:
            elapsed = self.steps.values - self.steps.values[0]
            if elapsed.dtype.kind in "mO":
                return elapsed.astype("timedelta64[ns]") / np.timedelta64(1, "D")
            return elapsed.astype(float)
        except TypeError:
            raise InputError(f"the frames' {self.dimension!r} holds neither numbers nor dates") from None

    def time_step(self) -> float:
        steps = np.abs(np.diff(self._times()))
        if not steps.size:
            return 1.0
        if not are_even(steps):
            raise InputError(f"the steps of {self.dimension!r} run from {steps.min():g} to {steps.max():g}: even them")
        return float(steps.mean())

    def loaded(self) -> Array:
        """With NaN for whatever is not finite."""
        values = checks.real_array("field", np.asanyarray(self.values))
        return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values

    def raster(self) -> "Raster":
        return _own_raster(self.horizontal) or _nearest_raster(self.horizontal)

    def grid(self) -> Domain:
        return recognised(self.store, self.horizontal)


@dataclass(frozen=True, eq=False)
class Raster:
    """For each cell of ``grid``, the flat ``index`` of the array's cell that it shows, or −1."""

    grid: Grid
    index: Array

    def of(self, frames: Array) -> Array:
        return picked(frames.reshape(len(frames), -1), self.index)


def on_a_raster(values: Array, grid: Domain) -> tuple[Array, Grid]:
    """Fields ``(..., *grid.shape)`` as a map shows them, and the grid that they then lie on."""
    if isinstance(grid, Grid):
        return values, grid
    lon, lat = (degrees.reshape(grid.shape) for degrees in positions_of(grid))
    horizontal = Horizontal("", (), labels_of(grid).dims, lon, lat)
    raster = _own_raster(horizontal) or _nearest_raster(horizontal)
    shown = raster.of(values.reshape(-1, grid.size))
    return shown.reshape(*values.shape[: -len(grid.shape)], *raster.grid.shape), raster.grid


def _own_raster(horizontal: Horizontal) -> Raster | None:
    if not (axes := horizontal.axes()) or min(horizontal.lat.shape) < 2:
        return None
    lat, lon, is_turned = axes
    if len(np.unique(lat)) < len(lat):
        return None
    numbers = np.arange(horizontal.lat.size, dtype=float).reshape(horizontal.lat.shape)
    numbers = numbers.T if is_turned else numbers
    found = on_global_grid(numbers, lat, lon, fill_holes=False) or on_regional_grid(numbers, lat, lon)
    return found and Raster(found[1], np.nan_to_num(found[0], nan=-1).astype(np.intp))


def _frame_for(places: Places) -> Grid:
    cells = min(max(_CELLS_PER_PLACE * len(places), _FEWEST_CELLS), _MOST_CELLS)
    step = math.ceil(len(places) / _FEWEST_CELLS)  # the extent of so many is that of all
    extremes = [pick(degrees) for degrees in (places.lon, places.lat) for pick in (np.argmin, np.argmax)]
    some = places[np.append(np.arange(0, len(places), step), extremes)]
    stations = Stations(some.lon, some.lat, np.zeros(len(some)))
    if stations.region().lon_span > _REGIONAL:
        return Grid(round(math.sqrt(cells / 2)), 2 * round(math.sqrt(cells / 2)))
    side = round(math.sqrt(cells))
    return stations.region(side, side)


def _nearest_raster(horizontal: Horizontal) -> Raster:
    placed = np.flatnonzero(~np.isnan(horizontal.lat))
    places = Places(horizontal.lon.ravel()[placed], horizontal.lat.ravel()[placed])
    grid = _frame_for(places)
    distance, nearest = places.tree.query(Places.of(grid).xyz, workers=-1)
    used, which = np.unique(nearest, return_inverse=True)
    spacing = places.tree.query(places.xyz[used], [min(_NEIGHBOURS + 1, len(places))], workers=-1)[0][:, 0]
    index = np.where(distance <= spacing[which], placed[nearest], -1)
    return Raster(grid, index.reshape(grid.shape))
