"""The times of observations: plain numbers, or dates, which count in days from 1970 in their calendar."""

import datetime
import re
import warnings
from typing import Any

import numpy as np

from . import checks
from .checks import Array
from .errors import InputError

GREGORIAN, SINCE = "proleptic_gregorian", "days since 1970-01-01"
#: The days in a year of each calendar.
YEARS = {GREGORIAN: 365.2425, "julian": 365.25, "noleap": 365, "all_leap": 366, "360_day": 360}
_SAME_AS = {"standard": GREGORIAN, "gregorian": GREGORIAN, "365_day": "noleap", "366_day": "all_leap"}
#: Times that differ by less than this share of the usual step are one.
SAME_TIME = 1e-6
#: A gap below this share of the whole span is rounding.
_ROUNDING = 1e-9
#: Steps are even if none is further than this share from their mean, which calendar months are not.
_EVEN = 0.1
#: Of dates so many days apart, the time of day is not told.
_LONG_STEP = 20
_DAY, _SECONDS = np.timedelta64(1, "D"), 86400
_ISO = re.compile(r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d))?)?Z?)?)?")
_NOTE = "The model's time has no unit. CF requires one, so it is written as days from an arbitrary date."
_WANTED = "numbers, or dates such as '2026-01-31' or '2026-01-31T06:00'"


def calendar_named(name: str) -> str:
    """One of ``YEARS``, from any name that the CF conventions have for it."""
    return checks.choice("calendar", _SAME_AS.get(name.lower(), name.lower()), YEARS)


def dates_of(days: Array, calendar: str) -> Array:
    """To the second: datetime64 in the Gregorian calendar, and cftime's dates in any other."""
    import cftime

    seconds = np.round(np.asarray(days) * _SECONDS).astype(np.int64)
    if calendar == GREGORIAN:
        return seconds.astype("datetime64[s]")
    with warnings.catch_warnings(action="ignore"):  # of years before 1
        return np.asarray(cftime.num2date(seconds, SINCE.replace("days", "seconds"), calendar))


def time_labels(times: Array, calendar: str) -> list[str]:
    """Dates, with no more of their times of day than matters; or with no calendar, the numbers."""
    if not calendar:
        return [f"t = {time:.10g}" for time in np.ravel(times)]
    labels = [str(date).replace("T", " ") for date in np.ravel(dates_of(times, calendar))]
    if np.size(times) > 1 and np.abs(np.diff(times)).min() >= _LONG_STEP:
        return [label.partition(" ")[0] for label in labels]
    for needless in (":00", " 00:00"):
        if all(label.endswith(needless) for label in labels):
            labels = [label.removesuffix(needless) for label in labels]
    return labels


def time_attributes(units: str, calendar: str) -> dict[str, str]:
    """Of a time coordinate, by the CF conventions. With no ``calendar`` the times are plain numbers."""
    common = {"standard_name": "time", "units": units, "calendar": calendar or GREGORIAN, "axis": "T"}
    return common | ({"long_name": "time"} if calendar else {"long_name": "model time", "comment": _NOTE})


def days_in(calendar: str, text: str) -> float:
    """Of a date that is written year first. It raises ValueError for one that the calendar lacks."""
    import cftime

    if not (match := _ISO.fullmatch(text.strip())):
        raise ValueError("it is not written year first")
    year, month, day, hour, minute, second = map(int, match.groups("0"))
    named: Any = calendar  # cftime's own type lists every name
    with warnings.catch_warnings(action="ignore"):
        date = cftime.datetime(year, month, day if match[3] else 1, hour, minute, second, calendar=named)
        return float(cftime.date2num(date, SINCE, named))


def _from_objects(name: str, times: Array, calendar: str | None) -> tuple[Array, str]:
    """Text, or the dates of datetime, pandas or cftime."""
    import cftime
    import pandas

    first = next((one for one in times.flat if one is not None and one == one), None)
    if isinstance(first, cftime.datetime):
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(cftime.date2num(times, SINCE, first.calendar), float), calendar_named(first.calendar)
    if isinstance(first, datetime.timedelta):
        return times.astype("timedelta64[us]") / _DAY, ""
    if not isinstance(first, str | datetime.date | np.datetime64 | pandas.Period):
        return checks.real_array(name, times.tolist()), ""
    if isinstance(first, str) and calendar and calendar != GREGORIAN:
        return np.reshape([days_in(calendar, text) for text in times.flat], times.shape), calendar
    flat = pandas.PeriodIndex(times.ravel()).to_timestamp() if isinstance(first, pandas.Period) else times.ravel()
    moments = pandas.to_datetime(flat, utc=True, format="ISO8601").tz_localize(None).to_numpy("datetime64[us]")
    return ((moments - np.datetime64(0, "us")) / _DAY).reshape(times.shape), GREGORIAN


def counted(name: str, times: Any, calendar: str | None = None) -> tuple[Array, str]:
    """The times as numbers, with NaN for NaT, and their calendar; "" if they are no dates.

    Any ``calendar`` is that of the data that the times go with. Numbers then count as the data's do.
    """
    array = np.asanyarray(times)
    try:
        if array.dtype.kind in "OU":
            numbers, own = _from_objects(name, array.astype(object), calendar)
        elif array.dtype.kind == "M":
            numbers, own = (array.astype("datetime64[us]") - np.datetime64(0, "us")) / _DAY, GREGORIAN
        else:
            numbers, own = array / _DAY if array.dtype.kind == "m" else checks.real_array(name, times), ""
    except (ValueError, TypeError, AttributeError, OverflowError):
        raise checks.refusal(name, times, _WANTED + f" in the {calendar} calendar" * bool(calendar)) from None
    return (np.asarray(numbers), own) if calendar is None else (recounted(name, numbers, own, calendar), calendar)


def dated(time: Any, calendar: str) -> tuple[Array | None, str]:
    """The ``time`` and the ``calendar`` that data or points were given, as they keep them. No time has none."""
    checks.instance("calendar", calendar, str, "a name, such as 'noleap'")
    return (None, "") if time is None else counted("time", time, calendar_named(calendar) if calendar else None)


def check_times(name: str, times: Array) -> Array:
    if not (times.size and np.isfinite(times).all()):
        raise InputError(f"{name} must hold at least one time, and none that is missing")
    return np.array(times)


def recounted(name: str, times: Array, own: str, calendar: str) -> Array:
    """The same dates in another calendar. Plain numbers stay as they are."""
    if own in ("", calendar):
        return np.asarray(times)
    if not calendar:
        raise InputError(f"{name} holds dates, but the observations' times are plain numbers: give numbers")
    distinct, which = np.unique(times, return_inverse=True)
    try:
        return np.array([days_in(calendar, str(date)) for date in dates_of(distinct, own)])[which]
    except ValueError:
        raise InputError(f"{name} holds a date that the observations' {calendar} calendar does not have") from None


def usual_step(times: Array) -> float:
    """The typical gap between distinct times; 1 if there is none."""
    gaps = np.diff(np.unique(times))
    gaps = gaps[gaps > _ROUNDING * gaps.sum()]
    if not gaps.size:
        return 1.0
    return float(gaps.mean() if are_even(gaps) else np.median(gaps))


def are_even(gaps: Array) -> bool:
    return bool((np.abs(gaps - gaps.mean()) < _EVEN * gaps.mean()).all())


def ticks(times: Array, origin: float, step: float) -> Array:
    """Whole numbers that are equal for times that are one, and that do not depend on the unit."""
    return np.round((times - origin) / (step * SAME_TIME))


def nearest_of(known: Array, times: Array) -> Array:
    """For each of the ``times``, the index of the nearest among the ascending ``known`` ones."""
    return np.searchsorted((known[1:] + known[:-1]) / 2, times)


def snapped(times: Array, observed: Array) -> Array:
    """Those that differ from an ``observed`` time by rounding alone become that time."""
    known = np.unique(observed)
    nearest = known[nearest_of(known, times)]
    return np.where(np.abs(times - nearest) < SAME_TIME * usual_step(known), nearest, times)
