"""A table as a header and numbered rows of cells. Everything about its layout is decided from the first rows."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from simcore.support.errors import InputError

from ..decisions import Decisions
from ..names import axis_columns
from .notation import is_number

MAX_COLUMNS = 1000
#: The first rows end after this many, or after this many characters.
_TOP_ROWS, _TOP_CHARACTERS = 1000, 10**6
#: A header such as "lat, lon, 1990, 2020" looks like data, so this many such rows are tried as one.
_NUMERIC_HEADERS = 5
#: The row's number, counted from 1 as an editor or a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]


@dataclass
class Sheet:
    header: list[str]
    #: The first rows of data.
    top: list[list[str]]
    #: Reads all rows below the header. Only the cells in the columns that it is given need be right.
    rows: Callable[[Sequence[int]], Iterable[Row]]
    #: None where cells are not cut out of a line of text.
    delimiter: str | None = None
    #: The row of units under the header, if there is one.
    units: list[str] = field(default_factory=list)
    #: The rows read so far that stand behind a comment mark, and whether that is a number sign, as in "#2".
    commented: dict[int, bool] = field(default_factory=dict)

    def sample(self, column: int) -> list[str]:
        """A column's filled cells in the first rows."""
        return [cell for cells in self.top if column < len(cells) and (cell := cells[column].strip())]

    def unit(self, column: int) -> str:
        return self.units[column] if column < len(self.units) else ""


@dataclass(frozen=True)
class Header:
    #: The number of the row that the data follow.
    row: int
    names: list[str]


def first_few(rows: Iterable[Row]) -> list[Row]:
    top, characters = [], 0
    for row in itertools.islice(rows, _TOP_ROWS):
        top.append(row)
        characters += sum(map(len, row[1])) + len(row[1])
        if characters > _TOP_CHARACTERS:
            break
    return top


def trimmed(cells: Iterable[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_data(cells: Sequence[str]) -> bool:
    """Whether a row holds two numbers or more."""
    return len(list(itertools.islice(filter(is_number, filter(None, cells[:MAX_COLUMNS])), 2))) == 2


def usual_width(rows: Iterable[list[str]]) -> int:
    widths = Counter(len(trimmed(cells)) for cells in rows if is_data(cells))
    if not widths:
        raise InputError("no rows of numbers were found: the table needs columns of latitude, longitude and value")
    return max(widths, key=lambda width: (widths[width], width))


def wanted_names(decisions: Decisions) -> list[str]:
    return [str(name) for option in ("value", "lon", "lat") if (name := decisions.given(option)) is not None]


def axes_in(names: Sequence[str]) -> tuple[list[int], list[int]] | None:
    lat, lon = axis_columns(names, "lat"), axis_columns(names, "lon")
    return (lat, lon) if lat and lon and lat != lon else None


def _named_header(
    top: list[Row], splits: Callable[[Row], list[list[str]]], data: list[bool], wanted: list[str]
) -> Header | None:
    """The last row before the bulk of the data that names the positions, or its first copy."""
    above = [0, *itertools.accumulate(data)]
    found = None
    for line in reversed(range(len(top))):
        if above[line] > above[-1] - above[line] or (data[line] and above[line] >= _NUMERIC_HEADERS):
            continue
        below = next((cells for _, cells in top[line + 1 :] if is_data(cells)), [])
        for names in sorted(splits(top[line]), key=len, reverse=True):
            if found:
                found = Header(top[line][0], names) if names == found.names else found
            elif axes := axes_in(names):
                if not data[line] or all(at < len(below) and is_number(below[at]) for at in (axes[0][0], axes[1][0])):
                    found = Header(top[line][0], names)
            elif len(wanted) > 1 and set(wanted) <= set(names):
                found = Header(top[line][0], names)
    return found


def find_header(top: list[Row], splits: Callable[[Row], list[list[str]]], decisions: Decisions) -> Header:
    """``splits`` gives the ways in which a row could be cut into names."""
    usual, data = usual_width(cells for _, cells in top), [is_data(cells) for _, cells in top]

    def long_enough(row: Row) -> list[list[str]]:
        return [names for names in splits(row) if len(names) >= min(usual, 3)]

    if found := _named_header(top, long_enough, data, wanted_names(decisions)):
        return found
    first = next(line for line, (_, cells) in enumerate(top) if data[line] and len(cells) >= usual)
    above = next((options for row in reversed(top[:first]) if (options := long_enough(row))), [])
    return Header(top[first][0] - 1, next((names for names in above if len(names) == usual), [""] * usual))


def distinct_names(names: Sequence[str]) -> list[str]:
    if len(names) > MAX_COLUMNS:
        raise InputError(f"the table has more than {MAX_COLUMNS:,} columns, which is the limit")
    named = [name or f"column {index}" for index, name in enumerate(names, 1)]
    counts = Counter(named)
    return [f"{name} (column {index})" if counts[name] > 1 else name for index, name in enumerate(named, 1)]


def make_sheet(
    header: Header, top: list[Row], rows: Callable[[], Iterator[Row]], delimiter: str | None, decisions: Decisions
) -> Sheet:
    """``top`` and ``rows`` both start at the first row of the file."""
    names, usual = distinct_names(header.names), usual_width(cells for _, cells in top)
    lost = [cells for number, cells in top if number < header.row and len(trimmed(cells)) == usual and is_data(cells)]
    decisions.skip("above the header", len(lost))
    below = [cells for number, cells in top if number > header.row and trimmed(cells)]
    units = below[0] if below and not any(map(is_number, below[0])) and not axes_in(below[0]) else []

    def body(columns: Sequence[int]) -> Iterator[Row]:
        return itertools.dropwhile(lambda row: row[0] <= header.row, rows())

    decisions.first_rows = [names, *below]
    data = [cells for cells in below if is_data(cells)]
    return Sheet(names, data, body, delimiter, units)
