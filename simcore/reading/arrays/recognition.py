"""The grid that a file's positions lie on, and so the best way to simulate there."""

import dataclasses
import math
from typing import Any

import numpy as np

from simcore.grids.domain import Coordinate, Domain, Labels, labels_of
from simcore.grids.file_grid import FileGrid
from simcore.grids.points import Points
from simcore.grids.regular import CUSTOM, Grid, gaussian_latitudes
from simcore.grids.unequal import MAX_NSIDE, MAX_OCTAHEDRAL, RingGrid
from simcore.support.checks import Array

from .global_grid import SLACK, on_global_grid, on_regional_grid
from .horizontal import Horizontal
from .stores import Store, leaf
from .values import as_stored

#: Latitudes within this many degrees are those of one ring.
_ONE_RING = 2e-5
#: A file's rounding moves a latitude by at most this many degrees.
_ROUNDING = 0.0051
#: Rings hold at least this many points on average.
_FEWEST_ON_A_RING = 4
#: A region's step is taken to be 360° divided by a whole number of times one of these, as 0.11° is 360°·11/36000.
_STRIDES = range(1, 26)
#: Attributes about how a variable is stored, or that name others which a result does not hold.
_NOT_KEPT = {
    "_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned", "valid_min", "valid_max", "valid_range",
    "bounds", "coordinates",
}  # fmt: skip


def _with_even_step(region: Grid) -> Grid:
    """A file's step is rounded. The simplest share of the circle that fits lets the region be part of whole rings."""
    step = region.lon_span / region.n_lon
    for stride in _STRIDES:
        exact = 360 * stride / round(360 * stride / step)
        if abs(exact - step) * region.n_lon < SLACK * step / 10:
            return dataclasses.replace(region, lon_span=min(exact * region.n_lon, 360))
    return region


def _on_a_grid(horizontal: Horizontal) -> tuple[Domain, Array] | None:
    if not (axes := horizontal.axes()) or min(horizontal.lat.shape) < 2 or len(np.unique(axes[0])) < len(axes[0]):
        return None
    lat, lon, _ = axes
    blank = np.broadcast_to(0.0, (len(lat), len(lon)))
    if found := on_global_grid(blank, lat, lon, fill_holes=False):
        grid = found[1]
    elif region := on_regional_grid(blank, lat, lon):
        grid = _with_even_step(region[1])
    else:
        return None
    if grid.n_lat == len(lat) and np.abs(grid.lat - np.sort(lat)).max() > _ROUNDING:
        grid = dataclasses.replace(grid, layout=CUSTOM, lon_start=grid.lon[0], latitudes=tuple(np.sort(lat)))
    return grid, np.ravel_multi_index(grid.cell_of(horizontal.lon, horizontal.lat), grid.shape)


def _named_like(rings: RingGrid) -> RingGrid:
    """The same rings without a file's rounding: HEALPix or octahedral, or at least Gaussian or mirrored."""
    count, lat, nside = len(rings.counts), rings.ring_lat, math.isqrt(rings.size // 12)
    near = min(SLACK * np.abs(np.diff(lat)).min(), _ROUNDING)
    named = [RingGrid.healpix(nside)] if count == 4 * nside - 1 and nside <= MAX_NSIDE else []
    named += [RingGrid.octahedral(count // 2)] if count % 2 == 0 and count <= 2 * MAX_OCTAHEDRAL else []
    step = 360 / rings.counts
    for grid in named:
        if np.array_equal(grid.counts, rings.counts) and np.abs(grid.ring_lat - lat).max() < near:
            turn = (grid.lon_start - rings.lon_start) / step
            if np.abs(turn - turn.round()).max() < SLACK:
                return grid
    gaussian = gaussian_latitudes(count)[::-1] if named else lat
    lat = gaussian if np.abs(gaussian - lat).max() < near else lat
    lat = (lat - lat[::-1]) / 2 if np.abs(lat + lat[::-1]).max() < near else lat
    halves = 2 * rings.lon_start / step
    starts = np.where(np.abs(halves - halves.round()) < SLACK, halves.round() % 2 * step / 2, rings.lon_start)
    return RingGrid(lat, rings.counts, starts)


def _on_rings(horizontal: Horizontal) -> tuple[Domain, Array] | None:
    """In whatever order the points come."""
    lon, lat = horizontal.lon.ravel(), horizontal.lat.ravel()
    if np.isnan(lat).any():
        return None
    distinct, first, which = np.unique(-lat, return_index=True, return_inverse=True)
    is_new = np.append(True, np.diff(distinct) > _ONE_RING)
    ring, ring_lat = (np.cumsum(is_new) - 1)[which], -distinct[is_new]
    counts = np.bincount(ring)
    if len(counts) < 2 or counts.mean() < _FEWEST_ON_A_RING:
        return None
    rings = _named_like(RingGrid(ring_lat, counts, lon[first[is_new]] % (360 / counts)))
    steps = (lon - rings.lon_start[ring]) * counts[ring] / 360
    index = (np.cumsum(counts) - counts)[ring] + steps.round().astype(np.intp) % counts[ring]
    if np.abs(steps - steps.round()).max() > SLACK or np.bincount(index).max() > 1:
        return None
    if np.ptp(counts) == np.ptp(rings.lon_start) == 0:  # a regular grid, written as one list
        grid = Grid(len(counts), int(counts[0]), CUSTOM, float(rings.lon_start[0]), tuple(rings.ring_lat[::-1]))
        return grid, np.ravel_multi_index(grid.cell_of(horizontal.lon, horizontal.lat), grid.shape)
    return rings, index.reshape(horizontal.lat.shape)


def _at_points(horizontal: Horizontal) -> tuple[Domain, Array]:
    placed = ~np.isnan(horizontal.lat)
    return Points(horizontal.lon[placed], horizontal.lat[placed]), np.where(
        placed, placed.cumsum().reshape(placed.shape) - 1, -1
    )


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _attributes(store: Store, name: str) -> dict[str, Any]:
    attrs = {key: _plain(value) for key, value in store.variables[name].attrs.items() if key not in _NOT_KEPT}
    return {key: value for key, value in attrs.items() if isinstance(value, str | int | float | list)}


def _coordinate(store: Store, name: str) -> Coordinate:
    variable = store.variables[name]
    return tuple(map(leaf, store.dims(name))), as_stored(name, variable), _attributes(store, name)


def _labels(store: Store, horizontal: Horizontal) -> Labels:
    name = horizontal.variable
    mappings = store.listed(name, "grid_mapping") or [
        one for one in store.variables if store.attribute(one, "grid_mapping_name")
    ]
    along = [one for one in (*horizontal.dims, *store.listed(name, "coordinates")) if one in store.variables]
    along = [one for one in along if store.dims(one) and set(store.dims(one)) <= set(horizontal.dims)]
    names = [one for one in (*along, *horizontal.positions) if one in store.variables and store.is_numeric(one)]
    coords = {leaf(one): _coordinate(store, one) for one in names}
    for mapping in mappings[:1]:  # only its attributes mean anything
        coords[leaf(mapping)] = (), np.array(0, np.int32), _attributes(store, mapping)
    return Labels(tuple(map(leaf, horizontal.dims)), coords, {"grid_mapping": leaf(mappings[0])} if mappings else {})


def _labels_alike(one: Labels, other: Labels) -> bool:
    if one.dims != other.dims or one.coords.keys() != other.coords.keys():
        return False
    return all(np.array_equal(values, other.coords[name][1]) for name, (_, values, _) in one.coords.items())


def recognised(store: Store, horizontal: Horizontal) -> Domain:
    """The cells themselves if they have the file's labels and order, and else those wrapped in a :class:`FileGrid`."""
    cells, index = _on_a_grid(horizontal) or _on_rings(horizontal) or _at_points(horizontal)
    labels = _labels(store, horizontal)
    if index.shape == cells.shape and _labels_alike(labels, labels_of(cells)):
        return cells
    return FileGrid(cells, index, labels)
