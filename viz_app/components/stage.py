"""Where a changing set of maps and charts stands. Each is made once, and then takes new data."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import holoviews as hv

from viz_app.browser.element import Element, box
from viz_app.browser.map_canvas import MapCanvas
from viz_app.state.choices import View
from viz_app.state.settings import Settings

from .activity import Frame
from .charts import Chart

Picture = TypeVar("Picture", bound=Element)


class Stage:
    def __init__(self, settings: Settings, classes: str, *, saves: bool = False) -> None:
        """With ``saves``, each chart has a button that downloads it."""
        self._settings, self._saves = settings, saves
        self._made: dict[str, Any] = {}
        self._frames: dict[str, Frame] = {}
        self._wanted: list[str] = []
        self.element: Element = box(classes)

    def show(self, draw: Callable[["Stage"], None]) -> list[Frame]:
        """Leave on the stage just what ``draw`` asks for, and give the frames of that."""
        self._wanted = []
        draw(self)
        for name, frame in self._frames.items():
            frame.show(name in self._wanted)
        return self.frames

    @property
    def frames(self) -> list[Frame]:
        return [self._frames[name] for name in self._wanted]

    def take(self, name: str, make: Callable[[], Picture]) -> Picture:
        if name not in self._made:
            self._made[name] = made = make()
            corner = [box("corner", made.picture_button(name))] if self._saves and isinstance(made, Chart) else []
            self._frames[name] = Frame(made, *corner)
            self.element.children.insert(len(self._frames) - 1, self._frames[name])
        self._wanted.append(name)
        return self._made[name]

    def map(self, name: str, view: View, frame: int = 0) -> MapCanvas:
        return self.take(name, lambda: MapCanvas(view, frame=frame))

    def chart(self, name: str, layers: Callable[[], Mapping[str, hv.Element]], **options: Any) -> Chart:
        return self.take(name, lambda: Chart(self._settings, layers(), **options))
