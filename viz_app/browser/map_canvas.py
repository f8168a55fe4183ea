"""The map. A field is sent once; projecting, dragging, zooming and playback then run in the browser."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from simcore._for_app import checks
from viz_app.display.theme import DRAW, PINNED, THIRD
from viz_app.maps.coastlines import coastlines
from viz_app.maps.packing import packed_values, unpack
from viz_app.maps.projections import projection_table
from viz_app.state.choices import VIEW_RANGES, View

from .element import Element

SLOTS = ("first", "second", "third")
#: Past this, the detailed coastlines are sent.
DETAIL_ZOOM = 2
_STEPS_PER_DEGREE = 180


@functools.cache
def packed_coast(detailed: bool) -> bytes:
    """In 16-bit steps, which halves the download. The lowest number lifts the pen."""
    steps = np.nan_to_num(np.round(coastlines(detailed) * _STEPS_PER_DEGREE), nan=-(2**15))
    return steps.astype("<i2").tobytes()


def checked_place(place: object) -> tuple[float, float]:
    if not isinstance(place, list) or len(place) != 2:
        raise checks.refusal("the clicked place", place, "a longitude and a latitude")
    return checks.real("lon", place[0], VIEW_RANGES["lon"]), checks.real("lat", place[1], VIEW_RANGES["lat"])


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
            "map", on_event=self._handle, coast=packed_coast(False), keys=dict(keys or {}), frame=frame,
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
        if zoom > DETAIL_ZOOM:
            self.add_detail()

    def add_detail(self) -> None:
        self.set(detailed_coast=packed_coast(True))

    def present(self, pictures: Sequence[bytes], **props: object) -> None:
        slots = dict(zip(SLOTS, [*pictures, b"", b"", b""], strict=False))
        self.set(**slots, **props)

    def _handle(self, event: Any) -> None:
        checks.instance("the map's event", event, dict, "a mapping")
        if "pick" in event:
            self._pick(event["pick"], event.get("mark"))
        elif "frame" in event:
            frame = min(checks.integer("frame", event["frame"], 0), self._frames() - 1)  # it may just have shrunk
            self._move({"frame": frame}, frame=frame)
        else:
            view = {name: checks.real(name, event.get(name), valid) for name, valid in VIEW_RANGES.items()}
            self._move(view, view=view)
            self._detail(view["zoom"])

    def _frames(self) -> int:
        return unpack(self.props["first"])[0]["n_frames"] if self.props.get("first") else 1

    def _pick(self, place: object, mark: object) -> None:
        lon, lat = checked_place(place)
        marks = len(packed_values(self.props["marks"])) // 3 if self.props.get("marks") else 0
        index = None if mark is None else checks.integer("the clicked mark", mark, 0, marks - 1)
        if self._on_pick:
            self._on_pick(lon, lat, index)

    def _move(self, moved: Mapping[str, float], **shown: object) -> None:
        """The browser has ``shown`` already, so that is noted without being sent back."""
        self.props.update(shown)
        if self._on_move:
            keys = self.props["keys"]
            self._on_move({keys[name]: value for name, value in moved.items() if name in keys})
