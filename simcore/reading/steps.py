"""Choosing one time or level with ``select``, along a dimension of an array or among the rows of a long table."""

import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError

from .decisions import Decisions

#: More steps than this are known by their indices alone.
MAX_LABELS = 20_000
#: Takes every step, where that makes sense.
ALL = "all"


def selection(decisions: Decisions) -> Mapping[str, object]:
    select = decisions.given("select") or {}
    checks.instance("select", select, Mapping, "a mapping, such as {'time': 0}")
    return select


def _labels(size: int, describe: Callable[[], Iterable[str]]) -> list[str]:
    if size > MAX_LABELS:
        return [str(index) for index in range(MAX_LABELS)]
    labels = list(describe())
    counts = Counter(labels)
    return [f"{label} (step {index})" if counts[label] > 1 else label for index, label in enumerate(labels)]


def _index(key: str, wanted: object, size: int, labels: Sequence[str], decisions: Decisions) -> int:
    """An integer is an index. Any other value, or an integer that is too large for that, is a label."""
    is_index = isinstance(wanted, numbers.Integral) and not isinstance(wanted, bool) and -size <= int(wanted) < size
    text = f"{wanted:.10g}" if isinstance(wanted, float) else str(wanted)
    labelled = [index for index, label in enumerate(labels) if label == text]
    labelled = labelled or [index for index, label in enumerate(labels) if label.split(" ")[0] == text]
    if is_index:
        index = int(text) % size
        if labelled and labelled != [index] and index < len(labels):
            decisions.notices.append(
                f"select={{{key!r}: {text}}} is an index, which took {labels[index]}. For the label, pass {text!r}."
            )
        return index
    if len(labelled) != 1:
        examples = ", ".join(map(repr, labels[:3]))
        raise checks.refusal(
            f"select[{key!r}]", wanted, f"an index from 0 to {size - 1}, or a label such as {examples}"
        )
    return labelled[0]


def choose_step(
    key: str, wanted: object, size: int, describe: Callable[[], Iterable[str]], name: str, decisions: Decisions
) -> int:
    """The index along the dimension ``key`` of the variable ``name``. ``describe`` gives the steps' labels."""
    if wanted is None and size == 1:
        return 0
    labels = _labels(size, describe)
    if wanted is None:
        raise AmbiguousInputError(f"{name!r} has {size:,} steps along {key!r}", "select", labels, key)
    index = _index(key, wanted, size, labels, decisions)
    decisions.note("select", labels[index] if index < len(labels) else index, labels, key)
    return index


def choose_rows(
    key: str, wanted: object, steps: Array, size: int, describe: Callable[[], Iterable[str]], decisions: Decisions
) -> Array:
    """Which rows to keep, given each row's index among the steps. Taking them all is an option here."""
    labels = _labels(size, describe)
    if wanted is None or (wanted == ALL and ALL not in labels):
        decisions.note("select", ALL, [ALL, *labels], key)
        return np.ones(len(steps), bool)
    index = _index(key, wanted, size, labels, decisions)
    decisions.note("select", labels[index] if index < len(labels) else index, [ALL, *labels], key)
    return steps == index


def places_repeat(lat: Array, lon: Array) -> bool:
    places = (lat + 1j * np.where(np.isfinite(lon), lon, 0))[np.isfinite(lat) & np.isfinite(lon)]
    return len(np.unique(places)) < len(places)


def all_steps_notice(key: str) -> str:
    return f"Places repeat, and all steps of {key!r} were read together. To take one, select it."
