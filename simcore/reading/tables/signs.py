"""In which direction a table's positions count: as the header says, or a column of hemispheres."""

import re
from collections import Counter

import numpy as np

from simcore.support.checks import Array

from ..decisions import Decisions
from ..names import AXES, DIRECTIONS, other_words, says_axis
from .cells import Cells
from .columns import Parts
from .notation import has_hemisphere
from .sheet import Sheet

_HEMISPHERE_WORDS = {
    "ns", "sn", "ew", "we", "n", "s", "e", "w", "north", "south", "east", "west", "or", "h", "hem", "hemi", "hemis",
    "hemisphere", "column",
}  # fmt: skip
_JUDGED_ROWS = 100
_SIGNS = {"positive": "+", "pos": "+", "negative": "-", "neg": "-", "minus": "-", "plus": "+", "-ve": "-", "+ve": "+"}


def _partner(axis: str) -> str:
    return "lon" if axis == "lat" else "lat"


def _spellings(axis: str) -> dict[str, int]:
    """The sign that each way of writing a hemisphere stands for."""
    forward, backward = DIRECTIONS[axis]
    return {forward: 1, forward[0]: 1, backward: -1, backward[0]: -1}


def hemisphere_columns(sheet: Sheet, axis: str) -> list[int]:
    """The columns that hold N and S, or E and W, in most rows."""
    spellings, rows = _spellings(axis), sheet.top[:_JUDGED_ROWS]
    counts = Counter(at for cells in rows for at, cell in enumerate(cells) if cell.strip().casefold() in spellings)
    return sorted(at for at, count in counts.items() if 2 * count >= len(rows) and at < len(sheet.header))


def _stated(text: str, axis: str) -> str | None:
    """The positive direction, if a remark such as "west negative" or "+E" states it."""
    text = re.sub(
        "|".join(map(re.escape, _SIGNS)), lambda word: f" {_SIGNS[word[0]]} ", text.casefold().replace("_", " ")
    )
    found = set()
    for direction, opposite in (DIRECTIONS[axis], DIRECTIONS[axis][::-1]):
        word = rf"(?<![a-z]){direction[0]}(?:{direction[1:]}(?:ward|ern)?)?(?![a-z])"
        link = r"[\s=:]*(?:is|are|for|to the|to)?[\s=:]*"
        for clause in re.split(r"[,;/()\[\]]", text):
            match = re.search(rf"{word}{link}([+-])(?!\w)|(?<!\w)([+-]){link}{word}", clause)
            if match:
                found.add(direction if "+" in match.groups() else opposite)
    return found.pop() if len(found) == 1 else None


def _from_header(sheet: Sheet, axis: str, positions: dict[str, Parts], signed: bool) -> str | None:
    """The direction that the column's name and unit give, or None if they leave doubt."""
    forward, backward = DIRECTIONS[axis]
    column, partner = positions[axis][0], _partner(axis)
    text = f"{sheet.header[column]} ({sheet.unit(column)})"
    said = [word for word in other_words(text, axis) if word in _spellings(axis)]
    if stated := _stated(text, axis):
        return stated
    if {_spellings(axis)[word] for word in said} != {-1}:
        return forward
    beside = other_words(sheet.header[positions[partner][0]], partner)
    if set(said) <= set(beside):  # the S of S_LAT and S_LON stands for something else
        return forward
    # As a unit, it follows the name. A lone letter needs brackets, a degree sign, or its like on the other axis.
    ends_name = re.search(rf"(?i)(?<![a-z])(?:degrees?|deg)?(?:{backward}|{backward[0]})[\s()\[\]]*$", text)
    is_unit = backward in said or re.search(r"(?i)°|º|deg", text) or not set(beside).isdisjoint(_spellings(partner))
    is_bracketed = re.search(rf"(?i)[(\[]{backward[0]}[)\]]", text)
    return backward if ends_name and (is_unit or is_bracketed) and not signed else None


def _evident(sheet: Sheet, axis: str, positions: dict[str, Parts], letters: list[int], signed: bool) -> str | None:
    after = positions[axis][-1] + 1
    for column in letters:
        name = sheet.header[column]
        said = {word for word in other_words(name, axis) if not word.isdigit()}
        is_named = says_axis(name, axis) or (said <= _HEMISPHERE_WORDS and (column == after or "column" not in said))
        if is_named and (len(letters) == 1 or column == after):
            return name
    if not signed and letters and (after in letters or hemisphere_columns(sheet, _partner(axis))):
        return None
    return _from_header(sheet, axis, positions, signed)


def with_signs(
    sheet: Sheet, axis: str, positions: dict[str, Parts], cells: Cells, degrees: Array, decisions: Decisions
) -> Array:
    """``degrees`` counted to the north or the east. Infinity marks a sign that its hemisphere contradicts."""
    letters, (forward, backward) = hemisphere_columns(sheet, axis), DIRECTIONS[axis]
    name, column = sheet.header[positions[axis][0]], positions[axis][0]
    choices = [forward, backward, *(sheet.header[at] for at in letters)]
    signed = bool((degrees < 0).any())
    doubt = (
        f"it is not plain which way the {AXES[axis]}s in {name!r} count: positive to the {forward} or the {backward}"
    )
    doubt += ", or as a column of hemispheres says" if letters else ""
    evident = _evident(sheet, axis, positions, letters, signed)
    if evident is None and all(map(has_hemisphere, sheet.sample(column))):
        evident = forward
    chosen = decisions.settle(f"{axis}_sign", choices, evident, doubt)
    if chosen == forward:
        return degrees
    lettered = np.array([has_hemisphere(cell) for cell in cells[column]])
    if chosen == backward:
        decisions.notices.append(f"The {AXES[axis]}s in {name!r} were taken as positive to the {backward}.")
        return np.where(lettered, degrees, -degrees)
    spellings = _spellings(axis)
    signs = np.array([spellings.get(cell.strip().casefold(), np.nan) for cell in cells[sheet.header.index(chosen)]])
    contradicted = ((degrees < 0) & (signs > 0)) | (lettered & (degrees > 0) & (signs < 0))
    return np.where(contradicted, np.inf, np.abs(degrees) * signs)
