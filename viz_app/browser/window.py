"""The browser window: its address and history, its downloads, and its connection to the server."""

from collections.abc import Callable
from typing import Any

from simcore._for_app import checks

from .element import Element


class Window(Element):
    """``on_history`` receives the query string that Back or Forward leads to.

    The address follows the property ``query``. A page that lost its connection reloads with ``resume`` added to it.
    """

    def __init__(self, on_history: Callable[[str], None]) -> None:
        def go_to(query: Any) -> None:
            checks.instance("the address", query, str, "text")
            on_history(query)

        super().__init__("window", on_event=go_to)

    def download(self, name: str, content: bytes) -> None:
        self.call("download", name, content)
