"""Which columns of a table hold its times: one, several that are joined, or a column of values for each time."""

import re
from dataclasses import dataclass

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.times import GREGORIAN

from ..dates import day_number, month_number, part_of_day, read_times
from ..decisions import NONE, Decisions
from ..missing import Codes
from ..names import find_name, is_named_time, says_time, words
from ..times import MONTH, asked_time, is_time_text
from .cells import Cells
from .columns import PLUS, title
from .notation import coordinate, is_number
from .sheet import Sheet

#: As ``time``: every column whose name is a time holds the values of that time.
COLUMNS = "columns"
_PARTS = {
    "year": {"year", "yr", "yyyy", "jahr", "annee"},
    "month": {"month", "mon", "mo", "monat", "mois"},
    "day": {"day", "dy", "dd", "tag", "jour", "doy"},
    "hour": {"hour", "hr", "hh", "stunde", "heure"},
    "minute": {"minute", "min", "mi"},
    "second": {"second", "sec", "ss"},
}
#: A column's kind is told from so many of its cells.
_JUDGED_CELLS = 10
#: Columns that only a small number tells apart are offered as times if there are so many.
_FEWEST_NUMBERED = 4
_IN_A_DAY = {"hour": 24, "minute": 1440, "second": 86400}
#: What stands before a time in a column's name, as in X2005, t_1 or "PM10 2005-01-01".
_PREFIX = re.compile(r"(?:.*[_ ]|[^\W\d_]+)(?=\d)")
_TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?").fullmatch


@dataclass(frozen=True)
class Timing:
    """The ``columns`` that give a row's time. In a wide table, ``steps`` has each column of values, with its time."""

    columns: tuple[int, ...]
    steps: dict[int, str] | None = None


def _part(name: str) -> str | None:
    said = words(name)
    return next((part for part, names in _PARTS.items() if len(said) == 1 and said[0] in names), None)


def _holds_times(sheet: Sheet, column: int) -> bool:
    name, cells = sheet.header[column], sheet.sample(column)[:_JUDGED_CELLS]
    if 2 * sum(map(is_time_text, cells)) > len(cells):
        return not month_number(cells[0]).isalpha()  # a season is no moment
    if not cells or not says_time(name):
        return bool(cells) and words(name) == ["t"]
    return is_named_time(name, [number for number in map(coordinate, cells) if number is not None])


def _named_steps(sheet: Sheet, free: list[int]) -> dict[int, str]:
    """The largest group of columns whose names are times behind one prefix, or the months of a year."""
    groups: dict[str, dict[int, str]] = {}
    for column in free:
        name = sheet.header[column]
        prefix = "" if is_time_text(name) and name[:1].isdigit() else (_PREFIX.match(name) or [""])[0]
        if re.fullmatch(MONTH, name.lower()):
            groups.setdefault("months", {})[column] = month_number(name)
        elif re.match(MONTH, name.lower()) and is_time_text(name):
            groups.setdefault("", {})[column] = name
        elif prefix != "column " and (is_number(rest := name.removeprefix(prefix)) or is_time_text(rest)):
            groups.setdefault(prefix, {})[column] = rest
    steps = max(groups.values(), key=len, default={})
    return steps if len(steps) > 1 else {}


def _is_by_month(sheet: Sheet, steps: dict[int, str]) -> bool:
    return bool(re.fullmatch(MONTH, sheet.header[min(steps)].lower()))


def _candidates(sheet: Sheet, free: list[int], steps: dict[int, str]) -> list[str]:
    """A date's parts, or a date and a time of day, are offered together, and the likeliest comes first."""
    parts = {_part(sheet.header[column]): column for column in reversed(free)}
    single = [column for column in free if _holds_times(sheet, column)]
    clocks = [column for column in single if all(map(_TIME_OF_DAY, sheet.sample(column)[:_JUDGED_CELLS]))]
    dates = [column for column in single if column not in clocks and not _part(sheet.header[column])]
    found: list[tuple[int, ...]] = []
    hours = clocks or [parts[part] for part in _IN_A_DAY if part in parts and "hour" in parts]
    if dates and hours and is_time_text(sheet.sample(dates[0])[0]):
        found.append((dates.pop(0), *hours[: 1 if clocks else None]))
    elif "year" in parts and ("month" in parts or "day" in parts):
        found.append((*(parts[part] for part in ("year", "month", "day") if part in parts), *hours))
    joined = {column for columns in found for column in columns}
    found += [(column,) for column in single if column not in joined and column not in clocks]
    if steps and _is_by_month(sheet, steps):
        return [COLUMNS]
    # PM10 and PM25 are two quantities.
    is_wide = len(steps) >= _FEWEST_NUMBERED or (steps and all(len(time) >= len("2005") for time in steps.values()))
    return [title(sheet, columns) for columns in found] or [COLUMNS] * bool(is_wide)


def timing_of(sheet: Sheet, taken: list[int], decisions: Decisions) -> Timing | None:
    free = [column for column in range(len(sheet.header)) if column not in taken]
    steps = _named_steps(sheet, free)
    asked = asked_time(decisions, _candidates(sheet, free, steps))
    if asked is None:
        return None
    is_by_month = bool(steps) and _is_by_month(sheet, steps)
    years = tuple(column for column in free if _part(sheet.header[column]) == "year")[: int(is_by_month)]
    if asked == COLUMNS and COLUMNS not in sheet.header:
        if not steps:
            raise InputError(
                "time='columns' needs columns whose names are times, such as 2005-01 or 1990, and has none"
            )
        return Timing(years, steps)
    names = [asked] if asked in sheet.header or asked == NONE else asked.split(PLUS)
    columns = tuple(find_name("time", name, sheet.header) for name in names)
    if used := set(columns) & set(taken):
        raise InputError(f"time={asked!r} names the column {sheet.header[min(used)]!r}, which is already in use")
    if len(columns) > 1 and len(named := _named_steps(sheet, list(columns))) == len(columns):
        return Timing(years, named)
    return Timing(columns)


def _numbers(name: str, cells: list[str], decisions: Decisions) -> Array:
    numbers, calendar = read_times(name, np.array(cells), decisions)
    if calendar:
        raise InputError(f"{name!r} holds dates, so it must come first among the columns that time= joins")
    return numbers


def _dates(year: Array, month: Array | None, day: Array | None) -> Array:
    """With no ``month``, the ``day`` is that of the year."""
    rows = np.column_stack(
        [year, *(np.ones(len(year)) if part is None or month is None else part for part in (month, day))]
    )
    is_known = ~np.isnan(rows).any(axis=1)
    distinct, which = np.unique(rows[is_known], axis=0, return_inverse=True)
    found = np.full(len(year), np.nan)
    days = np.empty(len(distinct))
    for at, fields in enumerate(distinct):
        try:
            if (fields % 1).any():
                raise ValueError
            days[at] = day_number(int(fields[0]), int(fields[1]), int(fields[2]), GREGORIAN)
        except (ValueError, OverflowError):
            raise InputError("the year, month and day {:g}, {:g} and {:g} are no date".format(*fields)) from None
    found[is_known] = days[which.ravel()]
    return found + day - 1 if month is None and day is not None else found


def _time_of_day(name: str, cells: list[str], decisions: Decisions) -> Array:
    if any(":" in cell for cell in cells[:1000]):
        try:
            known = {cell: part_of_day(cell) if cell.strip() else np.nan for cell in set(cells)}
        except ValueError as error:
            raise InputError(f"{str(error)[:40]!r} in {name!r} is not a time of day") from None
        return np.array([known[cell] for cell in cells])
    numbers, part = _numbers(name, cells, decisions), _part(name) or "hour"
    if part not in _IN_A_DAY:
        raise InputError(f"{name!r} is not a time of day, so time= cannot add it to a date")
    if part == "hour" and np.nanmax(numbers) > 24:  # as 0630
        numbers = numbers // 100 + numbers % 100 / 60
    return numbers / _IN_A_DAY[part]


def _of_rows(sheet: Sheet, columns: tuple[int, ...], cells: Cells, decisions: Decisions) -> tuple[Array, str]:
    names = {column: sheet.header[column] for column in columns}
    parts = {_part(name): column for column, name in names.items() if _part(name) in ("year", "month", "day")}
    if "year" in parts and len(columns) > 1:
        found = {part: _numbers(names[column], cells[column], decisions) for part, column in parts.items()}
        times, calendar = _dates(found["year"], found.get("month"), found.get("day")), GREGORIAN
        rest = [column for column in columns if column not in parts.values()]
    else:
        absent = list(Codes.of(decisions.given("missing")).words)
        (times, calendar), rest = (
            read_times(names[columns[0]], cells.columns[columns[0]], decisions, absent),
            [*columns[1:]],
        )
    if rest and not calendar:
        raise InputError(f"time= joins a date or a year with its other parts, and {names[columns[0]]!r} is neither")
    return times + sum(_time_of_day(names[column], cells[column], decisions) for column in rest), calendar


def times_of(sheet: Sheet, timing: Timing, cells: Cells, decisions: Decisions) -> tuple[Array, str]:
    """For each row; in a wide table, for each row of each column of values in turn. With their calendar."""
    if timing.steps is None:
        return _of_rows(sheet, timing.columns, cells, decisions)
    times, calendar = read_times("the header", np.array(list(timing.steps.values())), decisions)
    times = np.repeat(times, len(cells.numbers))
    if not timing.columns:
        return times, calendar
    years = _numbers(sheet.header[timing.columns[0]], cells[timing.columns[0]], decisions)
    return _dates(np.tile(years, len(timing.steps)), times, None), GREGORIAN
