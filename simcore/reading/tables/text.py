"""From a text file or a workbook to a header and numbered rows of cells."""

import codecs
import csv
import itertools
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from simcore.inference.observations import MAX_ROWS
from simcore.support import checks
from simcore.support.errors import AmbiguousInputError, InputError

from .notation import is_number

MAX_TABLE_BYTES = 100 * 10**6
MAX_UNPACKED_BYTES = 400 * 10**6
MAX_COLUMNS = 1000
Row = tuple[int, list[str]]
_LOOK_AHEAD = 400
_DELIMITERS = ("\t", ";", ",", "|", " ")
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1250", "cp1251", "cp932", "gbk", "latin-1")
_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//|!)+\s*")
_ALIASES = {
    "lat": ({"lat", "latitude", "latitud", "latitudine", "breite", "geobreite", "breitengrad"}, "y"),
    "lon": (
        {"lon", "long", "lng", "longitude", "longitud", "longitudine", "lange", "laenge", "geolaenge", "langengrad"},
        "x",
    ),
}


@dataclass
class Sheet:
    """``rows`` can be read once. Their numbers count from 1, as an editor or a spreadsheet shows them."""

    header: list[str]
    rows: Iterable[Row]
    delimiter: str | None  # None for a workbook
    notices: tuple[str, ...] = ()


def words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall("[a-z]+", re.sub("(?<=decimal)(?=l)", " ", plain.lower()))


def axis_columns(header: list[str], axis: str) -> list[int]:
    """The columns whose names best say "lat" or "lon": alone, then beside other words, then as y or x."""
    names, letter = _ALIASES[axis]
    units = {"deg", "degree", "degrees", "decimal", "dd", "n", "e", "north", "east", "wgs"}
    parsed = [set(words(name)) - units for name in header]
    for test in (lambda found: found and found <= names, lambda found: found & names, lambda found: found == {letter}):
        if columns := [index for index, found in enumerate(parsed) if test(found)]:
            return columns
    return []


def _decode(raw: bytes, encoding: str | None, wanted: list[str]) -> tuple[str, tuple[str, ...]]:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
    encoding = encoding or next((name for mark, name in marks.items() if raw.startswith(mark)), None)
    if not encoding and raw[:400].count(0) > len(raw[:400]) / 4:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8"), ()
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"the file is not text in the encoding {encoding!r} ({error})") from None

    def fitness(page: str) -> tuple[int, int]:
        head = raw[:20_000].decode(page, "replace")
        return sum(name in head for name in wanted), len(re.findall(r"\d°", head))

    # Digits are the same in all of these, so a wrong guess can garble a name but never a number.
    page = max(_CODE_PAGES, key=fitness)
    return raw.decode(page, "replace"), (f"The file is not Unicode; names were read as code page {page}.",)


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


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_number, cells[:MAX_COLUMNS])) >= 2


def _find_header(readings: list[list[list[str]]], data: list[bool], wanted: list[str]) -> tuple[int, list[str]]:
    """The line and the names of the header, given each line's possible splits and whether it looks like data."""
    for line in reversed(range(len(readings))):
        if data[line] or sum(data[:line]) > sum(data[line:]):
            continue
        for names in sorted(readings[line], key=len, reverse=True):
            lat, lon = axis_columns(names, "lat"), axis_columns(names, "lon")
            if (lat and lon and lat != lon) or (len(wanted) > 1 and set(wanted) <= set(names)):
                return line, names
    return -1, []


def _sheet(
    top: list[Row], rest: Iterable[Row], lines: list[str] | None, delimiter: str | None, wanted: list[str]
) -> Sheet:
    """Find the header among the ``top`` rows. A comment header may have a delimiter of its own."""
    sample = [cells for _, cells in top if _is_data(cells)]
    if not sample:
        raise InputError("no rows of numbers were found: the table needs columns of latitude, longitude and value")
    widths = [len(_trimmed(cells)) for cells in sample]
    usual = max(set(widths), key=widths.count)
    readings = []
    for number, cells in top:
        options = [_trimmed(cells)]
        if lines and (comment := _COMMENT.match(lines[number - 1])):
            text = lines[number - 1][comment.end() :]
            options = [_trimmed(next(_split([text], mark), (0, []))[1]) for mark in _DELIMITERS]
            options = [names for names in options if len(names) == usual] or options[:-1]
        readings.append([names for names in options if len(names) >= min(usual, 3)])
    data = [_is_data(cells) for _, cells in top]
    line, header = _find_header(readings, data, wanted)
    if line < 0:  # names that we do not know, or none
        line = next(index for index, flag in enumerate(data) if flag and len(top[index][1]) >= usual) - 1
        above = next((names for options in reversed(readings[: line + 1]) for names in options), [])
        header = above if len(above) == usual else [""] * usual
    if len(header) > MAX_COLUMNS:
        raise InputError(f"the table has {len(header):,} columns: the limit is {MAX_COLUMNS:,}")
    named = [name or f"column {index}" for index, name in enumerate(header, 1)]
    named = [f"{name} (column {index})" if named.count(name) > 1 else name for index, name in enumerate(named, 1)]
    return Sheet(named, itertools.chain(top[line + 1 :], rest), delimiter)


def read_text(path: Path, encoding: str | None, wanted: list[str]) -> Sheet:
    text, notices = _decode(path.read_bytes(), encoding, wanted)
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("the file is neither a text table, an xlsx workbook nor NetCDF")
    if text.count("\n") > 2 * MAX_ROWS + _LOOK_AHEAD:  # blank rows do not count, so leave room for them
        raise InputError(f"the table has more than {MAX_ROWS:,} rows, which is the limit")
    lines = text.split("\n")
    if any(len(line) > 100_000 for line in lines):
        raise InputError("the file has a line of more than 100,000 characters, so it is not a table")

    def body() -> Iterator[str]:
        return ("" if _COMMENT.match(line) else line for line in lines)

    def numbers(delimiter: str) -> int:
        """How many of the first rows this delimiter splits into numbers."""
        head = (next(_split([line], delimiter), (0, []))[1] for line in itertools.islice(body(), _LOOK_AHEAD))
        return sum(len(cells) >= 3 and _is_data(cells) and not any(map(_straddles, cells)) for cells in head)

    delimiter = max(_DELIMITERS, key=numbers)
    rows = _split(body(), delimiter)
    sheet = _sheet(list(itertools.islice(rows, _LOOK_AHEAD)), rows, lines, delimiter, wanted)
    sheet.notices = notices
    return sheet


def _straddles(cell: str) -> bool:
    """Whether a cell is the end of one number and the start of the next, as "5 12" in "47,5 12,25"."""
    return bool(re.fullmatch(r"\d+[;\t][+-]?\d+|\d+ +[+-]?(\d{1,2}|\d{4,})|\d+ +-\d+", cell))


def read_workbook(path: Path, sheet: str | None, wanted: list[str]) -> Sheet:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {unpacked / 1e6:,.0f} MB: the limit is {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        with path.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)

            def rows(name: str) -> Iterator[Row]:
                book[name].reset_dimensions()
                for number, cells in enumerate(book[name].iter_rows(values_only=True), 1):
                    if number > MAX_ROWS + _LOOK_AHEAD:
                        raise InputError(f"the table has more than {MAX_ROWS:,} rows, which is the limit")
                    yield number, [_cell_text(cell) for cell in cells[: MAX_COLUMNS + 1]]

            names = [page.title for page in book.worksheets]
            if sheet is None:
                filled = [
                    name for name in names if any(_is_data(row) for _, row in itertools.islice(rows(name), _LOOK_AHEAD))
                ]
                if len(filled) > 1:
                    raise AmbiguousInputError("the workbook has several sheets with numbers", "sheet", filled)
                sheet = (filled or names)[0]
            found = list(rows(checks.choice("sheet", sheet, names)))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"the file is a zip archive but not a readable xlsx workbook ({error})") from None
    return _sheet(found[:_LOOK_AHEAD], found[_LOOK_AHEAD:], None, None, wanted)


def _cell_text(cell: object) -> str:
    """A stored number is written with an exponent, so that it can never pass for grouped digits."""
    if cell is None:
        return ""
    return f"{cell:.17e}" if isinstance(cell, float) else str(cell)
