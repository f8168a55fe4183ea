"""A run as JSON, for files, and as a few lines of Python."""

import dataclasses
import json
from collections.abc import Callable, Mapping
from typing import Any

from simcore.circulant.embedding import Embedding
from simcore.grid import Grid
from simcore.inference.observations import Data, Stations
from simcore.models.catalogue import make_model, model_values
from simcore.models.parameters import Parametric
from simcore.support.errors import InputError
from simcore.version import __version__

from .run import Run

#: Raise this, and teach :func:`from_record` the old form, whenever a stored run would be read differently.
FORMAT_VERSION = 1
_SETTINGS = ("seed", "n_times", "time_step", "kappa", "blend", "size", "mean", "statistic")
_LISTED_STATIONS = 100


def to_record(run: Run, embedding: Embedding) -> dict[str, Any]:
    """A model that is not of a listed family is described, but cannot be rebuilt from the record."""
    run = run.pinned(embedding)
    try:
        model = {"model": run.model.name, "parameters": model_values(run.model)}
    except InputError:
        model = {"model": None, "description": repr(run.model)}  # type: ignore[dict-item]
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        **model,
        "grid": dataclasses.asdict(run.grid),
        **{name: getattr(run, name) for name in _SETTINGS},
        "embedding": dataclasses.asdict(embedding),
    }


def from_record(text: str, given: Callable[[Grid], Data | None] = lambda grid: None) -> Run:
    """``given`` supplies any conditioning data that are stored beside the record."""
    try:
        record: Mapping[str, Any] = json.loads(text)
        if record["format_version"] != FORMAT_VERSION:
            raise InputError(
                f"the file has format version {str(record['format_version'])[:20]}, but spherefields {__version__} "
                f"reads version {FORMAT_VERSION}: upgrade spherefields"
            )
        if record["model"] is None:
            raise InputError("the file was made with a model built in Python, which a file cannot rebuild")
        model, grid = make_model(record["model"], record["parameters"]), Grid(**record["grid"])
        return Run(model, grid, given=given(grid), **{name: record[name] for name in _SETTINGS})
    except (KeyError, TypeError, AttributeError, RecursionError, json.JSONDecodeError) as error:
        raise InputError(f"the file's record of its run is damaged ({type(error).__name__}: {error})") from None


def _call(value: Any) -> str:
    """The constructor call for a model or a grid. Defaults are left out only where they are neutral."""
    if not isinstance(value, Parametric | Grid):
        return repr(value)
    neutral = {"variance": 1.0, "nugget": 0.0, "distance": "great-circle", "layout": "centred", "lon_start": None}
    fields = sorted(dataclasses.fields(value), key=lambda field: bool(field.kw_only))
    shown = {field.name: getattr(value, field.name) for field in fields}
    arguments = (f"{key}={_call(item)}" for key, item in shown.items() if neutral.get(key, ...) != item)
    return f"sc.{type(value).__name__}({', '.join(arguments)})"


def as_python(run: Run) -> str:
    """A script that leaves the run's array in ``field``.

    Conditioning data too large to list are read from the run's own file, "field.nc".
    """
    model_values(run.model)  # refuses what no constructor call can spell
    lines = ["import simcore as sc", "", f"model = {_call(run.model)}", f"grid = {_call(run.grid)}"]
    draw = f"sample({f'size={run.size}, ' * bool(run.size)}seed={run.seed})"
    if run.given is not None:
        if isinstance(run.given, Stations) and len(run.given) <= _LISTED_STATIONS:
            columns = (f"    {key}={getattr(run.given, key).tolist()}," for key in ("lon", "lat", "value"))
            lines += ["data = sc.Stations(", *columns, ")"]
        else:
            lines.append('data = sc.read_run("field.nc").given  # the NetCDF download holds the observations')
        arguments = f"model, grid, data, mean={run.mean!r}"
        result = {"mean": ".mean", "sd": ".variance ** 0.5"}.get(run.statistic)
        expression = f"sc.krige({arguments}){result}" if result else f"sc.ConditionalSimulator({arguments}).{draw}"
    else:
        timing = f"n_times={run.n_times}, time_step={run.time_step!r}, kappa={run.kappa!r}"
        timing += f", blend={run.blend}" * (run.blend is not None)
        lines.append(
            f"simulator = sc.SpaceTimeSimulator(model, grid, {timing})"
            if run.has_time
            else "simulator = sc.Simulator(model, grid)"
        )
        expression = f"simulator.{draw}" + f" + {run.mean!r}" * bool(run.mean)
    return "\n".join([*lines, f"field = {expression}", ""])
