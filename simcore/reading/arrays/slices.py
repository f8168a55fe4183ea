"""A variable's cells at the selected time, level or label."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import Decisions
from ..repeats import all_steps_notice, ask_or_tell, find_keys, repeated_rows
from ..steps import Steps, choose_rows, choose_step, refusal_at_steps, selection, takes_all
from .samples import distinct_steps, is_bookkeeping, is_time, owners, sample_keys
from .stores import Store, leaf
from .timing import time_values, time_variable
from .values import coordinate_values, joined_dims, read_values, step_labels

if TYPE_CHECKING:
    from xarray import Variable


class Slice:
    """The cells of a variable at one step of each dimension that its positions and any ``time`` do not have."""

    def __init__(self, store: Store, name: str, positions: list[str], error: str | None, decisions: Decisions) -> None:
        self._time = time = time_variable(store, name, positions, decisions)
        along = () if time is None else joined_dims(store.variables[time]) if time in store.variables else (time,)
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
        self.dims = self.dims if self._owners else [*(dim for dim in along if dim not in self.dims), *self.dims]
        stepped = [dim for dim in dims if dim not in self.dims]
        self.keys = [key for key in self.keys if not set(store.dims(key)) <= set(stepped) and key != time]
        if time is not None:  # such as the same times in other units
            self.keys = [key for key in self.keys if not (is_time(store, key) and store.dims(key) == along)]
        #: The other variables that have a value for each sample, as the columns of a table do.
        self._columns = [
            other
            for other in store.variables
            if len(self.dims) == 1
            and joined_dims(store.variables[other]) == tuple(self.dims)
            and other not in (name, error, time, *positions)
        ]
        self.keys += [other for other in self._columns if leaf(other) in self._select and other not in self.keys]
        for key in self._select:
            if time is not None and key in (leaf(time), *map(leaf, along)):
                raise InputError(f"{key!r} cannot be selected along and be the time too: leave out one")
            known = list(dict.fromkeys(map(leaf, [*stepped, *self.keys])))
            if key not in known and not known:
                raise InputError(f"select names {key!r}, but {name!r} has no time or level to select")
            checks.choice("select", key, known)
        self._at = {dim: self._step(dim) for dim in stepped}

    def _step(self, dim: str) -> int:
        size = self._store.variables[self._name].sizes[dim]
        if size == 0:
            raise InputError(f"{self._name!r} is empty along {leaf(dim)!r}")

        def describe(some: slice) -> Iterable[str]:
            if dim not in self._store.variables or self._store.dims(dim) != (dim,):
                return map(str, range(size)[some])
            return step_labels(self._store.variables[dim], coordinate_values(dim, self._store.variables[dim][some]))

        return choose_step(Steps(leaf(dim), size, describe), self._select.get(leaf(dim)), self._name, self._decisions)

    def _variable(self, name: str) -> "Variable":
        return self._store.variables[name].isel(self._at, missing_dims="ignore")

    def _laid_out(self, name: str, values: Array, absent: float) -> Array:
        """With axes in the order of ``dims``, and of length 1 where the variable lacks one."""
        own = [dim for dim in joined_dims(self._store.variables[name]) if dim not in self._at]
        if own and own[0] in self._owners:
            return np.append(values, absent)[self._owners[own[0]]]
        ordered = values.transpose([own.index(dim) for dim in self.dims if dim in own])
        return np.expand_dims(ordered, [index for index, dim in enumerate(self.dims) if dim not in own])

    def read(self, name: str) -> Array:
        is_axis = self._store.dims(name) == (name,)  # whose valid range is often left from another convention
        values = read_values(name, self._variable(name), None if is_axis else self._decisions.notices)
        return self._laid_out(name, values, np.nan)

    def times(self) -> tuple[Array, str] | None:
        """Laid out as the values are, and with their calendar."""
        if (name := self._time) is None:
            return None
        if name not in self._store.variables:
            size = self._store.variables[self._name].sizes[name]
            return np.arange(float(size)).reshape([size if dim == name else 1 for dim in self.dims]), ""
        values, calendar = time_values(name, self._variable(name), self._decisions)
        return self._laid_out(name, values, np.nan), calendar

    def _steps(self, key: str) -> tuple[Steps, Array]:
        """A key's distinct values, and each cell's index among them."""
        found, index = distinct_steps(key, self._variable(key))
        steps = Steps(leaf(key), len(found), lambda some: step_labels(self._store.variables[key], found[some]))
        return steps, self._laid_out(key, index, -1)

    def kept_samples(self, shape: tuple[int, ...], lat: Array, lon: Array, time: Array | None) -> Array:
        """Of stations' flattened samples, those at the selected time and level."""
        kept = np.ones(lat.shape, bool)
        has_series = self._stations in self._owners or len(self.dims) > 1
        for key in self.keys:
            (steps, index), wanted = self._steps(key), self._select.get(leaf(key))
            index = np.broadcast_to(index, shape).ravel()
            if wanted is None and (
                len(np.unique(index[kept & (index >= 0)])) < 2
                or not repeated_rows(lat[kept], lon[kept], None if time is None else time[kept])[0].size
            ):
                continue
            if wanted is None and has_series and self._store.dims(key) != (self._stations,):
                choose_step(steps, None, self._name, self._decisions)
            if takes_all(steps, wanted):
                self._decisions.notices.append(all_steps_notice(self._decisions, leaf(key)))
            kept &= choose_rows(steps, wanted, index, self._decisions)
        if not kept.any():
            raise refusal_at_steps("select names a combination that no sample has: there is none", self._decisions)
        return kept

    def tell_apart(self, samples: Array, lat: Array, lon: Array, time: Array | None, values: Array) -> None:
        """If some of these ``samples`` share a place, look for the cause in variables that CF does not mark as keys."""
        store = self._store
        columns = [one for one in self._columns if not is_bookkeeping(store, one)]

        def sample(rows: Array) -> dict[str, list[str]]:
            found = {one: coordinate_values(one, store.variables[one])[samples[rows]] for one in columns}
            return {one: list(step_labels(store.variables[one], cells)) for one, cells in found.items()}

        keys = find_keys(lat, lon, time, values, len(columns), sample, self.keys)
        ask_or_tell(keys, [self._steps(key)[0] for key in keys.names], self._name, self._decisions)
