"""CF's discrete sampling geometries, in which each station has times of its own: ragged, or padded to one length."""

from typing import TYPE_CHECKING

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..names import says_time
from .stores import Store, leaf
from .values import coordinate_values, read_values

if TYPE_CHECKING:
    from xarray import Variable


def is_bookkeeping(store: Store, name: str) -> bool:
    """Whether a variable only counts, indexes or names the stations."""
    return store.dims(name) == (name,) or any(
        store.attribute(name, key) for key in ("sample_dimension", "instance_dimension", "cf_role")
    )


def _link(store: Store, dim: str) -> tuple[str, str] | None:
    """The dimension that the samples along ``dim`` belong to, and the variable that says so."""
    for name, variable in store.variables.items():
        if variable.ndim != 1 or not variable.attrs.keys() & {"sample_dimension", "instance_dimension"}:
            continue
        group = name.removesuffix(leaf(name))
        if dim in (named := store.attribute(name, "sample_dimension"), group + named):
            return store.dims(name)[0], name
        if store.dims(name) == (dim,) and (named := store.attribute(name, "instance_dimension")):
            known = {other for some in store.variables for other in store.dims(some)}
            return (group + named if group + named in known else named), name
    return None


def _chain(store: Store, dim: str) -> list[tuple[str, str]]:
    chain: list[tuple[str, str]] = []
    while (link := _link(store, dim)) and link not in chain:
        chain.append(link)
        dim = link[0]
    return chain


def instance_dims(store: Store, name: str) -> set[str]:
    """A variable's dimensions, and those of whatever its samples belong to."""
    dims = store.dims(name)
    return {*dims, *(dim for dim, _ in _chain(store, dims[0]))} if len(dims) == 1 else set(dims)


def owners(store: Store, name: str) -> dict[str, Array]:
    """For a ragged variable: along each dimension that it belongs to, each sample's index, or −1 if it has none."""
    if len(store.dims(name)) != 1:
        return {}
    found, size = dict[str, Array](), store.variables[name].size
    index = None
    for dim, link in _chain(store, store.dims(name)[0]):
        numbers = read_values(link, store.variables[link])
        if store.attribute(link, "sample_dimension"):
            counts = np.nan_to_num(numbers)
            if (counts < 0).any() or counts.sum() > size:
                raise InputError(f"the counts in {link!r} do not fit the {size:,} samples that the file holds")
            step = np.full(size, -1)
            step[: int(counts.sum())] = np.repeat(np.arange(len(counts)), counts.astype(int))
            size = len(counts)
        else:
            size = max((variable.sizes.get(dim, 0) for variable in store.variables.values()), default=0)
            step = np.where((numbers >= 0) & (numbers < size), numbers, -1).astype(int)
        found[dim] = index = step if index is None else np.where(index < 0, -1, step[index])
    return found


def is_time(store: Store, name: str) -> bool:
    variable = store.variables[name]
    return variable.dtype.kind == "M" or " since " in store.attribute(name, "units") or leaf(name).lower() == "time"


def sample_keys(store: Store, name: str, positions: list[str]) -> list[str]:
    """The times, and then the levels, that tell apart the samples of one station."""
    dims, listed = instance_dims(store, name), store.listed(name, "coordinates")

    def is_key(other: str) -> bool:
        is_level = other in listed and (says_time(leaf(other)) or "positive" in store.variables[other].attrs)
        is_level = is_level or store.attribute(other, "axis") == "Z"
        fits = store.dims(other) and set(store.dims(other)) <= dims and other not in (name, *positions)
        return bool(fits) and (is_time(store, other) or is_level)

    return sorted(filter(is_key, store.variables), key=lambda other: not is_time(store, other))


def distinct_steps(name: str, variable: "Variable") -> tuple[Array, Array]:
    """A key's distinct values in order, and each cell's index among them, or −1 where it is missing."""
    values = coordinate_values(name, variable)
    present = values == values  # NaN and NaT differ from themselves
    steps, index = np.unique(values[present], return_inverse=True)
    found = np.full(values.shape, -1)
    found[present] = index
    return steps, found
