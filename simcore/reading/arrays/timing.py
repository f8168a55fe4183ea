"""The variable that gives an array's times, and its numbers as days since 1970 where they are dates."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from simcore.support.checks import Array
from simcore.support.times import GREGORIAN, SINCE, calendar_named, counted

from ..dates import read_times
from ..decisions import Decisions
from ..names import find_name
from ..times import asked_time, is_time_text
from .samples import instance_dims, is_time
from .stores import Store, leaf
from .values import coordinate_values, joined_dims, step_labels

if TYPE_CHECKING:
    from xarray import Variable


def _spells_dates(store: Store, name: str) -> bool:
    variable = store.variables[name]
    if variable.dtype.kind not in "SUO" or len(joined_dims(variable)) != 1:
        return False
    return all(map(is_time_text, step_labels(variable, coordinate_values(name, variable[:1]))))


def time_variable(store: Store, name: str, positions: list[str], decisions: Decisions) -> str | None:
    """The one that the caller asks for. It may be a dimension that has no variable."""
    dims = instance_dims(store, name)
    fitting = [
        other
        for other, variable in store.variables.items()
        if other not in (name, *positions) and set(joined_dims(variable)) <= dims
    ]
    bare = [dim for dim in store.dims(name) if dim not in store.variables]
    likely = [
        other
        for other in fitting
        if store.variables[other].size > 1 and (is_time(store, other) or _spells_dates(store, other))
    ]
    likely = likely or [dim for dim in bare if leaf(dim).lower() == "time" and store.variables[name].sizes[dim] > 1]
    asked, known = asked_time(decisions, list(map(leaf, likely))), [*fitting, *bare]
    return None if asked is None else known[find_name("time", asked, list(map(leaf, known)))]


def _decoded(numbers: Array, units: str, calendar: str) -> Array:
    """Days go evenly with the numbers in every unit that cftime knows, so two of them tell all."""
    import cftime

    with warnings.catch_warnings(action="ignore"):
        origin, step = (cftime.num2date(number, units, calendar) for number in (0, 1))
        days = (step - origin).total_seconds() / 86400
        return float(cftime.date2num(origin, SINCE, calendar)) + numbers * days


def time_values(name: str, variable: "Variable", decisions: Decisions) -> tuple[Array, str]:
    """With NaN where missing, and their calendar; "" for plain numbers."""
    values, units = coordinate_values(name, variable), str(variable.attrs.get("units", ""))
    if values.dtype.kind in "SU" or (values.dtype.kind == "O" and isinstance(values.flat[0], str)):
        times, calendar = read_times(leaf(name), np.array(list(step_labels(variable, values.ravel()))), decisions)
        return times.reshape(values.shape), calendar
    if values.dtype.kind != "f" or " since " not in units.lower() or variable.attrs.get("long_name") == "model time":
        return counted(leaf(name), values)
    calendar = str(variable.attrs.get("calendar", GREGORIAN if units.startswith(SINCE) else "standard")).lower()
    try:
        return _decoded(values, units, calendar), calendar_named(calendar)
    except (ValueError, OverflowError, TypeError):
        decisions.notices.append(f"The times in {leaf(name)!r} give no dates, and count in {units[:60]!r} as they are.")
        return values, ""
