"""Argument checks whose errors name the parameter, its value and what is allowed."""

import difflib
import math
import numbers
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Array = NDArray[Any]


@dataclass(frozen=True)
class Interval:
    """The real numbers from ``low`` to ``high``. ``ends`` says which ends belong to it: "()", "(]", "[)" or "[]".

    >>> 0.5 in Interval(0, 0.5, "(]"), str(Interval(0, 0.5, "(]"))
    (True, '(0, 0.5]')
    """

    low: float = -math.inf
    high: float = math.inf
    ends: str = "()"

    def __contains__(self, value: float) -> bool:
        above = value >= self.low if self.ends[0] == "[" else value > self.low
        return above and (value <= self.high if self.ends[1] == "]" else value < self.high)

    def __str__(self) -> str:
        signs = {math.inf: "∞", -math.inf: "−∞", math.pi: "π"}
        low, high = (signs.get(end, f"{end:g}") for end in (self.low, self.high))
        return f"{self.ends[0]}{low}, {high}{self.ends[1]}"


FINITE = Interval()
POSITIVE = Interval(0)
NON_NEGATIVE = Interval(0, ends="[)")


def refusal(name: str, value: object, allowed: str) -> InputError:
    """The error for a bad argument, with a long value cut short."""
    shown = value.item() if isinstance(value, np.generic) else value
    return InputError(f"{name}={reprlib.repr(shown)} is not allowed: it must be {allowed}")


def integer(name: str, value: object, minimum: int, maximum: int | None = None) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= minimum and (maximum is None or number <= maximum):
            return number
    bounds = f"≥ {minimum}" if maximum is None else f"from {minimum} to {maximum}"
    raise refusal(name, value, f"an integer {bounds}")


def real(name: str, value: object, valid: Interval = FINITE, hint: str = "") -> float:
    try:
        number = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    except OverflowError:
        number = math.nan
    if number not in valid:
        raise refusal(name, value, f"a number in {valid}{hint}")
    return number


def choice(name: str, value: object, options: Iterable[str]) -> str:
    options = list(options)
    if not isinstance(value, str) or value not in options:
        close = difflib.get_close_matches(str(value)[:80].lower(), options, n=1)
        suggestion = f". Did you mean {close[0]!r}?" if close else ""
        raise refusal(name, value, f"one of {', '.join(options)}{suggestion}")
    return value


def instance(name: str, value: object, kind: type | tuple[type, ...], example: str) -> None:
    if not isinstance(value, kind):
        raise refusal(name, value, example)


def real_array(name: str, value: ArrayLike) -> Array:
    """``value`` as float64, copied only if it has to be. Masked entries become NaN."""
    try:
        is_masked = isinstance(value, list | tuple) and any(isinstance(row, np.ma.MaskedArray) for row in value)
        array = np.ma.array(value) if is_masked else np.asanyarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        raise refusal(name, value, "an array of real numbers")
    return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
