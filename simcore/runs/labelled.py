"""Arrays as xarray objects, with the CF conventions' coordinates and attributes."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.regular import Grid, check_any_grid
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.version import __version__

from .ensemble import lazy_members
from .record import FORMAT_VERSION, to_record
from .run import Run, carry_out

if TYPE_CHECKING:
    import xarray

_LONG_NAMES = {"draw": "Gaussian random field", "mean": "kriging mean", "sd": "kriging standard deviation"}
_TIME = {
    "standard_name": "time",
    "long_name": "model time",
    "units": "days since 2000-01-01",
    "calendar": "proleptic_gregorian",
    "axis": "T",
    "comment": "The model's time has no unit. CF requires one, so it is written as days from an arbitrary date.",
}


def label(values: ArrayLike, grid: Grid, *, time_step: float | None = None) -> "xarray.DataArray":
    """Label ``([member,] [time,] lat, lon)`` values. There is a time axis if ``time_step`` is given."""
    import xarray

    check_any_grid(grid)
    shape, dims = np.shape(values), ["member", "lat", "lon"] if time_step is None else ["member", "time", "lat", "lon"]
    if shape[-2:] != grid.shape or len(dims) - len(shape) not in (0, 1):
        raise InputError(f"values have shape {shape}: they must be ([member,] {', '.join(dims[1:])}) on {grid.shape}")
    dims = dims[-len(shape) :]
    coords = {
        "lat": (
            "lat",
            grid.lat,
            {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north", "axis": "Y"},
        ),
        "lon": (
            "lon",
            grid.lon,
            {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east", "axis": "X"},
        ),
    }
    if time_step is not None:
        coords["time"] = ("time", time_step * np.arange(shape[-3], dtype=float), _TIME)
    if "member" in dims:
        attributes = {"standard_name": "realization", "long_name": "ensemble member", "units": "1"}
        coords["member"] = ("member", np.arange(shape[0], dtype=np.int32), attributes)
    return xarray.DataArray(values, coords, dims, "field", {"long_name": _LONG_NAMES["draw"], "units": "1"})


def run_attributes(run: Run, embedding: Embedding) -> dict[str, object]:
    """``spherefields_run`` is the record that is read back; the rest repeat it for people."""
    record = to_record(run, embedding)
    title = f"{_LONG_NAMES[run.statistic]} on the sphere"
    if run.has_time:
        title += " in time"
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "source": f"spherefields {__version__}",
        "history": f"simulated by spherefields {__version__}",
        "references": "Cuevas, Allard and Porcu, arXiv:1807.04145",
        "model": record["model"] or record["description"],
        "parameters": json.dumps(record.get("parameters", {})),
        "seed": str(run.seed),
        "embedding": str(embedding),
        "format_version": FORMAT_VERSION,
        "spherefields_run": json.dumps(record),
    }


def label_run(run: Run, values: ArrayLike, embedding: Embedding) -> "xarray.DataArray":
    array = label(values, run.grid, time_step=run.time_step if run.has_time else None)
    array.attrs["long_name"] = _LONG_NAMES[run.statistic]
    if run.given is not None or run.mean:
        del array.attrs["units"]  # they are the data's, which a table does not state
    return array


def to_xarray(run: Run, *, lazy: bool = False, chunk_size: int | None = None, **options: Any) -> "xarray.DataArray":
    """The run's values, labelled, with its record among the attributes.

    With ``lazy``, an ensemble is a Dask array of ``chunk_size`` members a chunk, drawn only when needed.
    ``options`` go to the simulator.
    """
    values: ArrayLike
    if lazy:
        values, embedding = lazy_members(run, chunk_size, options)
    else:
        outcome = carry_out(run, **options)
        values, embedding = outcome.values, outcome.embedding
    return label_run(run, values, embedding).assign_attrs(run_attributes(run, embedding))
