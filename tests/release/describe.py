"""The public interface, and what a link means, as plain data that can be stored and compared."""

import argparse
import dataclasses
import inspect
import json
from collections.abc import Mapping
from urllib.parse import parse_qsl

import simcore as sc
import viz_app
from viz_app.cli.options import _parser
from viz_app.state.links import from_query

_OPERATORS = ("__add__", "__mul__", "__rmul__", "__len__", "__contains__")


def signature(function):
    """``[name, kind, default]`` for each parameter. A required one has no default."""
    return [
        [one.name, one.kind.name, *([] if one.default is one.empty else [_default(one.default)])]
        for one in inspect.signature(function).parameters.values()
    ]


def _default(value):
    return value.__name__ if inspect.isclass(value) else repr(value)


def _class(kind):
    members = {}
    for name in dir(kind):
        if not name.startswith("_") or name in _OPERATORS:
            member = getattr(kind, name)
            is_ours = inspect.isfunction(member) or inspect.ismethod(member)
            members[name] = signature(member) if is_ours else None
    if dataclasses.is_dataclass(kind):
        members |= {field.name: None for field in dataclasses.fields(kind)}
    return {
        "call": signature(kind) if inspect.isfunction(kind.__init__) else None,
        "bases": [base.__name__ for base in kind.__mro__[1:] if base.__name__ in sc.__all__ or _is_builtin(base)],
        "members": members,
    }


def _is_builtin(kind):
    return kind.__module__ == "builtins"


def _thing(value):
    if inspect.isclass(value):
        return _class(value)
    if callable(value):
        return {"call": signature(value)}
    return {"value": repr(dict(value) if isinstance(value, Mapping) else value)}


def names():
    found = {f"simcore.{name}": getattr(sc, name) for name in sc.__all__ if name != "__version__"}
    found |= {f"viz_app.{name}": getattr(viz_app, name) for name in viz_app.__all__}
    return {name: _thing(value) for name, value in found.items()}


def attributes():
    """The public attributes that exist only on instances."""
    grid, stations = sc.Grid(2, 2), sc.Stations([0], [0], [1])
    made = [
        sc.Simulator(sc.Exponential(), grid),
        sc.SpaceTimeSimulator(sc.Poisson(), grid, 2),
        sc.ConditionalSimulator(sc.Exponential(), grid, stations),
        sc.DenseSimulator(sc.Exponential(), grid),
        sc.krige(sc.Exponential(), grid, stations),
        sc.Stream(sc.Separable(), grid, 1),
        sc.AmbiguousInputError("", "value", []),
        sc.NotPositiveDefiniteError(""),
    ]
    return {type(one).__name__: sorted(name for name in dir(one) if not name.startswith("_")) for one in made}


def options():
    """For each subcommand, each option's number of values, its choices and whether it is required."""
    commands = next(action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        command: {
            word: {"nargs": action.nargs, "choices": list(action.choices or ()), "required": action.required}
            for action in parser._actions
            for word in action.option_strings or [action.dest]
        }
        for command, parser in {"": _parser(), **commands.choices}.items()
    }


def _plain(value):
    if isinstance(value, sc.Model):
        return [value.name, sc.model_values(value)]
    if isinstance(value, sc.Stations):
        return [value.lon.tolist(), value.lat.tolist(), value.value.tolist()]
    return value


def link(query):
    """Every setting of the page that a link opens, under the name that the link's version gives it."""
    settings, problems = from_query(dict(parse_qsl(query, keep_blank_values=True)))
    assert not problems
    values = {key: _plain(settings[key]) for key in settings.keys}
    return json.loads(json.dumps(values))
