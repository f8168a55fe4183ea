"""The families by name, the paper's presets, and models as flat name-value pairs.

The flat form is what links, files and the command line store. Parts take a dotted prefix:

>>> model = make_model("negative-binomial", {"temporal": "cauchy-time", "temporal.scale": "2"})
>>> model_values(model)["temporal.scale"]
2.0
"""

import dataclasses
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, get_type_hints

from simcore.support import checks
from simcore.support.errors import InputError

from . import axial
from .base import Model
from .from_spectrum import FromSpectrum
from .parameters import REGISTRY, Parametric, ordered_fields
from .spacetime import NegativeBinomial
from .spatial import Exponential, GeneralizedCauchy, Matern
from .temporal import CauchyTime, ExponentialTime

PAPER_EXPONENTIAL = Exponential(scale=0.5243)
#: The five models of the paper's simulation study.
PAPER_MODELS: Mapping[str, Model] = MappingProxyType(
    {
        "exponential": PAPER_EXPONENTIAL,
        "generalized-cauchy": GeneralizedCauchy(scale=1.0, alpha=0.75, beta=2.5626),
        "matern": Matern(scale=0.7079, nu=0.25),
        "exponential-time": NegativeBinomial(delta=0.95, tau=0.25, temporal=ExponentialTime(scale=1.8951)),
        "cauchy-time": NegativeBinomial(delta=0.95, tau=0.25, temporal=CauchyTime(scale=1.525)),
    }
)


def families(kind: type[Parametric] = Model) -> dict[str, type[Any]]:
    """The listed families that derive from ``kind``, by name. ``FromSpectrum`` has no sliders, and is not one."""
    chosen = {
        name: family for name, family in REGISTRY.items() if issubclass(family, kind) and family is not FromSpectrum
    }
    return dict(sorted(chosen.items(), key=lambda item: item[1] is axial.LatitudeVarying))


def make_model(name: str, values: Mapping[str, object] | None = None) -> Any:
    """The model of a named family. Numbers may be text; whatever is left out takes its default."""
    return _make("model", Model, name, values or {})


def _make(role: str, kind: type[Parametric], name: object, values: Mapping[str, object]) -> Parametric:
    known = families(kind)
    if isinstance(name, str):
        name = name.lower().replace("_", "-").replace("é", "e")
        name = f"{name}-time" if f"{name}-time" in known else name
        if name == FromSpectrum.name and issubclass(FromSpectrum, kind):
            known = {name: FromSpectrum}
    family = known[checks.choice(role, name, known)]
    fields = {field.name: field for field in dataclasses.fields(family)}
    parts = {key: field for key, field in fields.items() if isinstance(field.default, Parametric)}
    numbers = family.declared_parameters()
    arguments = {}
    for key, value in values.items():
        if str(key).partition(".")[0] not in parts:
            checks.choice(f"{name} parameter", key, fields)
            arguments[key] = _number(value) if key in numbers else value
    for key, field in parts.items():
        inner = {k.removeprefix(f"{key}."): v for k, v in values.items() if k.startswith(f"{key}.")}
        # A family's module may postpone its annotations, which leaves them as text.
        part_kind = field.type if isinstance(field.type, type) else get_type_hints(family)[key]
        arguments[key] = _make(key, part_kind, values.get(key, getattr(family, key).name), inner)
    return family(**arguments)


def _number(value: object) -> object:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value  # the family refuses it, with the range


def model_values(model: Parametric) -> dict[str, float | str]:
    """Every setting of a listed family's model, so that ``make_model(model.name, values)`` rebuilds it."""
    if REGISTRY.get(model.name) is not type(model):
        raise InputError(f"{type(model).__name__} is not a listed family, so it cannot be stored by name")
    values: dict[str, float | str] = {}
    for field in ordered_fields(type(model)):
        value = getattr(model, field.name)
        if isinstance(value, Parametric):
            values[field.name] = value.name
            values.update({f"{field.name}.{key}": inner for key, inner in model_values(value).items()})
        elif isinstance(value, tuple):
            values[field.name] = ",".join(map(repr, value))
        else:
            values[field.name] = value
    return values
