"""Numbers and coordinates as people type them: decimal commas, grouped digits, 12.5N, 12°30′W, 51d56'N."""

import re
from collections.abc import Sequence

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from ..missing import Codes, Words

_MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "missing", "-", "--", "---", ".", "?", "#n/a", "#na"}
_TIDY = str.maketrans("−–—－．\u00a0\u202f\u2009", "----.   ", "\u200b")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}((?P=group)\d{3})*((?!(?P=group))(?P<point>[.,])\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
#: A number and a quality flag, such as "+0096,1".
FLAGGED = re.compile(r"\s*([+-]?\d+(?:\.\d+)?), ?(\d\d?|[A-Za-z]{1,2})\s*")
_LONGEST = 60
#: More different words than this in a column are not codes for missing values.
_MOST_WORDS = 20
_PART = r"(\d+(?:[.,]\d*)?)"
#: In 51d56m30s the s stands for seconds, not south.
_SECONDS = re.compile(r"(M *[\d.,]+) *S")
_COMPASS_WORD = re.compile(r"(?<=[NS])O[RU]TH|(?<=[EW])[AE]ST")
_ANGLE = re.compile(
    rf"([NSEW]?) *([+-]?){_PART}(?: *(?:DEG|[°º˚:D]) *| +|(?=[NSEW]|$))"
    rf"(?:{_PART} *['′’:M]? *(?:{_PART} *(?:\"|″|”|'')?)?)? *([NSEW]?)"
)


def _tidy(cell: str) -> str:
    return cell.translate(_TIDY).strip().removeprefix("'")


def is_missing(cell: str) -> bool:
    return _tidy(cell).lower() in _MISSING


def _plain(cell: str) -> float:
    return float(cell.lower().replace(",", ".").replace("d", "e"))


def coordinate(cell: str, hemispheres: str = "NSEW") -> float | None:
    """Degrees, or None if ``cell`` is no coordinate. A comma or a point is always the decimal mark.

    >>> coordinate("3,5W"), coordinate("S 12°30′")
    (-3.5, -12.5)
    """
    if len(cell) > _LONGEST:
        return None
    cell = _tidy(cell).upper()
    if _PLAIN.fullmatch(cell):
        return _plain(cell)
    match = _ANGLE.fullmatch(_SECONDS.sub(r'\1"', _COMPASS_WORD.sub("", cell)))
    if not match:
        return None
    before, sign, *parts, after = match.groups()
    letter, (degrees, minutes, seconds) = before + after, (_plain(part or "0") for part in parts)
    if len(letter) > 1 or letter not in hemispheres or (letter and sign) or max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter in ("S", "W") else 1)


def has_hemisphere(cell: str) -> bool:
    """Whether a coordinate names its own hemisphere."""
    cell = _SECONDS.sub(r"\1", _COMPASS_WORD.sub("", _tidy(cell).upper())).replace("DEG", "")
    return not _PLAIN.fullmatch(cell) and any(letter in cell for letter in "NSEW")


def is_number(cell: str) -> bool:
    return coordinate(cell) is not None or bool(_GROUPED.fullmatch(_tidy(cell)))


def is_amount(cell: str) -> bool:
    """Whether a cell is a number that could be a value: one with no hemisphere and no minutes."""
    number = _tidy(cell).removesuffix("°")
    return len(cell) <= _LONGEST and any(pattern.fullmatch(number) for pattern in (_PLAIN, _GROUPED, FLAGGED))


def has_either_mark(cells: Sequence[str]) -> bool:
    """Whether the choice of ``decimal`` would change any of these numbers."""
    return any(_EITHER.fullmatch(_tidy(cell)) for cell in cells)


def stored_text(cell: object) -> str:
    """A workbook's or a data frame's cell as text. A number that could pass for grouped digits gets an exponent."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    text = repr(float(cell)).removesuffix(".0")
    return f"{text}e0" if _EITHER.fullmatch(text) else text


def plain_column(cells: Sequence[str]) -> Array | None:
    """The quick way, for a column in which every cell is an ordinary number with a decimal point."""
    try:
        return None if "_" in "".join(cells) else np.array(cells, float)
    except ValueError:
        return None


def _decimal_marks(cell: str) -> set[str]:
    """The decimal marks that a cell proves."""
    if _EITHER.fullmatch(cell):
        return set()
    if grouped := _GROUPED.fullmatch(cell):
        return {grouped["point"] or {".": ",", ",": "."}.get(grouped["group"], "")} - {""}
    return set(cell) & set(".,")


def value_column(
    cells: Sequence[str], rows: Array, name: str, decimal: str | None, hint: str, codes: Codes
) -> tuple[Array, Words | None]:
    """The numbers in a column, with NaN where missing; and any words among them that the caller has not named.

    "1,234" may be a thousand or about one. The column's other cells decide, else ``hint``, the mark that the
    coordinates use. If the mark in the cell is not the one they point to, the caller must choose ``decimal``.
    """
    if (decimal or hint) == "." and (quick := plain_column(cells)) is not None and not np.isinf(quick).any():
        return quick, None
    cells = [_tidy(cell)[:200] for cell in cells]
    proven = set().union(*map(_decimal_marks, cells))
    grouping = any(_GROUPED.fullmatch(cell) and not _EITHER.fullmatch(cell) for cell in cells)
    if len(proven) == 1:
        likely = proven.pop()
    elif proven:
        likely = ""  # the cells disagree
    else:
        likely = hint
    values, absent, strays = np.full(len(cells), np.nan), _MISSING | codes.words, dict[str, int]()
    for index, cell in enumerate(cells):
        if cell.casefold() in absent:
            continue
        if grouped := _GROUPED.fullmatch(cell):
            mark, either = grouped["group"], _EITHER.fullmatch(cell)
            if either and not decimal and mark != likely and not (grouping and likely):
                raise AmbiguousInputError(
                    f"row {rows[index]}: {cell!r} in column {name!r} may have a decimal mark or a thousands separator",
                    "decimal",
                    [".", ","],
                )
            if not either or mark != (decimal or likely):
                cell = cell.replace(mark, "")
        if _PLAIN.fullmatch(cell) and not np.isinf(_plain(cell)):
            values[index] = _plain(cell)
        elif len(strays) <= _MOST_WORDS:
            strays.setdefault(cell.casefold(), index)
    if not strays:
        return values, None
    first = min(strays.values())
    cause = f"row {rows[first]}: {cells[first][:40]!r} in column {name!r} is not a finite number"
    if len(strays) > _MOST_WORDS or (len(strays) > 1 and np.isnan(values).all()):
        raise InputError(f"{cause}, and the column holds too much other text for these to mark missing values")
    return values, Words(cause, [cells[index] for index in strays.values()])
