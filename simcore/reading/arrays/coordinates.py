"""Which variables hold data, and which give their positions, by the CF conventions and then by name."""

import os
import re
from collections.abc import Collection
from enum import IntEnum
from typing import Any

import numpy as np

from simcore.support import checks
from simcore.support.errors import AmbiguousInputError, InputError

from ..decisions import NONE, Decisions
from ..names import AXES, DIRECTIONS, RADIANS, axis_columns, qualifiers, says_axis, says_station
from .samples import instance_dims, is_bookkeeping, is_time
from .stores import Store, leaf
from .values import read_values

_LETTERS = {"lat": "Y", "lon": "X"}
#: Names that run the word together with a letter or two, as in ocean and weather models.
_RUN_TOGETHER = {"lat": "(geo|[xtuvc])?lat(ixy)?", "lon": "(geo|[xtuvc])?long?(xy)?"}
#: Attributes by which one variable names others that are not data of their own.
_HELPERS = ("bounds", "climatology", "coordinates", "ancillary_variables", "cell_measures", "formula_terms")
_WARMTH = re.compile(r"(deg(rees?)?|°)[ _]?([cfk]|celsius|fahrenheit|kelvin)$")
_NO_POSITIONS = "the file has no positions"
#: Positions within this many degrees are the same.
_SAME = 1e-4


class Evidence(IntEnum):
    """How surely a variable gives the latitude, or the longitude."""

    NONE = 0
    #: An axis of a map that may be rotated or projected, or just counts cells.
    AXIS = 1
    NAME = 2
    #: By its units or its standard name.
    STATED = 3


def stated_direction(store: Store, name: str, axis: str) -> str | None:
    """The direction in units such as degrees_north, degreeE or degrees_west."""
    units = re.sub(r"[\s_]", "", store.attribute(name, "units").lower())
    direction = re.sub("^(degrees?|deg|°)", "", units)
    return next((word for word in DIRECTIONS[axis] if direction != units and direction in (word, word[0])), None)


def is_rotated(store: Store, name: str) -> bool:
    described = store.attribute(name, "long_name").lower()
    return (
        store.attribute(name, "standard_name").startswith("grid_l")
        or ("rotated" in described and "unrotated" not in described)
        or leaf(name).lower() in ("rlat", "rlon")
    )


def evidence(store: Store, name: str, axis: str) -> Evidence:
    other, standard = "lon" if axis == "lat" else "lat", store.attribute(name, "standard_name")
    if not store.is_numeric(name) or stated_direction(store, name, other) or standard == AXES[other]:
        return Evidence.NONE
    if standard == AXES[axis] or (stated_direction(store, name, axis) and not is_rotated(store, name)):
        return Evidence.STATED
    named = says_axis(leaf(name), axis) or re.fullmatch(_RUN_TOGETHER[axis], leaf(name).lower())
    if named and not is_rotated(store, name) and not standard.startswith("projection_"):
        return Evidence.NAME
    is_axis = (
        named
        or standard in (f"grid_{AXES[axis]}", f"projection_{_LETTERS[axis].lower()}_coordinate")
        or store.attribute(name, "axis").upper() == _LETTERS[axis]
        or leaf(name).lower() == f"r{axis}"
        or axis_columns([leaf(name)], axis)
    )
    return Evidence.AXIS if is_axis else Evidence.NONE


def names_positions(array: Any) -> bool:
    """Whether a DataArray has coordinates that say, by more than an x or a y, where its values are."""
    store = Store({str(name): coordinate.variable for name, coordinate in array.coords.items()})
    return all(any(evidence(store, name, axis) >= Evidence.NAME for name in store.variables) for axis in AXES)


class Layout:
    """The variables of a store that could give positions, and so those that could be data."""

    def __init__(self, store: Store, decisions: Decisions) -> None:
        self._store, self._decisions = store, decisions
        self._numeric = [name for name in store.variables if store.is_numeric(name)]
        self._evidence = {
            axis: {name: found for name in self._numeric if (found := evidence(store, name, axis))} for axis in AXES
        }
        self._drop_lone_names()
        for axis in AXES:
            if (given := decisions.given(axis)) is not None:
                named = [name for name in self._numeric if str(given).lstrip("/") in (name, leaf(name))]
                self._evidence[axis] = dict.fromkeys(
                    named or [checks.choice(axis, given, self._numeric)], Evidence.STATED
                )

    def _drop_lone_names(self) -> None:
        """A name such as nav_lon is a position only beside its twin, since long_wave is none."""
        added = {axis: [qualifiers(leaf(name), axis) for name in found] for axis, found in self._evidence.items()}
        for axis, twin in zip(AXES, reversed(AXES), strict=True):
            for (name, found), words in zip(list(self._evidence[axis].items()), added[axis], strict=True):
                if found == Evidence.NAME and says_axis(leaf(name), axis) and words and words not in added[twin]:
                    del self._evidence[axis][name]

    def _fitting(self, name: str, among: list[str]) -> list[str]:
        """Those that have a value for each of the variable's. A lone number must be named as its coordinate."""
        store = self._store
        dims, listed = instance_dims(store, name), store.listed(name, "coordinates")
        return [
            other
            for other in among
            if other != name and set(store.dims(other)) <= dims and (store.dims(other) or other in listed)
        ]

    def _best(self, name: str, axis: str) -> list[str]:
        store, found = self._store, self._evidence[axis]
        listed = store.listed(name, "coordinates")

        def rank(other: str) -> tuple[object, ...]:
            nearness = len(os.path.commonprefix([name.split("/")[:-1], other.split("/")[:-1]]))
            placed = found[other] >= Evidence.NAME
            is_bare = found[other] == Evidence.NAME and not qualifiers(leaf(other), axis)
            return placed, bool(store.dims(other)), placed and other in listed, nearness, found[other], is_bare

        fitting = self._fitting(name, list(found))
        return [other for other in fitting if rank(other) == max(map(rank, fitting))]

    def _possible_positions(self, name: str) -> list[str]:
        """The variables that could place this one's values, were the caller to say so."""
        store = self._store

        def is_possible(other: str) -> bool:
            units = store.attribute(other, "units").lower()
            is_angle = units in ("", "1", *RADIANS) or (units.startswith(("deg", "°")) and not _WARMTH.search(units))
            is_hinted = any(other in found for found in self._evidence.values())
            is_mapped = bool(store.listed(name, "grid_mapping"))
            return is_hinted or (bool(store.dims(other)) and not is_time(store, other) and (is_angle or is_mapped))

        return list(filter(is_possible, self._fitting(name, self._numeric)))

    def choose_variable(self) -> str:
        store, decisions = self._store, self._decisions
        placed = [name for name in self._numeric if store.dims(name) and all(self._best(name, axis) for axis in AXES)]
        given = decisions.given("value")
        if given is not None and (wanted := self._named(str(given))) and wanted not in placed:
            placed.append(wanted)
        helpers = {other for name in store.variables for key in _HELPERS for other in store.listed(name, key)}
        helpers |= {name for axis in AXES for name, found in self._evidence[axis].items() if found >= Evidence.NAME}
        helpers |= {n for n in placed if is_bookkeeping(store, n) or is_time(store, n)}
        helpers |= {name for name in placed if len(store.dims(name)) == 1 and says_station(leaf(name))}
        helpers |= {name for name in placed if decisions.given("error") in (name, leaf(name))}
        likely = [name for name in placed if name not in helpers] or [n for n in placed if not is_bookkeeping(store, n)]
        if given is not None:
            name = checks.choice("variable", self._named(str(given)) or given, placed or self._numeric)
        elif store.only or (store.ours and "field" in placed):
            name = store.only or "field"
        elif len(likely) > 1:
            raise AmbiguousInputError("the file holds several variables on a map", "variable", likely)
        elif likely:
            name = likely[0]
        else:
            arrays = [name for name in self._numeric if store.dims(name) not in ((), (name,))]
            arrays = [name for name in arrays if len(self._possible_positions(name)) >= len(AXES)]
            cause = "no variable has a latitude and a longitude, by name or by units"
            raise AmbiguousInputError(cause, "variable", arrays) if arrays else InputError(f"{_NO_POSITIONS}: {cause}")
        if not store.is_numeric(name):
            raise InputError(f"{name!r} does not hold real numbers")
        decisions.note("value", name, dict.fromkeys([*likely, name]))
        return name

    def _named(self, given: str) -> str | None:
        """A variable by its path, or by its name if no other group has one."""
        found = [name for name in self._numeric if name == given.lstrip("/")]
        found = found or [name for name in self._numeric if leaf(name) == given]
        if len(found) > 1:
            raise AmbiguousInputError(f"several groups have a variable {given!r}", "variable", found)
        return found[0] if found else None

    def choose_error(self, name: str, positions: Collection[str]) -> str | None:
        store = self._store
        fitting = [other for other in self._fitting(name, self._numeric) if other not in positions]
        alike = [other for other in fitting if store.dims(other) == store.dims(name) and not is_time(store, other)]

        def find(given: object) -> str:
            named = [other for other in fitting if str(given).lstrip("/") in (other, leaf(other))]
            return named[0] if len(named) == 1 else checks.choice("error", given, fitting or [NONE])

        return self._decisions.optional("error", [other for other in alike if not is_bookkeeping(store, other)], find)

    def _agree(self, names: list[str]) -> bool:
        """Whether these give the same positions, as an axis and a copy of it for each cell do."""
        store = self._store
        first, *others = (store.variables[name].copy(data=read_values(name, store.variables[name])) for name in names)
        return all(not (np.abs((first - other + 180) % 360 - 180) > _SAME).any() for other in others)

    def choose_positions(self, name: str) -> dict[str, str]:
        store, chosen = self._store, dict[str, str]()
        for axis, word in AXES.items():
            taken = list(chosen.values())
            best = [other for other in self._best(name, axis) if other not in taken]
            offered = [other for other in self._fitting(name, self._numeric) if other not in taken or best]
            if self._decisions.given(axis) is not None and not best:
                raise InputError(f"{axis}={self._decisions.given(axis)!r} gives no {word} for each value of {name!r}")
            possible = [other for other in self._possible_positions(name) if other not in taken]
            if not best and len(possible) < len(AXES) - len(taken):
                lacking = f"{word}s" if taken or self._best(name, "lon") else "latitudes and longitudes"
                raise InputError(f"{_NO_POSITIONS} for {name!r}: no variables on its dimensions could hold {lacking}")
            if not best or (len(best) > 1 and not self._agree(best)):
                cause = f"the file does not single out the {word}s of {name!r}"
                raise AmbiguousInputError(cause, axis, best or possible)
            chosen[axis] = min(best, key=lambda other: len(store.dims(other)))
            self._decisions.note(axis, chosen[axis], offered)
        return chosen
