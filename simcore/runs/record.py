"""A run as JSON: the record that a file keeps so that the run can be repeated."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from simcore.grids.domain import Domain, stored_form
from simcore.grids.file_grid import rebuilt
from simcore.grids.regular import check_any_grid
from simcore.inference.covariates import names_of, with_covariates
from simcore.inference.observations import Data, GriddedField, Stations
from simcore.models.base import Model
from simcore.models.catalogue import make_model, model_values
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.version import __version__

from .run import Run, target_of

#: Raise this, and teach :func:`from_record` the old form, whenever a stored run would be read differently.
FORMAT_VERSION = 3
_SETTINGS = (
    "seed", "n_times", "time_step", "time_unit", "start", "kappa", "blend", "size", "mean", "statistic", "blocks",
    "refinable", "trend", "smooth", "transform", "calibrate", "times",
)  # fmt: skip
_GIVEN = ("observed", "station_lon", "station_lat", "station_value", "station_error")


def given_arrays(run: Run) -> dict[str, Array]:
    """The conditioning data, under the names that a file stores them by."""
    if not isinstance(given := run.given, Stations):
        columns = {} if given is None else {"observed": given.values, "observed_time": given.time}
        return {name: column for name, column in columns.items() if column is not None}
    columns = {f"station_{key}": getattr(given, key) for key in ("lon", "lat", "value", "error", "time")}
    target = target_of(run)
    on_the_map = with_covariates(target, names_of(given), run.covariates).covariates if given.covariates else None
    for index, values in enumerate(() if on_the_map is None else on_the_map.T):
        columns[f"station_covariate_{index}"] = list(given.covariates.values())[index]
        columns[f"covariate_{index}"] = values.reshape(target.shape)
    return {name: column for name, column in columns.items() if column is not None}


def _about(run: Run) -> dict[str, Any]:
    """What the arrays do not tell of the data."""
    if (given := run.given) is None:
        return {"given": [], "covariates": [], "calendar": "", "unit": "", "given_grid": None}
    own_grid = stored_form(given.grid).record if isinstance(given, GriddedField) and given.grid != run.grid else None
    words = {"calendar": given.calendar, "unit": given.unit}
    return {"given": list(given_arrays(run)), "covariates": list(names_of(given)), **words, "given_grid": own_grid}


def _given(record: Mapping[str, Any], arrays: Mapping[str, Array], grid: Domain) -> Data | None:
    if lost := [name for name in record["given"] if name not in arrays]:
        raise InputError(f"the run was conditional, but the file has lost its observations ({', '.join(lost)})")
    if not record["given"]:
        return None
    words = {"calendar": record["calendar"], "unit": str(record["unit"])}
    if "observed" in record["given"]:
        own_grid = check_any_grid(rebuilt(record["given_grid"], {}) if record["given_grid"] else grid)
        return GriddedField(arrays["observed"], own_grid, time=arrays.get("observed_time"), **words)
    columns, error = (arrays[f"station_{key}"] for key in ("lon", "lat", "value")), arrays.get("station_error")
    covariates = _covariates(record, arrays, "station_")
    return Stations(*columns, error=error, time=arrays.get("station_time"), covariates=covariates, **words)


def _covariates(record: Mapping[str, Any], arrays: Mapping[str, Array], prefix: str = "") -> dict[str, Array]:
    return {name: arrays[f"{prefix}covariate_{index}"] for index, name in enumerate(record["covariates"])}


def _from_version_1(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> dict[str, Any]:
    """It did not say whether a run was conditional, but some of its settings show that."""
    is_conditional = bool(arrays.keys() & _GIVEN) or record["mean"] is None or record["statistic"] != "draw"
    given = ["observed"] if "observed" in arrays else ["station_lon", "station_lat", "station_value"] * is_conditional
    added = {"blocks": "full", "trend": "constant", "smooth": False, "given": given}
    return {**record, **added, "format_version": 2, "grid": {**record["grid"], "latitudes": None, "lon_span": 360}}


def _from_version_2(record: Mapping[str, Any]) -> dict[str, Any]:
    added: dict[str, Any] = {"refinable": False, "time_unit": None, "start": None, "grid_arrays": []}
    added |= {"transform": None, "calibrate": False, "covariates": []}
    added |= {"times": None, "calendar": "", "unit": "", "given_grid": None}
    return {**record, **added, "format_version": 3, "grid": {"kind": "regular", **record["grid"]}}


def shared_record(version: int, model: Model, grid: Domain, embedding: Embedding) -> dict[str, Any]:
    """What the records of a run and of a stream have in common.

    A model that is not of listed families is described, but cannot be rebuilt from the record.
    """
    try:
        named: dict[str, object] = {"model": model.name, "parameters": model_values(model)}
    except InputError:
        named = {"model": None, "description": repr(model)}
    stored = stored_form(grid)
    return {
        "format_version": version,
        "package_version": __version__,
        **named,
        "grid": stored.record,
        "grid_arrays": list(stored.arrays),
        "embedding": dataclasses.asdict(embedding),
    }


def to_record(run: Run, embedding: Embedding) -> dict[str, Any]:
    run = run.pinned(embedding)
    settings = {name: getattr(run, name) for name in _SETTINGS}
    return shared_record(FORMAT_VERSION, run.model, run.grid, embedding) | settings | _about(run)


def array_names(text: object) -> list[str]:
    """The arrays that may be stored beside a record, and that belong to it."""
    with suppress(KeyError, TypeError, ValueError, RecursionError):  # its damage is reported when it is read
        record = json.loads(str(text))
        return [*_GIVEN, *map(str, [*record["grid_arrays"], *record.get("state", ()), *record.get("given", ())])]
    return list(_GIVEN)


@contextmanager
def reading_record(of: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, RecursionError, ValueError) as error:
        raise InputError(f"the file's record of its {of} is damaged ({type(error).__name__}: {error})") from None


def check_version(record: Mapping[str, Any], latest: int) -> None:
    if record["format_version"] != latest:
        raise InputError(
            f"the file has format version {str(record['format_version'])[:20]}, but spherefields {__version__} "
            f"reads versions up to {latest}: upgrade spherefields"
        )


def recorded_model(record: Mapping[str, Any]) -> Any:
    if record["model"] is None:
        raise InputError("the file was made with a model built in Python, which a file cannot rebuild")
    model = make_model(record["model"], record["parameters"])
    if lacking := model_values(model).keys() - record["parameters"].keys():
        raise KeyError(min(lacking))
    return model


def from_record(text: str, arrays: Mapping[str, Array]) -> Run:
    """``arrays`` are those of :func:`array_names` that the file holds. Nothing takes a default."""
    with reading_record("run"):
        record: Mapping[str, Any] = json.loads(text)
        if record["format_version"] == 1:
            record = _from_version_1(record, arrays)
        if record["format_version"] == 2:
            record = _from_version_2(record)
        check_version(record, FORMAT_VERSION)
        model, grid = recorded_model(record), rebuilt(record["grid"], arrays)
        given, settings = _given(record, arrays, grid), {name: record[name] for name in _SETTINGS}
        return Run(model, grid, given=given, covariates=_covariates(record, arrays) or None, **settings)
