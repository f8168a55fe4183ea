"""The map. A field is sent once; projecting, dragging, zooming and playback then run in the browser."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from viz_app.display.theme import DRAW, PINNED, THIRD
from viz_app.maps.coastlines import coastlines
from viz_app.maps.projections import projection_table
from viz_app.state.choices import View

from .element import Element

SLOTS = ("first", "second", "third")
_STEPS_PER_DEGREE = 180


@functools.cache
def _coast(detailed: bool) -> bytes:
    """In 16-bit steps, which halves the download. The lowest number lifts the pen."""
    steps = np.nan_to_num(np.round(coastlines(detailed) * _STEPS_PER_DEGREE), nan=-(2**15))
    return steps.astype("<i2").tobytes()


class MapCanvas(Element):
    """Up to three maps with one view.

    ``on_pick`` receives a click's longitude, latitude and nearby mark. ``on_move`` receives the settings that the user
    changed by turning, zooming or stepping, under the link keys that ``keys`` gives for lon, lat, zoom and frame.
    """

    def __init__(
        self,
        view: View,
        *,
        on_pick: Callable[[float, float, int | None], None] | None = None,
        on_move: Callable[[dict[str, float]], None] | None = None,
        keys: Mapping[str, str] | None = None,
        frame: int = 0,
    ) -> None:
        self._on_pick, self._on_move = on_pick, on_move
        super().__init__(
            "map", on_event=self._handle, coast=_coast(False), keys=dict(keys or {}), frame=frame,
            series_colours=[DRAW, PINNED, THIRD],
        )  # fmt: skip
        self.look(view)

    def look(self, view: View) -> None:
        self.set(
            geometry=projection_table(view.projection),
            view={"lon": view.lon, "lat": view.lat, "zoom": view.zoom},
            coastlines=view.coastlines,
            graticule=view.graticule,
        )
        self._detail(view.zoom)

    def _detail(self, zoom: float) -> None:
        if zoom > 2:
            self.add_detail()

    def add_detail(self) -> None:
        self.set(detailed_coast=_coast(True))

    def present(self, pictures: Sequence[bytes], **props: object) -> None:
        slots = dict(zip(SLOTS, [*pictures, b"", b"", b""], strict=False))
        self.set(**slots, **props)

    def _handle(self, event: dict[str, Any]) -> None:
        if "pick" in event:
            mark = event.get("mark")
            if self._on_pick:
                lon, lat = map(float, event["pick"])
                self._on_pick(lon, lat, None if mark is None else int(mark))
            return
        moved = {name: float(value) for name, value in event.items()}
        # The browser shows these already, so they are noted without being sent back.
        if "frame" in moved:
            self.props["frame"] = moved["frame"]
        else:
            self.props["view"] = moved
            self._detail(moved["zoom"])
        if self._on_move:
            keys = self.props["keys"]
            self._on_move({keys[name]: value for name, value in moved.items() if name in keys})
