"""Rows that repeat a place, and the columns that tell them apart, found by what those hold."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from simcore.support.checks import Array

from .decisions import Decisions
from .names import says_time
from .steps import MAX_LABELS, Steps, note_all
from .times import is_time_text, time_hint

#: At most this many columns are offered for ``select``.
MOST_KEYS = 4
#: The sample that is judged: at most this many rows and cells, from at least this many places.
_MOST_ROWS, _MOST_CELLS, _FEWEST_PLACES = 20_000, 200_000, 10
#: A column's kind is told from this many of its distinct cells.
_JUDGED_CELLS = 100
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_AMOUNT = re.compile(rf"(?i)({_NUMBER})(?: ?(?:-|–|to) ?{_NUMBER})? ?(?:[cmk]?m|ft|h?pa|[md]b(?:ar)?|h|hr|min|z|utc)?")
_MOST_LABELS = 200
#: Numbers are times or levels if they run one way at each place, over at least this many steps in all.
_FEWEST_STEPS = 6
#: Labels are asked about only if they divide at least this share of all rows.
_WIDESPREAD = 0.1
#: Values differ under labels by at least this many standard deviations, and beyond this chance. With fewer degrees
#: of freedom than the last, chance cannot be ruled out, and the size decides.
_MATERIAL, _CHANCE, _FEWEST_DEGREES = 0.2, 0.01, 5
#: Gives each column's cells in the rows with these indices.
Sampler = Callable[[Array], Mapping[str, Sequence[str]]]


def _codes(values: Array) -> Array:
    return np.unique(values, return_inverse=True)[1]


def _count(codes: Array) -> int:
    return int(codes.max()) + 1


def _crossed(groups: Array, codes: Array) -> Array:
    return _codes(groups * _count(codes) + codes)


def _kinds_in_group(groups: Array, codes: Array) -> Array:
    """For each row, how many different codes its group has."""
    first = np.unique(_crossed(groups, codes), return_index=True)[1]
    return np.bincount(groups[first])[groups]


def repeated_rows(lat: Array, lon: Array, time: Array | None = None) -> tuple[Array, Array]:
    """The indices of the rows that share their place and any time with another, and a number for each one's place."""
    placed = np.flatnonzero(np.isfinite(lat) & np.isfinite(lon))
    keys = lat[placed] + 1j * (lon[placed] % 360)
    keys = keys if time is None else _codes(keys) + 1j * time[placed]
    _, place, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return placed[counts[place] > 1], _codes(place[counts[place] > 1])


def _sample(places: Array, columns: int) -> Array:
    """Some whole places, thinned at random if even a few have too many rows."""
    most, rng = min(_MOST_ROWS, _MOST_CELLS // columns), np.random.default_rng(0)
    order = rng.permutation(_count(places))
    fitting = int(np.searchsorted(np.cumsum(np.bincount(places)[order]), most, side="right"))
    rows = np.flatnonzero(np.isin(places, order[: max(fitting, _FEWEST_PLACES)]))
    return np.sort(rng.permutation(rows)[:most])


class _Column:
    """A column's cells in the sample, as codes, and what kind they are of."""

    def __init__(self, name: str, cells: Sequence[str], places: Array) -> None:
        index: dict[str, int] = {}
        self.name, self.codes = name, np.array([index.setdefault(cell.strip(), len(index)) for cell in cells])
        self._texts, self._places = list(index), places
        #: Into how many groups it divides the rows, together with their places.
        self.groups = _count(_crossed(places, self.codes))
        self._recurs = (_kinds_in_group(self.codes, places) > 1).mean() > 0.5
        #: Whether most places have most of its values, as with the steps of a grid.
        self.is_regular = self._recurs and 2 * self.groups > _count(places) * len(index)
        self.is_date, self._is_amount = self._mostly(is_time_text), self._mostly(_AMOUNT.fullmatch)
        self.is_time = self.is_date or says_time(name)

    def _mostly(self, test: Callable[[str], object]) -> bool:
        judged = [text[:100] for text in self._texts[:_JUDGED_CELLS] if text]
        return 2 * sum(bool(test(text)) for text in judged) > len(judged)

    def _runs_one_way(self) -> bool:
        matches = (_AMOUNT.fullmatch(text[:100]) for text in self._texts)
        numbers = np.array([float(match[1].replace(",", ".")) if match else np.nan for match in matches])
        order = np.argsort(self._places, kind="stable")
        changes = np.diff(numbers[self.codes[order]])[np.diff(self._places[order]) == 0]
        return len(changes) >= _FEWEST_STEPS and bool((changes > 0).all() or (changes < 0).all())

    @property
    def is_level(self) -> bool:
        """Whether it holds numbers that are steps, and not a second measurement."""
        return not self.is_time and self._is_amount and (self.is_regular or self._runs_one_way())

    @property
    def is_label(self) -> bool:
        """Whether it holds a few words that come again at other places, as stations' names do not."""
        return not self.is_time and not self._is_amount and self._recurs and len(self._texts) <= _MOST_LABELS


def _differ(values: Array, labels: Array, groups: Array) -> bool:
    """Whether the values of one group depend on their labels: by an analysis of variance, of their ranks."""
    labels, groups = _codes(labels), _codes(groups)

    def effects(scores: Array) -> tuple[Array, Array]:
        left = scores - (np.bincount(groups, scores) / np.bincount(groups))[groups]
        return left, (np.bincount(labels, left) / np.bincount(labels))[labels]

    scaled = values / (np.abs(values).max() or 1)
    if np.ptp(effects(scaled)[1]) <= _MATERIAL * scaled.std():
        return False
    left, explained = effects(_codes(values))
    between = _count(labels) - 1
    within = len(values) - _count(groups) - between
    if within < _FEWEST_DEGREES:
        return True
    with np.errstate(divide="ignore"):
        ratio = (np.sum(explained**2) / between) / (np.sum((left - explained) ** 2) / within)
    return bool(fdtrc(between, within, ratio) < _CHANCE)


@dataclass(frozen=True)
class Keys:
    """The columns that tell rows apart. With ``must_choose``, it is one whose labels stand for different things."""

    names: Sequence[str] = ()
    must_choose: bool = False


def find_keys(
    lat: Array, lon: Array, time: Array | None, values: Array, width: int, sample: Sampler, settled: Collection[str]
) -> Keys:
    """Among the ``width`` columns that ``sample`` gives. The caller has already chosen along those ``settled``."""
    if not width:
        return Keys()
    repeated, places = repeated_rows(lat, lon, time)
    if not repeated.size:
        return Keys()
    some = _sample(places, width)
    share, places, values = len(repeated) / len(values), _codes(places[some]), values[repeated[some]]
    columns = [_Column(name, cells, places) for name, cells in sample(repeated[some]).items()]
    columns = [column for column in columns if column.groups > _count(places)]
    groups, keys = places, [column for column in columns if column.is_time or column.name in settled]
    for column in keys:
        groups = _crossed(groups, column.codes)
    others = sorted((one for one in columns if one not in keys), key=lambda one: (-one.groups, not one.is_regular))
    is_explained = any(one.name in settled or (one.is_date and one.is_regular) for one in keys)
    for column in (one for one in others if one.is_label):
        # Each quantity may have a time of its own, so labels that part all rows by themselves count as well.
        within = places if column.groups == len(places) and not is_explained else groups
        mixed = _kinds_in_group(within, column.codes) > 1
        sharing = np.bincount(within)[within] > 1
        if mixed.sum() * share > _WIDESPREAD * sharing.sum() and _differ(
            values[mixed], column.codes[mixed], within[mixed]
        ):
            return Keys([column.name], must_choose=True)
    for column in (one for one in others if one.is_level or one.is_label):
        if _count(finer := _crossed(groups, column.codes)) > _count(groups):
            groups, keys = finer, [*keys, column]
    return Keys([column.name for column in keys if column.name not in settled][:MOST_KEYS])


def all_steps_notice(decisions: Decisions, *keys: str) -> str:
    notice = (
        f"Places repeat, and all steps of {' and '.join(map(repr, keys))} were read together. To take one, select it."
    )
    return f"{notice} {time_hint(decisions)}".strip()


def ask_or_tell(keys: Keys, steps: Sequence[Steps], name: str, decisions: Decisions) -> None:
    """``steps`` are those of the ``keys``, and ``name`` is that of the values."""
    if keys.must_choose:
        raise steps[0].question(f"places repeat, and {name!r} differs with the label in {steps[0].key!r}")
    for one in steps:
        if one.size <= MAX_LABELS:
            note_all(one, decisions)
    if steps:
        decisions.notices.append(all_steps_notice(decisions, *(one.key for one in steps)))
