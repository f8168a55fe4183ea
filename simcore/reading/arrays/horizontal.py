"""Where the cells of a labelled array lie, apart from any values."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import Decisions
from ..positions import outside
from .coordinates import Layout
from .healpix_cells import with_healpix_positions
from .mappings import in_degrees
from .stores import Store
from .values import read_values

if TYPE_CHECKING:
    from xarray import Variable


@dataclass(frozen=True, eq=False)
class Horizontal:
    """``lon`` and ``lat``, in degrees, have the shape of ``dims``. They are NaN for a cell with no position."""

    variable: str
    dims: tuple[str, ...]
    lon: Array
    lat: Array

    def axes(self) -> tuple[Array, Array, bool] | None:
        """If the cells are rows of one latitude and columns of one longitude: those, and whether longitude is first."""
        if len(self.dims) != 2:
            return None
        for lat, lon, is_turned in ((self.lat, self.lon, False), (self.lat.T, self.lon.T, True)):
            if (lat == lat[:, :1]).all() and (lon == lon[:1]).all():
                return lat[:, 0], lon[0], is_turned
        return None


def read_horizontal(store: Store, decisions: Decisions) -> Horizontal:
    store = with_healpix_positions(store)
    layout = Layout(store, decisions)
    name = layout.choose_variable()
    names = layout.choose_positions(name)
    used = {dim for position in names.values() for dim in store.dims(position)}
    sizes = {dim: store.variables[name].sizes[dim] for dim in store.dims(name) if dim in used}
    if not sizes or 0 in sizes.values():
        raise InputError(f"{name!r} lies at one place or none, so it has no grid")

    def spread(position: str) -> Array:
        variable: Variable = store.variables[position]
        return variable.to_base_variable().copy(data=read_values(position, variable)).set_dims(sizes).values

    found = in_degrees(store, name, names, {axis: spread(position) for axis, position in names.items()}, decisions)
    nowhere = np.isnan(found["lon"] + found["lat"]) | outside(found["lat"], "lat") | outside(found["lon"], "lon")
    if nowhere.all():
        raise InputError(f"no cell of {name!r} has a latitude from −90 to 90 and a longitude")
    lon, lat = (np.where(nowhere, np.nan, degrees) for degrees in (found["lon"], np.clip(found["lat"], -90, 90)))
    return Horizontal(name, tuple(sizes), lon, lat)
