"""Parameters as data: a family declares each once, and checks, sliders, help and options follow."""

import copy
import dataclasses
import inspect
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Self

from simcore.support import checks
from simcore.support.checks import POSITIVE, Interval

#: The listed families by name. Defining a class with a ``name`` adds it.
REGISTRY: dict[str, type["Parametric"]] = {}
#: The methods that a family supplies, and the names under which families written for release 1.0.0 supply them.
_FORMER_NAMES = {"kernel": "_shape", "kernel_between": "_between", "complement": "_complement"}


@dataclass(frozen=True)
class Parameter:
    """One number of a family, as ``model.parameters()`` gives it.

    ``label``, ``help``, ``slider``, ``valid``, ``chordal``, ``log``, ``radians``, ``duration`` and ``frequency`` are as
    for :func:`parameter`.
    """

    label: str
    help: str
    slider: tuple[float, float]
    valid: Interval = POSITIVE
    chordal: Interval | None = None
    log: bool = False
    #: Whether the number is a distance on the sphere.
    radians: bool = False
    #: Whether it is a length of time.
    duration: bool = False
    #: Whether it is in radians per unit of time.
    frequency: bool = False


def parameter(
    default: float,
    label: str,
    help: str,
    *,
    slider: tuple[float, float],
    valid: Interval = POSITIVE,
    chordal: Interval | None = None,
    log: bool = False,
    radians: bool = False,
    duration: bool = False,
    frequency: bool = False,
) -> float:
    """Declare one number of a family, as a field of its frozen dataclass with this ``default``.

    - ``label``, ``help``: shown beside its slider.
    - ``slider``: the slider's two ends, on a log scale if ``log``. :func:`fit` searches around them.
    - ``valid``: an :class:`Interval`, outside which a value is refused. ``chordal`` is the same with
      ``distance="chordal"``, for a subclass of a built-in family that has that option.
    - ``radians``: whether it is a distance, which the dashboard then shows in the chosen unit too.
    - ``duration``, ``frequency``: whether it is a length of time, or radians per unit of time. A fit searches for those
      around the data's own step.

    The command takes a distance or a duration with a unit.
    """
    spec = Parameter(label, help, slider, valid, chordal, log, radians, duration, frequency)
    return dataclasses.field(default=default, metadata={"parameter": spec})


def ordered_fields(kind: type) -> list[dataclasses.Field]:
    """The fields of a dataclass as its constructor takes them: keyword-only ones, such as the variance, last."""
    fields = dataclasses.fields(kind)
    return [field for field in fields if not field.kw_only] + [field for field in fields if field.kw_only]


def _answer_to_both_names(family: type, name: str, former: str) -> None:
    """Whichever of the two names a family defines its method under, let the other reach it too."""
    defined = next((vars(base) for base in family.__mro__ if name in vars(base) or former in vars(base)), None)
    if defined is None:
        return
    if name not in defined or former not in defined:
        method = defined[name] if name in defined else defined[former]
        setattr(family, name, method)
        setattr(family, former, method)
    elif defined[name] is not defined[former]:
        raise TypeError(f"{family.__name__} defines both {name} and {former}, two names for one method: rename one")


@dataclass(frozen=True)
class Parametric:
    """An immutable, hashable set of checked parameters. A subclass that sets ``name`` is a listed family."""

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""
    formula: ClassVar[str] = ""  # TeX, within the subset that Matplotlib typesets
    citation: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, former in _FORMER_NAMES.items():
            _answer_to_both_names(cls, name, former)
        if isinstance(cls.__dict__.get("name"), str):
            REGISTRY[cls.name] = cls

    def __post_init__(self) -> None:
        for name, spec in self.declared_parameters().items():
            valid = self._valid(name, spec)
            wider = f" (or in {spec.chordal} with distance='chordal')"
            hint = wider if spec.chordal not in (None, valid) else ""
            object.__setattr__(self, name, checks.real(name, getattr(self, name), valid, hint))

    @classmethod
    def declared_parameters(cls) -> dict[str, Parameter]:
        """The family's numbers as declared, with variance and nugget last."""
        fields = ordered_fields(cls)
        return {field.name: field.metadata["parameter"] for field in fields if "parameter" in field.metadata}

    def _valid(self, name: str, spec: Parameter) -> Interval:
        """The range of one parameter. A family overrides this where it depends on those declared before it."""
        return spec.valid

    def parameters(self) -> dict[str, Parameter]:
        """The family's numbers, with ``valid`` and ``slider`` narrowed to what holds for this model."""
        found = {}
        for name, spec in self.declared_parameters().items():
            valid = self._valid(name, spec)
            high = min(spec.slider[1], valid.high)
            high = high if high in valid else 0.99 * high
            low = spec.slider[0] if spec.slider[0] < high else high / 10
            found[name] = dataclasses.replace(spec, valid=valid, slider=(low, high))
        return found

    def replace(self, **changes: object) -> Self:
        """A copy with the ``changes``, such as ``scale=0.2``."""
        for name in changes:
            checks.choice("parameter", name, (field.name for field in dataclasses.fields(self)))
        return dataclasses.replace(self, **changes)

    def nearest(self, **changes: object) -> Self:
        """Like :meth:`replace`, but other parameters that the ``changes`` leave invalid move back into range."""
        trial = copy.copy(self)
        for name, value in changes.items():
            object.__setattr__(trial, name, value)
        for name, spec in self.declared_parameters().items():
            valid = trial._valid(name, spec)
            if name not in changes and getattr(self, name) not in valid:
                changes[name] = valid.high if valid.high in valid else 0.99 * valid.high
        return self.replace(**changes)


#: What the fields that are no numbers take.
_OTHER_FIELDS = {
    "distance": '"great-circle", where h = θ/c, or "chordal", where h = 2 sin(θ/2)/c and smoother fields are allowed.',
    "temporal": "the correlation in time g, as a :class:`TemporalModel`.",
    "spatial": "the covariance of one frame, as an :class:`IsotropicModel`.",
}


def _in_words(spec: Parameter) -> str:
    units = {"in radians": spec.radians, "in your unit of time": spec.duration, "per unit of time": spec.frequency}
    unit = "".join(f", {words}" for words, applies in units.items() if applies)
    wider = f", or {spec.chordal} if chordal" * bool(spec.chordal)
    return f"{spec.label}{unit}, in {spec.valid}{wider}. {spec.help}"


def document_families(families: Iterable[type[Parametric]]) -> None:
    """Add each family's arguments to its docstring, from their declarations."""
    for family in families:
        words = _OTHER_FIELDS | {name: _in_words(spec) for name, spec in family.declared_parameters().items()}
        entries = [
            f"- ``{field.name}``: {words[field.name]}" for field in ordered_fields(family) if field.name in words
        ]
        lines = [textwrap.fill(entry, 110, subsequent_indent="  ") for entry in entries]
        family.__doc__ = "\n".join([f"{family.title}: {inspect.cleandoc(family.__doc__ or '')}", "", *lines])
