"""A set of named arrays that are read only when asked: from Zarr, from npz, or from xarray's own objects."""

import json
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..archives import check_unpacked
from ..decisions import Decisions

if TYPE_CHECKING:
    from xarray import Variable

#: The attribute that marks a file as one of our own.
RECORD = "spherefields_run"
#: A zip entry's local header: fixed fields, then the lengths of its name and of its extra field.
_LOCAL_HEADER = struct.Struct("<26xHH")
_RANGE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")


@dataclass(frozen=True)
class Store:
    """``variables`` are raw, as stored, and are named by their paths."""

    variables: dict[str, "Variable"]
    #: Whether spherefields wrote it.
    ours: bool = False
    #: The variable to read, if the source is a single array.
    only: str | None = None

    def attribute(self, name: str, key: str) -> str:
        return str(self.variables[name].attrs.get(key, "")).strip()

    def resolve(self, reference: str, start: str) -> str | None:
        """The variable that ``start`` means by ``reference``: a path, or a name in its own group or one above."""
        group = start.split("/")[:-1]
        if reference.startswith("/"):
            reference, group = reference[1:], []
        while reference.startswith(("../", "./")):
            up, reference = reference.split("/", 1)
            group = group[:-1] if up == ".." else group
        paths = ("/".join([*group[:depth], reference]) for depth in reversed(range(len(group) + 1)))
        found = next((path for path in paths if path in self.variables), None)
        elsewhere = [path for path in self.variables if leaf(path) == reference]
        return found or (elsewhere[0] if len(elsewhere) == 1 else None)

    def listed(self, name: str, key: str) -> list[str]:
        """The variables that an attribute such as ``coordinates`` names."""
        references = self.attribute(name, key).replace(",", " ").replace(":", " ").split()
        return [found for reference in references if (found := self.resolve(reference, name))]

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(map(str, self.variables[name].dims))

    def is_numeric(self, name: str) -> bool:
        return self.variables[name].dtype.kind in "biuf"


def leaf(path: str) -> str:
    return path.rpartition("/")[2]


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError, struct.error, zipfile.BadZipFile) as error:
        raise InputError(f"the file is not a readable {kind}; it may be damaged or cut short ({error})") from None


def check_no_pickles(path: Path) -> None:
    """Zarr would run a codec that the store names, and one of them unpickles."""
    for name in (".zarray", "zarr.json"):
        for metadata in path.rglob(name):
            if "pickle" in json.dumps(json.loads(metadata.read_text("utf-8"))).casefold():
                raise InputError("the Zarr store holds pickled objects, which are never opened")


@contextmanager
def zarr_store(path: Path, decisions: Decisions) -> Iterator[Store]:
    from xarray.backends import ZarrStore

    if not (path / ".zgroup").exists() and not (path / "zarr.json").exists():
        raise InputError(f"cannot read {path}: it is a folder, but not a Zarr store")
    decisions.begin("Zarr")
    with _damage("Zarr store"):
        check_no_pickles(path)
        backend = ZarrStore.open_group(path.resolve(), mode="r", consolidated=False)
        yield Store(dict(backend.get_variables()), ours=RECORD in backend.get_attrs())


def _entry(path: Path, archive: zipfile.ZipFile, name: str) -> Array:
    """Mapped from the file if it is not compressed, so that one map of a large ensemble costs little."""
    info = archive.getinfo(f"{name}.npy")
    if info.compress_type != zipfile.ZIP_STORED:
        check_unpacked(info.file_size)
    with archive.open(info) as stream:
        version = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
        if dtype.kind not in "iuf" or stream.tell() + dtype.itemsize * np.prod(shape, dtype=float) > info.file_size:
            raise ValueError(f"{name} is not a whole array of numbers")
        order: Any = "F" if fortran else "C"
        if info.compress_type != zipfile.ZIP_STORED:
            return np.frombuffer(stream.read(), dtype).reshape(shape, order=order)
        start = stream.tell()
    with path.open("rb") as raw:
        raw.seek(info.header_offset)
        start += info.header_offset + _LOCAL_HEADER.size + sum(_LOCAL_HEADER.unpack(raw.read(_LOCAL_HEADER.size)))
    return np.memmap(path, dtype, "r", start, shape, order)


@contextmanager
def npz_store(path: Path, decisions: Decisions) -> Iterator[Store]:
    from xarray import Variable

    decisions.begin("npz")
    with _damage("npz file"), zipfile.ZipFile(path) as archive:
        names = [name.removesuffix(".npy") for name in archive.namelist()]
        if RECORD not in names:
            raise InputError(
                "the file is an npz archive that spherefields did not write, so its arrays have no known meaning: "
                "in Python, pass them to Stations or GriddedField"
            )
        dims: list[str] = [name for name in ("member", "time", "lat", "lon") if name in names]
        variables = {name: Variable(name, _entry(path, archive, name)) for name in dims}
        for name, units in (("lat", "degrees_north"), ("lon", "degrees_east")):
            variables[name].attrs["units"] = units
        variables["field"] = Variable(dims, _entry(path, archive, "field"))
        if "observed" in names:
            variables["observed"] = Variable(dims[-2:], _entry(path, archive, "observed"))
        for name in (name for name in names if name.startswith("station_")):
            variables[name] = Variable("station", _entry(path, archive, name))
        yield Store(variables, ours=True)


def xarray_store(source: Any, decisions: Decisions) -> Store:
    """A valid range is dropped: xarray keeps the attribute while it unpacks values, and while a user changes them."""
    is_single = hasattr(source, "to_dataset")
    decisions.begin("a DataArray" if is_single else "a Dataset")
    only = None
    if is_single:
        only = "value" if source.name is None or source.name in source.coords else str(source.name)
    variables = {}
    for name, variable in (source.to_dataset(name=only) if is_single else source).variables.items():
        variables[str(name)] = copy = variable.to_base_variable().copy(deep=False)
        moved = {key: copy.encoding[key] for key in ("coordinates", "grid_mapping") if copy.encoding.get(key)}
        copy.attrs = {key: value for key, value in (moved | copy.attrs).items() if key not in _RANGE_ATTRIBUTES}
        copy.encoding = {}
    return Store(variables, ours=RECORD in source.attrs, only=only)
