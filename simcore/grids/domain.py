"""What runs, files and labels ask of any grid.

The methods that a kind of grid supplies are not public. The rest of the library calls the functions below.
"""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array

#: As xarray takes it: dimensions, values and attributes.
Coordinate = tuple[tuple[str, ...], Array, dict[str, Any]]
LAT_ATTRIBUTES = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
LON_ATTRIBUTES = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}


@dataclass(frozen=True, eq=False)
class Labels:
    """A field's dimensions and coordinates, and the attributes by which it refers to those."""

    dims: tuple[str, ...]
    coords: Mapping[str, Coordinate]
    attrs: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Stored:
    """A grid as a file keeps it: ``record`` as JSON, and the ``arrays`` that are too long for that."""

    record: dict[str, Any]
    arrays: Mapping[str, Coordinate] = field(default_factory=dict)


class Domain(ABC):
    """Where a field lives. Two are equal if they give the same fields under the same labels."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """Of one field."""

    @property
    def size(self) -> int:
        """The number of values in one field."""
        return math.prod(self.shape)

    @abstractmethod
    def _positions(self) -> tuple[Array, Array]: ...

    @abstractmethod
    def _labels(self) -> Labels: ...

    @abstractmethod
    def _stored(self) -> Stored: ...

    @abstractmethod
    def _words(self) -> str: ...

    def _times(self) -> Array | None:
        return None

    def _code(self) -> str | None:
        return None

    def _cells(self) -> tuple["Domain", Array | None]:
        return self, None

    @cached_property
    def _digest(self) -> bytes:
        stored = self._stored()
        digest = hashlib.sha256(repr(stored.record).encode())
        for _, values, _ in stored.arrays.values():
            digest.update(np.ascontiguousarray(values, float).data)
        return digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and type(other) is type(self) and other._digest == self._digest

    def __hash__(self) -> int:
        return hash(self._digest)


def check_domain(grid: Any) -> Domain:
    checks.instance("grid", grid, Domain, "a Grid, such as Grid(n_lat=90, n_lon=180), a RingGrid or Points")
    return grid


def positions_of(grid: Domain) -> tuple[Array, Array]:
    """The longitude and the latitude of each value of a flattened field; NaN for a cell that lies nowhere."""
    return grid._positions()


def times_of(grid: Domain) -> Array | None:
    """The time of each value of a flattened field, if its places have times of their own."""
    return grid._times()


def labels_of(grid: Domain) -> Labels:
    return grid._labels()


def stored_form(grid: Domain) -> Stored:
    return grid._stored()


def in_words(grid: Domain) -> str:
    """Such as "the 360×180 grid" or "5,000 points"."""
    return grid._words()


def as_code(grid: Domain) -> str | None:
    """The call that makes it, with ``simcore`` as sc; None if that would be too long."""
    return grid._code()


def cells_of(grid: Domain) -> tuple[Domain, Array | None]:
    """The grid that is simulated in its place, and for each value of a field its flat index in that one, or −1."""
    return grid._cells()


def picked(fields: Array, index: Array) -> Array:
    """``fields`` ``(batch, cells)`` at such an index, with NaN for −1."""
    values = fields.take(index, axis=1)
    if (nowhere := index < 0).any():
        values[:, nowhere] = np.nan
    return values


def frozen(values: Array) -> Array:
    copy = np.array(values)
    copy.flags.writeable = False
    return copy
