"""A text file as a sheet: its delimiter, comments and header."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from simcore.inference.observations import MAX_ROWS
from simcore.support.errors import InputError

from ..decisions import Decisions
from ..names import IDENTIFIERS, words
from .cells import too_many_rows
from .encodings import find_encoding, lines
from .notation import is_number
from .sheet import Header, Row, Sheet, find_header, first_few, is_data, make_sheet, trimmed, usual_width
from .spaces import Recut, find_recut, header_splits

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//|!)+ *")
_NUMBER_SIGN = re.compile(r"\s*# ?\d")
#: The end of one number and the start of the next, as "5 12" in "47,5 12,25" split at commas.
_STRADDLES = re.compile(r"\d+[;\t][+-]?\d+|\d+ +[+-]?(\d{1,2}|\d{4,})|\d+ +-\d+")
#: The delimiter is judged on this many cells of a row.
_JUDGED_CELLS = 50
_HAS_DIGIT = re.compile(r"\d").search


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1
    try:
        for cells in reader:
            if reader.line_num > start and any(len(cell) > 2000 or cell.count(delimiter) > 3 for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start} cannot be split into cells: {error}") from None


def _split_one(line: str, delimiter: str) -> list[str]:
    return next(_split([line], delimiter), (0, []))[1]


def _find_delimiter(head: Sequence[str], decisions: Decisions) -> str:
    def rows_of_numbers(delimiter: str) -> int:
        rows = (_split_one(line, delimiter) for line in head if delimiter in line or delimiter == " ")
        return sum(
            len(cells) >= 3 and is_data(cells) and not any(map(_STRADDLES.fullmatch, cells[:_JUDGED_CELLS]))
            for cells in rows
        )

    marks = {name: mark for mark, name in _DELIMITERS.items()}
    likeliest = _DELIMITERS[max(_DELIMITERS, key=rows_of_numbers)]
    return marks[decisions.settle("delimiter", list(marks), likeliest)]


class _Text:
    """The file's rows, which can be read any number of times."""

    def __init__(self, path: Path, decisions: Decisions) -> None:
        self._path, self._encoding = path, find_encoding(path, decisions)
        numbered = ((number, [line]) for number, line in enumerate(self._lines(), 1))
        #: The first lines, by their numbers.
        self.head = {number: cells[0] for number, cells in first_few(numbered)}
        plain = [line for line in self.head.values() if not _COMMENT.match(line)]
        self.delimiter = _find_delimiter(plain, decisions)
        self.recut: Recut | None = None
        self.commented: dict[int, bool] = {}
        #: A comment with this many cells, some of them numbers, is a row of data.
        self.width: int | None = None

    def _lines(self) -> Iterator[str]:
        return lines(self._path, self._encoding)

    def rows(self) -> Iterator[Row]:
        line = ""

        def uncommented() -> Iterator[str]:
            nonlocal line
            for line in self._lines():
                yield "" if _COMMENT.match(line) else line

        for number, cells in _split(uncommented(), self.delimiter):
            mark = _COMMENT.match(line) if not cells and self.width else None
            text = " " * mark.end() + line[mark.end() :] if mark else line
            cells = _split_one(text, self.delimiter) if mark else cells
            if self.recut and cells:
                cells = self.recut(text, cells)
            if mark:
                if self.width not in (len(cells), len(trimmed(cells))) or not is_data(cells):
                    continue
                self.commented[number] = bool(_NUMBER_SIGN.match(line))
            yield number, cells

    def top(self) -> list[Row]:
        return list(itertools.takewhile(lambda row: row[0] <= len(self.head), self.rows()))

    def check_length(self, below: int) -> None:
        """Refuse too many rows at a small part of the cost of splitting them."""
        if self._path.stat().st_size < len("1,2\n") * MAX_ROWS:
            return
        with self._path.open(encoding=self._encoding, errors="replace") as stream:
            if sum(piece.count("\n") for piece in iter(lambda: stream.read(2**20), "")) < below + MAX_ROWS:
                return
        body = filter(_HAS_DIGIT, itertools.islice(self._lines(), below, None))
        if next(itertools.islice(itertools.filterfalse(_COMMENT.match, body), MAX_ROWS, None), None):
            raise too_many_rows()

    def header_splits(self, row: Row, usual: int) -> list[list[str]]:
        """A header in a comment may have a delimiter of its own."""
        line, cells = self.head[row[0]], row[1]
        if comment := _COMMENT.match(line):
            line = line[comment.end() :]
            options = [_split_one(line, mark) for mark in _DELIMITERS if mark != " "]
            fitting = [*options, *header_splits(line, _split_one(line, " "))]
        else:
            options = [cells]
            fitting = [*header_splits(line, _split_one(line, " ")), cells] if self.delimiter == " " else options
        return [names for names in map(trimmed, fitting) if len(names) == usual][:1] or list(map(trimmed, options))


def _geoeas_header(head: dict[int, str], usual: int) -> Header | None:
    """A title, the number of columns, and then one name a line."""
    if head.get(2, "").split()[:1] != [str(usual)] or len(head) < usual + 3:
        return None
    names = [head[number].strip() for number in range(3, usual + 3)]
    return Header(usual + 2, names) if all(name and not is_number(name.split()[0]) for name in names) else None


def _with_row_names(header: Header, text: _Text, top: list[Row], decisions: Decisions) -> Header:
    """R's write.table starts each row with a name, and gives that column no place in the header.

    The other reading, that the last column has no name, would shift every column, so the signs must be plain.
    """
    below = {number: cells for number, cells in top if number > header.row and is_data(cells)}
    if not below or any(len(cells) != len(header.names) + 1 for cells in below.values()):
        return header
    first = [cells[0].strip() for cells in below.values()]
    if len(set(first)) < len(first) or not any(cells[-1].strip() for cells in below.values()):
        return header
    # R quotes names and text, but no other number.
    quotes = [text.head[number].count('"') // 2 for number in below]
    texts = [sum(not is_number(cell) and cell != "NA" for cell in cells[1:]) for cells in below.values()]
    quoted = all(text.head[number].startswith('"') for number in below) and quotes == [count + 1 for count in texts]
    unnamed = IDENTIFIERS.isdisjoint(words(header.names[0]))
    counted = first == [str(count) for count in range(1, len(first) + 1)]
    if (quoted and (unnamed or all(map(str.isdigit, first)))) or (counted and unnamed):
        decisions.notices.append("The rows have one cell more than the header: the first was taken as the row's name.")
        return Header(header.row, ["row", *header.names])
    return header


def text_sheet(path: Path, decisions: Decisions) -> Sheet:
    decisions.begin("a text table", "delimiter", "decimal", "encoding", "commented")
    text = _Text(path, decisions)
    top = text.top()
    if text.delimiter == " ":
        data = [(number, cells) for number, cells in top if len(cells) >= 3 and is_data(cells)]
        # A title with numbers in it must not spoil the layout, so the rows above any line of words do not count.
        start = max((number for number, cells in top[: len(top) // 2] if cells and not is_data(cells)), default=0)
        data = [row for row in data if row[0] > start]
        text.recut = find_recut(
            text.head.get(start, ""), [text.head[number] for number, _ in data], [cells for _, cells in data]
        )
        top = text.top() if text.recut else top
    usual = usual_width(cells for _, cells in top)
    header = _geoeas_header(text.head, usual) or find_header(top, lambda row: text.header_splits(row, usual), decisions)
    header = _with_row_names(header, text, top, decisions)
    text.width = len(header.names)

    def rows() -> Iterator[Row]:
        text.check_length(header.row)
        return text.rows()

    sheet = make_sheet(header, top, rows, text.delimiter, decisions)
    sheet.commented = text.commented
    return sheet
