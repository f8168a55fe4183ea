"""Which columns hold the positions and the values, decided from the header and the first rows."""

import itertools
from collections.abc import Collection

from simcore.support.errors import AmbiguousInputError, InputError

from ..decisions import Decisions
from ..names import (
    AXES,
    IDENTIFIERS,
    axis_columns,
    find_name,
    is_named_time,
    other_words,
    qualifiers,
    says_axis,
    says_station,
    says_time,
    words,
)
from ..times import is_time_text
from .notation import coordinate, is_amount, is_number
from .sheet import Sheet

#: Joins the names of columns of degrees, minutes and seconds.
PLUS = " + "
_PARTS = ({"m", "min", "mins", "minute", "minutes"}, {"s", "sec", "secs", "second", "seconds"})
#: A column of amounts may hold this many different words, such as NA, or more if they are a minority of so many cells.
_FEW_WORDS, _JUDGED_CELLS = 3, 100
#: The columns of one coordinate: degrees, and perhaps minutes and seconds.
Parts = tuple[int, ...]


def _numbers(sheet: Sheet, column: int) -> list[float]:
    return [number for number in map(coordinate, sheet.sample(column)) if number is not None]


def _are_whole(numbers: list[float]) -> bool:
    return all(number.is_integer() for number in numbers)


def _with_minutes(sheet: Sheet, axis: str, column: int) -> Parts:
    """A column of whole degrees, with the columns of minutes and seconds that follow it."""
    parts: Parts = (column,)
    for following, names in zip(range(column + 1, len(sheet.header)), _PARTS, strict=False):
        numbers = _numbers(sheet, following)
        named = not names.isdisjoint(other_words(sheet.header[following], axis))
        if not (named and numbers and _are_whole(_numbers(sheet, following - 1)) and min(numbers) >= 0):
            break
        if max(numbers) > 60 or any("max" in words(name) for name in sheet.header[following + 1 : following + 2]):
            break
        parts += (following,)
    return parts


def title(sheet: Sheet, parts: Parts) -> str:
    return PLUS.join(sheet.header[column] for column in parts)


def _candidates(sheet: Sheet) -> dict[str, list[Parts]]:
    found = dict[str, list[Parts]]()
    for axis in AXES:
        named = [column for column, name in enumerate(sheet.header) if says_axis(name, axis)]
        split = [parts for column in named if len(parts := _with_minutes(sheet, axis, column)) > 1]
        used = {column for parts in split for column in parts}
        whole: list[Parts] = [(column,) for column in axis_columns(sheet.header, axis) if column not in used]
        # Decimal degrees beside the same in degrees and minutes are no dilemma.
        plain = [parts for parts in whole if not qualifiers(sheet.header[parts[0]], axis)]
        found[axis] = plain or split + whole
    return found


def _are_plain(sheet: Sheet, found: dict[str, list[Parts]], axis: str) -> bool:
    """Whether the one candidate for an axis is beyond doubt: it has a bare name, or the other axis has its twin."""
    other = "lon" if axis == "lat" else "lat"
    (parts,), twins = found[axis], found[other]
    name = sheet.header[parts[0]]
    if len(parts) > 1 and not says_axis(sheet.header[parts[1]], axis):  # a bare "min" may be a minimum
        return any(len(twin) > 1 for twin in twins)
    if twins and says_axis(name, axis) < says_axis(sheet.header[twins[0][0]], other):  # "lat" beside "x"
        return False
    extra = qualifiers(name, axis)
    return not extra or any(qualifiers(sheet.header[twin[0]], other) == extra for twin in twins)


def _named_parts(sheet: Sheet, axis: str, name: object) -> Parts:
    names = [str(name)] if str(name) in sheet.header else str(name).split(PLUS)
    if len(names) > 1 + len(_PARTS):
        raise InputError(f"{axis}={name!r} joins more than degrees, minutes and seconds")
    return tuple(find_name(axis, one, sheet.header) for one in names)


def position_columns(sheet: Sheet, decisions: Decisions) -> dict[str, Parts]:
    found = _candidates(sheet)
    chosen = {axis: _named_parts(sheet, axis, name) for axis in AXES if (name := decisions.given(axis)) is not None}
    if len(chosen) == 2 and chosen["lat"][0] == chosen["lon"][0]:
        raise InputError(f"lat= and lon= both name the column {title(sheet, chosen['lat'])!r}")
    numeric = [(column,) for column in range(len(sheet.header)) if any(map(is_number, sheet.sample(column)))]
    for axis, word in AXES.items():
        taken = {column for other, parts in chosen.items() if other != axis for column in parts}
        free = [parts for parts in found[axis] if parts[0] not in taken]
        offered = list(dict.fromkeys([*found[axis], *numeric]))
        if axis not in chosen:
            if free != found[axis] or len(free) != 1 or not _are_plain(sheet, found, axis):
                choices = free if len(free) > 1 else [parts for parts in offered if parts[0] not in taken]
                if not choices:
                    raise InputError(f"the table has no column of numbers that could be the {word}s")
                cause = f"the header does not single out a column of {word}s"
                raise AmbiguousInputError(cause, axis, [title(sheet, parts) for parts in choices])
            chosen[axis] = free[0]
        longer = _with_minutes(sheet, axis, chosen[axis][0])
        if len(longer) > len(chosen[axis]) and longer in found[axis]:
            decisions.notices.append(f"To add the minutes beside the {word}s, choose {title(sheet, longer)!r}.")
        titles = (title(sheet, parts) for parts in dict.fromkeys([*offered, chosen[axis]]))
        decisions.note(axis, title(sheet, chosen[axis]), titles)
    return {axis: chosen[axis] for axis in AXES}


def _is_identifier(sheet: Sheet, column: int) -> bool:
    """Whether a column of numbers names the stations, or counts the rows."""
    name = sheet.header[column]
    said = {"index"} if name in ("column 1", "Unnamed: 0") and sheet.header[1] != "column 2" else set(words(name))
    numbers = _numbers(sheet, column) if says_station(name) or (said and said <= IDENTIFIERS) else []
    if not numbers or not _are_whole(numbers):
        return False
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return says_station(name) or (steps <= {1} if name == "NO" else all(step > 0 for step in steps))


def numbers_the_rows(sheet: Sheet, column: int) -> bool:
    cells = sheet.sample(column)
    return len(set(cells)) == len(cells) and _is_identifier(sheet, column)


def _holds_amounts(sheet: Sheet, column: int) -> bool:
    """S1 and 12:30 would do as positions, but are no amounts. Nor is a stray number among names."""
    cells = sheet.sample(column)
    if not any(map(is_amount, cells)):
        return False
    names = {cell for cell in cells[:_JUDGED_CELLS] if cell[0].isalpha()}
    return len(names) <= max(_FEW_WORDS, len(cells[:_JUDGED_CELLS]) / 2)


def may_be_value(sheet: Sheet, column: int) -> bool:
    """Whether a column holds amounts that are neither times nor the stations' numbers."""
    name, cells = sheet.header[column], sheet.sample(column)
    is_time = all(map(is_time_text, cells)) or (says_time(name) and is_named_time(name, _numbers(sheet, column)))
    return _holds_amounts(sheet, column) and not is_time and not _is_identifier(sheet, column)


def _value_column(sheet: Sheet, taken: Collection[int | None], decisions: Decisions) -> int:
    free = [column for column in range(len(sheet.header)) if column not in taken]
    numeric = [column for column in free if _holds_amounts(sheet, column)]
    if decisions.given("value") is not None:
        chosen = find_name("value", decisions.given("value"), sheet.header)
    else:
        blank = [column for column in free if not sheet.sample(column)]
        likely = [column for column in numeric if may_be_value(sheet, column)]
        likely = likely or [column for column in numeric if not _is_identifier(sheet, column)] or numeric or blank
        if not likely:
            raise InputError("the table has no column of values beside latitude and longitude")
        if len(likely) > 1:
            names = [sheet.header[column] for column in likely]
            raise AmbiguousInputError("several columns could hold the values", "value", names)
        chosen = likely[0]
    offered = sorted({*numeric, *(column for column in free if not sheet.sample(column)), chosen})
    decisions.note("value", sheet.header[chosen], [sheet.header[column] for column in offered])
    return chosen


def value_and_error_columns(
    sheet: Sheet, taken: Collection[int], decisions: Decisions, steps: Collection[int] | None
) -> tuple[int, int | None]:
    """In a wide table, the first of its ``steps`` stands for the values."""

    def find(name: object) -> str:
        return sheet.header[find_name("error", name, sheet.header)]

    named = decisions.optional("error", (), find)
    error = None if named is None else sheet.header.index(named)
    if steps and decisions.given("value") is not None:
        raise InputError("value= does not apply where each time has a column of values")
    value = min(steps) if steps else _value_column(sheet, [*taken, error], decisions)
    taken = [*taken, *(steps or ())]
    if error in (*taken, value):
        raise InputError(f"error={named!r} names a column that is already in use")
    free = (column for column in range(len(sheet.header)) if column not in (*taken, value))
    decisions.optional("error", [sheet.header[at] for at in free if may_be_value(sheet, at)], find)
    return value, error
