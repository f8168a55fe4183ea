"""Points anywhere on the sphere."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .domain import LAT_ATTRIBUTES, LON_ATTRIBUTES, Domain, Labels, Stored

_LISTED = 100


@dataclass(frozen=True, eq=False)
class Points(Domain):
    """Places to simulate or predict at, in degrees. ``lon`` and ``lat`` broadcast, and results take their shape.

    ``covariates`` holds, by name, the values there of any that the stations have.

    >>> Points(lon=[0, 10, 20], lat=[[45], [50]]).shape
    (2, 3)
    """

    lon: Array
    lat: Array
    covariates: Mapping[str, Any] = field(default_factory=dict, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        lon, lat = (np.array(checks.real_array(name, getattr(self, name)), ndmin=1) for name in ("lon", "lat"))
        if not (lon.size and lat.size and np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            raise InputError("Points need finite longitudes, and latitudes from −90 to 90")
        try:
            shape = np.broadcast_shapes(lon.shape, lat.shape)
        except ValueError:
            raise InputError(f"lon and lat have shapes {lon.shape} and {lat.shape}, which do not broadcast") from None
        object.__setattr__(self, "lon", np.broadcast_to(lon, shape))
        object.__setattr__(self, "lat", np.broadcast_to(lat, shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lon.shape

    def _positions(self) -> tuple[Array, Array]:
        return self.lon.ravel(), self.lat.ravel()

    def _labels(self) -> Labels:
        axes = self.lon.ndim
        dims = {1: ("point",), 2: ("y", "x")}.get(axes, tuple(f"point_{axis}" for axis in range(axes)))
        return Labels(dims, {"lat": (dims, self.lat, LAT_ATTRIBUTES), "lon": (dims, self.lon, LON_ATTRIBUTES)})

    def _stored(self) -> Stored:
        return Stored({"kind": "points", "shape": list(self.shape)}, self._labels().coords)

    def _words(self) -> str:
        return f"{self.size:,} points"

    def _code(self) -> str | None:
        return f"sc.Points(lon={self.lon.tolist()}, lat={self.lat.tolist()})" if self.size <= _LISTED else None
