"""Arrays as xarray objects, with the CF conventions' coordinates and attributes."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain, check_domain, labels_of
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.version import __version__

from .clock import Clock
from .ensemble import lazy_members
from .record import to_record
from .run import Run, carry_out, clock_of

if TYPE_CHECKING:
    import xarray

_LONG_NAMES = {
    "draw": "Gaussian random field",
    "like": "random field like the data",
    "mean": "kriging mean",
    "sd": "kriging standard deviation",
}
_MEMBER = {"standard_name": "realization", "long_name": "ensemble member", "units": "1"}


def labelled(values: ArrayLike, grid: Domain, clock: Clock | None) -> "xarray.DataArray":
    import xarray

    labels, shape = labels_of(check_domain(grid)), np.shape(values)
    dims = ["member", *labels.dims] if clock is None else ["member", "time", *labels.dims]
    if shape[-len(grid.shape) :] != grid.shape or len(dims) - len(shape) not in (0, 1):
        raise InputError(f"values have shape {shape}: they must be ([member,] {', '.join(dims[1:])}) on {grid.shape}")
    dims, coords = dims[-len(shape) :], dict(labels.coords)
    if clock is not None:
        coords["time"] = ("time",), clock.axis(shape[dims.index("time")]), clock.attributes()
    if len(dims) > len(labels.dims) + (clock is not None):
        coords["member"] = ("member",), np.arange(shape[0], dtype=np.int32), _MEMBER
    attributes = {"long_name": _LONG_NAMES["draw"], "units": "1", **labels.attrs}
    return xarray.DataArray(values, coords, dims, "field", attributes)


def label(values: ArrayLike, grid: Domain, *, time_step: Any = None, start: Any = None) -> "xarray.DataArray":
    """``values`` ``([member,] [time,] *grid.shape)`` on ``grid`` as an xarray DataArray with its coordinates.

    There is a time axis if ``time_step`` is given. If that has a unit, as "6h" has, or a date to ``start`` from, the
    axis holds dates.
    """
    if time_step is None and start is not None:
        raise InputError("start is the date of the first frame, so it needs a time_step")
    clock = None if time_step is None else Clock.of(time_step, start=start)
    return _with_dates(labelled(values, grid, clock))


def _with_dates(array: "xarray.DataArray") -> "xarray.DataArray":
    import xarray

    if "time" not in array.coords or array.time.attrs.get("long_name") != "time":
        return array
    return array.assign_coords(time=xarray.decode_cf(array.time.to_dataset(name="step")).time)


def file_attributes(title: str, record: Mapping[str, Any], embedding: Embedding) -> dict[str, object]:
    """What a file says of itself to people, from the record that is read back."""
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "source": f"spherefields {__version__}",
        "history": f"simulated by spherefields {__version__}",
        "references": "Cuevas, Allard and Porcu, arXiv:1807.04145",
        "model": record["model"] or record["description"],
        "parameters": json.dumps(record.get("parameters", {})),
        "seed": str(record["seed"]),
        "embedding": str(embedding),
        "format_version": record["format_version"],
    }


def run_attributes(run: Run, embedding: Embedding) -> dict[str, object]:
    record, title = to_record(run, embedding), f"{_LONG_NAMES[run.statistic]} on the sphere{' in time' * run.has_time}"
    return file_attributes(title, record, embedding) | {"spherefields_run": json.dumps(record)}


def label_run(run: Run, values: ArrayLike, embedding: Embedding) -> "xarray.DataArray":
    array = labelled(values, run.grid, clock_of(run))
    array.attrs["long_name"] = _LONG_NAMES[run.statistic]
    if run.given is not None or run.mean:
        del array.attrs["units"]  # they are the data's, which a table need not state
    if run.given is not None and run.given.unit:
        array.attrs["units"] = run.given.unit
    return array


def to_xarray(run: Run, *, lazy: bool = False, chunk_size: int | None = None, **options: Any) -> "xarray.DataArray":
    """Carry out ``run``, and give a labelled xarray DataArray with the run's record among its attributes.

    With ``lazy``, an ensemble is a Dask array of ``chunk_size`` members a chunk, drawn only when needed. ``options``
    are any of ``threads``, ``memory_budget`` and ``progress``.
    """
    values: ArrayLike
    if lazy:
        values, embedding = lazy_members(run, chunk_size, options)
    else:
        outcome = carry_out(run, **options)
        values, embedding = outcome.values, outcome.embedding
    return _with_dates(label_run(run, values, embedding)).assign_attrs(run_attributes(run, embedding))
