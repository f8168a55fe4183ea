"""Where a step's maps and charts stand. Each is made once, and then takes new data."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import holoviews as hv
import numpy as np

from viz_app.browser.element import Element, box
from viz_app.browser.map_canvas import MapCanvas
from viz_app.components.activity import Frame
from viz_app.components.charts import Chart, heatmap
from viz_app.maps.colours import palette
from viz_app.state.choices import View
from viz_app.state.settings import Settings

Picture = TypeVar("Picture", Chart, MapCanvas)


class Stage:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._made: dict[str, Any] = {}
        self._frames: dict[str, Frame] = {}
        self._wanted: list[str] = []
        self.element: Element = box("view")

    def show(self, draw: Callable[["Stage"], None]) -> list[Frame]:
        """Leave on the stage just what ``draw`` asks for, and give the frames of that."""
        self._wanted = []
        draw(self)
        for name, frame in self._frames.items():
            frame.show(name in self._wanted)
        return [self._frames[name] for name in self._wanted]

    def _take(self, name: str, make: Callable[[], Picture]) -> Picture:
        if name not in self._made:
            self._made[name] = make()
            self._frames[name] = Frame(self._made[name])
            self.element.children.insert(len(self._frames) - 1, self._frames[name])
        self._wanted.append(name)
        return self._made[name]

    def map(self, name: str, view: View, frame: int = 0) -> MapCanvas:
        return self._take(name, lambda: MapCanvas(view, frame=frame))

    def chart(self, name: str, layers: Callable[[], Mapping[str, hv.Element]], **options: Any) -> Chart:
        return self._take(name, lambda: Chart(self._settings, layers(), **options))

    def matrix(self, values: np.ndarray, blocks: int, title: str, axis: str) -> None:
        """A square matrix of ``blocks`` × ``blocks`` blocks, which the axes count."""
        chart = self.chart("matrix", lambda: {"image": heatmap(palette("vik"))})
        ends = (-0.5, blocks - 0.5)
        chart.draw_image(values, title=title, axes=(axis, axis), x=ends, y=ends[::-1])
