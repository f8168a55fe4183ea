"""The browser window's address bar and its downloads."""

from typing import Any

import param

from .scripts import Scripted, read


class Window(Scripted):
    """``query`` replaces the address in place, so that sliders do not fill the history as Panel's Location would."""

    query = param.String()
    file = param.Bytes(b"")

    _esm = read("page/window.js")

    def download(self, name: str, content: bytes) -> None:
        self.file = name.encode() + b"\0" + content

    def _handle_msg(self, data: Any) -> None:
        self.file = b""
