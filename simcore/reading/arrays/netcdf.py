"""Reading one map from a NetCDF 3 or 4 file, however its axes are named, ordered and packed."""

import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.inference.observations import MAX_ROWS, Data, GriddedField, Stations
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from ..tables.stations import without_sentinels
from ..tables.text import MAX_UNPACKED_BYTES, axis_columns
from .global_grid import on_global_grid

if TYPE_CHECKING:
    from netCDF4 import Dataset, Variable

#: The NetCDF library is not thread-safe.
LOCK = threading.RLock()
MAX_CELLS = 10**7
MAX_CHOICES = 20_000
_DIRECTION = {"lat": ("north", "n", "latitude", "Y"), "lon": ("east", "e", "longitude", "X")}


def is_netcdf(start: bytes) -> bool:
    """Whether a file's first bytes are those of NetCDF 3 or 4."""
    return start[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@contextmanager
def opened(path: Path) -> Iterator["Dataset"]:
    """The file, giving raw values. A damaged file raises :class:`InputError`."""
    import netCDF4
    from scipy.io import netcdf_file

    with LOCK:
        try:
            with path.open("rb") as stream:
                classic = stream.read(4) in (b"CDF\x01", b"CDF\x02")
            # An absolute path, since the library would fetch anything that looks like a URL.
            with netCDF4.Dataset(path.resolve()) as dataset:
                if dataset.data_model.startswith("NETCDF3"):
                    # The library reads zeros past the end of a truncated classic file. SciPy's reader objects.
                    if sum(v.size * v.dtype.itemsize for v in dataset.variables.values()) > path.stat().st_size:
                        raise OSError("it is shorter than its header says")
                    if classic:
                        with warnings.catch_warnings(action="ignore"), path.open("rb") as stream:
                            netcdf_file(stream, mmap=True).close()
                dataset.set_auto_maskandscale(False)
                yield dataset
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, IndexError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"the file is not readable NetCDF; it may be damaged or cut short ({reason})") from None


def _attribute(variable: "Variable", name: str, default: object = "") -> Any:
    return variable.getncattr(name) if name in variable.ncattrs() else default


def read_values(variable: "Variable", index: tuple[int | slice, ...] | None = None) -> Array:
    """Unpacked values, with NaN where missing. The size is checked before anything is decompressed."""
    import netCDF4

    index = index or (slice(None),) * variable.ndim
    cells = math.prod(size for size, at in zip(variable.shape, index, strict=True) if isinstance(at, slice))
    chunks = variable.chunking()
    if cells > MAX_CELLS or (
        isinstance(chunks, list) and math.prod(chunks) * variable.dtype.itemsize > MAX_UNPACKED_BYTES
    ):
        raise InputError(
            f"{variable.name!r} is too large to unpack: the limits are {MAX_CELLS:,} cells in a map (it has "
            f"{cells:,}) and {MAX_UNPACKED_BYTES // 10**6} MB in a stored chunk"
        )
    raw = np.asarray(variable[index])
    default: object = netCDF4.default_fillvals[raw.dtype.str[1:]] if raw.itemsize > 1 else []
    codes = np.append(_attribute(variable, "_FillValue", default), _attribute(variable, "missing_value", [])).astype(
        float
    )
    with np.errstate(over="ignore"):
        absent = np.isin(raw, codes.astype(raw.dtype if raw.dtype.kind == "f" else float))
    unsigned = str(_attribute(variable, "_Unsigned")).lower() == "true" and raw.dtype.kind == "i"

    def as_stored(array: Array) -> Array:
        return array.view(array.dtype.str.replace("i", "u")) if unsigned and array.dtype.kind == "i" else array

    scale, offset = (float(np.ravel(_attribute(variable, *key))[0]) for key in (("scale_factor", 1), ("add_offset", 0)))
    values = as_stored(raw).astype(float) * scale + offset
    bounds = _attribute(
        variable, "valid_range", [_attribute(variable, key, None) for key in ("valid_min", "valid_max")]
    )
    for bound, beyond in zip(bounds, (np.less, np.greater), strict=False):
        if isinstance(bound, np.number) and variable.name not in variable.dimensions:
            # A range in the stored type is about stored values; one in another type, about unpacked ones.
            stored = bound.dtype.kind == raw.dtype.kind or bound.dtype.kind != "f"
            absent |= beyond(as_stored(raw), as_stored(np.asarray(bound))) if stored else beyond(values, bound)
    return np.where(absent | np.isinf(values), np.nan, values)


def _numeric(group: "Dataset", prefix: str = "") -> dict[str, "Variable"]:
    found = {prefix + name: v for name, v in group.variables.items() if getattr(v.datatype, "kind", "O") in "iuf"}
    for name, inner in group.groups.items():
        found |= _numeric(inner, f"{prefix}{name}/")
    return found


def _evidence(variable: "Variable", axis: str) -> int:
    """How surely a variable is the latitude or the longitude: by units, then by name, then as Y or X."""
    direction, letter, standard, cartesian = _DIRECTION[axis]
    units = str(_attribute(variable, "units")).lower().replace("_", "").replace(" ", "")
    standard_name = str(_attribute(variable, "standard_name"))
    if units.startswith("degree") and units.removeprefix("degree").removeprefix("s") in (direction, letter):
        return 4
    if standard_name == standard:
        return 3
    other = _DIRECTION["lon" if axis == "lat" else "lat"]
    projected = units in ("m", "km", "meter", "meters", "metre", "metres") or standard_name.startswith(
        ("grid_", "projection_")
    )
    if projected or units.endswith(other[0]) or standard_name == other[2]:
        return 0
    if axis_columns([variable.name], axis):
        return 2 if len(variable.name) > 1 else 1
    return 1 if str(_attribute(variable, "axis")).upper() == cartesian else 0


def _axes(variable: "Variable", variables: Mapping[str, "Variable"]) -> list["Variable"] | None:
    """The latitude and longitude that go with a variable."""
    fitting = [v for v in variables.values() if 1 <= v.ndim <= 2 and set(v.dimensions) <= set(variable.dimensions)]
    if not fitting:
        return None
    axes = [max(fitting, key=lambda v: (_evidence(v, axis), -v.ndim)) for axis in _DIRECTION]
    known = all(v is not variable and _evidence(v, axis) for v, axis in zip(axes, _DIRECTION, strict=True))
    return axes if known and axes[0] is not axes[1] else None


def _labels(coordinate: "Variable | None", size: int) -> list[str]:
    """What to call each step of an extra dimension: dates where they can be decoded, else the numbers."""
    import cftime

    size = min(size, MAX_CHOICES)
    if coordinate is None or coordinate.ndim != 1 or coordinate.size > MAX_CHOICES:
        return [str(index) for index in range(size)]
    values, units = read_values(coordinate), str(_attribute(coordinate, "units"))
    try:
        with warnings.catch_warnings(action="ignore"):
            dates = cftime.num2date(values, units, str(_attribute(coordinate, "calendar", "standard")).lower())
        return [str(date).removesuffix(" 00:00:00") for date in dates]
    except (ValueError, OverflowError, TypeError, AttributeError):
        unit = "" if units == "1" else units
        return [f"{value:g} {unit}".strip() for value in values]


def read_netcdf(path: Path, name: str | None, select: Mapping[str, int], missing: float | str | None) -> Data:
    with opened(path) as dataset:
        variables = _numeric(dataset)
        maps = {key: axes for key, v in variables.items() if (axes := _axes(v, variables))}
        helpers = {str(_attribute(v, "bounds")) for v in variables.values()}
        maps = {key: axes for key, axes in maps.items() if key not in helpers}
        if not maps:
            raise InputError("no variable in the file has a latitude and a longitude, by name or by units")
        if name is None and "spherefields_run" in dataset.ncattrs():
            name = "field"
        if name is None and len(maps) > 1:
            raise AmbiguousInputError("the file holds several variables on a map", "variable", list(maps))
        name = checks.choice("variable", name or next(iter(maps)), maps)
        variable, axes = variables[name], maps[name]
        plane = list(dict.fromkeys(axes[0].dimensions + axes[1].dimensions))
        extra = {key: size for key, size in zip(variable.dimensions, variable.shape, strict=True) if key not in plane}
        for key in select:
            checks.choice("select", key, extra)
        for key, size in extra.items():
            if size == 0:
                raise InputError(f"{name!r} is empty along {key!r}")
            if size > 1 and key not in select:
                labels = _labels(variables.get(key), size)
                raise AmbiguousInputError(f"{name!r} has {size} steps along {key!r}", "select", labels, key)
        at = {
            key: checks.integer(f"select[{key!r}]", select.get(key, 0), -size, size - 1) for key, size in extra.items()
        }

        def on_plane(source: "Variable") -> Array:
            """Read, with axes in the order of ``plane``, and of length 1 where the source lacks one."""
            values = read_values(source, tuple(at.get(key, slice(None)) for key in source.dimensions))
            own = [key for key in source.dimensions if key in plane]
            ordered = values.transpose([own.index(key) for key in plane if key in own])
            return np.expand_dims(ordered, [index for index, key in enumerate(plane) if key not in own])

        values = without_sentinels(on_plane(variable), missing, name)
        lat, lon = (on_plane(v) * (180 / np.pi if str(_attribute(v, "units")).startswith("rad") else 1) for v in axes)
    return _as_data(name, values, lat, lon)


def _as_data(name: str, values: Array, lat: Array, lon: Array) -> Data:
    if np.isnan(values).all():
        raise InputError(f"every value of {name!r} is missing")
    if np.nanmax(np.abs(lat)) > 90.001 or np.nanmax(np.abs(lon)) > 720:
        raise InputError(
            f"the axes of {name!r} reach {np.nanmax(np.abs(lat)):g} and {np.nanmax(np.abs(lon)):g}, so they are not "
            "latitude and longitude in degrees"
        )
    lat, lon = np.broadcast_arrays(np.clip(lat, -90, 90), lon)
    if values.ndim == 2:
        for v, y, x in ((values, lat, lon), (values.T, lat.T, lon.T)):
            if (y == y[:, :1]).all() and (x == x[:1]).all() and (found := on_global_grid(v, y[:, 0], x[0])):
                return GriddedField(found[0], found[1], name=name, notices=found[2])
    usable = ~np.isnan(values + lat + lon)
    if usable.sum() > MAX_ROWS:
        raise InputError(
            f"{name!r} is not on a regular global grid, and its {usable.sum():,} values "
            f"pass the limit of {MAX_ROWS:,} stations"
        )
    notices = ("The grid is regional or irregular, so its cells are taken as stations.",) if values.ndim > 1 else ()
    return Stations(lon[usable], lat[usable], values[usable], name=name, notices=notices, skipped=int((~usable).sum()))
