"""A run as JSON: the record that a file keeps so that the run can be repeated."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from simcore.grids.regular import Grid
from simcore.inference.observations import Data, GriddedField, Stations
from simcore.models.catalogue import make_model, model_values
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.version import __version__

from .run import Run

#: Raise this, and teach :func:`from_record` the old form, whenever a stored run would be read differently.
FORMAT_VERSION = 2
_SETTINGS = ("seed", "n_times", "time_step", "kappa", "blend", "size", "mean", "statistic", "blocks", "trend", "smooth")


def given_arrays(given: Data | None) -> dict[str, Array]:
    """The conditioning data, under the names that a file stores them by."""
    if isinstance(given, Stations):
        columns = {key: getattr(given, key) for key in ("lon", "lat", "value", "error")}
        return {f"station_{key}": column for key, column in columns.items() if column is not None}
    return {} if given is None else {"observed": given.values}


def _given(record: Mapping[str, Any], arrays: Mapping[str, Array], grid: Grid) -> Data | None:
    if lost := [name for name in record["given"] if name not in arrays]:
        raise InputError(f"the run was conditional, but the file has lost its observations ({', '.join(lost)})")
    if not record["given"]:
        return None
    if "observed" in record["given"]:
        return GriddedField(arrays["observed"], grid)
    return Stations(*(arrays[f"station_{key}"] for key in ("lon", "lat", "value")), error=arrays.get("station_error"))


def _from_version_1(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> dict[str, Any]:
    """It did not say whether a run was conditional, but some of its settings show that."""
    is_conditional = bool(arrays) or record["mean"] is None or record["statistic"] != "draw"
    given = ["observed"] if "observed" in arrays else ["station_lon", "station_lat", "station_value"] * is_conditional
    added = {"blocks": "full", "trend": "constant", "smooth": False, "given": given}
    return {**record, **added, "format_version": 2, "grid": {**record["grid"], "latitudes": None, "lon_span": 360}}


def to_record(run: Run, embedding: Embedding) -> dict[str, object]:
    """A model that is not of a listed family is described, but cannot be rebuilt from the record."""
    run = run.pinned(embedding)
    model: dict[str, object]
    try:
        model = {"model": run.model.name, "parameters": model_values(run.model)}
    except InputError:
        model = {"model": None, "description": repr(run.model)}
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        **model,
        "grid": dataclasses.asdict(run.grid),
        **{name: getattr(run, name) for name in _SETTINGS},
        "given": list(given_arrays(run.given)),
        "embedding": dataclasses.asdict(embedding),
    }


def from_record(text: str, arrays: Mapping[str, Array]) -> Run:
    """``arrays`` are any conditioning data that are stored beside the record. Nothing takes a default."""
    try:
        record: Mapping[str, Any] = json.loads(text)
        if record["format_version"] == 1:
            record = _from_version_1(record, arrays)
        if record["format_version"] != FORMAT_VERSION:
            raise InputError(
                f"the file has format version {str(record['format_version'])[:20]}, but spherefields {__version__} "
                f"reads versions up to {FORMAT_VERSION}: upgrade spherefields"
            )
        if record["model"] is None:
            raise InputError("the file was made with a model built in Python, which a file cannot rebuild")
        model = make_model(record["model"], record["parameters"])
        if lacking := model_values(model).keys() - record["parameters"].keys():
            raise KeyError(min(lacking))
        grid = Grid(**{field.name: record["grid"][field.name] for field in dataclasses.fields(Grid)})
        return Run(model, grid, given=_given(record, arrays, grid), **{name: record[name] for name in _SETTINGS})
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, RecursionError, ValueError) as error:
        raise InputError(f"the file's record of its run is damaged ({type(error).__name__}: {error})") from None
