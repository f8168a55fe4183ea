"""A variable's numbers as they are meant: unpacked, and NaN where missing.

xarray's decoder is not used, since it knows neither valid ranges nor NetCDF's default fill values.
"""

import contextlib
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..archives import MAX_UNPACKED_BYTES

if TYPE_CHECKING:
    from xarray import Variable

MAX_CELLS = 10**7


def _numbers(variable: "Variable", key: str) -> Array:
    """An attribute's numbers. Some files write them as text, and other text means nothing here."""
    found = np.ravel(variable.attrs.get(key, []))
    if found.dtype.kind in "iuf":
        return found
    numbers = []
    for word in " ".join(map(str, found)).replace(",", " ").split():
        with contextlib.suppress(ValueError):
            numbers.append(float(word.rstrip("fF")))
    return np.array(numbers)


def _bounds(variable: "Variable") -> list[Array]:
    """The lowest and the highest valid value, each as an array of one number or none."""
    both = _numbers(variable, "valid_range")
    return (
        [both[:1], both[1:]] if len(both) == 2 else [_numbers(variable, key)[:1] for key in ("valid_min", "valid_max")]
    )


def _is_unsigned(variable: "Variable") -> bool:
    """NetCDF 3 has no unsigned types. An attribute stands in for them, or a valid range that needs the top bit."""
    if variable.dtype.kind != "i" or "_Unsigned" in variable.attrs:
        return variable.dtype.kind == "i" and str(variable.attrs["_Unsigned"]).lower() == "true"
    (low, high), top = _bounds(variable), 2 ** (8 * variable.dtype.itemsize)
    if not high.size or (low.size and low[0] < 0) or (high.dtype.kind == "f" and "scale_factor" in variable.attrs):
        return False
    if high[0] < 0:
        return bool(low.size) and high.dtype.itemsize == variable.dtype.itemsize
    return (top // 2 if variable.dtype.itemsize == 1 else top - 2) <= float(high[0]) < top


def check_size(name: str, variable: "Variable") -> None:
    chunks = variable.encoding.get("chunksizes") or variable.encoding.get("chunks") or ()
    if variable.size > MAX_CELLS or math.prod(chunks) * variable.dtype.itemsize > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name!r} is too large to unpack: the limits are {MAX_CELLS:,} cells in a map or a series (it has "
            f"{variable.size:,}) and {MAX_UNPACKED_BYTES // 10**6} MB in a stored chunk"
        )


def read_values(name: str, variable: "Variable", notices: list[str] | None = None) -> Array:
    """The size is checked before anything is decompressed. With ``notices``, the valid range is applied too."""
    from netCDF4 import default_fillvals

    check_size(name, variable)
    raw = np.asarray(variable.values)
    raw = raw.astype(np.uint8 if raw.dtype.kind == "b" else raw.dtype.newbyteorder("="), copy=False)
    unsigned = _is_unsigned(variable)

    def as_meant(array: Array) -> Array:
        same_type = array.dtype.kind == "i" and array.itemsize == raw.itemsize
        return array.astype(f"u{raw.itemsize}") if unsigned and same_type else array

    fill = _numbers(variable, "_FillValue")
    if not fill.size and raw.itemsize > 1 and raw.dtype.str[1:] in default_fillvals:
        fill = np.array([default_fillvals[raw.dtype.str[1:]]])
    with np.errstate(over="ignore", invalid="ignore"):
        codes = np.append(fill, _numbers(variable, "missing_value"))
        absent = np.isin(raw, codes.astype(raw.dtype if raw.dtype.kind == "f" else float))
        stored = as_meant(raw)
        if unsigned:
            absent |= np.isin(stored, codes)
        scale, offset = (
            np.append(_numbers(variable, key), usual)[0] for key, usual in (("scale_factor", 1), ("add_offset", 0))
        )
        values = stored.astype(float) * scale + offset
    if notices is not None:
        bounds = [as_meant(bound) for bound in _bounds(variable)]
        absent |= _invalid(name, stored, values, bounds, absent, notices)
    return np.where(absent | np.isinf(values), np.nan, values)


def as_stored(name: str, variable: "Variable") -> Array:
    """The same in the variable's own type where that can hold them, so that they equal what xarray reads."""
    values, is_packed = read_values(name, variable), {"scale_factor", "add_offset"} & variable.attrs.keys()
    if is_packed or (variable.dtype.kind != "f" and np.isnan(values).any()):
        return values
    return values.astype(variable.dtype.newbyteorder("="))


def _invalid(name: str, stored: Array, values: Array, bounds: list[Array], absent: Array, notices: list[str]) -> Array:
    low, high = bounds
    invalid = np.zeros(stored.shape, bool)
    if low.size and high.size and low[0] > high[0]:
        notices.append(f"The valid range of {name!r} runs backwards, from {low[0]:g} to {high[0]:g}, and was not used.")
        return invalid
    for bound, beyond in zip(bounds, (np.less, np.greater), strict=True):
        if bound.size and stored.dtype.kind == "f":
            # In the coarser of the two precisions, where 0.1 equals 0.1.
            coarse = min(
                stored.dtype, bound.dtype if bound.dtype.kind == "f" else stored.dtype, key=lambda t: t.itemsize
            )
            with np.errstate(over="ignore"):
                invalid |= beyond(stored.astype(coarse, copy=False), bound.astype(coarse)[0])
        elif bound.size and bound.dtype.kind == "f":  # of packed integers, it is about the unpacked values
            invalid |= beyond(values, bound[0]) & ~np.isclose(values, bound[0], rtol=1e-6, atol=0)
        elif bound.size:
            invalid |= beyond(stored, bound[0])
    if count := np.count_nonzero(invalid & ~absent):
        notices.append(f"Values of {name!r} outside its valid range, and taken as missing: {count:,}.")
    return invalid


def step_labels(variable: "Variable", steps: Array) -> Iterable[str]:
    """What to call some of a coordinate's values: dates where they can be decoded, else the numbers."""
    import cftime

    if steps.dtype.kind == "M":
        return [text.replace("T", " ").removesuffix(" 00:00:00") for text in np.datetime_as_string(steps, "s").tolist()]
    if steps.dtype.kind == "m":
        return [f"{hours:.10g} hours" for hours in (steps / np.timedelta64(1, "h")).tolist()]
    if steps.dtype.kind == "S":
        return [step.decode(errors="replace").strip() for step in steps.tolist()]
    if steps.dtype.kind not in "biuf":
        return [str(step).removesuffix(" 00:00:00") for step in steps.tolist()]
    units = str(variable.attrs.get("units", ""))
    try:
        with warnings.catch_warnings(action="ignore"):
            dates = cftime.num2date(steps, units, str(variable.attrs.get("calendar", "standard")).lower())
        return [str(date).removesuffix(" 00:00:00") for date in dates]
    except (ValueError, OverflowError, TypeError, AttributeError):
        unit = "" if units == "1" else units
        return [f"{float(f'{step:.7g}') if step % 1 else step:.15g} {unit}".strip() for step in steps.tolist()]


def joined_dims(variable: "Variable") -> tuple[str, ...]:
    """A variable's dimensions, less the one along which NetCDF 3 spells its words."""
    is_spelt = variable.dtype == "S1" and variable.ndim > 1
    return tuple(map(str, variable.dims[:-1] if is_spelt else variable.dims))


def coordinate_values(name: str, variable: "Variable") -> Array:
    """Of a coordinate, which may hold dates or words."""
    if variable.dtype.kind in "biuf":
        return read_values(name, variable)
    check_size(name, variable)
    if len(joined_dims(variable)) == variable.ndim:
        return np.asarray(variable.values)
    return np.ascontiguousarray(variable.values).view(f"S{variable.shape[-1]}")[..., 0]
