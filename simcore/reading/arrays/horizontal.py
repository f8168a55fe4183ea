"""Where the cells of a labelled array lie, apart from any values."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from ..decisions import Decisions
from ..names import AXES
from ..positions import outside
from .coordinates import Evidence, Layout, evidence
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
    #: The variables that gave them.
    positions: tuple[str, ...]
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
    return Horizontal(name, tuple(names.values()), tuple(sizes), lon, lat)


def read_any_horizontal(store: Store, decisions: Decisions) -> tuple[Store, Horizontal]:
    """The same for any of several variables that lie alike, or for a store that holds only positions."""
    placed = [name for name in store.variables if any(evidence(store, name, axis) >= Evidence.NAME for axis in AXES)]
    try:
        return store, read_horizontal(store, decisions)
    except AmbiguousInputError as question:
        if question.option != "variable":
            raise
        sides = {dim for name in placed for dim in store.dims(name)}
        shapes = {tuple(dim for dim in store.dims(name) if not sides or dim in sides) for name in question.choices}
        if len(shapes) > 1 and sides:
            raise
        return store, read_horizontal(dataclasses.replace(store, only=question.choices[0]), decisions)
    except InputError:
        from xarray import Variable

        sizes = {dim: size for name in sorted(placed) for dim, size in store.variables[name].sizes.items()}
        if decisions.given("value") is not None or len(placed) != len(AXES) or not sizes:
            raise
        blank = Variable(tuple(sizes), np.broadcast_to(np.float32(0), tuple(sizes.values())))
        store = dataclasses.replace(store, variables=store.variables | {"field": blank}, only="field")
        return store, read_horizontal(store, decisions)
