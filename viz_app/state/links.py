"""Settings as a link's query string, and back. Nothing in a link is evaluated.

A link spells out the whole run. Any other setting is written only if it differs from its default, so a
change to those defaults, like a change to a name here, needs a new version and a migration.
"""

import contextlib
import itertools
import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

import simcore as sc
from simcore._for_app import checks

from .lessons import LESSONS
from .limits import check_fits
from .settings import RUN, Settings

LINK_VERSION = 1
_MODELS = {"model": "p.", "pinned": "pin."}
_TIME = ("n_times", "time_step", "padding", "kappa", "blend")
_SIZES = ("n_lat", "n_lon", *_TIME)
#: Observations placed by hand travel in the link, up to this many. Uploaded data never do.
_MAX_OBSERVATIONS = 200
#: One value may make room for another, as chordal distance does for ν, so each is tried this often.
_PASSES = 3
_MAX_PARAMETERS = 30
BY_HAND = "placed by hand"


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    return str(int(value)) if isinstance(value, bool) else str(value).removesuffix(".0")


def to_query(settings: Settings) -> str:
    pairs = {"v": str(LINK_VERSION)}
    for name in settings.keys:
        value = settings[name]
        if name in _MODELS and value is not None:
            pairs[name] = value.name
            pairs |= {_MODELS[name] + key: _text(item) for key, item in sc.model_values(value).items()}
        elif name == "data":
            if value is None:
                pairs[name] = ""
            elif value.name == BY_HAND and len(value) <= _MAX_OBSERVATIONS:
                pairs[name] = "_".join(_text(row) for row in zip(value.lon, value.lat, value.value, strict=True))
        elif value is not None:
            always = name in RUN and (settings.simulation.has_time or name not in _TIME)
            if always or value != settings.spec(name).default:
                pairs[name] = _text(value)
    return urlencode(pairs, safe=",")


def _numbers(name: str, text: str, count: int) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, text.split(",", count)))
    except ValueError:
        numbers = ()
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise checks.refusal(name, text, "a number" if count == 1 else f"{count} numbers")
    return numbers


def _parse(settings: Settings, name: str, text: str) -> Any:
    spec = settings.spec(name)
    if name == "data":
        rows = [_numbers(name, row, 3) for row in text.split("_", _MAX_OBSERVATIONS - 1) if row]
        return sc.Stations(*zip(*rows, strict=True), name=BY_HAND) if rows else None  # type: ignore[arg-type]
    if name == "point":
        lon, lat = _numbers(name, text, 2)
        return checks.real(name, lon, sc.Interval(-180, 180, "[]")), checks.real(name, lat, sc.Interval(-90, 90, "[]"))
    if name == "lesson":
        return checks.choice(name, text, LESSONS)
    if isinstance(spec, param.String):
        return text
    if isinstance(spec, param.Selector):
        return checks.choice(name, text, spec.objects)
    if isinstance(spec, param.Boolean):
        return checks.choice(name, text, "01") == "1"
    (number,) = _numbers(name, text, 1)
    settings.check(name, number)
    return int(number) if isinstance(spec, param.Integer) else number


def _model(name: str, values: dict[str, str]) -> tuple[sc.Model, list[str]]:
    """The model with every value that is valid, and the faults of the rest."""
    with contextlib.suppress(sc.InputError):
        return sc.make_model(name, values), []
    model, accepted, faults = sc.make_model(name), dict[str, str](), {}
    for _, key in itertools.product(range(_PASSES), list(values)[:_MAX_PARAMETERS]):
        try:
            model = sc.make_model(name, accepted | {key: values[key]})
            accepted[key] = values[key]
        except sc.InputError as error:
            faults[key] = str(error)
    return model, [fault for key, fault in faults.items() if key not in accepted]


def from_query(query: Mapping[str, str]) -> tuple[Settings, list[str]]:
    """The settings, and what was wrong with each value that fell back to its default."""
    settings, problems = Settings(), []
    if query.get("v", str(LINK_VERSION)) != str(LINK_VERSION):
        return settings, [f"it has format version {query['v'][:20]!r}, and this release reads version {LINK_VERSION}"]
    for name in settings.keys:
        try:
            if name in _MODELS and (name in query or name == "model"):
                prefix = _MODELS[name]
                values = {key.removeprefix(prefix): text for key, text in query.items() if key.startswith(prefix)}
                model, faults = _model(query.get(name, settings.simulation.model.name), values)
                settings.apply(**{name: model})
                problems += faults
            elif name in query:
                settings.apply(**{name: _parse(settings, name, query[name])})
        except sc.InputError as error:
            problems.append(str(error))
    try:
        check_fits(settings.simulation.run())
    except sc.InputError as error:
        problems.append(str(error).rstrip("."))
        settings.apply(**settings.defaults(_SIZES))
    return settings, problems
