"""Compressed files, unpacked to a temporary folder within a limit."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from simcore.support.errors import InputError

from .decisions import Decisions
from .formats import refuse_by_entries

MAX_UNPACKED_BYTES = 400 * 10**6
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_STREAMS: dict[bytes | tuple[bytes, ...], tuple[str, Callable[[Path], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): ("bzip2", bz2.open),
}
_PIECE_BYTES = 2**20
_MOST_ZARR_ENTRIES = 50_000


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        reason = "it needs a password" if "password" in str(error) else error
        raise InputError(f"the {kind} file cannot be unpacked; it may be damaged or cut short ({reason})") from None


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"the file unpacks to {size / 1e6:,.0f} MB: the limit is {MAX_UNPACKED_BYTES // 10**6} MB")


def _copy(source: IO[bytes], target: Path) -> Path:
    with source, target.open("wb") as out:
        while piece := source.read(_PIECE_BYTES):
            if out.tell() + len(piece) > MAX_UNPACKED_BYTES:
                raise InputError(f"the file unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, which is the limit")
            out.write(piece)
    return target


def decompressed(path: Path, start: bytes, folder: Path) -> Path | None:
    """The content of a gzip, xz or bzip2 file; None for any other."""
    for magic, (kind, opener) in _STREAMS.items():
        if start.startswith(magic):
            with _damage(kind):
                return _copy(opener(path), folder / "content")
    return None


def zip_entries(path: Path) -> dict[str, int]:
    """The unpacked size of each file, without the extras that macOS adds."""
    with _damage("zip"), zipfile.ZipFile(path) as archive:
        files = [entry for entry in archive.infolist() if not entry.is_dir()]
    extras = ("__MACOSX", ".DS_Store", "._")
    return {
        entry.filename: entry.file_size
        for entry in files
        if not any(part.startswith(extras) for part in PurePosixPath(entry.filename).parts)
    }


def unzipped(path: Path, entries: dict[str, int], folder: Path, decisions: Decisions) -> Path:
    """The one file that an archive holds or that ``member`` names, or the folder of a zipped Zarr store."""
    roots = [PurePosixPath(name).parent for name in entries if PurePosixPath(name).name in (".zgroup", "zarr.json")]
    if roots:
        check_unpacked(sum(entries.values()))
        root = min(roots, key=lambda found: len(found.parts))
        if len(entries) > _MOST_ZARR_ENTRIES or root.is_absolute() or ".." in root.parts:
            raise InputError("the zipped Zarr store has too many files, or some outside itself: unpack it first")
        with _damage("zip"), zipfile.ZipFile(path) as archive:
            archive.extractall(folder, list(entries))
        return folder / root
    if not entries:
        raise InputError("the zip archive is empty")
    names = list(entries)
    if decisions.given("member") is None:
        refuse_by_entries(names)
    decisions.claim("member")
    member = decisions.settle("member", names, names[0] if len(names) == 1 else None, "the archive holds several files")
    check_unpacked(entries[member])
    with _damage("zip"), zipfile.ZipFile(path) as archive:
        return _copy(archive.open(member), folder / "content")
