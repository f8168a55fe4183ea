"""Uploads, streamed to a temporary file.

Panel's FileInput sends one message, which drops the connection past 20 MB, and its FileDropper decodes text
as UTF-8 and trusts the browser about size.
"""

import base64
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from simcore._for_app import checks

from .element import Element

MAX_UPLOAD_BYTES = 100 * 10**6


class Received:
    """An uploaded file, which stays on disk for as long as this object is held."""

    def __init__(self, name: str) -> None:
        folder = tempfile.mkdtemp(prefix="spherefields-")
        self.name, self.path = name, Path(folder) / "upload"
        self.remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)


class Upload(Element):
    def __init__(
        self, label: str, on_file: Callable[[Received], None], on_error: Callable[[str], None], *, help: str
    ) -> None:
        super().__init__("upload", on_event=self._take_piece, label=label, help=help, limit=MAX_UPLOAD_BYTES)
        self._on_file, self._refuse = on_file, on_error
        self._arriving: Received | None = None
        self._files: weakref.WeakSet[Received] = weakref.WeakSet()

    def close(self) -> None:
        for file in self._files:
            file.remove()

    def _take_piece(self, data: Any) -> None:
        checks.instance("the upload", data, dict, "a mapping")
        name = str(data.get("name"))[:200]
        try:
            size, offset = (checks.integer(key, data.get(key), 0) for key in ("size", "offset"))
            if not isinstance(data.get("piece"), str):
                raise ValueError("the browser could not read it")
            piece = base64.b64decode(data["piece"], validate=True)
            if offset == 0 or not self._arriving:
                self._arriving = Received(name)
                self._files.add(self._arriving)
            with self._arriving.path.open("ab") as stream:
                if offset != stream.tell():
                    raise ValueError("its pieces came out of order")
                received = offset + len(piece)
                if max(size, received) > MAX_UPLOAD_BYTES:
                    raise ValueError(f"it has {size / 1e6:,.0f} MB, and the limit is {MAX_UPLOAD_BYTES // 10**6} MB")
                stream.write(piece)
        except (OSError, ValueError) as error:
            self._arriving = None
            self.call("finish")
            self._refuse(f"{name} was not uploaded: {error}.")
            return
        if received < size:
            self.call("sendFrom", received)
        else:
            file, self._arriving = self._arriving, None
            self.call("finish")
            self._on_file(file)
