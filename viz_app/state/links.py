"""Settings as a link's query string, and back. Nothing in a link is evaluated.

A link spells out the whole run of the open tab. Any other setting is written only if it differs from its default,
so a change to those defaults, like a change to a name here, needs a new version and a migration.
"""

import contextlib
import itertools
import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param

import simcore as sc
from simcore._for_app import CUSTOM, Data, checks

from .lessons import LESSONS, lesson_settings
from .limits import check_fits
from .link_versions import LINK_VERSION, upgraded
from .observed import (
    BY_HAND,
    MAX_LINKED,
    example_series,
    example_stations,
    fingerprint,
    has_time,
    is_example,
    is_linkable,
)
from .settings import TIME, Settings

#: The settings that hold a model, and what the keys of its parameters start with.
_MODELS = {"model": "p.", "pinned": "pin.", "data.model": "data.p."}
_SIZES = ("n_lat", "n_lon", "latitudes", "blocks", *TIME)
#: One value may make room for another, as chordal distance does for ν, so each is tried this often.
_PASSES = 3
#: In place of observations, it names the example in time.
_SERIES = "series"
_MAX_PARAMETERS, _MAX_REMEMBERED = 30, 60


def parse_query(text: str) -> dict[str, str]:
    return dict(parse_qsl(text.removeprefix("?"), keep_blank_values=True))


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    return str(int(value)) if isinstance(value, bool) else str(value).removesuffix(".0")


def _model_pairs(key: str, prefix: str, model: sc.Model) -> dict[str, str]:
    return {key: model.name} | {prefix + name: _text(value) for name, value in sc.model_values(model).items()}


def _data_pairs(data: Data | None) -> dict[str, str]:
    if data is None:
        return {"data": ""}
    if data is example_stations():
        return {}
    if is_example(data):
        return {"data": _SERIES}
    if isinstance(data, sc.Stations) and is_linkable(data):
        return {"data": "_".join(_text(row) for row in zip(data.lon, data.lat, data.value, strict=True))}
    return {"data": "", "upload": fingerprint(data)}


def to_query(settings: Settings) -> str:
    space = settings.data_space if settings.page.tab == "data" else settings.main
    always = [key for key in space.run_keys if key not in TIME or space.simulation.has_time]
    pairs = {"v": str(LINK_VERSION)}
    for key, value in settings.values().items():
        if key == "data":
            pairs |= _data_pairs(value)
        elif value is not None and (key in always or value != settings.spec(key).default):
            pairs |= _model_pairs(key, _MODELS[key], value) if key in _MODELS else {key: _text(value)}
    return urlencode(pairs, safe=",")


def memory_query(settings: Settings) -> str:
    """The families' remembered values. A page that reloads itself adds these to its link; a shared link has none."""
    pairs: dict[str, str] = {}
    for space in settings.workspaces:
        for index, model in enumerate(space.families.models):
            key = space.key(f"kept{index}")
            pairs |= _model_pairs(key, f"{key}.", model)
    return urlencode(pairs)


def _numbers(key: str, text: str, count: int) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, text.split(",", count)))
    except ValueError:
        numbers = ()
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise checks.refusal(key, text, "a number" if count == 1 else f"{count} numbers")
    return numbers


def _parse(settings: Settings, key: str, text: str) -> Any:
    spec = settings.spec(key)
    if key == "data" and text == _SERIES:
        return example_series()
    if key == "data":
        rows = [_numbers(key, row, 3) for row in text.split("_", MAX_LINKED - 1) if row]
        if not rows:
            return None
        return sc.Stations(*np.array(rows).T, name=BY_HAND)
    if key in ("point", "place"):
        lon_lat = zip(_numbers(key, text, 2), (180, 90), strict=True)
        return tuple(checks.real(key, angle, sc.Interval(-limit, limit, "[]")) for angle, limit in lon_lat)
    if spec.name == "latitudes":
        latitudes = _numbers(key, text, text.count(",") + 1)
        return sc.Grid(len(latitudes), 2, CUSTOM, None, latitudes).latitudes
    if key == "lesson":
        return checks.choice(key, text, LESSONS)
    if isinstance(spec, param.String):
        return text
    if isinstance(spec, param.Selector):
        return checks.choice(key, text, spec.objects)
    if isinstance(spec, param.Boolean):
        return checks.choice(key, text, "01") == "1"
    return _numbers(key, text, 1)[0]


def _model(name: str, query: Mapping[str, str], prefix: str) -> tuple[sc.Model, list[str]]:
    """The model with every value that is valid, and the faults of the rest."""
    values = {key.removeprefix(prefix): text for key, text in query.items() if key.startswith(prefix)}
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


def _remember(settings: Settings, query: Mapping[str, str]) -> None:
    for space, index in itertools.product(settings.workspaces, range(_MAX_REMEMBERED)):
        key = space.key(f"kept{index}")
        if key in query:
            with contextlib.suppress(sc.InputError):
                space.families.note(_model(query[key], query, f"{key}.")[0])


def from_query(query: Mapping[str, str], shown: bool = True) -> tuple[Settings, list[str]]:
    """The settings, and what was wrong with each value that fell back to its default."""
    settings, problems = Settings(), []
    try:
        query = upgraded(query)
    except sc.InputError as error:
        return settings, [str(error)]
    if query.get("lesson") in LESSONS and "model" not in query:  # a link written by the page always has a model
        settings.apply(**lesson_settings(settings, query["lesson"]))
    for key in settings.keys:
        try:
            if key in _MODELS and (key in query or settings[key] is not None):
                pairs = query if key in query else _model_pairs(key, _MODELS[key], settings[key]) | dict(query)
                model, faults = _model(pairs[key], pairs, _MODELS[key])
                settings.apply(**{key: model})
                problems += faults
            elif key in query:
                settings.apply(**{key: _parse(settings, key, query[key])})
        except sc.InputError as error:
            problems.append(str(error))
    if changes := settings.suiting(settings.data.data):
        domain = "sphere × time" if has_time(settings.data.data) else "the sphere"
        problems.append(f"{' and '.join(changes)} cannot be as given: Your data needs a model on {domain}")
        settings.apply(**changes)
    for space in settings.workspaces:
        try:
            check_fits(space.simulation.run(), shown)
        except sc.InputError as error:
            problems.append(str(error).rstrip("."))
            settings.apply(**settings.defaults(key for key in space.keys(*_SIZES) if key in settings.keys))
    _remember(settings, query)
    return settings, list(dict.fromkeys(problems))
