"""A stream's frames in a NetCDF or Zarr file that grows. After each commit the file is whole, whatever happens next."""

import json
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.reading.arrays.netcdf import LOCK, opened
from simcore.support.atomic import atomic_path, replace_file
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .files import field_attributes, without_field

if TYPE_CHECKING:
    import xarray

#: The times share chunks of this many, each rewritten as it fills.
_TIMES_IN_A_CHUNK = 4096
_COMMIT_SECONDS = 1.0


class Appender(ABC):
    """Adds frames to a file that exists."""

    @staticmethod
    @abstractmethod
    def create(path: Path, dataset: "xarray.Dataset") -> None:
        """The file of a dataset with no frames yet."""

    @abstractmethod
    def __init__(self, path: Path) -> None: ...

    @abstractmethod
    def put(self, index: int, moment: float, frame: Array) -> None: ...

    @abstractmethod
    def commit(self, count: int) -> None:
        """Make the first ``count`` frames last."""

    @abstractmethod
    def close(self) -> None: ...


class _NetCDF(Appender):
    """In the classic format, where a frame is added at the end and then counted. A kill can spoil an HDF5 file."""

    @staticmethod
    def create(path: Path, dataset: "xarray.Dataset") -> None:
        import netCDF4

        with LOCK:
            without_field(dataset).to_netcdf(path, format="NETCDF3_64BIT", engine="netcdf4", unlimited_dims=["time"])
            with netCDF4.Dataset(path, "a") as file:
                for dim in dataset.field.sizes.keys() - file.dimensions.keys():
                    file.createDimension(dim, dataset.sizes[dim])
                file.createVariable("field", "f8", dataset.field.dims).setncatts(field_attributes(dataset))

    def __init__(self, path: Path) -> None:
        import netCDF4

        with LOCK:
            self._path, self._file = path, netCDF4.Dataset(path.resolve(), "a")
            self._file.set_fill_off()

    def put(self, index: int, moment: float, frame: Array) -> None:
        with LOCK:
            self._file["field"][index] = frame
            self._file["time"][index] = moment

    def commit(self, count: int) -> None:
        with LOCK:
            self._file.sync()
        with self._path.open("rb+") as raw:
            os.fsync(raw.fileno())

    def close(self) -> None:
        with LOCK:
            self._file.close()


class _Zarr(Appender):
    """Format 2, uncompressed: a chunk is its bytes. Frames count once the consolidated metadata, one file, say so."""

    @staticmethod
    def create(path: Path, dataset: "xarray.Dataset") -> None:
        import zarr

        without_field(dataset).drop_vars("time").to_zarr(path, zarr_format=2, consolidated=False)
        group = zarr.open_group(path, mode="a", zarr_format=2)
        for array, chunks, attributes in (
            (dataset.time, (_TIMES_IN_A_CHUNK,), dataset.time.attrs),
            (dataset.field, (1, *dataset.field.shape[1:]), field_attributes(dataset)),
        ):
            group.create_array(
                str(array.name), shape=array.shape, chunks=chunks, dtype="<f8", fill_value=np.nan, compressors=None,
                attributes=attributes | {"_ARRAY_DIMENSIONS": list(array.dims)},
            )  # fmt: skip
        zarr.consolidate_metadata(path, zarr_format=2)

    def __init__(self, path: Path) -> None:
        self._path, self._metadata = path, _consolidated(path)
        self._times: dict[int, Array] = {}

    def put(self, index: int, moment: float, frame: Array) -> None:
        replace_file(self._path / "field" / f"{index}{'.0' * frame.ndim}", np.ascontiguousarray(frame, "<f8").data)
        chunk, within = divmod(index, _TIMES_IN_A_CHUNK)
        if chunk not in self._times:
            stored = self._path / "time" / str(chunk)
            self._times[chunk] = np.fromfile(stored, "<f8") if within else np.full(_TIMES_IN_A_CHUNK, np.nan, "<f8")
        self._times[chunk][within] = moment

    def commit(self, count: int) -> None:
        for chunk, times in self._times.items():
            replace_file(self._path / "time" / str(chunk), times.data)
        self._times.clear()
        for name in ("time/.zarray", "field/.zarray"):
            self._metadata["metadata"][name]["shape"][0] = count
            replace_file(self._path / name, json.dumps(self._metadata["metadata"][name]).encode())
        replace_file(self._path / ".zmetadata", json.dumps(self._metadata).encode())

    def close(self) -> None:
        """It holds nothing open."""


APPENDERS: dict[str, type[Appender]] = {".nc": _NetCDF, ".zarr": _Zarr}


def _consolidated(path: Path) -> Any:
    try:
        return json.loads((path / ".zmetadata").read_text("utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"the store has lost its list of arrays ({error})") from None


def frames_in(path: Path) -> int:
    if path.is_dir():
        return int(_consolidated(path)["metadata"]["field/.zarray"]["shape"][0])
    with opened(path) as file:
        times = np.ma.filled(file["time"][:], np.nan)
    # A frame's time is written last. If that of the last one is not in step, writing was stopped within it.
    return len(times) - (len(times) > 1 and not times[-2] < times[-1] < np.inf)


def create(path: Path, dataset: "xarray.Dataset", overwrite: bool) -> None:
    with atomic_path(path, overwrite) as partial:
        APPENDERS[path.suffix.lower()].create(partial, dataset)


def append(path: Path, frames: range, step: float, draw: Callable[[], Array], written: Callable[[int], None]) -> None:
    """``written`` hears, about once a second and at the end, how many frames the file now holds for good."""
    try:
        with closing(APPENDERS[path.suffix.lower()](path)) as file:
            due = time.monotonic() + _COMMIT_SECONDS
            for index in frames:
                file.put(index, index * step, draw())
                if index == frames[-1] or time.monotonic() >= due:
                    file.commit(index + 1)
                    written(index + 1)
                    due = time.monotonic() + _COMMIT_SECONDS
    except RuntimeError as error:
        raise OSError(f"the NetCDF library could not add to the file; the disk may be full ({error})") from None
