"""One map from a store: choose the variable, its positions and its step, and make a field or stations of it."""

import dataclasses

import numpy as np

from simcore.inference.observations import Data, GriddedField
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import SHOWN_ROWS, Decisions
from ..missing import Codes, without_codes
from ..positions import out_of_range, outside, usable_stations
from ..steps import refusal_at_steps
from .coordinates import Evidence, Layout, evidence
from .global_grid import on_global_grid
from .healpix_cells import with_healpix_positions
from .mappings import in_degrees
from .slices import Slice
from .stores import Store


def _as_field(
    name: str, values: Array, lat: Array, lon: Array, decisions: Decisions, *, ours: bool
) -> GriddedField | None:
    """A file of our own keeps the grid that it was made on."""
    if values.ndim != 2 or outside(lat, "lat").any() or outside(lon, "lon").any():
        return None
    for cells, y, x in ((values, lat, lon), (values.T, lat.T, lon.T)):
        if (y == y[:, :1]).all() and (x == x[:1]).all():
            axes = np.broadcast_to(y, cells.shape)[:, 0], np.broadcast_to(x, cells.shape)[0]
            if found := on_global_grid(cells, np.clip(axes[0], -90, 90), axes[1], fill_holes=not ours):
                decisions.skip("with no value", np.isnan(values).sum())
                notices = (*decisions.notices, *found[2])
                return GriddedField(found[0], found[1], name=name, notices=notices, reading=decisions.reading())
    return None


def _first_rows(names: list[str], arrays: list[Array]) -> list[list[str]]:
    """The first cells that hold a value, which is the last of the ``arrays``."""
    columns = np.broadcast_arrays(*arrays)
    present = ~np.isnan(columns[-1]).ravel()
    start = int(np.argmax(present))
    shown = start + np.flatnonzero(present[start : start + 1000])[:SHOWN_ROWS]
    return [names, *([f"{column.flat[at]:.7g}" for column in columns] for at in shown)]


def read_map(store: Store, decisions: Decisions) -> Data:
    if words := Codes.of(decisions.given("missing")).words:
        raise checks.refusal("missing", min(words), f"a number, since {decisions.format} holds numbers")
    if decisions.given("covariates"):
        raise InputError(f"covariates= names a table's columns, and does not apply to {decisions.format}")
    store = with_healpix_positions(store)
    layout = Layout(store, decisions)
    name = layout.choose_variable()
    if not store.variables[name].size:
        raise InputError(f"{name!r} is empty")
    names = layout.choose_positions(name)
    error_name = layout.choose_error(name, names.values())
    cut = Slice(store, name, list(names.values()), error_name, decisions)
    values = cut.read(name)
    found = {axis: cut.read(position) for axis, position in names.items()}
    decisions.first_rows = _first_rows([*names.values(), name], [*found.values(), values])
    found = in_degrees(store, name, names, found, decisions)
    guessed = decisions.given("lat") is None and decisions.given("units") is None
    if (
        bare := guessed
        and decisions.reading().options["units"] == "degrees"
        and any(evidence(store, position, axis) == Evidence.AXIS for axis, position in names.items())
    ):
        decisions.notices.append(
            f"{names['lon']!r} and {names['lat']!r} were taken as longitude and latitude in degrees."
        )
    shape, errors, kept = values.shape, None, None
    if error_name:
        errors = np.broadcast_to(without_codes(cut.read(error_name), error_name, decisions), shape).ravel()
    if cut.keys:
        found = {axis: np.broadcast_to(degrees, shape).ravel() for axis, degrees in found.items()}
        kept = cut.kept_samples(shape, found["lat"], found["lon"])
        values, found = values.ravel()[kept], {axis: degrees[kept] for axis, degrees in found.items()}
        errors = None if errors is None else errors[kept]
    values = without_codes(values, name, decisions, query=not store.ours)
    if np.isnan(values).all():
        raise refusal_at_steps(f"every value of {name!r} is missing", decisions)
    unit = store.attribute(name, "units")
    if errors is None and (field := _as_field(name, values, found["lat"], found["lon"], decisions, ours=store.ours)):
        if decisions.given("placeholders") is not None:
            raise InputError("placeholders= does not apply to a grid around the globe")
        return dataclasses.replace(field, unit=unit)
    if values.ndim > 1:
        reason = "The grid is regional or irregular" if errors is None else "The grid has errors"
        decisions.notices.append(f"{reason}, so its cells are taken as stations.")
    flat = {axis: np.broadcast_to(degrees, values.shape).ravel() for axis, degrees in found.items()}

    def describe(axis: str, index: int) -> str:
        return f"{out_of_range(axis, flat[axis][index])} in {names[axis]!r}"

    def tell_apart(usable: Array) -> None:
        samples = usable if kept is None else np.flatnonzero(kept)[usable]
        cut.tell_apart(samples, flat["lat"][usable], flat["lon"][usable], values[usable])

    values = values.ravel()
    return usable_stations(
        name,
        values,
        flat,
        describe,
        decisions,
        strict=bare,
        noun="Cells",
        tell_apart=tell_apart,
        errors=errors,
        unit=unit,
    )
