"""Data as a caller gives them, made into stations or a field with one value for each place and time."""

import dataclasses
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.labels import is_array, is_frame
from simcore.grids.regular import CUSTOM, Grid, check_any_grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.places import AnyModel
from simcore.support import checks
from simcore.support.errors import DataNotice, InputError

from .observations import Data, GriddedField, Stations, as_stations
from .transforms import transformed

#: Reads a DataFrame or a DataArray, or gives None for one that is a plain array on the grid. Last: whether with time.
LabelledReader = Callable[[Any, Grid | None, bool], Data | None]
_labelled_readers: list[LabelledReader] = []


def set_labelled_reader(reader: LabelledReader) -> None:
    """``simcore.reading`` builds on this module, so it hands its reader down."""
    _labelled_readers[:] = [reader]


def is_labelled(data: object) -> bool:
    return is_frame(data) or is_array(data)


def as_data(data: Data | ArrayLike, grid: Grid | None, *, in_time: bool = False) -> Data:
    """Stations or a field, from those, from a pandas or an xarray object, or from an array on ``grid``.

    ``in_time``, an object is read with its times, and the frames of an array are at 0, 1, 2, …
    """
    if is_labelled(data) and (found := _labelled_readers[0](data, grid, in_time)):
        for notice in found.notices:
            warnings.warn(notice, DataNotice, stacklevel=3)
        return found
    if isinstance(data, Stations | GriddedField):
        return data
    values = checks.real_array("field", data)
    return GriddedField(
        values, check_any_grid(grid), time=np.arange(len(values)) if in_time and values.ndim > 2 else None
    )


def has_own_latitudes(field: GriddedField) -> bool:
    return field.grid.layout in ("gaussian", CUSTOM)


def _same_cells(one: Grid, other: Grid) -> bool:
    """Whether two grids differ only in the column that they start from."""
    if one.lon_span != 360 or other.lon_span != 360:
        return False
    turn = (one.lon[0] - other.lon[0]) * one.n_lon / 360
    return one.shape == other.shape and np.allclose([*one.lat, turn], [*other.lat, round(turn)], rtol=0, atol=1e-4)


def for_grid(data: Data | ArrayLike, grid: Grid) -> Data:
    """Data that can condition a field on ``grid``. A field on latitudes of its own counts as stations."""
    found = as_data(data, grid)
    if isinstance(found, GriddedField) and found.time is None and grid != found.grid:
        if not is_labelled(data) and not has_own_latitudes(found):
            raise InputError(f"the field lies on {found.grid}, not on {grid}: use its to_stations() to change grids")
        if _same_cells(found.grid, grid):
            turn = round((found.grid.lon[0] - grid.lon[0]) * grid.n_lon / 360)
            return dataclasses.replace(found, values=np.roll(found.values, turn, axis=1), grid=grid)
        return as_stations(found)
    return found


def check_model(model: AnyModel, data: Data) -> None:
    """Both have time, or neither."""
    name = type(model).__name__
    if isinstance(model, SpaceTimeModel) and data.time is None:
        raise InputError(
            f"{name} is a space-time model, but the data have no times: give or read them with time=, or use a model "
            "on the sphere"
        )
    if not isinstance(model, SpaceTimeModel) and data.time is not None:
        raise InputError(
            f"the data have times, but {name} is a model on the sphere: use a space-time model such as "
            "SpaceTimeMatern, or leave out time="
        )


def for_model(model: AnyModel, data: Data | ArrayLike, grid: Grid | None, *, moves: bool = True) -> Data:
    """Data on the model's domain. If it ``moves``, a field without time is brought onto ``grid``."""
    checks.instance("model", model, (SpatialModel, SpaceTimeModel), "a covariance model")
    if isinstance(model, SpaceTimeModel):
        found = as_data(data, grid, in_time=True)
    else:
        found = for_grid(data, grid) if grid is not None and moves else as_data(data, grid)
    check_model(model, found)
    return found


def prepare(data: Data, transform: str | None = None) -> Data:
    """Transformed, and then merged. What the merging changes is issued as a :class:`DataNotice` too."""
    ready = transformed(data, transform).merged()
    for notice in ready.notices[len(data.notices) :]:
        warnings.warn(notice, DataNotice, stacklevel=3)
    return ready
