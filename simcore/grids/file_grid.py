"""A grid in the order and with the coordinates of a user's file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array

from .domain import Domain, Labels, Stored, cells_of, in_words, picked, positions_of, stored_form
from .points import Points
from .regular import Grid
from .unequal import RingGrid

#: What the names of the arrays start with that a file holds beside its own coordinates.
_PREFIX = "grid_"


@dataclass(frozen=True, eq=False, repr=False)
class FileGrid(Domain):
    """What :func:`grid_of` gives. ``cells`` is the Grid, RingGrid or Points that is simulated.

    A field has the file's own ``shape``, and ``.lon`` and ``.lat`` have it too. Cells with no position are NaN.
    """

    cells: Domain
    _index: Array
    _own: Labels

    @property
    def shape(self) -> tuple[int, ...]:
        return self._index.shape

    @property
    def lon(self) -> Array:
        return self._positions()[0].reshape(self.shape)

    @property
    def lat(self) -> Array:
        return self._positions()[1].reshape(self.shape)

    def __repr__(self) -> str:
        return f"<{in_words(self.cells)}, as {dict(zip(self._own.dims, self.shape, strict=True))}>"

    def _positions(self) -> tuple[Array, Array]:
        lon, lat = picked(np.stack(positions_of(self.cells)), self._index.ravel())
        return lon, lat

    def _labels(self) -> Labels:
        return self._own

    def _stored(self) -> Stored:
        cells = stored_form(self.cells)
        arrays = {
            _PREFIX + name: (tuple(_PREFIX + dim for dim in dims), values, {"long_name": f"simulated {name}"})
            for name, (dims, values, _) in cells.arrays.items()
        }
        arrays[f"{_PREFIX}index"] = self._own.dims, self._index.astype(np.int32), {"long_name": "simulated cell"}
        coords = {name: {"dims": list(dims), "attrs": attrs} for name, (dims, _, attrs) in self._own.coords.items()}
        record = {"kind": "file", "cells": cells.record, "dims": list(self._own.dims), "coords": coords}
        return Stored(record | {"attrs": dict(self._own.attrs)}, {**self._own.coords, **arrays})

    def _words(self) -> str:
        return in_words(self.cells)

    def _cells(self) -> tuple[Domain, Array | None]:
        return self.cells, self._index


def _file_grid(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> FileGrid:
    own = {name.removeprefix(_PREFIX): values for name, values in arrays.items() if name.startswith(_PREFIX)}
    cells, index = rebuilt(record["cells"], own), own["index"].astype(np.intp)
    if (
        cells_of(cells)[1] is not None
        or index.ndim != len(record["dims"])
        or not -1 <= index.min() <= index.max() < cells.size
    ):
        raise ValueError("its index does not fit its grid")
    coords = {name: (tuple(one["dims"]), arrays[name], dict(one["attrs"])) for name, one in record["coords"].items()}
    sizes = dict(zip(record["dims"], index.shape, strict=True))
    if any(values.shape != tuple(sizes[dim] for dim in dims) for dims, values, _ in coords.values()):
        raise ValueError("its coordinates do not fit its grid")
    return FileGrid(cells, index, Labels(tuple(sizes), coords, dict(record["attrs"])))


def _points(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> Points:
    if "calendar" not in record:
        return Points(arrays["lon"], arrays["lat"])
    return Points(arrays["lon"], arrays["lat"], time=arrays["time"], calendar=record["calendar"])


def rebuilt(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> Domain:
    """The inverse of :func:`stored_form`. Nothing takes a default."""
    makers = {
        "regular": lambda: Grid(**{field.name: record[field.name] for field in fields(Grid)}),
        "rings": lambda: RingGrid(record["lat"], record["counts"], record["lon_start"]),
        "healpix": lambda: RingGrid.healpix(record["nside"], record["order"]),
        "octahedral": lambda: RingGrid.octahedral(record["n"]),
        "points": lambda: _points(record, arrays),
        "file": lambda: _file_grid(record, arrays),
    }
    return makers[checks.choice("the kind of grid", record["kind"], makers)]()
