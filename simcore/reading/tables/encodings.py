"""From a file's bytes to its lines of text."""

import codecs
import functools
import re
from collections.abc import Iterator
from pathlib import Path

from simcore.support.errors import InputError

from ..decisions import Decisions
from .sheet import wanted_names

_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1250", "cp1251", "cp932", "gbk", "latin-1")
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_HEAD_BYTES, _PIECE_BYTES, _LONGEST_LINE = 20_000, 2**20, 100_000
_BINARY = "the file is binary: it is neither a text table, an xlsx workbook nor NetCDF"


def _fault(path: Path, encoding: str) -> Exception | None:
    """Why the whole file is not text in this encoding."""
    try:
        with path.open(encoding=encoding, newline="") as stream:
            while stream.read(_PIECE_BYTES):
                pass
    except (UnicodeError, LookupError, TypeError) as error:
        return error
    return None


def find_encoding(path: Path, decisions: Decisions) -> str:
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    given = decisions.given("encoding")
    stated = given or next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if stated:
        if fault := _fault(path, stated):
            raise InputError(f"the file is not text in the encoding {stated!r} ({fault})")
        if given:
            decisions.note("encoding", given, dict.fromkeys([*_CODE_PAGES, given]))
        return stated
    if head[:400].count(0) > len(head[:400]) / 4:
        wide = "utf-16-le" if head[1:400:2].count(0) > head[:400:2].count(0) else "utf-16-be"
        if _fault(path, wide):
            raise InputError(_BINARY)
        return wide
    if not _fault(path, "utf-8"):
        return "utf-8"

    def fitness(page: str) -> tuple[int, int]:
        text = head.decode(page, "replace")
        return sum(name in text for name in wanted_names(decisions)), len(re.findall(r"\d°", text))

    # Digits are the same in all of these, so a wrong guess can garble a name but never a number.
    page = max(_CODE_PAGES, key=fitness)
    decisions.notices.append(f"The file is not Unicode; names were read as code page {page}.")
    decisions.note("encoding", page, _CODE_PAGES)
    return page


def lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as stream:
        for line in iter(functools.partial(stream.readline, _LONGEST_LINE + 1), ""):
            text = line.rstrip("\n\x1a\0").replace("\ufeff", "")
            if "\0" in text:
                raise InputError(_BINARY)
            if len(text) > _LONGEST_LINE:
                raise InputError(f"the file has a line of more than {_LONGEST_LINE:,} characters, so it is not a table")
            yield text
