"""Recognising pandas and xarray objects without importing either, and laying a labelled array on a grid."""

import sys
from typing import Any

import numpy as np

from .regular import Grid

_NAMES = ({"lat", "latitude"}, {"lon", "longitude"})
#: Coordinates within this many degrees are the same, as a file's rounded ones need.
_SAME = 1e-3


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_array(value: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, xarray.DataArray | xarray.Dataset)


def in_grid_order(values: Any, grid: Grid) -> Any:
    """A DataArray with lat and lon as its last axes, from south to north, and from the grid's first longitude if it
    has the grid's longitudes. Anything else comes back as it is."""
    if not is_array(values):
        return values
    lat, lon = (
        next((name for name in values.dims if str(name).lower() in names and name in values.coords), None)
        for names in _NAMES
    )
    if lat is None or lon is None:
        return values
    values = values.transpose(..., lat, lon).sortby(lat)
    east = (values[lon].values - grid.lon[0] + _SAME) % 360 - _SAME
    if len(east) == grid.n_lon and np.abs(np.sort(east) - (grid.lon - grid.lon[0])).max() < _SAME:
        return values.isel({lon: np.argsort(east)})
    return values
