"""Times as people write them in a table, read as numbers, or as dates in days since 1970."""

import contextlib
import datetime
import re
import warnings
from collections.abc import Sequence

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.times import GREGORIAN, counted, days_in

from .decisions import Decisions
from .tables.notation import is_missing, plain_column
from .times import MONTH

#: Which of a date's three numbers are the year, the month and the day.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
#: A year of two digits below this is in the present century.
_PIVOT = 69
_LONGEST = 60
#: A spreadsheet numbers the days from 1927 to 2064 so.
_SERIALS = (10_000, 60_000)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR, _MONTH, _DAY = r"((?:1[5-9]|2[0-2])\d\d)", r"(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
_COMPACT = re.compile(rf"{_YEAR}{_MONTH}(?:{_DAY}(?:[T _]?([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?)?)?Z?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?)\.?(?:[T_, ]+(.+))?)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?:[T, ]+(.+))?")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_QUARTER = re.compile(r"(?i)(\d{4})[- ]?Q([1-4])|Q([1-4])[- ](\d{4})")
_WEEK = re.compile(r"(\d{4})-?W(\d\d)(?:-?([1-7]))?")
_SHORT_WITH_A_NAME = re.compile(rf"(?i)(\d\d?)[- ]?({MONTH})[- ]?(\d\d)(?!\d)(.*)")
_CLOCK = re.compile(
    r"(?i)(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([+-]\d\d?):?(\d\d)?)?"
)
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def part_of_day(text: str) -> float:
    """Of a time such as 6:30 pm or 18:30+02:00, in UTC. It raises ValueError for any other text."""
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise ValueError(text)
    hour, minute, second, half, ahead, ahead_minutes = match.groups()
    if int(hour) > (12 if half else 24) or int(minute or 0) > 59:
        raise ValueError(text)
    hours: float = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    hours += (int(minute or 0) + float((second or "0").replace(",", ".")) / 60) / 60
    if ahead:
        hours -= int(ahead) + int(ahead[0] + (ahead_minutes or "0")) / 60
    return hours / 24


def day_number(year: int, month: int, day: int, calendar: str) -> float:
    if calendar == GREGORIAN:
        return datetime.date(year, month, day).toordinal() - _EPOCH
    return days_in(calendar, f"{year:04}-{month}-{day}")


def month_number(text: str) -> str:
    """Of a month's name. Any other text stays as it is."""
    return str(_MONTHS.index(text[:3].lower()) + 1) if re.fullmatch(MONTH, text.lower()) else text


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else int(digits) + (2000 if int(digits) < _PIVOT else 1900)


def _with_a_month_name(text: str) -> float:
    import pandas

    if match := _SHORT_WITH_A_NAME.fullmatch(text):
        text = f"{match[1]} {match[2]} {_full_year(match[3])}{match[4]}"
    if not (re.search(MONTH, text.lower()) and re.search(r"\d{4}", text)):
        raise ValueError(text)
    with warnings.catch_warnings(action="error"):  # of a zone that it does not know
        try:
            return float(counted("time", [pandas.Timestamp(text)])[0][0])
        except Warning:
            raise ValueError(text) from None


def _days(text: str, order: str, calendar: str) -> float:
    """It raises ValueError for what is no date in this order and calendar."""
    if match := _YEAR_FIRST.fullmatch(text):
        (year, month, day), clock = (int(number or 1) for number in match.groups()[:3]), match[4]
    elif match := _YEAR_LAST.fullmatch(text):
        digits = [match[1 + at] for at in ORDERS[order]]
        year, month, day, clock = _full_year(digits[0]), int(digits[1]), int(digits[2]), match[4]
    elif match := _COMPACT.fullmatch(text):
        (year, month, day), clock = (
            (int(number or 1) for number in match.groups()[:3]),
            ":".join(match.groups("00")[3:]),
        )
    elif match := _MONTH_AND_YEAR.fullmatch(text):
        year, month, day, clock = int(match[2]), int(match[1]), 1, None
    elif match := _QUARTER.fullmatch(text):
        year, month, day, clock = int(match[1] or match[4]), 3 * int(match[2] or match[3]) - 2, 1, None
    elif match := _WEEK.fullmatch(text):
        return datetime.date.fromisocalendar(*map(int, match.groups("1"))).toordinal() - _EPOCH
    else:
        return _with_a_month_name(text)
    return day_number(year, month, day, calendar) + (part_of_day(clock) if clock else 0)


def _read(labels: Sequence[str], order: str, calendar: str) -> Array | str:
    """The days, or the first label that is no date."""
    found = np.empty(len(labels))
    for at, label in enumerate(labels):
        try:
            found[at] = _days(label[:_LONGEST], order, calendar)
        except (ValueError, OverflowError):
            return label
    return found


def _in_some_order(name: str, labels: Sequence[str], calendar: str, decisions: Decisions) -> Array | str:
    doubtful = [match for label in labels if (match := _YEAR_LAST.fullmatch(label))]
    if not doubtful:
        return _read(labels, "year-first", calendar)
    has_short_years = all(len(match[3]) == 2 for match in doubtful)
    tried = {order: _read(labels, order, calendar) for order in ORDERS if has_short_years or order != "year-first"}
    valid = {order: days for order, days in tried.items() if not isinstance(days, str)}
    if not valid or decisions.given("date_order") in tried.keys() - valid.keys():
        return tried[decisions.given("date_order") if decisions.given("date_order") in tried else "day-first"]
    first, *others = valid
    evident = first if all(np.array_equal(valid[first], valid[other]) for other in others) else None
    doubt = f"the dates in {name!r}, such as {doubtful[0][0][:30]!r}, can be read in more than one order"
    if has_short_years:
        decisions.notices.append(f"Years of two digits were taken to lie from {1900 + _PIVOT} to {1999 + _PIVOT}.")
    return valid[decisions.settle("date_order", list(valid), evident, doubt)]


def _as_numbers(labels: list[str]) -> Array | None:
    """Unless they are dates without marks, as 20050131 is."""
    if all(map(_COMPACT.fullmatch, labels)):
        return None
    numbers = plain_column([month_number(label) if label.isalpha() else label.replace(",", ".") for label in labels])
    return numbers if numbers is not None and np.isfinite(numbers).all() else None


def _in_iso_form(labels: list[str]) -> Array | None:
    """The usual case, which pandas reads far more quickly."""
    if all(label[4:5] == "-" == label[7:8] for label in labels):
        with contextlib.suppress(InputError):
            return counted("time", labels)[0]
    return None


def read_times(name: str, cells: Array, decisions: Decisions, absent: Sequence[str] = ()) -> tuple[Array, str]:
    """The cells' times, with NaN for those that are missing or ``absent``, and their calendar; "" for numbers."""
    index: dict[str, int] = {}
    which = np.fromiter((index.setdefault(cell.strip(), len(index)) for cell in cells.tolist()), int, len(cells))
    is_filled = np.array([not (is_missing(label) or label.casefold() in ("nat", *absent)) for label in index])
    labels, times = (
        [label for label, filled in zip(index, is_filled, strict=True) if filled],
        np.full(len(index), np.nan),
    )
    if not labels:
        raise InputError(f"every time in {name!r} is missing")
    found: Array | str | None
    if (found := _as_numbers(labels)) is not None:
        calendar = ""
        if "date" in name.lower() and _SERIALS[0] < found.min() and found.max() < _SERIALS[1]:
            decisions.notices.append(f"{name!r} may hold a spreadsheet's day numbers. They count as plain numbers.")
    else:
        calendar, found = GREGORIAN, _in_iso_form(labels)
        found = _in_some_order(name, labels, calendar, decisions) if found is None else found
    if isinstance(found, str) and not isinstance(in_360 := _in_some_order(name, labels, "360_day", decisions), str):
        found, calendar = in_360, "360_day"
        decisions.notices.append(
            f"The dates in {name!r} fit only a calendar of twelve months of 30 days, and count so."
        )
    if isinstance(found, str):
        hint = " To join a date and a time of day, name both, as in 'date + time'." * bool(_CLOCK.fullmatch(found))
        raise InputError(f"{found[:40]!r} in {name!r} is not a number or a date that can be read.{hint}".rstrip("."))
    times[is_filled] = found
    return times[which], calendar
