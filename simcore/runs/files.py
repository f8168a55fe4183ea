"""Runs as data files (NetCDF, Zarr, npz), written atomically, and read back to repeat them."""

import errno
import importlib
import json
import math
import re
import shutil
import zipfile
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.grids.domain import Domain, stored_form
from simcore.reading.any_file import PathLike, first_bytes
from simcore.reading.arrays.netcdf import LOCK, is_netcdf, opened, variables_of
from simcore.reading.arrays.stores import check_no_pickles
from simcore.reading.arrays.values import MAX_CELLS, as_stored
from simcore.support import checks
from simcore.support.atomic import atomic_path
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError, NoRecordError
from simcore.support.memory import REAL, format_bytes
from simcore.support.parallel import Progress
from simcore.support.times import SINCE

from .ensemble import members_in_order
from .labelled import label_run, run_attributes
from .record import array_names, from_record, given_arrays
from .run import Run, carry_out

if TYPE_CHECKING:
    import xarray

#: Takes the offset along the first axis and the values that start there.
Sink = Callable[[int, Array], None]
#: The largest map, with a byte a cell to spare for the entry's header.
_MAX_ENTRY_BYTES = (REAL + 1) * MAX_CELLS
_LINK = re.compile(r"https?://|\?\w+=")
_ZARR_CHUNK_CELLS = 10**6


def with_grid_arrays(field: "xarray.DataArray", grid: Domain) -> "xarray.Dataset":
    """With what rebuilds the grid. A grid mapping is a variable of its own, as CF has it."""
    others = {name: array for name, array in stored_form(grid).arrays.items() if name not in field.coords}
    return field.to_dataset().assign(others).reset_coords([name for name in field.coords if not field[name].dims])


def field_attributes(dataset: "xarray.Dataset") -> dict[str, Any]:
    """With the names of its coordinates, which xarray would add if it wrote the field."""
    beside = [str(name) for name in dataset.field.coords if name not in dataset.field.dims]
    return dataset.field.attrs | ({"coordinates": " ".join(beside)} if beside else {})


def without_field(dataset: "xarray.Dataset") -> "xarray.Dataset":
    rest = dataset.drop_vars("field").reset_coords()
    for name in dataset.coords:
        rest.variables[name].encoding = {"_FillValue": None}
    return rest


def _given_dims(run: Run, name: str, usual: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    """A series has dimensions of its own, since its times and its grid need not be the field's."""
    if name.startswith("station_"):
        return ("station",)
    if not name.startswith("observed") or run.given is None or run.given.time is None:
        return usual
    return ("observed_step", "observed_ring", "observed_column")[: 3 if name == "observed" else 1]


def _skeleton(run: Run, embedding: Embedding) -> "xarray.Dataset":
    """The dataset, with a stand-in for ``field`` that takes no memory."""
    dataset = with_grid_arrays(label_run(run, np.broadcast_to(0.0, run.shape), embedding), run.grid)
    for name, values in given_arrays(run).items():
        key = "value" if name == "observed" else name.removeprefix("station_").removeprefix("observed_")
        attributes = {"long_name": f"observed {key}"} | ({"units": "degrees"} if key in ("lon", "lat") else {})
        if key == "time" and run.given is not None and run.given.calendar:
            attributes |= {"units": SINCE, "calendar": run.given.calendar}
        dataset[name] = _given_dims(run, name, dataset.field.dims[-values.ndim :]), values, attributes
    return dataset.assign_attrs(run_attributes(run, embedding))


@contextmanager
def _netcdf(path: Path, dataset: "xarray.Dataset") -> Iterator[Sink]:
    import netCDF4

    try:
        with LOCK:
            without_field(dataset).to_netcdf(path, engine="netcdf4")
            with netCDF4.Dataset(path, "a") as file:
                for dim in dataset.field.sizes.keys() - file.dimensions.keys():
                    file.createDimension(dim, dataset.sizes[dim])
                variable = file.createVariable("field", "f8", dataset.field.dims, fill_value=False)
                variable.setncatts(field_attributes(dataset))
                yield lambda start, values: variable.__setitem__(slice(start, start + len(values)), values)
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(f"the NetCDF library could not write the file; the disk may be full ({error})") from None


@contextmanager
def _zarr(path: Path, dataset: "xarray.Dataset") -> Iterator[Sink]:
    import zarr

    field = dataset.field
    without_field(dataset).to_zarr(path, zarr_format=2, consolidated=False)
    leading = sum(dim in ("member", "time") for dim in field.dims)
    chunks = field.shape[leading:]  # whole maps
    if leading:
        maps = max(1, _ZARR_CHUNK_CELLS // math.prod(chunks))
        chunks = (min(maps, field.shape[leading - 1]), *chunks)
    if leading == 2:
        chunks = (1, *chunks)  # of one member
    attributes = {**field_attributes(dataset), "_ARRAY_DIMENSIONS": list(field.dims)}
    array = zarr.open_group(path, mode="a", zarr_format=2).create_array(
        "field",
        shape=field.shape,
        chunks=chunks,
        dtype="f8",
        fill_value=np.nan,
        compressors=None,
        attributes=attributes,
    )
    waiting, written = list[Array](), 0

    def flush(count: int) -> None:
        nonlocal written
        values = np.concatenate(waiting) if len(waiting) > 1 else waiting[0]
        pool.submit(array.__setitem__, slice(written, written + count), values[:count]).result()
        waiting[:], written = [values[count:].copy()], written + count

    def gather(start: int, values: Array) -> None:
        """Only whole chunks are written, since Zarr would rewrite a chunk for every part of it."""
        waiting.append(values)
        end = start + len(values)
        if whole := (end if end == len(field) else end - end % chunks[0]) - written:
            flush(whole)

    # Zarr writes from a thread of its own. On Ctrl-C, leaving this pool waits for it, so nothing appears later.
    with ThreadPoolExecutor(1) as pool:
        yield gather
    zarr.consolidate_metadata(path, zarr_format=2)


@contextmanager
def _npz(path: Path, dataset: "xarray.Dataset") -> Iterator[Sink]:
    rest: dict[str, Any] = {str(name): array.values for name, array in dataset.variables.items() if name != "field"}
    np.savez(path.with_suffix(".npz"), spherefields_run=dataset.attrs["spherefields_run"], **rest)
    path.with_suffix(".npz").rename(path)
    with zipfile.ZipFile(path, "a") as archive, archive.open("field.npy", "w", force_zip64=True) as entry:
        np.lib.format.write_array_header_1_0(
            entry, {"descr": "<f8", "fortran_order": False, "shape": dataset.field.shape}
        )

        def append(start: int, values: Array) -> None:
            entry.write(np.ascontiguousarray(values, "<f8").data.cast("B"))

        yield append


WRITERS = {".nc": _netcdf, ".zarr": _zarr, ".npz": _npz}


def store(path: Path, run: Run, embedding: Embedding, chunks: Iterable[Array], progress: Progress = None) -> None:
    """Write ``chunks``, which follow each other along the first axis. The caller makes it atomic."""
    with WRITERS[path.suffix.lower()](path, _skeleton(run, embedding)) as sink:
        done = 0
        for chunk in chunks:
            sink(done, chunk)
            done += len(chunk)
            del chunk  # before the next one is drawn
            if progress:
                progress(done / run.shape[0])


def write(
    run: Run,
    path: PathLike,
    *,
    overwrite: bool = False,
    chunk_size: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
    **options: Any,
) -> Embedding:
    """Carry out ``run`` into a .nc, .zarr or .npz file at ``path`` that records how to repeat it, and give its
    :class:`Embedding`.

    An existing file is replaced only with ``overwrite``. An ensemble is written ``chunk_size`` members at a time, drawn
    here or by the Dask cluster at the address ``scheduler``. Only this process writes, so workers need no shared disk.
    ``progress`` is called with the fraction done. ``options`` are ``threads`` and ``memory_budget``.
    """
    checks.instance("run", run, Run, "a Run")
    path = Path(path)
    checks.choice("the file's extension", path.suffix.lower(), WRITERS)
    if scheduler is not None and run.size is None:
        raise InputError("a scheduler shares out the members of an ensemble: give a size")
    with atomic_path(path, overwrite) as partial, ExitStack() as stack:
        at_once = 1 if chunk_size is None else min(checks.integer("chunk_size", chunk_size, 1), run.size or 1)
        run.check_memory(options.get("memory_budget"), threads=options.get("threads"), size=at_once)
        needed, free = REAL * math.prod(run.shape), shutil.disk_usage(partial.parent).free
        if needed > free:
            raise OSError(
                errno.ENOSPC, f"{path} needs {format_bytes(needed)}, but the disk has {format_bytes(free)} free"
            )
        if run.size is None:
            outcome = carry_out(run, progress=progress, **options)
            embedding = outcome.embedding
            store(partial, run, embedding, [outcome.values])
        else:
            embedding, chunks = stack.enter_context(members_in_order(run, chunk_size, scheduler, options))
            store(partial, run, embedding, chunks, progress)
    return embedding


def _stored(path: Path, attribute: str) -> tuple[object, dict[str, Array]]:
    if path.is_dir():
        import zarr

        check_no_pickles(path)
        record = json.loads((path / ".zattrs").read_text("utf-8")).get(attribute)
        group: Any = zarr.open_group(path, mode="r", use_consolidated=False)  # a member may be an array or a group
        names = [key for key in array_names(record) if key in group and group[key].size <= MAX_CELLS]
        return record, {key: np.asarray(group[key][...]) for key in names}
    if first_bytes(path).startswith(b"PK"):
        with np.load(path, allow_pickle=False) as archive:
            if attribute not in archive.files:  # such as a workbook
                return None, {}
            small = [key for key in archive.files if archive.zip.getinfo(f"{key}.npy").file_size <= _MAX_ENTRY_BYTES]
            record = str(archive[attribute]) if attribute in small else None
            return record, {key: archive[key] for key in array_names(record) if key in small}
    if not is_netcdf(first_bytes(path)):
        return None, {}
    with opened(path) as file:
        record = file.getncattr(attribute) if attribute in file.ncattrs() else None
        variables = variables_of(file) if record else {}
        return record, {key: as_stored(key, variables[key]) for key in array_names(record) if key in variables}


def stored_record(path: Path, attribute: str) -> tuple[str | None, dict[str, Array]]:
    """The record under this name, if the file has one, and the arrays that belong to it."""
    try:
        record, arrays = _stored(path, attribute)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(f"the file is not a readable spherefields data file ({error})") from None
    return record if isinstance(record, str) else None, arrays


def read_run(path: PathLike) -> Run:
    """The :class:`Run` that made the data file at ``path``, or that a link of the dashboard shows. A link is not
    fetched.
    """
    if isinstance(path, str) and _LINK.match(path):
        # Links are the dashboard's format. Its reader of them ships with this package, and imports no plotting.
        return importlib.import_module("viz_app.state.link_runs").run_of_link(path)
    record, arrays = stored_record(Path(path), "spherefields_run")
    if record is None:
        is_stream = stored_record(Path(path), "spherefields_stream")[0] is not None
        raise NoRecordError(
            "the file holds no record of a spherefields run" + ", but of a stream: resume it" * is_stream
        )
    return from_record(record, arrays)
