"""Tables that are split at spaces, where a name of two words or a blank cell would shift the columns."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from .notation import is_number

#: Cuts a line into cells, given also the cells that splitting at every space gives.
Recut = Callable[[str, list[str]], list[str]]
_TOKEN, _WIDE_GAP = re.compile(r"\S+"), re.compile(r"\s{2,}")


def header_splits(line: str, tokens: list[str]) -> list[list[str]]:
    """The names in a header: split at every space, with a unit in brackets kept to its name, or at wide gaps."""
    with_units = re.findall(r"\S+(?:\s*(?:\([^)]*\)|\[[^]]*\]))*", re.sub(r"(?<=\S)(?=[(\[])", " ", line))
    return [tokens, with_units, _WIDE_GAP.split(line.strip())]


def _at_wide_gaps(line: str, tokens: list[str]) -> list[str]:
    """Two numbers are never one cell, however close they stand."""
    cells = _WIDE_GAP.split(line.strip())
    return tokens if any(" " in cell and all(map(is_number, cell.split())) for cell in cells) else cells


def _spans(lines: Sequence[str]) -> list[tuple[int, int, bool]]:
    """Each stretch that some line fills: its start, its end, and whether it holds one number or code a line.

    Other stretches run together, since they are the words of a name.
    """
    filled = np.zeros(max(map(len, lines)) + 2, bool)
    for line in lines:
        filled[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    spans: list[tuple[int, int, bool]] = []
    for start, end in np.flatnonzero(np.diff(filled)).reshape(-1, 2).tolist():
        cells = [cell for line in lines if (cell := line[start:end].strip())]
        is_apart = not spans or spans[-1][2] or start - spans[-1][1] > 1
        single = all(" " not in cell for cell in cells) and (is_apart or 2 * len(cells) > len(lines))
        single = single and (2 * sum(map(is_number, cells)) > len(cells) or all(len(cell) == 1 for cell in cells))
        if not single and not is_apart:
            start = spans.pop()[0]
        spans.append((start, end, single))
    return spans


def _by_position(lines: Sequence[str]) -> Recut | None:
    """For columns that are lined up with padding."""
    if any("\t" in line or '"' in line for line in lines) or 2 * sum("  " in line for line in lines) <= len(lines):
        return None
    spans = _spans(lines)
    if len(spans) < 3 or sum(single for _, _, single in spans) < 2:
        return None

    def column(token: re.Match[str]) -> int | None:
        met = [index for index, (start, end, _) in enumerate(spans) if token.start() < end and start < token.end()]
        if met:
            return met[0] if len(met) == 1 else None
        before = sum(end <= token.start() for _, end, _ in spans) - 1  # a name longer than those seen so far
        return before if before >= 0 and not spans[before][2] and not is_number(token[0]) else None

    def recut(line: str, tokens: list[str]) -> list[str]:
        cells = [""] * len(spans)
        for token in _TOKEN.finditer(line):
            at = column(token)
            if at is None or (cells[at] and spans[at][2]):
                return tokens
            cells[at] = f"{cells[at]} {token[0]}".lstrip()
        return cells

    return recut


def _name_last(rows: Sequence[list[str]]) -> Recut | None:
    """For rows that end in a name of any number of words."""
    last = min(map(len, rows)) - 1
    if any(is_number(cells[last]) for cells in rows):
        return None

    def recut(line: str, tokens: list[str]) -> list[str]:
        return [*tokens[:last], " ".join(tokens[last:])] if tokens[last:] and not is_number(tokens[last]) else tokens

    return recut


def find_recut(heading: str, lines: Sequence[str], rows: Sequence[list[str]]) -> Recut | None:
    """A way to give all rows the same columns, if their layout shows one. ``heading`` is the line above them."""
    widths = {len(cells) for cells in rows}
    named = [len(names) for names in header_splits(heading, heading.split())]
    if len(widths) == 1 and widths & set(named):
        return None
    gapped = {len(_at_wide_gaps(line, cells)) for line, cells in zip(lines, rows, strict=True)}
    if len(gapped) == 1 and min(gapped) >= 3 and not any('"' in line for line in lines):
        return _at_wide_gaps if len(widths) > 1 or gapped & set(named) else None
    return (_by_position(lines) or _name_last(rows)) if len(widths) > 1 else None
