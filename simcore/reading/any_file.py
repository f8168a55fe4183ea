"""The public readers. The kind of file is told from its first bytes, not from its name."""

import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from simcore.grids.labels import is_array, is_frame
from simcore.grids.regular import Grid
from simcore.inference.accepting import set_labelled_reader
from simcore.inference.observations import Data, Stations, as_stations
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import DataNotice, InputError

from . import archives
from .arrays import coordinates, stores
from .arrays.horizontal import read_any_horizontal
from .arrays.maps import read_map
from .arrays.netcdf import is_netcdf, netcdf_store
from .arrays.recognition import recognised
from .decisions import Decisions
from .formats import START_BYTES, refuse_by_start
from .missing import Missing
from .names import axis_columns
from .tables.frames import frame_sheet
from .tables.stations import sheet_stations
from .tables.text import text_sheet
from .tables.workbook import workbook_sheet

if TYPE_CHECKING:
    import pandas
    import xarray

PathLike = str | os.PathLike[str]
Source: TypeAlias = "PathLike | pandas.DataFrame | xarray.DataArray | xarray.Dataset"
MAX_TABLE_BYTES = 100 * 10**6
#: An archive may hold a compressed file, but no deeper.
_MOST_LAYERS = 2


def first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(START_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _array_store(path: Path, decisions: Decisions) -> AbstractContextManager[stores.Store] | None:
    """None for a file that holds no labelled arrays, such as a table."""
    if path.is_dir():
        return stores.zarr_store(path, decisions)
    if is_netcdf(start := first_bytes(path)):
        return netcdf_store(path, decisions)
    entries = archives.zip_entries(path) if start.startswith(archives.ZIP) else None
    return stores.npz_store(path, decisions) if entries and all(name.endswith(".npy") for name in entries) else None


def _read_file(path: Path, decisions: Decisions, layers: int = 0) -> Data:
    if opened := _array_store(path, decisions):
        with opened as store:
            return read_map(store, decisions)
    start = first_bytes(path)
    entries = archives.zip_entries(path) if start.startswith(archives.ZIP) else None
    if entries and "xl/workbook.xml" in entries:
        archives.check_unpacked(sum(entries.values()))
        with workbook_sheet(path, decisions) as sheet:
            return sheet_stations(sheet, decisions)
    with tempfile.TemporaryDirectory(prefix="spherefields-") as folder:
        if entries is None:
            inner = archives.decompressed(path, start, Path(folder))
        else:
            inner = archives.unzipped(path, entries, Path(folder), decisions)
        if inner and layers == _MOST_LAYERS:
            raise InputError("the file is packed several times over: unpack it first")
        if inner:
            return _read_file(inner, decisions, layers + 1)
    refuse_by_start(start)
    if not start:
        raise InputError("the file is empty")
    if not layers and (size := path.stat().st_size) > MAX_TABLE_BYTES:
        raise InputError(f"the file has {size / 1e6:,.0f} MB: the limit for a table is {MAX_TABLE_BYTES // 10**6} MB")
    return sheet_stations(text_sheet(path, decisions), decisions)


def _read(source: Source, decisions: Decisions) -> Data:
    if is_frame(source):
        return sheet_stations(frame_sheet(source, decisions), decisions)
    if is_array(source):
        return read_map(stores.xarray_store(source, decisions), decisions)
    if not isinstance(source, str | os.PathLike):
        raise checks.refusal("path", source, "a file's path, a pandas DataFrame, or an xarray DataArray or Dataset")
    return _read_file(Path(source), decisions)


def read_data(
    path: Source,
    value: str | None = None,
    *,
    variable: str | None = None,
    lon: str | None = None,
    lat: str | None = None,
    error: str | None = None,
    select: Mapping[str, object] | None = None,
    missing: Missing = None,
    units: str | None = None,
    lat_sign: str | None = None,
    lon_sign: str | None = None,
    member: str | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    commented: str | None = None,
    placeholders: str | None = None,
    covariates: str | Sequence[str] | None = None,
    time: str | Sequence[str] | bool | None = None,
    date_order: str | None = None,
) -> Data:
    """Read the file at ``path``, or a DataFrame or an xarray object, as :class:`Stations` or a :class:`GriddedField`.

    It is the latter for a grid around the globe, and with ``time`` for an even regional grid too.

    Each option is worked out from the file where that is safe, and the result's ``reading`` tells how. Where it is not,
    :class:`AmbiguousInputError` names the option and its choices. An option that the format does not have is refused.

    - ``value`` (or ``variable``), ``lon``, ``lat``: the names of columns or variables.
    - ``error``: the column or variable of each value's measurement error, as a standard deviation. It is never guessed.
    - ``covariates``: a table's columns, such as height, that are to enter the trend.
    - ``time``: the column or variable of times, to read all steps. Several columns are joined, as in "date + hour" or
      ["year", "month"]. "columns" takes a column of values for each time, and True finds the time by itself.
    - ``date_order``: "day-first", "month-first" or "year-first", for dates such as 01/02/2005.
    - ``select``: an index or a label for each time, level or quantity, as ``{"level": 0, "time": "2007-03"}``.
    - ``missing``: a code such as −999 or "MM", or a list. With "none" in it, every other number is taken as it is.
    - ``units``: of the positions, "degrees", "radians" or "grid_mapping".
    - ``lat_sign``, ``lon_sign``: the direction that counts as positive, such as "west", or a column of hemispheres.
    - ``member``: a file in a zip archive. ``sheet``: of a workbook.
    - ``delimiter``: "tabs", "semicolons", "commas", "bars" or "spaces".
    - ``decimal``: "." or ",", for values such as 1,234 or +0096,1. ``encoding``: of a text file.
    - ``commented``: "skip" or "read", for rows of data that start with #.
    - ``placeholders``: "skip" or "read", for stations at a position such as 0°, 0° that may stand for an unknown one.
    """
    if None not in (value, variable) and value != variable:
        raise InputError(f"value={value!r} and variable={variable!r} are two names for one option: give only one")
    options = {
        "value": variable if value is None else value, "lon": lon, "lat": lat, "select": select, "missing": missing,
        "units": units, "lat_sign": lat_sign, "lon_sign": lon_sign, "member": member, "sheet": sheet,
        "decimal": decimal, "encoding": encoding, "commented": commented, "error": error, "delimiter": delimiter,
        "placeholders": placeholders, "covariates": [covariates] if isinstance(covariates, str) else covariates or None,
        "time": None if time is False else time, "date_order": date_order,
    }  # fmt: skip
    decisions = Decisions(options)
    try:
        data = _read(path, decisions)
        if date_order is not None and not decisions.has_noted("date_order"):
            raise InputError(
                "date_order= is for a time= whose dates could be read in several orders, as 01/02/2005 can"
            )
        return data
    except InputError as refusal:
        refusal.reading = decisions.reading()
        raise


def read_stations(path: Source, value: str | None = None, **options: Any) -> Stations:
    """:class:`Stations` from each usable row of a table, or cell of a map.

    ``path``, ``value`` and other ``options`` are as for :func:`read_data`.
    """
    return as_stations(read_data(path, value, **options))


def read_field(
    path: Source,
    variable: str | None = None,
    *,
    select: Mapping[str, object] | None = None,
    missing: Missing = None,
    **options: Any,
) -> tuple[Array, Grid]:
    """The map around the globe at ``path`` as ``(field, grid)``, with NaN where missing.

    ``variable``, ``select``, ``missing`` and other ``options`` are as for :func:`read_data`. The notices that its
    result would hold are issued as :class:`DataNotice`.
    """
    data = read_data(path, variable=variable, select=select, missing=missing, **options)
    if isinstance(data, Stations):
        raise InputError("the data are not on a grid around the globe: read_stations takes them as stations")
    if data.time is not None:
        raise InputError("read_field gives one map: for a series with its times, use read_data")
    for notice in data.notices:
        warnings.warn(notice, DataNotice, stacklevel=2)
    return data.values.copy(), data.grid


def grid_of(
    source: Source,
    variable: str | None = None,
    *,
    lon: str | None = None,
    lat: str | None = None,
    units: str | None = None,
) -> Any:
    """The grid of ``source``, a NetCDF, Zarr or npz file or an xarray object, for any simulator or :class:`Run`.

    Fields on it have the source's own horizontal dimensions, coordinates and order, so they can be added to its data.
    Where those differ from a plain grid's, the result's ``cells`` is the Grid, RingGrid or Points that is simulated.
    ``variable``, ``lon``, ``lat`` and ``units`` are as for :func:`read_data`, and needed only if the source leaves
    doubt.
    """
    decisions = Decisions({"value": variable, "lon": lon, "lat": lat, "units": units})
    opened: AbstractContextManager[stores.Store] | None = None
    if is_array(source):
        opened = nullcontext(stores.xarray_store(source, decisions))
    elif isinstance(source, str | os.PathLike):
        opened = _array_store(Path(source), decisions)
    if opened is None:
        raise checks.refusal(
            "source", source, "a NetCDF, Zarr or npz file, or an xarray object; for a table use Points"
        )
    with opened as store:
        return recognised(*read_any_horizontal(store, decisions))


def _read_labelled(source: Any, grid: Grid | None, in_time: bool) -> Data | None:
    """None for an object that has the grid's shape and no positions, which is a plain array on that grid."""
    if grid is not None and np.shape(source)[in_time:] == grid.shape:
        if is_frame(source) and not axis_columns(list(map(str, source.columns)), "lat"):
            return None
        if is_array(source) and not coordinates.names_positions(source):
            return None
    try:
        return read_data(source, time=in_time or None)
    except InputError as error:
        error.add_note("To give options, pass what simcore.read_data(data, ...) returns.")
        raise


set_labelled_reader(_read_labelled)
