"""Where a step's maps and charts stand. Each is made once, and then takes new data."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import holoviews as hv
import numpy as np

from viz_app.browser.map_canvas import MapCanvas
from viz_app.components import widgets as w
from viz_app.components.charts import Chart, heatmap
from viz_app.maps.colours import palette
from viz_app.state.settings import Settings

Picture = TypeVar("Picture", Chart, MapCanvas)


class Stage:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._made: dict[str, Any] = {}
        self._wanted: list[Any] = []
        self.layout = w.column(sizing_mode="stretch_both")

    def show(self, draw: Callable[["Stage"], None]) -> None:
        """Leave on the stage just what ``draw`` asks for."""
        self._wanted = []
        draw(self)
        panes = [view.__panel__() if isinstance(view, Chart) else view for view in self._wanted]
        if panes != self.layout.objects:
            self.layout.objects = panes

    def _take(self, name: str, make: Callable[[], Picture]) -> Picture:
        if name not in self._made:
            self._made[name] = make()
        self._wanted.append(self._made[name])
        return self._made[name]

    def map(self, name: str, projection: str, **params: Any) -> MapCanvas:
        return self._take(name, lambda: MapCanvas(projection, **params))

    def chart(self, name: str, layers: Callable[[], Mapping[str, hv.Element]], **options: Any) -> Chart:
        return self._take(name, lambda: Chart(self._settings, layers(), **options))

    def matrix(self, values: np.ndarray, blocks: int, title: str, axis: str) -> None:
        """A square matrix of ``blocks`` × ``blocks`` blocks, which the axes count."""
        chart = self.chart("matrix", lambda: {"image": heatmap(palette("vik"))})
        ends = (-0.5, blocks - 0.5)
        chart.draw_image(values, title=title, axes=(axis, axis), x=ends, y=ends[::-1])
