"""A map or a series from a store: choose the variable, its positions and its steps, and make a field or stations."""

import dataclasses
from typing import Any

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
from .global_grid import on_global_grid, on_regional_grid
from .healpix_cells import with_healpix_positions
from .mappings import in_degrees
from .slices import Slice
from .stores import Store


def _as_field(
    name: str,
    values: Array,
    found: dict[str, Array],
    times: tuple[Array, str] | None,
    decisions: Decisions,
    *,
    ours: bool,
) -> GriddedField | None:
    """A file of our own keeps the grid that it was made on. A series may be regional too."""
    lat, lon, timing = found["lat"], found["lon"], dict[str, Any]()
    if times is not None:
        if values.ndim < 3 or times[0].shape[-2:] != (1, 1) or any(np.prod(one.shape[:-2]) > 1 for one in (lat, lon)):
            return None
        time = np.broadcast_to(times[0], (*values.shape[:-2], 1, 1)).ravel()
        values, timing = values.reshape(-1, *values.shape[-2:]), {"time": time[~np.isnan(time)], "calendar": times[1]}
        if np.isnan(time).any():
            decisions.notices.append(f"Steps that were left out, as they have no time: {np.isnan(time).sum():,}.")
            values = values[~np.isnan(time)]
        lat, lon = (one.reshape(one.shape[-2:]) for one in (lat, lon))
    if values.ndim != 2 + bool(timing) or outside(lat, "lat").any() or outside(lon, "lon").any():
        return None
    for cells, y, x in ((values, lat, lon), (values.swapaxes(-1, -2), lat.T, lon.T)):
        if (y == y[:, :1]).all() and (x == x[:1]).all():
            rings, columns = np.broadcast_to(y, cells.shape[-2:])[:, 0], np.broadcast_to(x, cells.shape[-2:])[0]
            on_grid = on_global_grid(cells, np.clip(rings, -90, 90), columns, fill_holes=not ours)
            if not on_grid and timing and (region := on_regional_grid(cells, rings, columns)):
                on_grid = (*region, ())
            if on_grid:
                decisions.skip("with no value", np.isnan(values).sum())
                notices = (*decisions.notices, *on_grid[2])
                return GriddedField(*on_grid[:2], **timing, name=name, notices=notices, reading=decisions.reading())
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
    shape, errors, kept, times = values.shape, None, None, cut.times()
    if error_name:
        errors = np.broadcast_to(without_codes(cut.read(error_name), error_name, decisions), shape).ravel()
    if cut.keys:
        found = {axis: np.broadcast_to(degrees, shape).ravel() for axis, degrees in found.items()}
        times = times and (np.broadcast_to(times[0], shape).ravel(), times[1])
        kept = cut.kept_samples(shape, found["lat"], found["lon"], None if times is None else times[0])
        times = times and (times[0][kept], times[1])
        values, found = values.ravel()[kept], {axis: degrees[kept] for axis, degrees in found.items()}
        errors = None if errors is None else errors[kept]
    values = without_codes(values, name, decisions, query=not store.ours)
    if np.isnan(values).all():
        raise refusal_at_steps(f"every value of {name!r} is missing", decisions)
    unit = store.attribute(name, "units")
    if errors is None and (field := _as_field(name, values, found, times, decisions, ours=store.ours)):
        if decisions.given("placeholders") is not None:
            raise InputError("placeholders= does not apply to a grid around the globe")
        return dataclasses.replace(field, unit=unit)
    if values.ndim > 1 + (times is not None):
        reason = "The grid is regional or irregular" if errors is None else "The grid has errors"
        decisions.notices.append(f"{reason}, so its cells are taken as stations.")
    flat = {axis: np.broadcast_to(degrees, values.shape).ravel() for axis, degrees in found.items()}
    times = times and (np.broadcast_to(times[0], values.shape).ravel(), times[1])

    def describe(axis: str, index: int) -> str:
        return f"{out_of_range(axis, flat[axis][index])} in {names[axis]!r}"

    def tell_apart(usable: Array) -> None:
        samples = usable if kept is None else np.flatnonzero(kept)[usable]
        time = None if times is None else times[0][usable]
        cut.tell_apart(samples, flat["lat"][usable], flat["lon"][usable], time, values[usable])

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
        times=times,
    )
