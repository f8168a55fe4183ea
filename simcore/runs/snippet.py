"""A run as a few lines of Python."""

import dataclasses
import sys
from collections.abc import Iterator

from simcore.grids.domain import as_code
from simcore.grids.regular import goes_around
from simcore.inference.covariates import names_of
from simcore.inference.observations import Data, Stations
from simcore.models.base import Combination
from simcore.models.catalogue import model_values
from simcore.models.parameters import Parametric, ordered_fields
from simcore.support.memory import DEFAULT_BUDGET

from .run import Run

_LISTED_STATIONS = 100
#: Defaults that add nothing to a model, and so are left out. All others are spelt out.
_NEUTRAL = {"variance": 1.0, "nugget": 0.0, "distance": "great-circle"}


def _is_built_in(kind: type) -> bool:
    return kind.__module__.startswith("simcore.")


def _families(model: Parametric) -> Iterator[type]:
    """The classes of a model and of its parts."""
    yield type(model)
    for field in dataclasses.fields(model):
        part = getattr(model, field.name)
        if isinstance(part, Parametric):
            yield from _families(part)


def _import_line(family: type) -> str:
    """The import of a user's family, or a note if another script cannot import it."""
    module, name = family.__module__, family.__name__
    if module != "__main__" and hasattr(sys.modules.get(module), name) and family.__qualname__ == name:
        return f"from {module} import {name}"
    return f"# Define the class {name} first: it is in no module that this script can import."


def _call(value: object) -> str:
    """The constructor call for a model."""
    if not isinstance(value, Parametric):
        return repr(value)
    if isinstance(value, Combination):
        own = {name: getattr(value, name) for name in ("variance", "nugget") if getattr(value, name) != _NEUTRAL[name]}
        changes = ", ".join(f"{name}={number!r}" for name, number in own.items())
        return f"({_call(value.left)} {value.operation} {_call(value.right)})" + f".replace({changes})" * bool(own)
    arguments = []
    for field in ordered_fields(type(value)):
        item = getattr(value, field.name)
        is_neutral = field.name in _NEUTRAL and item == _NEUTRAL[field.name] == field.default
        if not is_neutral:
            arguments.append(f"{field.name}={_call(item)}")
    prefix = "sc." if _is_built_in(type(value)) else ""
    return f"{prefix}{type(value).__name__}({', '.join(arguments)})"


def _draw(run: Run) -> str:
    if run.size is None:
        return f"sample(seed={run.seed})"
    return f"sample(size={run.size}, seed={run.seed})"


def _unconditional_lines(run: Run) -> list[str]:
    is_usual = run.blocks == "auto" or (
        run.blocks == "full" and goes_around(run.grid) and run.memory() <= DEFAULT_BUDGET
    )
    blocks = ("" if is_usual else f", blocks={run.blocks!r}") + ", refinable=True" * run.refinable
    simulator = f"sc.Simulator(model, grid{blocks})"
    if run.has_time:
        timing = f"n_times={run.n_times}, time_step={run.time_step!r}, kappa={run.kappa!r}"
        if run.blend is not None:
            timing += f", blend={run.blend}"
        simulator = f"sc.SpaceTimeSimulator(model, grid, {timing}{blocks})"
    field = f"simulator.{_draw(run)}"
    if run.mean:
        field += f" + {run.mean!r}"
    return [f"simulator = {simulator}", f"field = {field}"]


def _conditional_lines(run: Run, given: Data) -> list[str]:
    if isinstance(given, Stations) and len(given) <= _LISTED_STATIONS and not given.covariates:
        keys = ["lon", "lat", "value"] + [key for key in ("error", "time") if getattr(given, key) is not None]
        columns = (f"    {key}={getattr(given, key).tolist()}," for key in keys)
        data = ["data = sc.Stations(", *columns, *[f"    calendar={given.calendar!r},"] * bool(given.calendar), ")"]
    else:
        data = ['data = sc.read_run("field.nc").given  # the NetCDF download holds the observations']
    arguments = f"model, grid, data, mean={run.mean!r}"
    if run.times is not None:
        times = repr(list(run.times)) if len(run.times) <= _LISTED_STATIONS else 'sc.read_run("field.nc").times'
        arguments += f", times={times}"
    arguments += f", trend={run.trend!r}" * (run.trend != "constant") + ", smooth=True" * run.smooth
    arguments += f", transform={run.transform!r}" * bool(run.transform) + ", calibrate=True" * run.calibrate
    arguments += ', covariates=sc.read_run("field.nc").covariates' * bool(names_of(given))
    settings = arguments.replace("data, mean", "given=data, mean", 1) + f", seed={run.seed}, size={run.size}"
    settings += f", kappa={run.kappa}, blend={run.blend}" * (run.kappa != "auto")
    fields = {
        "like": f'sc.Run({settings}, statistic="like").sample()',
        "draw": f"sc.ConditionalSimulator({arguments}).{_draw(run)}",
        "mean": f"sc.krige({arguments}).mean",
        "sd": f"sc.krige({arguments}).variance ** 0.5",
    }
    return [*data, f"field = {fields[run.statistic]}"]


def as_python(run: Run) -> str:
    """The text of a script that leaves the array of ``run`` in ``field``.

    Data or a grid too large to list are read from the run's own file, "field.nc". A user's family is imported from its
    module; if it has none, as in a notebook, a comment says that the class must be defined first.
    """
    model_values(run.model)  # refuses what no constructor call can spell
    own = [_import_line(family) for family in _families(run.model) if not _is_built_in(family)]
    grid = as_code(run.grid) or 'sc.read_run("field.nc").grid  # the run\'s own file holds it'
    head = ["import simcore as sc", *own, "", f"model = {_call(run.model)}", f"grid = {grid}"]
    body = _unconditional_lines(run) if run.given is None else _conditional_lines(run, run.given)
    return "\n".join([*head, *body, ""])
