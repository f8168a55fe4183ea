"""Distances and durations that are typed with a unit."""

import datetime
import math
import re

import numpy as np

from . import checks

EARTH_RADIUS_KM = 6371.0
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
_TIME_UNITS = {"s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "hr": "hours", "d": "days"}
_TIME_UNITS |= {spelt: unit for unit in SECONDS for spelt in (unit, unit.removesuffix("s"))}
_RADIANS = {"rad": 1.0, "km": 1 / EARTH_RADIUS_KM, "m": 1e-3 / EARTH_RADIUS_KM}
_RADIANS |= dict.fromkeys(("deg", "°", "degree", "degrees"), math.pi / 180)
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z°]*)\s*")


def _split(text: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text.lower()[:100])
    return (float(match[1]), match[2]) if match else (math.nan, "?")


def is_duration(text: str) -> bool:
    return _split(text)[1] in _TIME_UNITS


def distance(name: str, text: str) -> float:
    """In radians.

    >>> distance("scale", "90°") == math.pi / 2
    True
    """
    number, unit = _split(text)
    if unit and unit not in _RADIANS:
        raise checks.refusal(name, text, "a distance in radians, or with a unit, such as 500km or 30deg")
    return number / EARTH_RADIUS_KM if unit == "km" else number * _RADIANS[unit or "rad"]


def duration(name: str, value: str | datetime.timedelta | np.timedelta64, unit: str | None) -> tuple[float, str | None]:
    """The number and its unit: the given ``unit``, or if that is None its own. A timedelta counts in days.

    >>> duration("step", "6h", None), duration("step", "6h", "days")
    ((6.0, 'hours'), (0.25, 'days'))
    """
    if isinstance(value, str):
        number, spelt = _split(value)
        if not spelt:
            return number, unit
        if spelt not in _TIME_UNITS:
            raise checks.refusal(name, value, "a number, or one with a unit, such as 30s, 15min, 6h or 2d")
        own = _TIME_UNITS[spelt]
    else:
        number, own = float(np.timedelta64(value) / np.timedelta64(1, "D")), "days"
    return number * SECONDS[own] / SECONDS[unit or own], unit or own
