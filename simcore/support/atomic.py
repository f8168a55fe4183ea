"""Writing a file or a store whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


def check_target(path: Path, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists: choose another name, or replace it with --overwrite (overwrite=True)")
    is_store = path.suffix.lower() == ".zarr" and any((path / name).exists() for name in (".zgroup", "zarr.json"))
    if path.is_dir() and not is_store:
        raise InputError(f"{path} is a folder that holds no Zarr store, so it is not replaced")


@contextmanager
def atomic_path(path: Path, overwrite: bool) -> Iterator[Path]:
    """A hidden place beside ``path`` to write to. It takes the name ``path`` only if the block succeeds."""
    check_target(path, overwrite)
    folder = path.with_name(f".partial-{secrets.token_hex(6)}")
    new, old = folder / f"new{path.suffix}", folder / "old"
    try:
        folder.mkdir()
        yield new
        if new.is_file():
            with new.open("rb+") as stream:
                os.fsync(stream.fileno())  # a full disk may be reported only now
        check_target(path, overwrite)
        if os.path.lexists(path) and (new.is_dir() or path.is_dir()):
            path.rename(old)  # a rename cannot replace a folder
        new.replace(path)
    finally:
        if os.path.lexists(old) and not os.path.lexists(path):
            old.rename(path)
        shutil.rmtree(folder, ignore_errors=True)


def replace_file(path: Path, content: bytes | memoryview) -> None:
    """For one of the many small files of a store."""
    partial = path.with_name(".partial")
    with partial.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    partial.replace(path)
