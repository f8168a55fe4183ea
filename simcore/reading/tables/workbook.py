"""An xlsx workbook as a sheet, read row by row."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from simcore.support.errors import InputError

from ..decisions import Decisions
from .notation import stored_text
from .sheet import MAX_COLUMNS, Row, Sheet, find_header, first_few, is_data, make_sheet, trimmed

#: The most rows that a spreadsheet has. A larger row number would take for ever to reach.
_LAST_ROW = 2**20


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"the file is not a readable xlsx workbook ({error})") from None


@contextmanager
def workbook_sheet(path: Path, decisions: Decisions) -> Iterator[Sheet]:
    import openpyxl

    decisions.begin("an xlsx workbook", "sheet", "decimal")
    with path.open("rb") as stream:
        with _damage(), warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            names = [page.title for page in book.worksheets]

        def rows(name: str, width: int | None = None) -> Iterator[Row]:
            """Without a ``width``, each row is as long as its last cell makes it, up to the limit."""
            with _damage():
                book[name].reset_dimensions()  # some programs state them wrongly
                for number, cells in enumerate(book[name].iter_rows(max_col=width, values_only=True), 1):
                    if number > _LAST_ROW:
                        raise InputError(f"the sheet has more than {_LAST_ROW:,} rows, which no spreadsheet holds")
                    if cells.count(None) < len(cells):
                        yield number, [stored_text(cell) for cell in cells[: MAX_COLUMNS + 1]]

        def top_of(name: str) -> list[Row]:
            return first_few((number, trimmed(cells)) for number, cells in rows(name))

        if not names:
            raise InputError("the workbook has no sheet of cells")
        given = decisions.given("sheet") is not None
        filled = names if given else [name for name in names if any(is_data(cells) for _, cells in top_of(name))]
        evident = None if len(filled) > 1 else (filled or names)[0]
        name = decisions.settle("sheet", filled or names, evident, "the workbook has several sheets with numbers")
        top = top_of(name)
        header = find_header(top, lambda row: [row[1]], decisions)
        yield make_sheet(header, top, lambda: rows(name, len(header.names)), None, decisions)
