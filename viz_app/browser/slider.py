"""A slider that Panel lacks: log scale, a box for exact values, and a choice of following the hand."""

from collections.abc import Callable
from typing import Any

import param

from .scripts import Scripted, read


class Slider(Scripted):
    """``spec`` holds label, help, low, high, log, integer and explains.

    With ``live``, ``value`` changes while the handle is dragged; without, on release.
    """

    value = param.Number(0)
    spec = param.Dict()
    live = param.Boolean(True)

    _debounce = 1  # ms; the script already limits how often it sends
    _esm = read("page/slider.js")
    _stylesheets = [read("styles/slider.css")]

    def __init__(self, on_touch: Callable[[], None] | None = None, **params: Any) -> None:
        self._on_touch = on_touch
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | params)

    def _handle_msg(self, data: Any) -> None:
        if self._on_touch:
            self._on_touch()
