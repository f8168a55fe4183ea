"""Codes for missing values: those that the caller names, and those that a column seems to hold."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError

from .decisions import NONE, Decisions

Missing = float | str | Iterable[float | str] | None
_NINES = [whole + part for whole in (999, 9999, 99999, 999999, 9999999) for part in (0, 0.9, 0.99)]
_CODES = np.array(
    [*_NINES, *np.negative(_NINES), -99, -99.9, -99.99, -99.999, -999.25, -777, -888, -6999, -7777, -8888, -32767,
     -32768, 32767, 65535, -2147483647, 2147483647],
    np.float32,
)  # fmt: skip
#: These are ordinary values as often as not, so they are queried only when far from many others.
_WEAK_CODES, _MANY = np.array([99, 99.9, 99.99, -9, -9.9, -9.99], np.float32), 5
_HUGE = 1e20
#: A code is queried if it lies outside the other values by this share of their range.
_APART = 0.1
#: Within their range, it is queried if it comes this many times as often as any of this many neighbours on each side.
_SPIKE, _NEIGHBOURS = 5, 10
_MOST_SUSPECTS = 20


@dataclass(frozen=True)
class Codes:
    """The caller's ``missing``, as a list of texts."""

    listed: tuple[str, ...]

    @classmethod
    def of(cls, missing: Missing) -> "Codes":
        given = () if missing is None else missing.split(";") if isinstance(missing, str) else missing
        codes = list(given) if isinstance(given, Iterable) else [given]
        if not all(isinstance(code, str | numbers.Real) and not isinstance(code, bool) for code in codes):
            raise checks.refusal("missing", missing, "a number, a word, a list of them, or 'none'")
        return cls(tuple(filter(None, (str(code).strip() for code in codes))))

    @property
    def numbers(self) -> list[float]:
        return [number for code in self.listed if (number := _number(code)) is not None]

    @property
    def words(self) -> set[str]:
        return {code.casefold() for code in self.listed if _number(code) is None} - {NONE}

    def plus(self, *codes: str) -> str:
        """The value of ``missing`` that adds codes to these."""
        return "; ".join([*self.listed, *codes])


@dataclass(frozen=True)
class Words:
    """The different cells of a column that are no numbers. ``cause`` points to the first."""

    cause: str
    found: list[str]


def _number(code: str) -> float | None:
    try:
        number = float(code.replace("−", "-").replace(",", "."))
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def _single(values: Array) -> Array:
    return np.clip(values, -1e30, 1e30).astype(np.float32)


def is_code(values: Array) -> Array:
    """Which values are among the customary codes."""
    return np.isin(_single(values), _CODES) | (np.isfinite(values) & (np.abs(values) >= _HUGE))


def _stands_out(code: float, count: int, rest: Array) -> bool:
    if np.float32(np.clip(code, -_HUGE, _HUGE)) in _WEAK_CODES:
        return rest.size >= _MANY and max(rest.min() - code, code - rest.max()) > np.ptp(rest)
    if not rest.size:
        return abs(code) < _HUGE  # all values may be huge in their unit
    if max(rest.min() - code, code - rest.max()) > _APART * np.ptp(rest) or code < 0 <= rest.min():
        return True
    if count < _SPIKE:
        return False
    distinct, counts = np.unique(rest, return_counts=True)
    place = int(np.searchsorted(distinct, code))
    return count >= _SPIKE * counts[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS].max()


def _suspects(values: Array) -> list[str]:
    """The values that look like codes and do not go with the others."""
    suspect = is_code(values) | np.isin(_single(values), _WEAK_CODES)
    if not suspect.any():
        return []
    rest, (codes, counts) = values[~suspect & ~np.isnan(values)], np.unique(values[suspect], return_counts=True)
    if len(codes) > _MOST_SUSPECTS:  # huge values that differ are a quantity, not a code
        return []
    return [f"{code:.7g}" for code, count in zip(codes, counts, strict=True) if _stands_out(code, count, rest)]


def _question(name: str, codes: Codes, words: Words | None, suspects: list[str]) -> AmbiguousInputError:
    """One for all that may mark a missing value. A word must do so, while a number may be a value."""
    causes, found = [], words.found if words else []
    if words:
        more = f", as may {', '.join(repr(word[:40]) for word in found[1:])}" if found[1:] else ""
        causes.append(f"{words.cause}, but may mark a missing one{more}")
    if suspects:
        verb, code = ("stand", "codes") if suspects[1:] else ("stands", "a code")
        causes.append(
            f"{name!r} holds {' and '.join(suspects)}, which {verb} apart from its other values and may be {code} for "
            "missing data"
        )
    choices = [codes.plus(*found, *suspects), *([codes.plus(*found, NONE)] if suspects else [])]
    return AmbiguousInputError("; and ".join(causes), "missing", choices)


def without_codes(
    values: Array, name: str, decisions: Decisions, *, query: bool = True, words: Words | None = None
) -> Array:
    """``values`` with NaN for the caller's numeric codes. Unless those end the matter, any other suspect is queried."""
    codes = Codes.of(decisions.given("missing"))
    for number in codes.numbers:
        values = np.where(np.isclose(values, number, rtol=1e-6, atol=0), np.nan, values)
    suspects = _suspects(values) if query and NONE not in codes.listed else []
    if words or suspects:
        raise _question(name, codes, words, suspects)
    decisions.note("missing", "; ".join(codes.listed) or NONE, ())
    return values
