"""A NetCDF 3 or 4 file, with all its groups, as a store."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from simcore.support.errors import InputError

from ..decisions import Decisions
from .classic import promised_bytes
from .stores import RECORD, Store

if TYPE_CHECKING:
    from netCDF4 import Dataset
    from xarray import Variable

#: The NetCDF library is not thread-safe.
LOCK = threading.RLock()
_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_netcdf(start: bytes) -> bool:
    """Whether a file's first bytes are those of NetCDF 3 or 4."""
    return start.startswith((*_CLASSIC, b"\x89HDF"))


@contextmanager
def opened(path: Path) -> Iterator["Dataset"]:
    """The file. A damaged one raises :class:`InputError`."""
    import netCDF4

    with LOCK:
        try:
            # An absolute path, since the library would fetch anything that looks like a URL.
            with netCDF4.Dataset(path.resolve()) as dataset:
                if dataset.data_model.startswith("NETCDF3") and promised_bytes(path) > path.stat().st_size:
                    raise OSError("it is shorter than its header says")
                yield dataset
        except InputError:
            raise
        except (OSError, RuntimeError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"the file is not readable NetCDF; it may be damaged or cut short ({reason})") from None


def variables_of(group: "Dataset") -> dict[str, "Variable"]:
    """By their paths. A dimension is named by its path too, so two groups' dimensions of one name stay apart."""
    from xarray.backends import NetCDF4DataStore

    def path(owner: "Dataset", name: str) -> str:
        return f"{owner.path}/{name}".lstrip("/")

    found, backend = {}, NetCDF4DataStore(group, lock=False)
    for name, stored in group.variables.items():
        dims = [path(dimension.group(), dimension.name) for dimension in stored.get_dims()]
        is_plain = getattr(stored.datatype, "kind", "O") in "iufS" or stored.datatype is str or stored.dtype is str
        if is_plain and len(set(dims)) == len(dims):
            found[path(group, name)] = backend.open_store_variable(name, stored)
            found[path(group, name)].dims = tuple(dims)
    for inner in group.groups.values():
        found |= variables_of(inner)
    return found


@contextmanager
def netcdf_store(path: Path, decisions: Decisions) -> Iterator[Store]:
    decisions.begin("NetCDF")
    with opened(path) as dataset:
        yield Store(variables_of(dataset), ours=RECORD in dataset.ncattrs())
