"""The values that the stations' covariates have where the map is."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from simcore.grids.domain import Domain
from simcore.grids.moments import Moments
from simcore.grids.regular import covers
from simcore.scattered.places import Places
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .accepting import as_data, is_labelled
from .observations import Data, GriddedField, Stations

Covariates = Mapping[str, Any] | None
#: A covariate's points reach this many times their own spacing.
_REACH = 3


def names_of(data: Data) -> tuple[str, ...]:
    return tuple(data.covariates) if isinstance(data, Stations) else ()


def _sampled(source: Data, places: Places) -> Array:
    """From the cell or the nearest point, and NaN out of reach."""
    if source.time is not None:
        raise InputError("a covariate that changes in time must be given as an array of the map's shape, times first")
    if isinstance(source, GriddedField):
        inside, found = covers(source.grid, places.lat, places.lon), np.full(len(places), np.nan)
        found[inside] = source.values[source.grid.cell_of(places.lon[inside], places.lat[inside])]
        return found
    known = Places(source.lon, source.lat)
    chords, nearest = known.tree.query(places.xyz)
    spacing = known.tree.query(known.xyz[nearest], 2)[0][:, 1]
    return np.where(chords <= _REACH * spacing + 1e-12, source.value[nearest], np.nan)


def _at(name: str, source: Any, target: Domain, places: Places) -> Array:
    if isinstance(source, Stations | GriddedField) or is_labelled(source):
        values = _sampled(as_data(source, None), places)
    else:
        try:
            values = np.broadcast_to(checks.real_array(name, source), target.shape).ravel()
        except ValueError as error:
            raise InputError(f"the covariate {name!r} must be numbers of shape {target.shape} ({error})") from None
    if lacking := np.count_nonzero(~np.isfinite(values)):
        raise InputError(
            f"the covariate {name!r} has no value at {lacking:,} of the {len(places):,} places to be mapped"
        )
    return values


def with_covariates(target: Domain, names: tuple[str, ...], covariates: Covariates) -> Places:
    """The target's places. Each covariate comes from ``covariates``, or else from the target's own."""
    checks.instance("covariates", {} if covariates is None else covariates, Mapping, "a mapping from names to values")
    own = getattr(target.grid if isinstance(target, Moments) else target, "covariates", {})
    places, sources = Places.of(target), {**own, **(covariates or {})}
    if unknown := sources.keys() - names:
        raise InputError(f"the observations have no covariate {min(map(str, unknown))!r}")
    if lacking := [name for name in names if name not in sources]:
        raise InputError(f"the trend has the covariate {lacking[0]!r}: give its values on the map too, in covariates=")
    columns = [_at(name, sources[name], target, places) for name in names]
    return dataclasses.replace(places, covariates=np.column_stack(columns)) if names else places
