"""The tabs without a browser: the numbers read here are those that a browser would be sent."""

import json
import queue
import types

import numpy as np
import pytest

from viz_app.browser.map_canvas import MapCanvas
from viz_app.browser.window import Window
from viz_app.components.alerts import Alerts
from viz_app.components.charts import Chart
from viz_app.components.context import Context
from viz_app.maps.packing import packed_values
from viz_app.page.controls import Controls
from viz_app.state.lessons import ask, start_lesson
from viz_app.state.settings import Settings
from viz_app.tabs.data.tab import YourData
from viz_app.tabs.explore.tab import Explore
from viz_app.tabs.how.tab import HowItWorks


def shown(element):
    if not element.props.get("hidden"):
        yield element
        for child in element.children:
            yield from shown(child)


def header_of(packed):
    return json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")])


class Student:
    def __init__(self):
        self._loop, self.settings = queue.Queue(), Settings()
        session = types.SimpleNamespace(closed=False, soon=self._soon, on_close=[])
        self._context = Context(self.settings, session, Alerts(), Window(print))
        self._controls, self._tabs = [Controls(self._context, space) for space in self.settings.workspaces], {}

    def _soon(self, callback, delay_ms=0):
        if delay_ms < 200:  # the later ones only report progress
            self._loop.put(callback)

    def wait(self):
        key = self.settings.page.tab
        if key not in self._tabs:
            self._tabs[key] = {"explore": Explore, "how": HowItWorks, "data": YourData}[key](self._context)
        self.tab = self._tabs[key]
        while not self._loop.empty() or any(activity.busy for activity in self.tab._activities):
            self._loop.get(timeout=60)()
        assert not self._context.alerts.element.children
        return self

    def start(self, lesson):
        start_lesson(self.settings, lesson)
        return self.wait()

    def answer(self):
        ask(self.settings, self.settings.page.lesson, 0)
        return self.wait()

    def set(self, **changes):
        self.settings.apply(**changes)
        return self.wait()

    def move(self, key, value, wait=True):
        """As a hand on the control would."""
        parts = [*shown(self._controls[self.settings.page.tab == "data"].element), *shown(self.tab.element)]
        next(part for part in parts if part.props.get("key") == key).on_event(value)
        return self.wait() if wait else self

    @property
    def charts(self):
        return [part for part in shown(self.tab.element) if isinstance(part, Chart)]

    def curve(self, layer, chart=0):
        return tuple(np.asarray(self.charts[chart].data[layer][axis]) for axis in "xy")

    @property
    def map(self):
        return next(part for part in shown(self.tab.element) if isinstance(part, MapCanvas)).props

    def title(self, slot="first"):
        return header_of(self.map[slot])["title"]

    def field(self, slot="first"):
        header = header_of(self.map[slot])
        shape = header["n_frames"], header["n_lat"], header["n_lon"]
        return packed_values(self.map[slot])[: np.prod(shape)].reshape(shape).squeeze().astype(float)

    @property
    def words(self):
        return " ".join(part.props.get("html", "") for part in shown(self.tab.element))


@pytest.fixture
def student():
    return Student()
