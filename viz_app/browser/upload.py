"""Uploads, streamed to a temporary file.

Panel's FileInput sends one message, which drops the connection past 20 MB, and its FileDropper decodes text
as UTF-8 and trusts the browser about size.
"""

import base64
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from .scripts import Scripted, read

MAX_UPLOAD_BYTES = 100 * 10**6


class Upload(Scripted):
    """Calls ``on_file`` with the file's name and its temporary path, which lasts until the next upload."""

    label = param.String()
    help = param.String()
    limit = param.Integer(MAX_UPLOAD_BYTES)

    _esm = read("page/upload.js")
    _stylesheets = [read("styles/widgets.css")]

    def __init__(self, on_file: Callable[[str, Path], None], on_error: Callable[[str], None], **params: Any) -> None:
        self._on_file, self._refuse = on_file, on_error
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        super().__init__(margin=0, **params)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def _handle_msg(self, data: Any) -> None:
        name, size, received = str(data["name"])[:200], int(data["size"]), 0
        try:
            piece = base64.b64decode(data["piece"])
            if data["offset"] == 0 or not self._folder:
                self.close()
                self._folder = tempfile.TemporaryDirectory(prefix="spherefields-", ignore_cleanup_errors=True)
            path = Path(self._folder.name) / "upload"
            with path.open("ab") as stream:
                received = stream.tell() + len(piece)
                if max(size, received) > MAX_UPLOAD_BYTES:
                    raise ValueError(f"it has {size / 1e6:,.0f} MB, and the limit is {MAX_UPLOAD_BYTES // 10**6} MB")
                stream.write(piece)
        except (OSError, TypeError, ValueError) as error:
            self._send_msg({"next": 0})
            self._refuse(f"{name} was not uploaded: {error}.")
            return
        self._send_msg({"next": received if received < size else 0})
        if received >= size:
            self._on_file(name, path)
