"""The families by name, the paper's presets, and models as flat name-value pairs.

The flat form is what links, files and the command line store. Parts take a dotted prefix:

>>> model = make_model("negative-binomial", {"temporal": "cauchy-time", "temporal.scale": "2"})
>>> model_values(model)["temporal.scale"]
2.0
"""

import contextlib
import dataclasses
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, get_type_hints

from simcore.support import checks, units
from simcore.support.errors import InputError

from . import axial, heat_kernel
from .base import COMBINATIONS, Combination, Model
from .from_spectrum import FromSpectrum
from .parameters import REGISTRY, Parameter, Parametric, ordered_fields
from .spacetime import NegativeBinomial
from .spatial import Exponential, GeneralizedCauchy, Matern
from .temporal import CauchyTime, ExponentialTime

_SIDES, _DEEPEST = ("left", "right"), 50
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
    last = {heat_kernel.HeatKernel: 1, axial.LatitudeVarying: 2}
    return dict(sorted(chosen.items(), key=lambda item: last.get(item[1], 0)))


def make_model(name: str, values: Mapping[str, object] | None = None, *, time_unit: str | None = None) -> Any:
    """The model of the family ``name``, with the parameters in the mapping ``values``; the rest take their defaults.

    The name "sum" or "product" joins a "left" and a "right" family. Numbers may be text. A distance may have a unit,
    such as "500km". So may a time scale, such as "12h", which is then counted in ``time_unit``.
    """
    return _make("model", Model, name, values or {}, time_unit)


def _within(values: Mapping[str, object], part: str) -> dict[str, object]:
    return {key.removeprefix(f"{part}."): value for key, value in values.items() if key.startswith(f"{part}.")}


def _combined(name: str, values: Mapping[str, object], time_unit: str | None) -> Model:
    if any(str(key).count(".") > _DEEPEST for key in values):
        raise InputError(f"sums and products may be nested {_DEEPEST} deep, and no more")
    if lacking := [side for side in _SIDES if side not in values]:
        raise InputError(f"a {name} needs its two parts: name a family for {' and '.join(lacking)}")
    left, right = (_make(side, Model, values[side], _within(values, side), time_unit) for side in _SIDES)
    model = left + right if name == "sum" else left * right
    own = {key: value for key, value in values.items() if str(key).partition(".")[0] not in _SIDES}
    specs = model.declared_parameters()
    for key, value in own.items():
        own[key] = _number(key, specs[checks.choice(f"{name} parameter", key, specs)], value, None)
    return model.replace(**own)


def _make(role: str, kind: type[Parametric], name: object, values: Mapping[str, object], time_unit: str | None) -> Any:
    known = families(kind)
    if isinstance(name, str):
        name = name.lower().replace("_", "-").replace("é", "e")
        name = f"{name}-time" if f"{name}-time" in known else name
        if name == FromSpectrum.name and issubclass(FromSpectrum, kind):
            known = {name: FromSpectrum}
        if name in COMBINATIONS.values() and name not in known and issubclass(kind, Model):
            return _combined(name, values, time_unit)
    family = known[checks.choice(role, name, known)]
    fields = {field.name: field for field in dataclasses.fields(family)}
    parts = {key: field for key, field in fields.items() if isinstance(field.default, Parametric)}
    numbers = family.declared_parameters()
    arguments = {}
    for key, value in values.items():
        if str(key).partition(".")[0] not in parts:
            checks.choice(f"{name} parameter", key, fields)
            arguments[key] = _number(key, numbers[key], value, time_unit) if key in numbers else value
    for key, field in parts.items():
        # A family's module may postpone its annotations, which leaves them as text.
        part_kind = field.type if isinstance(field.type, type) else get_type_hints(family)[key]
        part = values.get(key, getattr(family, key).name)
        arguments[key] = _make(key, part_kind, part, _within(values, key), time_unit)
    return family(**arguments)


def _number(key: str, spec: Parameter, value: object, time_unit: str | None) -> object:
    if not isinstance(value, str):
        return value
    with contextlib.suppress(ValueError):
        return float(value)
    if spec.radians:
        return units.distance(key, value)
    if spec.duration and units.is_duration(value):
        if time_unit is None:
            raise InputError(f"{key}={value!r} has a unit, so the time step needs one too, such as 6h")
        return units.duration(key, value, time_unit)[0]
    return value  # the family refuses it, with the range


def model_values(model: Parametric) -> dict[str, float | str]:
    """Every setting of ``model`` by name, so that ``make_model(model.name, values)`` rebuilds it."""
    if REGISTRY.get(model.name) is not type(model) and not isinstance(model, Combination):
        raise InputError(f"{type(model).__name__} is not a listed family, so it cannot be stored by name")
    values: dict[str, float | str] = {}
    for field in ordered_fields(type(model)):
        value = getattr(model, field.name)
        if isinstance(value, Parametric):
            values[field.name] = value.name
            values.update({f"{field.name}.{key}": inner for key, inner in model_values(value).items()})
        elif isinstance(model, Combination) and field.name == "operation":
            continue  # its name says it
        elif isinstance(value, tuple):
            values[field.name] = ",".join(map(repr, value))
        else:
            values[field.name] = value
    return values
