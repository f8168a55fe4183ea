"""The account of how a file was read, which goes with its data, and with any error."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Decision:
    """The reader's keyword ``option`` was ``chosen``, by the caller or from the file, and could be any of ``choices``.

    For "select", ``dimension`` names the dimension or column.
    """

    option: str
    chosen: str | int
    choices: tuple[str, ...]
    dimension: str | None = None


@dataclass(frozen=True)
class Reading:
    """How a file was read: its ``format``, and a :class:`Decision` for each option in ``decisions``. Print it for a
    summary.

    ``skipped`` counts the rows or cells left out for each reason, and ``first_rows`` starts with the header.
    """

    format: str
    decisions: tuple[Decision, ...]
    skipped: Mapping[str, int]
    first_rows: tuple[tuple[str, ...], ...]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that read the file this way again, with nothing left to guess."""
        found: dict[str, Any] = {}
        for decision in self.decisions:
            if decision.dimension is None:
                found[decision.option] = decision.chosen
            else:
                found.setdefault(decision.option, {})[decision.dimension] = decision.chosen
        return found

    def __str__(self) -> str:
        options = ", ".join(f"{option}={chosen!r}" for option, chosen in self.options.items())
        skipped = "".join(f"\nSkipped: {count:,} {reason}" for reason, count in self.skipped.items())
        return f"Read as {self.format}, with {options}{skipped}"
