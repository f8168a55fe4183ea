"""Times as text: recognising them, and finding the labels that a caller's time means, in any calendar."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simcore.support import checks
from simcore.support.errors import AmbiguousInputError, InputError

from .decisions import NONE, Decisions

_ZONE = r" ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?"
_SECONDS = r"(\d\d(?:\.\d+)?)"
_ISO = re.compile(rf"(\d{{4}})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::{_SECONDS})?)?{_ZONE})?)?)?")
_COMPACT = re.compile(rf"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T ]?([0-2]\d)(\d\d)?{_SECONDS}?{_ZONE})?")
MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_SEASON = r"(?:djf|mam|jja|son|winter|spring|summer|autumn|fall)"
_DIGITS_AND_MARKS = r"(?:[\W\d]|(?<=\d)(?:st|nd|rd|th))*"
_NOTATIONS = (
    r"^\d{4}[-/.][01]?\d[-/.][0-3]?\d(?!\d)",
    r"^[0-3]?\d[-/.][0-3]?\d[-/.]\d\d",
    r"^\d{4}[-/][wq]?\d\d?$|^\d\d?/\d{4}$",
    r"\d:\d\d",
    rf"^{_DIGITS_AND_MARKS}(?:{MONTH}|{_SEASON}){_DIGITS_AND_MARKS}$",
)
_LIKE_A_TIME = re.compile("|".join(_NOTATIONS), re.IGNORECASE)
#: The year, month, day, hour, minute and second at which a period starts, as far as it does not give them itself.
_START = (0, 1, 1, 0, 0, 0)
#: A label is longer than this only if it is no time.
_LONGEST = 60


@dataclass(frozen=True)
class _Time:
    #: From the year on, as many as were given.
    fields: tuple[float, ...]
    #: Minutes ahead of UTC, if stated.
    ahead: int | None

    def start(self, in_utc: bool) -> tuple[float, ...]:
        fields = (*self.fields, *_START[len(self.fields) :])
        if in_utc and self.ahead:
            year, month, day, hour, minute = map(int, fields[:-1])
            with contextlib.suppress(ValueError, OverflowError):
                moved = datetime.datetime(year, month, day, hour, minute) - datetime.timedelta(minutes=self.ahead)
                return (*moved.timetuple()[:5], fields[-1])
        return fields


def _parsed(text: str) -> _Time | None:
    if len(text) < _LONGEST and re.search(MONTH, text.lower()) and re.search(r"\d{4}", text):
        import pandas

        with contextlib.suppress(ValueError):
            text = str(pandas.Period(text))
    if not (match := _ISO.fullmatch(text) or _COMPACT.fullmatch(text)):
        return None
    *fields, zone = match.groups()
    ahead = None if zone is None else 0
    if zone and zone[0] in "+-":
        ahead = 60 * int(zone[:3]) + int(zone[0] + (zone[3:].lstrip(":") or "0"))
    return _Time(tuple(float(field) for field in fields if field is not None), ahead)


def is_time_text(cell: str) -> bool:
    """Whether a cell holds a date, a time of day, a month or a season, in any usual notation."""
    return len(cell) < _LONGEST and bool(_COMPACT.fullmatch(cell) or _LIKE_A_TIME.search(cell))


def asked_time(decisions: Decisions, choices: Sequence[str]) -> str | None:
    """What ``time`` names. A list is joined, and True takes the only one of the ``choices``."""
    asked = decisions.given("time")
    if asked is True:
        if not choices:
            raise InputError("nothing in the data looks like a time: name the column or the variable with time=")
        if len(choices) > 1:
            raise AmbiguousInputError("several things could be the time", "time", list(choices))
        asked = choices[0]
    elif isinstance(asked, list | tuple) and asked:
        asked = " + ".join(map(str, asked))
    elif asked is not None:
        checks.instance("time", asked, str, "the name of a column or a variable, a list of names, or True")
    if choices or asked not in (None, NONE):
        decisions.note("time", asked or NONE, dict.fromkeys([NONE, *choices, asked or NONE]))
    return None if asked == NONE else asked


def time_hint(decisions: Decisions) -> str:
    """How to read all times, if they were not."""
    decided = next((one for one in decisions.reading().decisions if one.option == "time"), None)
    return f"To use all times, read with time={decided.choices[1]!r}." if decided and decided.chosen == NONE else ""


def _seconds(fields: Sequence[float]) -> float:
    return 3600 * fields[3] + 60 * fields[4] + fields[5]


def labels_at(wanted: object, labels: Sequence[str]) -> list[int]:
    """The labels within a period such as "2007-03", at an instant, or of a duration.

    An instant is matched to within a second, since decoders round a file's numbers differently.
    """
    if isinstance(wanted, datetime.timedelta | np.timedelta64):
        import pandas

        return np.flatnonzero(pandas.to_timedelta(list(labels), errors="coerce") == wanted).tolist()
    if (time := _parsed(str(wanted).strip())) is None:
        return []
    in_utc, given = time.ahead is not None, len(time.fields)
    start = time.start(in_utc)
    starts = {index: found.start(in_utc) for index, label in enumerate(labels) if (found := _parsed(label))}
    if given < len(_START):
        return [index for index, other in starts.items() if other[:given] == start[:given]]
    off = {index: abs(_seconds(other) - _seconds(start)) for index, other in starts.items() if other[:3] == start[:3]}
    least = min(off.values(), default=0)
    return [index for index, seconds in off.items() if seconds == least < 1]
