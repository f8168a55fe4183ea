"""Values with a quality flag after a comma, such as "+0096,1", which would pass for decimal commas."""

import re
from collections import Counter

from simcore.support.errors import AmbiguousInputError

from ..decisions import Decisions
from .notation import FLAGGED

_PADDED = re.compile(r"[+-]?0\d")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def _may_be_flagged(sample: list[str], marks: set[str]) -> bool:
    """Decimals take all digits about equally often, while most values of a column have the same flag."""
    pairs = [match.groups() for match in map(FLAGGED.fullmatch, sample) if match]
    if 2 * len(pairs) <= len(sample):
        return False
    if any(flag.isalpha() or ("." in number and not _THOUSANDS.fullmatch(number)) for number, flag in pairs):
        return True
    is_usual = 2 * max(Counter(flag for _, flag in pairs).values()) > len(pairs)
    if any(_PADDED.match(number) for number, _ in pairs):
        return is_usual or "," not in marks
    return is_usual and marks == {"."}


def without_flags(cells: list[str], sample: list[str], name: str, marks: set[str], decisions: Decisions) -> list[str]:
    """A column's ``cells``, judged by a ``sample`` of them and by the decimal ``marks`` of the positions."""
    if not _may_be_flagged(sample, marks) or decisions.given("decimal") == ",":
        return cells
    example = next(filter(FLAGGED.fullmatch, sample))
    if decisions.given("decimal") is None:
        raise AmbiguousInputError(
            f"{example[:40]!r} in column {name!r} may be a number and a flag"
            f"{', since the positions have decimal points' * (marks == {'.'})}. If the decimal mark is a point, what "
            "follows the comma is dropped",
            "decimal",
            [".", ","],
        )
    decisions.notices.append(f"The flags after the commas in {name!r} were dropped, and every value was kept.")
    return [match[1] if (match := FLAGGED.fullmatch(cell)) else cell for cell in cells]
