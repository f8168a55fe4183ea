"""Parameters as data: a family declares each once, and checks, sliders, help and options follow."""

import copy
import dataclasses
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from simcore.support import checks
from simcore.support.checks import POSITIVE, Interval

REGISTRY: dict[str, type["Parametric"]] = {}


@dataclass(frozen=True)
class Parameter:
    """One number of a family. ``chordal`` is its range with chordal distance, where that is wider."""

    label: str
    help: str
    slider: tuple[float, float]
    valid: Interval = POSITIVE
    chordal: Interval | None = None
    log: bool = False


def parameter(default: float, label: str, help: str, **ranges: Any) -> Any:
    """A dataclass field that carries its :class:`Parameter`."""
    spec = Parameter(label, help, **ranges)
    return dataclasses.field(default=default, metadata={"parameter": spec})


@dataclass(frozen=True)
class Parametric:
    """An immutable, hashable set of checked parameters. A subclass that sets ``name`` is a listed family."""

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""
    formula: ClassVar[str] = ""  # TeX, within the subset that Matplotlib typesets
    citation: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        if "name" in cls.__dict__:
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
        fields = sorted(dataclasses.fields(cls), key=lambda field: bool(field.kw_only))
        return {field.name: field.metadata["parameter"] for field in fields if "parameter" in field.metadata}

    def _valid(self, name: str, spec: Parameter) -> Interval:
        """The range of one parameter, which may depend on those declared before it."""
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

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        for name in changes:
            checks.choice("parameter", name, (field.name for field in dataclasses.fields(self)))
        return dataclasses.replace(self, **changes)

    def nearest(self, **changes: Any) -> Self:
        """Like :meth:`replace`, but other parameters that the change leaves invalid move back into range."""
        trial = copy.copy(self)
        for name, value in changes.items():
            object.__setattr__(trial, name, value)
        for name, spec in self.declared_parameters().items():
            valid = trial._valid(name, spec)
            if name not in changes and getattr(self, name) not in valid:
                changes[name] = valid.high if valid.high in valid else 0.99 * valid.high
        return self.replace(**changes)
