"""The chosen columns of all rows of data, kept compactly. No other cell is held."""

import itertools
import operator
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simcore.inference.observations import MAX_ROWS
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import Decisions
from ..names import axis_columns
from .notation import is_number
from .sheet import Sheet, axes_in

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average"}
#: At most this many closing rows are taken for totals.
_MOST_SUMMARIES = 2
_CELLS_AT_ONCE = 60_000
#: This many rows without a position are checked for being another header.
_CHECKED_REMARKS = 200
_STARTS_WITH_DIGITS = re.compile(r"\s*(?i:north|south|east|west)?.{0,3}\d").match


@dataclass(frozen=True)
class Cells:
    numbers: Array
    columns: dict[int, Array]

    def __getitem__(self, column: int) -> list[str]:
        return self.columns[column].tolist()

    def where(self, kept: Array) -> "Cells":
        return Cells(self.numbers[kept], {column: cells[kept] for column, cells in self.columns.items()})


def too_many_rows() -> InputError:
    return InputError(f"the table has more than {MAX_ROWS:,} rows, which is the limit")


def _check_same_header(sheet: Sheet, number: int, cells: list[str]) -> None:
    axes = axes_in(cells)
    if axes and len(cells) >= len(sheet.header) and not any(map(is_number, cells)):
        names = [cell.strip().casefold() for cell in cells[: len(sheet.header)]]
        ours = [name.casefold() for name in sheet.header]
        moved = axes != (axis_columns(sheet.header, "lat"), axis_columns(sheet.header, "lon"))
        if moved or any(name in ours and ours.index(name) != at for at, name in enumerate(names)):
            raise InputError(f"row {number} starts another table, with its columns in another order: split the file")


def gather(sheet: Sheet, lat: int, lon: int, others: Sequence[int], decisions: Decisions) -> Cells:
    """The rows that have a position. ``others`` are the further columns to keep."""
    columns, width = list(dict.fromkeys([lat, lon, *others])), len(sheet.header)
    pick, numbers, flat, batches = operator.itemgetter(*columns), array("q"), list[str](), []
    remarks, summaries = 0, list[int]()
    for number, cells in sheet.rows(columns):
        found = len(cells)
        if found < width:
            cells = cells + [""] * (width - found)
        placed = _STARTS_WITH_DIGITS(cells[lat]) or _STARTS_WITH_DIGITS(cells[lon])
        if placed and found != width and (sheet.delimiter == " " or any(map(str.strip, cells[width:]))):
            if is_number(cells[lat]) and is_number(cells[lon]):
                raise InputError(
                    f"row {number} has {found} cells but the header has {width}: quote any cell that holds the "
                    "delimiter, and write NA for a missing value"
                )
            placed = None
        if not placed:  # units, a repeated header, a footnote, or a station with no position
            if number not in sheet.commented and any(map(str.strip, cells)):
                remarks += 1
                if remarks <= _CHECKED_REMARKS:
                    _check_same_header(sheet, number, cells[:found])
            continue
        numbers.append(number)
        if len(numbers) > MAX_ROWS:
            raise too_many_rows()
        if len(summaries) <= _MOST_SUMMARIES and cells[0].strip(" :").casefold() in _SUMMARIES:
            summaries.append(number)
        flat += pick(cells)
        if len(flat) > _CELLS_AT_ONCE:
            batches.append(np.array(flat, np.dtypes.StringDType()))
            flat = []
    decisions.skip("with no position", remarks)
    if not numbers:
        raise InputError("no row has a latitude and a longitude")
    table = np.concatenate([*batches, np.array(flat, np.dtypes.StringDType())]).reshape(-1, len(columns))
    count = len(numbers)
    if 0 < len(summaries) <= min(count - 1, _MOST_SUMMARIES) and summaries == list(numbers[-len(summaries) :]):
        decisions.skip("with a closing total or mean", len(summaries))
        count -= len(summaries)
    return Cells(np.array(numbers[:count]), {column: table[:count, at] for at, column in enumerate(columns)})


def with_columns(sheet: Sheet, cells: Cells, columns: Sequence[int]) -> Cells:
    """The same rows, with these columns too. The table is read again only if some are not held."""
    lacking = [column for column in columns if column not in cells.columns]
    if not lacking:
        return cells
    wanted = np.zeros(cells.numbers[-1] + 1, bool)
    wanted[cells.numbers] = True
    rows = itertools.takewhile(lambda row: row[0] < len(wanted), sheet.rows(lacking))
    flat = (row[at] if at < len(row) else "" for number, row in rows if wanted[number] for at in lacking)
    batches = iter(lambda: list(itertools.islice(flat, _CELLS_AT_ONCE)), [])
    table = np.concatenate([np.array(batch, np.dtypes.StringDType()) for batch in batches]).reshape(-1, len(lacking))
    return Cells(cells.numbers, cells.columns | dict(zip(lacking, table.T, strict=True)))


def without_comments(sheet: Sheet, cells: Cells, used: Sequence[int], decisions: Decisions) -> Cells:
    """A row behind a comment mark was taken out on purpose, unless the mark is the number sign of a name."""
    marked = np.isin(cells.numbers, list(sheet.commented))
    if not marked.any() and decisions.given("commented") is None:
        return cells
    named = 0 not in used and not all(map(is_number, sheet.sample(0)))
    numbered = named and all(sheet.commented[number] for number in cells.numbers[marked].tolist())
    if decisions.settle("commented", ("skip", "read"), "read" if numbered else "skip") == "read":
        decisions.notices.append(f"Rows that start with a comment mark, and were read as data: {marked.sum():,}.")
        return cells
    decisions.skip("commented out", marked.sum())
    return cells.where(~marked)
