"""Points anywhere on the sphere."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeGuard

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.times import SINCE, check_times, dated, time_attributes

from .domain import LAT_ATTRIBUTES, LON_ATTRIBUTES, Coordinate, Domain, Labels, Stored

_LISTED = 100


@dataclass(frozen=True, eq=False)
class Points(Domain):
    """Places to simulate or predict at. ``lon`` and ``lat``, in degrees, broadcast, and results take their shape.

    For a space-time model, each has a ``time`` too, which broadcasts with them: numbers, or dates, which are kept as
    days since 1970 in their ``calendar``. ``covariates`` holds, by name, the values there of the stations' own.

    >>> Points(lon=[0, 10, 20], lat=[[45], [50]]).shape
    (2, 3)
    """

    lon: Array
    lat: Array
    _: KW_ONLY
    time: Any = None
    calendar: str = ""
    covariates: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        lon, lat = (np.array(checks.real_array(name, getattr(self, name)), ndmin=1) for name in ("lon", "lat"))
        if not (lon.size and lat.size and np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            raise InputError("Points need finite longitudes, and latitudes from −90 to 90")
        own = {"lon": lon, "lat": lat}
        time, calendar = dated(self.time, self.calendar)
        object.__setattr__(self, "calendar", calendar)
        if time is not None:
            own["time"] = check_times("time", time)
        shapes = [values.shape for values in own.values()]
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            names, sizes = " and ".join(own), " and ".join(map(str, shapes))
            raise InputError(f"{names} have shapes {sizes}, which do not broadcast") from None
        for name, values in own.items():
            object.__setattr__(self, name, np.broadcast_to(values, shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lon.shape

    def _positions(self) -> tuple[Array, Array]:
        return self.lon.ravel(), self.lat.ravel()

    def _times(self) -> Array | None:
        return None if self.time is None else self.time.ravel()

    def _labels(self) -> Labels:
        axes = self.lon.ndim
        dims = {1: ("point",), 2: ("y", "x")}.get(axes, tuple(f"point_{axis}" for axis in range(axes)))
        coords: dict[str, Coordinate] = {
            "lat": (dims, self.lat, LAT_ATTRIBUTES),
            "lon": (dims, self.lon, LON_ATTRIBUTES),
        }
        if self.time is not None:
            coords["time"] = dims, self.time, time_attributes(SINCE, self.calendar)
        return Labels(dims, coords)

    def _stored(self) -> Stored:
        timing = {} if self.time is None else {"calendar": self.calendar}
        return Stored({"kind": "points", "shape": list(self.shape), **timing}, self._labels().coords)

    def _words(self) -> str:
        return f"{self.size:,} points"

    def _code(self) -> str | None:
        if self.size > _LISTED:
            return None
        timing = "" if self.time is None else f", time={self.time.tolist()}, calendar={self.calendar!r}"
        return f"sc.Points(lon={self.lon.tolist()}, lat={self.lat.tolist()}{timing})"


def has_times(grid: object) -> TypeGuard[Points]:
    return isinstance(grid, Points) and grid.time is not None
