"""The browser window: its address and history, its downloads, and its connection to the server."""

from collections.abc import Callable
from typing import Any

import simcore as sc
from simcore._for_app import checks
from viz_app.state.groups import Display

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


class Gauge(Element):
    """Tells the ``display`` what the style sheets know and the charts need."""

    def __init__(self, display: Display) -> None:
        def measured(found: Any) -> None:
            checks.instance("the display", found, dict, "a mapping")
            font = checks.real("the size of type", found.get("font"), sc.Interval(1, 500))
            display.font, display.prefers_dark = font, found.get("dark") is True

        super().__init__("gauge", on_event=measured)
