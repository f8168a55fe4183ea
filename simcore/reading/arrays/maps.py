"""One map from a store: choose the variable, its positions and its step, and make a field or stations of it."""

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from simcore.inference.observations import Data, GriddedField
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import SHOWN_ROWS, Decisions
from ..missing import Codes, without_codes
from ..positions import out_of_range, outside, usable_stations
from ..steps import ALL, all_steps_notice, choose_rows, choose_step, places_repeat, selection
from .coordinates import Evidence, Layout, evidence
from .global_grid import on_global_grid
from .mappings import in_degrees
from .samples import distinct_steps, is_time, owners, sample_keys
from .stores import Store, leaf
from .values import coordinate_values, read_values, step_labels

if TYPE_CHECKING:
    from xarray import Variable


class _Slice:
    """The cells of a variable at one step of each dimension that its positions do not have."""

    def __init__(self, store: Store, name: str, positions: list[str], decisions: Decisions) -> None:
        self._store, self._name, self._decisions = store, name, decisions
        self._select = selection(decisions)
        dims = store.dims(name)
        self._owners = owners(store, name)
        placing = list(dict.fromkeys(dim for position in positions for dim in store.dims(position)[-2:]))
        self._stations = placing[0] if len(placing) == 1 else None
        self.keys = sample_keys(store, name, positions) if self._stations else []
        # Where times differ between stations, one index along the samples would mix them.
        padded = {
            dim
            for key in self.keys
            if is_time(store, key) and self._stations in store.dims(key)
            for dim in store.dims(key)
            if leaf(dim) not in self._select
        }
        self.dims = list(dims) if self._owners else [*placing, *(dim for dim in dims if dim in padded - {*placing})]
        stepped = [dim for dim in dims if dim not in self.dims]
        self.keys = [key for key in self.keys if not set(store.dims(key)) <= set(stepped)]
        for key in self._select:
            known = list(dict.fromkeys(map(leaf, [*stepped, *self.keys])))
            if key not in known and not known:
                raise InputError(f"select names {key!r}, but {name!r} has no time or level to select")
            checks.choice("select", key, known)
        self._at = {dim: self._step(dim) for dim in stepped}

    def _step(self, dim: str) -> int:
        size = self._store.variables[self._name].sizes[dim]
        if size == 0:
            raise InputError(f"{self._name!r} is empty along {leaf(dim)!r}")

        def describe() -> Iterable[str]:
            if dim not in self._store.variables or self._store.dims(dim) != (dim,):
                return map(str, range(size))
            return step_labels(self._store.variables[dim], coordinate_values(dim, self._store.variables[dim]))

        return choose_step(leaf(dim), self._select.get(leaf(dim)), size, describe, self._name, self._decisions)

    def _variable(self, name: str) -> "Variable":
        return self._store.variables[name].isel(self._at, missing_dims="ignore")

    def _laid_out(self, name: str, values: Array, absent: float) -> Array:
        """With axes in the order of ``dims``, and of length 1 where the variable lacks one."""
        own = [dim for dim in self._store.dims(name) if dim not in self._at]
        if own and own[0] in self._owners:
            return np.append(values, absent)[self._owners[own[0]]]
        ordered = values.transpose([own.index(dim) for dim in self.dims if dim in own])
        return np.expand_dims(ordered, [index for index, dim in enumerate(self.dims) if dim not in own])

    def read(self, name: str) -> Array:
        is_axis = self._store.dims(name) == (name,)  # whose valid range is often left from another convention
        values = read_values(name, self._variable(name), None if is_axis else self._decisions.notices)
        return self._laid_out(name, values, np.nan)

    def kept_samples(self, shape: tuple[int, ...], lat: Array, lon: Array) -> Array:
        """Of stations' flattened samples, those at the selected time and level."""
        kept = np.ones(lat.shape, bool)
        has_series = self._stations in self._owners or len(self.dims) > 1
        for key in self.keys:
            steps, index = distinct_steps(key, self._variable(key))
            index = np.broadcast_to(self._laid_out(key, index, -1), shape).ravel()
            describe = functools.partial(step_labels, self._store.variables[key], steps)
            wanted, size = self._select.get(leaf(key)), len(steps)
            if wanted is None and (
                len(np.unique(index[kept & (index >= 0)])) < 2 or not places_repeat(lat[kept], lon[kept])
            ):
                continue
            if wanted is None and has_series and self._store.dims(key) != (self._stations,):
                choose_step(leaf(key), None, size, describe, self._name, self._decisions)
            if wanted in (None, ALL):
                self._decisions.notices.append(all_steps_notice(leaf(key)))
            kept &= choose_rows(leaf(key), wanted, index, size, describe, self._decisions)
        if not kept.any():
            raise checks.refusal("select", dict(self._select), "a combination that some sample has")
        return kept


def _as_field(name: str, values: Array, lat: Array, lon: Array, decisions: Decisions) -> GriddedField | None:
    if values.ndim != 2 or outside(lat, "lat").any() or outside(lon, "lon").any():
        return None
    for cells, y, x in ((values, lat, lon), (values.T, lat.T, lon.T)):
        if (y == y[:, :1]).all() and (x == x[:1]).all():
            axes = np.broadcast_to(y, cells.shape)[:, 0], np.broadcast_to(x, cells.shape)[0]
            if found := on_global_grid(cells, np.clip(axes[0], -90, 90), axes[1]):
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
    layout = Layout(store, decisions)
    name = layout.choose_variable()
    if not store.variables[name].size:
        raise InputError(f"{name!r} is empty")
    names = layout.choose_positions(name)
    error_name = layout.choose_error(name, names.values())
    cut = _Slice(store, name, list(names.values()), decisions)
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
    shape, errors = values.shape, None
    if error_name:
        errors = np.broadcast_to(without_codes(cut.read(error_name), error_name, decisions), shape).ravel()
    if cut.keys:
        found = {axis: np.broadcast_to(degrees, shape).ravel() for axis, degrees in found.items()}
        kept = cut.kept_samples(shape, found["lat"], found["lon"])
        values, found = values.ravel()[kept], {axis: degrees[kept] for axis, degrees in found.items()}
        errors = None if errors is None else errors[kept]
    values = without_codes(values, name, decisions, query=not store.ours)
    if np.isnan(values).all():
        raise InputError(f"every value of {name!r} is missing")
    if errors is None and (field := _as_field(name, values, found["lat"], found["lon"], decisions)):
        return field
    if values.ndim > 1:
        reason = "The grid is regional or irregular" if errors is None else "The grid has errors"
        decisions.notices.append(f"{reason}, so its cells are taken as stations.")
    flat = {axis: np.broadcast_to(degrees, values.shape).ravel() for axis, degrees in found.items()}

    def describe(axis: str, index: int) -> str:
        return f"{out_of_range(axis, flat[axis][index])} in {names[axis]!r}"

    return usable_stations(name, values.ravel(), flat, describe, decisions, strict=bare, noun="Cells", errors=errors)
