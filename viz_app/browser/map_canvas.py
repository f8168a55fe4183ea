"""The map. A field is sent once; projecting, dragging, zooming and playback then run in the browser."""

import functools
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import param

import simcore as sc
from viz_app.display.theme import DRAW, PINNED, THIRD
from viz_app.maps.coastlines import coastlines
from viz_app.maps.projections import projection_table

from .scripts import Scripted, read

_MAX_MARKS = 20_000


def pack(header: dict[str, Any], values: np.ndarray) -> bytes:
    """A JSON header and float32 values as one message, so that they can never be out of step."""
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)
    return b"".join([len(text).to_bytes(4, "little"), text, np.ascontiguousarray(values, "<f4").data])


def pack_field(values: np.ndarray, grid: sc.Grid, title: str = "", step: float = 1.0, label: str = "t = {}") -> bytes:
    """One field or a movie. ``label`` receives ``step`` times the frame's number."""
    lat = grid.lat
    header = {"n_lat": grid.n_lat, "n_lon": grid.n_lon, "lat0": lat[0], "dlat": lat[1] - lat[0], "lon0": grid.lon[0]}
    return pack(
        header | {"title": title, "n_frames": values.size // grid.size, "frame_step": step, "frame_label": label},
        values,
    )


def packed_values(picture: bytes) -> np.ndarray:
    return np.frombuffer(picture, "<f4", offset=4 + int.from_bytes(picture[:4], "little"))


def pack_marks(lon: np.ndarray, lat: np.ndarray, values: np.ndarray) -> bytes:
    return pack({}, np.column_stack([lon, lat, values])[:: -(-len(lon) // _MAX_MARKS)])


@functools.cache
def _coast(detailed: bool) -> bytes:
    return pack({}, coastlines(detailed))


class MapCanvas(Scripted):
    """Up to three maps with one view. ``on_pick`` receives a click's longitude, latitude and nearby mark."""

    first = param.Bytes(b"")
    second = param.Bytes(b"")
    third = param.Bytes(b"")
    scales = param.List()
    contours = param.Bytes(b"")
    marks = param.Bytes(b"")
    point = param.List()
    geometry = param.Dict()
    view = param.Dict({"lon": 0.0, "lat": 20.0, "zoom": 1.0})
    frame = param.Integer(0)
    coastlines = param.Boolean(True)
    graticule = param.Boolean(True)
    coast = param.Bytes(b"")
    detailed_coast = param.Bytes(b"")
    series_colours = param.List([DRAW, PINNED, THIRD])

    _esm = read("map/projection.js", "map/painting.js", "map/player.js", "map/gestures.js", "map/map_canvas.js")
    _stylesheets = [read("styles/map_canvas.css")]

    def __init__(
        self, projection: str, on_pick: Callable[[float, float, int | None], None] | None = None, **params: Any
    ) -> None:
        self._on_pick = on_pick
        super().__init__(
            geometry=projection_table(projection), coast=_coast(False), sizing_mode="stretch_both", margin=0, **params
        )

    @param.depends("view", watch=True, on_init=True)
    def _send_detail_when_zoomed(self) -> None:
        if self.view["zoom"] > 2 and not self.detailed_coast:
            self.detailed_coast = _coast(True)

    def present(self, pictures: Sequence[bytes], **params: Any) -> None:
        slots = dict(zip(("first", "second", "third"), [*pictures, b"", b"", b""], strict=False))
        self.param.update(**slots, **params)

    def _handle_msg(self, data: Any) -> None:
        if self._on_pick:
            mark = data.get("mark")
            self._on_pick(float(data["lon"]), float(data["lat"]), None if mark is None else int(mark))
