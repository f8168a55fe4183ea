"""What a reader was told, what it worked out, and what it has to ask."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from simcore.support import checks
from simcore.support.errors import AmbiguousInputError, InputError
from simcore.support.provenance import Decision, Reading

#: Rows below the header that the account shows.
SHOWN_ROWS = 4
#: As an option: no column, or no other code for a missing value.
NONE = "none"
_OF_EVERY_FORMAT = (
    "value",
    "lat",
    "lon",
    "error",
    "covariates",
    "time",
    "date_order",
    "select",
    "missing",
    "units",
    "lat_sign",
    "lon_sign",
    "placeholders",
)


class Decisions:
    """Every choice that can move a position or a value goes through here, so that none is made in silence."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self._unclaimed = {option for option, value in options.items() if value is not None}
        self._options = dict(options)
        self._made: dict[tuple[str, str | None], Decision] = {}
        self.format = ""
        self.first_rows: Sequence[Sequence[str]] = ()
        self.notices: list[str] = []
        #: Those notices that an error about the selected steps must repeat.
        self.step_hints: list[str] = []
        self.skipped = Counter[str]()

    def given(self, option: str) -> Any:
        """The caller's value, or None."""
        return self._options.get(option)

    def claim(self, *options: str) -> None:
        """These options will be obeyed."""
        self._unclaimed.difference_update(options)

    def begin(self, format: str, *options: str) -> None:
        """The kind of file is known. Beside the ``options`` of that kind, any other is refused."""
        self.format = format
        self.claim(*_OF_EVERY_FORMAT, *options)
        if self._unclaimed:
            raise InputError(f"{min(self._unclaimed)}= does not apply to {format}")

    def has_noted(self, option: str) -> bool:
        return (option, None) in self._made

    def note(self, option: str, chosen: str | int, choices: Iterable[str], dimension: str | None = None) -> None:
        self._made[option, dimension] = Decision(option, chosen, tuple(choices), dimension)

    def settle(self, option: str, choices: Sequence[str], evident: str | None, doubt: str = "") -> str:
        """The caller's choice, else the ``evident`` one. With neither, ask, and give the ``doubt`` as the cause."""
        chosen = evident if self.given(option) is None else checks.choice(option, self.given(option), choices)
        if chosen is None:
            raise AmbiguousInputError(doubt, option, list(choices))
        self.note(option, chosen, choices)
        return chosen

    def optional(self, option: str, choices: Sequence[str], find: Callable[[object], str]) -> str | None:
        """The caller's choice as ``find`` spells it, or None. Nothing is chosen unasked."""
        chosen = None if self.given(option) in (None, NONE) else find(self.given(option))
        if choices or chosen:
            self.note(option, chosen or NONE, dict.fromkeys([NONE, *choices, chosen or NONE]))
        return chosen

    def skip(self, reason: str, count: int = 1) -> None:
        """``reason`` follows a number, as in "3 with no value"."""
        if count:
            self.skipped[reason] += int(count)

    def reading(self) -> Reading:
        rows = tuple(tuple(row) for row in self.first_rows[: SHOWN_ROWS + 1])
        return Reading(self.format, tuple(self._made.values()), dict(self.skipped), rows)
