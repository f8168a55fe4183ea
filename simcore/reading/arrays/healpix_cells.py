"""Positions for HEALPix maps, whose files hold only a grid mapping and perhaps the cells' indices."""

import dataclasses

import numpy as np

from simcore.grids import healpix
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..names import AXES
from .coordinates import Evidence, evidence
from .stores import Store, leaf
from .values import check_size, coordinate_values

HEALPIX = "healpix"
_INDEX_NAMES = {"cell", "cells", "cell_id", "cell_ids", "cell_index", "healpix_index", "ipix", "pix", "pixel", "pixels"}
_IS_NESTED = {"nest": True, "nested": True, "ring": False}
_UNITS = {"lon": "degrees_east", "lat": "degrees_north"}


def _geometry(store: Store, mapping: str) -> tuple[int, bool]:
    """The nside, and whether the order is nested: by CF's attributes, or by the older ones."""
    order = store.attribute(mapping, "indexing_scheme") or store.attribute(mapping, "healpix_order")
    if order.lower() not in _IS_NESTED:
        said = f"has the order {order[:40]!r}" if order else "has no indexing_scheme or healpix_order"
        raise InputError(f"the HEALPix mapping {mapping!r} {said}: only 'nested' and 'ring' can be read")
    level, side = (store.attribute(mapping, key).strip("[]") for key in ("refinement_level", "healpix_nside"))
    try:
        nside = 2 ** float(level) if level else float(side)
    except (ValueError, OverflowError):
        nside = 0.0
    if not (nside.is_integer() and 1 <= nside <= healpix.MAX_NSIDE):
        raise InputError(
            f"the HEALPix mapping {mapping!r} needs a refinement_level from 0 to {healpix.MAX_NSIDE.bit_length() - 1}, "
            "or the healpix_nside of one"
        )
    if (nested := _IS_NESTED[order.lower()]) and int(nside).bit_count() > 1:
        raise InputError(f"the HEALPix mapping {mapping!r} is nested, but its nside of {nside:g} is no power of two")
    return int(nside), nested


def _cells(store: Store, name: str, nside: int) -> tuple[str, str | None] | None:
    """A variable's dimension of cells, and the variable of their indices if there is one."""
    along = [one for one in store.variables if len(dims := store.dims(one)) == 1 and dims[0] in store.dims(name)]
    indices = [one for one in along if store.attribute(one, "standard_name") == "healpix_index"]
    indices += [one for one in along if leaf(one).lower() in _INDEX_NAMES and store.is_numeric(one)]
    if indices:
        return store.dims(indices[0])[0], indices[0]
    whole = [str(dim) for dim, size in store.variables[name].sizes.items() if size == 12 * nside**2]
    return (whole[-1], None) if whole else None


def _centres(store: Store, index: str | None, nside: int, nested: bool) -> tuple[Array, Array]:
    size = 12 * nside**2
    cells = np.arange(size) if index is None else coordinate_values(index, store.variables[index])
    if (wrong := cells[~((cells >= 0) & (cells < size) & (cells % 1 == 0))]).size:
        raise InputError(f"{index!r} holds {wrong[0]:.15g}, but HEALPix cells of nside {nside} count 0 to {size - 1:,}")
    return healpix.centres(nside, healpix.nest_to_ring(nside, cells) if nested else cells)


def _has_positions(store: Store, name: str) -> bool:
    near = [other for other in store.variables if store.dims(other) and set(store.dims(other)) <= set(store.dims(name))]
    return all(any(evidence(store, other, axis) >= Evidence.NAME for other in near) for axis in AXES)


def with_healpix_positions(store: Store) -> Store:
    """The store with a latitude and a longitude along each dimension of HEALPix cells that has none."""
    from xarray import Variable

    mappings = [name for name in store.variables if store.attribute(name, "grid_mapping_name").lower() == HEALPIX]
    if not mappings:
        return store
    placed = dataclasses.replace(store, variables=dict(store.variables))
    for name in store.variables:
        # A lone mapping is meant for all, since xarray's arithmetic drops the attribute that names it.
        named = store.listed(name, "grid_mapping") or mappings * (len(mappings) == 1)
        mapping = next((one for one in named if one in mappings and one != name), None)
        if mapping is None or not store.dims(name) or _has_positions(placed, name):
            continue
        nside, nested = _geometry(store, mapping)
        if (found := _cells(store, name, nside)) is None:
            if store.listed(name, "grid_mapping"):
                raise InputError(
                    f"{name!r} does not have the {12 * nside**2:,} cells of HEALPix with nside {nside}, and no "
                    "healpix_index says which it holds"
                )
            continue
        dim, index = found
        check_size(name, Variable(dim, np.broadcast_to(0.0, store.variables[name].sizes[dim])))
        for (axis, units), degrees in zip(_UNITS.items(), _centres(store, index, nside, nested), strict=True):
            placed.variables[f"{dim} {AXES[axis]}"] = Variable(dim, degrees, {"units": units})
        if index:
            placed.variables[index] = store.variables[index].copy(deep=False)
            placed.variables[index].attrs = store.variables[index].attrs | {"cf_role": "cell_id"}
    return placed
