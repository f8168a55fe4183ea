"""A pandas DataFrame as a sheet, so that it is read by the rules of a file."""

from collections.abc import Iterator, Sequence
from typing import Any

from simcore.inference.observations import MAX_ROWS
from simcore.support.parallel import slices

from ..decisions import Decisions
from .cells import too_many_rows
from .notation import stored_text
from .sheet import Row, Sheet, distinct_names, first_few

_ROWS_AT_ONCE, _TOP_ROWS_AT_ONCE = 10_000, 100


def frame_sheet(frame: Any, decisions: Decisions) -> Sheet:
    """Named levels of the index count as columns. Rows are numbered from 0, as by ``iloc``."""
    decisions.begin("a DataFrame", "decimal")
    if len(frame) > MAX_ROWS:
        raise too_many_rows()
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    header = distinct_names([str(name) for name in frame.columns])

    def texts(part: slice, column: int) -> list[str]:
        series = frame.iloc[part, column]
        return [
            "" if absent else stored_text(cell) for cell, absent in zip(series.tolist(), series.isna(), strict=True)
        ]

    def rows(columns: Sequence[int], at_once: int = _ROWS_AT_ONCE) -> Iterator[Row]:
        for part in slices(len(frame), at_once):
            for number, found in enumerate(zip(*(texts(part, column) for column in columns), strict=True), part.start):
                cells = [""] * len(header)
                for column, cell in zip(columns, found, strict=True):
                    cells[column] = cell
                yield number, cells

    top = [cells for _, cells in first_few(rows(range(len(header)), _TOP_ROWS_AT_ONCE))]
    decisions.first_rows = [header, *top]
    return Sheet(header, top, rows)
