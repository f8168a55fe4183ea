"""Data whose logarithm or square root is Gaussian, and the way back to their own units."""

import dataclasses

import numpy as np
from scipy import special

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .observations import Data, Stations, values_of

TRANSFORMS = ("log", "sqrt")


def check_transform(transform: str | None) -> str | None:
    return None if transform is None else checks.choice("transform", transform, TRANSFORMS)


def transformed(data: Data, transform: str | None) -> Data:
    """A measurement error becomes half of what the transform makes of one error to each side."""
    if check_transform(transform) is None:
        return data
    values = values_of(data)
    if wrong := np.count_nonzero(values <= 0 if transform == "log" else values < 0):
        needs, remedy = ("above 0", ": for data with zeros, use 'sqrt'") if transform == "log" else ("of 0 or more", "")
        raise InputError(f"transform={transform!r} needs values {needs}, and {wrong:,} are not{remedy}")
    found = np.log(values) if transform == "log" else np.sqrt(values)
    if not isinstance(data, Stations):
        return dataclasses.replace(data, values=found)
    error = data.error
    if error is not None and transform == "log":
        error = np.sqrt(np.log1p((error / values) ** 2))
    elif error is not None:
        error = (np.sqrt(values + error) - np.sqrt(np.maximum(values - error, 0))) / 2
    return dataclasses.replace(data, value=found, error=error, _repeats=None)


def restored(values: Array, transform: str | None) -> Array:
    """Draws or quantiles. A negative root stands for 0, as on a dry day."""
    if transform is None:
        return values
    return np.exp(values) if transform == "log" else np.maximum(values, 0) ** 2


def restored_moments(mean: Array, variance: Array, transform: str) -> tuple[Array, Array]:
    """The mean and the variance of what :func:`restored` makes of a normal variable."""
    if transform == "log":
        first = np.exp(mean + variance / 2)
        return first, first**2 * np.expm1(variance)
    sd = np.sqrt(variance)
    z = mean / np.maximum(sd, 1e-100)
    above, density = special.ndtr(z), sd * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    second = (mean**2 + variance) * above + mean * density
    fourth = (mean**4 + 6 * mean**2 * variance + 3 * variance**2) * above + (mean**3 + 5 * mean * variance) * density
    return np.maximum(second, 0), np.where(variance > 0, np.maximum(fourth - second**2, 0), 0)
