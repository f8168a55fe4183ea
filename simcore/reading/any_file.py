"""Reading users' files. The kind of file is told from its first bytes, not from its name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simcore.grid import Grid
from simcore.inference.observations import Data, Stations
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .arrays.netcdf import is_netcdf, read_netcdf
from .tables.stations import sheet_stations
from .tables.text import MAX_TABLE_BYTES, read_text, read_workbook

PathLike = str | os.PathLike[str]
_REFUSED = {
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "an old Excel (.xls) or a password-protected workbook: save it as xlsx or CSV",
    b"GRIB": "GRIB: convert it to NetCDF",
    b"%PDF": "a PDF, not a table",
}


def first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(8)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_data(
    path: PathLike,
    value: str | None = None,
    *,
    lon: str | None = None,
    lat: str | None = None,
    select: Mapping[str, int] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: float | str | None = None,
) -> Data:
    """A table or a NetCDF file: a :class:`GriddedField` if it is a regular global grid, else :class:`Stations`.

    Each option is worked out from the file where that is safe. Where it is not,
    :class:`AmbiguousInputError` names the option and its choices.

    - ``value``, ``lon``, ``lat``: column names; ``value`` is also the NetCDF variable.
    - ``select``: an index for each extra NetCDF dimension, as ``{"time": 0}``.
    - ``decimal``: "." or ",", for values such as 1,234.
    - ``missing``: a code such as −999, or "none" to take every number as it is.
    """
    path = Path(path)
    start = first_bytes(path)
    if is_netcdf(start):
        return read_netcdf(path, value, select or {}, missing)
    for magic, what in _REFUSED.items():
        if start.startswith(magic):
            raise InputError(f"the file is {what}")
    size = path.stat().st_size
    if not 0 < size <= MAX_TABLE_BYTES:
        raise InputError(
            f"the file has {size / 1e6:,.0f} MB: the limit for a table is {MAX_TABLE_BYTES // 10**6} MB"
            if size
            else "the file is empty"
        )
    if decimal is not None:
        checks.choice("decimal", decimal, ".,")
    wanted = [str(name) for name in (value, lon, lat) if name is not None]
    found = read_workbook(path, sheet, wanted) if start.startswith(b"PK\x03\x04") else read_text(path, encoding, wanted)
    return sheet_stations(found, value, lon, lat, decimal, missing)


def read_stations(path: PathLike, value: str | None = None, **options: Any) -> Stations:
    """One station for each usable row of a table, or cell of a NetCDF map. Options are as for :func:`read_data`."""
    data = read_data(path, value, **options)
    return data if isinstance(data, Stations) else data.merged().to_stations()


def read_field(
    path: PathLike,
    variable: str | None = None,
    *,
    select: Mapping[str, int] | None = None,
    missing: float | str | None = None,
) -> tuple[Array, Grid]:
    """A global NetCDF map as ``(field, grid)``, with NaN where missing. Options are as for :func:`read_data`."""
    data = read_data(path, variable, select=select, missing=missing)
    if isinstance(data, Stations):
        raise InputError("the data are not on a regular global grid: read_stations takes them as stations")
    return data.values.copy(), data.grid
