"""Choosing one time, level or label with ``select``, along a dimension of an array or among the rows of a table."""

import math
import numbers
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simcore.grids.labels import is_array
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from .decisions import Decisions
from .times import labels_at, time_hint

#: At most this many steps are offered as choices.
MAX_LABELS = 20_000
#: Steps past this many are known by their indices alone.
_MOST_SEARCHED = 1_000_000
#: Takes every step, where that makes sense.
ALL = "all"
_NUMBER_AND_UNIT = re.compile(r"([+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?: ([^\W\d].*))?")
#: Numbers that agree this well are one label, as single precision needs.
_SAME_NUMBER = 1e-7


def selection(decisions: Decisions) -> Mapping[str, object]:
    select = decisions.given("select") or {}
    checks.instance("select", select, Mapping, "a mapping, such as {'time': 0}")
    return {key: step.values[()] if is_array(step) and not step.dims else step for key, step in select.items()}


@dataclass(frozen=True)
class Steps:
    """The ``size`` steps of the dimension or column ``key``. ``describe`` gives the labels of some."""

    key: str
    size: int
    describe: Callable[[slice], Iterable[str]]

    def labels(self, some: slice) -> list[str]:
        return list(self.describe(some))

    @cached_property
    def choices(self) -> list[str]:
        labels = self.labels(slice(MAX_LABELS))
        counts = Counter(labels)
        return [f"{label} (step {index})" if counts[label] > 1 else label for index, label in enumerate(labels)]

    def label(self, index: int) -> str:
        return self.choices[index] if index < MAX_LABELS else self.labels(slice(index, index + 1))[0]

    def question(self, cause: str) -> AmbiguousInputError:
        return AmbiguousInputError(cause, "select", self.choices, self.key)


def _numbered(text: str, labels: Sequence[str]) -> list[int]:
    """The labels of that number, however it is written, and with any unit or none."""
    if not (wanted := _NUMBER_AND_UNIT.fullmatch(text)):
        return []
    found = ((index, match) for index, label in enumerate(labels) if (match := _NUMBER_AND_UNIT.fullmatch(label)))
    tolerance = 0 if float(wanted[1]).is_integer() else _SAME_NUMBER
    return [
        index
        for index, match in found
        if math.isclose(float(match[1]), float(wanted[1]), rel_tol=tolerance) and wanted[2] in (None, match[2])
    ]


def _labelled(steps: Steps, wanted: object) -> list[int]:
    """The steps that ``wanted`` names: as it is written, else as a number, as a time, or as a label's first word."""
    text = f"{wanted:.15g}" if isinstance(wanted, float) else str(wanted)
    if text in steps.choices:
        return [steps.choices.index(text)]
    labels = steps.labels(slice(_MOST_SEARCHED))
    return (
        [index for index, label in enumerate(labels) if label == text]
        or _numbered(text, labels)
        or labels_at(wanted, labels)
        or [index for index, label in enumerate(labels) if label.split(" ")[0] == text]
    )


def _index(steps: Steps, wanted: object, decisions: Decisions) -> int:
    """An integer is an index. Any other value, or an integer that is too large for that, is a label."""
    key, size = steps.key, steps.size
    if (
        isinstance(wanted, numbers.Integral)
        and not isinstance(wanted, bool | np.timedelta64)
        and -size <= int(wanted) < size
    ):
        index, text = int(wanted) % size, str(wanted)
        if _numbered(text, steps.choices) not in ([], [index]):
            decisions.step_hints.append(
                f"select={{{key!r}: {text}}} is an index, which took {steps.label(index)}. For the label {text}, pass "
                f"the text {text!r}, or give the command --select {key}={text.zfill(len(text) + 1)}."
            )
            decisions.notices.append(decisions.step_hints[-1])
        return index
    found = _labelled(steps, wanted)
    if len(found) > 1:
        raise InputError(
            f"select[{key!r}]={str(wanted)[:80]!r} fits {len(found):,} steps, from {steps.label(found[0])!r} to "
            f"{steps.label(found[-1])!r}: name one of them"
        )
    if not found:
        examples = ", ".join(repr(steps.label(index)) for index in sorted({*range(min(size, 2)), size - 1}) if size)
        raise checks.refusal(
            f"select[{key!r}]", wanted, f"an index from 0 to {size - 1}, or a label such as {examples}"
        )
    return found[0]


def choose_step(steps: Steps, wanted: object, name: str, decisions: Decisions) -> int:
    """The index along a dimension of the variable ``name``."""
    if wanted is None and steps.size == 1:
        return 0
    if wanted is None:
        question = steps.question(f"{name!r} has {steps.size:,} steps along {steps.key!r}")
        if hint := time_hint(decisions):
            question.add_note(hint)
        raise question
    index = _index(steps, wanted, decisions)
    decisions.note("select", steps.label(index), steps.choices, steps.key)
    return index


def takes_all(steps: Steps, wanted: object) -> bool:
    return wanted is None or (isinstance(wanted, str) and wanted == ALL and ALL not in steps.choices)


def note_all(steps: Steps, decisions: Decisions) -> None:
    decisions.note("select", ALL, [ALL, *steps.choices], steps.key)


def choose_rows(steps: Steps, wanted: object, index_of_rows: Array, decisions: Decisions) -> Array:
    """Which rows to keep, given each row's index among the steps. Taking them all is an option here."""
    if takes_all(steps, wanted):
        note_all(steps, decisions)
        return np.ones(len(index_of_rows), bool)
    index = _index(steps, wanted, decisions)
    decisions.note("select", steps.label(index), [ALL, *steps.choices], steps.key)
    return index_of_rows == index


def refusal_at_steps(cause: str, decisions: Decisions) -> InputError:
    """An error that names the steps which were taken, since another step may not have it."""
    select = decisions.reading().options.get("select", {})
    taken = " and ".join(f"{key!r} is {label}" for key, label in select.items() if label != ALL)
    return InputError(". ".join([f"{cause} where {taken}" if taken else cause, *decisions.step_hints]))
