"""A run as JSON: the record that a file keeps so that the run can be repeated."""

import dataclasses
import json
from collections.abc import Callable, Mapping
from typing import Any

from simcore.circulant.embedding import Embedding
from simcore.grid import Grid
from simcore.inference.observations import Data
from simcore.models.catalogue import make_model, model_values
from simcore.support.errors import InputError
from simcore.version import __version__

from .run import Run

#: Raise this, and teach :func:`from_record` the old form, whenever a stored run would be read differently.
FORMAT_VERSION = 2
_SETTINGS = ("seed", "n_times", "time_step", "kappa", "blend", "size", "mean", "statistic", "blocks", "trend", "smooth")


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
        "embedding": dataclasses.asdict(embedding),
    }


def from_record(text: str, given: Callable[[Grid], Data | None] = lambda grid: None) -> Run:
    """``given`` supplies any conditioning data that are stored beside the record."""
    try:
        record: Mapping[str, Any] = json.loads(text)
        if record["format_version"] == 1:
            record = {**record, "format_version": 2, "blocks": "full", "trend": "constant", "smooth": False}
        if record["format_version"] != FORMAT_VERSION:
            raise InputError(
                f"the file has format version {str(record['format_version'])[:20]}, but spherefields {__version__} "
                f"reads versions up to {FORMAT_VERSION}: upgrade spherefields"
            )
        if record["model"] is None:
            raise InputError("the file was made with a model built in Python, which a file cannot rebuild")
        model, grid = make_model(record["model"], record["parameters"]), Grid(**record["grid"])
        return Run(model, grid, given=given(grid), **{name: record[name] for name in _SETTINGS})
    except (KeyError, TypeError, AttributeError, RecursionError, json.JSONDecodeError) as error:
        raise InputError(f"the file's record of its run is damaged ({type(error).__name__}: {error})") from None
