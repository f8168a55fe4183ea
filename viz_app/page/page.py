"""One visitor's page: the header, the controls, and whichever tabs have been opened."""

import functools
from typing import Any

import panel as pn

import simcore as sc
from viz_app.browser.window import Window
from viz_app.components import widgets as w
from viz_app.display.formulas import model_card
from viz_app.maps.colours import palette
from viz_app.maps.projections import projection_table
from viz_app.serving.jobs import Session
from viz_app.state.lessons import LESSONS, start_lesson
from viz_app.state.links import from_query, to_query
from viz_app.state.settings import RUN, Settings
from viz_app.tabs.base import Context, Tab
from viz_app.tabs.data.tab import YourData
from viz_app.tabs.explore.tab import Explore
from viz_app.tabs.how.tab import HowItWorks
from viz_app.tabs.validate.tab import Validate

from .controls import Controls
from .downloads import Downloads

_TABS: dict[str, type[Tab]] = {tab.key: tab for tab in (Explore, Validate, HowItWorks, YourData)}


@functools.cache
def warm_up() -> None:
    """Do once, before the first visitor, what would otherwise delay their first picture."""
    model_card(sc.Exponential())
    palette("vik")
    projection_table("robinson")


class Page(pn.viewable.Viewer):
    def __init__(self, settings: Settings, document: Any, problems: list[str]) -> None:
        super().__init__()
        pn.config.respect_explicit_sizing = True  # applies to this session only
        self._context = context = Context(settings, Session(document), w.Alerts(), Window(width=0, height=0, margin=0))
        self._tabs: dict[str, Tab] = {}
        if problems:
            context.alerts.set("link", f"Part of this link was replaced by defaults: {'; '.join(problems[:6])}.")
        settings.param.watch(lambda *events: context.alerts.clear("link", "input"), list(RUN))

        self._words = w.text(style="prose")
        close = w.button("Close", lambda: self._announce(""), width=70)
        self._banner = w.row(self._words, close, style="card banner", visible=False)
        titles = {"Lessons…": "", **{lesson.title: key for key, lesson in LESSONS.items()}}
        self._lessons = w.menu("Lesson", titles, self._start_lesson, "", "bare", width=130)
        header = w.row(
            w.text("<h1>spherefields</h1>", sizing_mode=None, align="center"),
            w.switch(settings, "tab", "tabs", sizing_mode=None),
            pn.Spacer(sizing_mode="stretch_width", margin=0),
            self._lessons,
            Downloads(context, lambda: self._tabs[settings.tab].shown(), self._announce),
            w.switch(settings, "theme", sizing_mode=None),
            context.window,
            style="header",
        )
        self._body = w.row(Controls(settings, context.alerts, self._explain), style="body", sizing_mode="stretch_both")
        self._layout = w.column(header, self._banner, self._body, sizing_mode="stretch_both")
        settings.param.watch(lambda *events: self._keep_data_on_sphere(), ["tab", "model"], precedence=0)
        self._keep_data_on_sphere()
        w.watch(settings, ("tab",), self._open_tab)
        w.watch(settings, ("lesson",), self._show_lesson)
        w.watch(settings, ("theme",), lambda: setattr(self._layout, "css_classes", ["box", "page", settings.theme]))
        w.watch(settings, tuple(settings.param), lambda: setattr(context.window, "query", to_query(settings)))

    @classmethod
    def for_request(cls) -> "Page":
        """The page that the current request's link describes."""
        query = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
        settings, problems = from_query(query)
        return cls(settings, pn.state.curdoc, problems)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _keep_data_on_sphere(self) -> None:
        settings = self._context.settings
        if settings.tab == "data" and settings.has_time:
            settings.model = sc.Exponential()

    def _open_tab(self) -> None:
        current = self._context.settings.tab
        for key, tab in self._tabs.items():
            tab.layout.visible = key == current
            if key != current:
                tab.leave()
        if current not in self._tabs:
            self._tabs[current] = _TABS[current](self._context)
            self._body.append(self._tabs[current].layout)

    def _explain(self, label: str, help: str) -> None:
        if isinstance(tab := self._tabs.get(self._context.settings.tab), Explore):
            tab.explain(label, help)

    def _start_lesson(self, key: str) -> None:
        if key and key != self._context.settings.lesson:
            start_lesson(self._context.settings, key)

    def _show_lesson(self) -> None:
        key = self._lessons.value = self._context.settings.lesson
        self._banner.visible = bool(key)
        if key:
            lesson = LESSONS[key]
            self._words.object = f"<p><b>{lesson.title}</b> · {lesson.text} <b>Try it:</b> {lesson.task}</p>"

    def _announce(self, markup: str) -> None:
        self._context.settings.lesson = ""
        self._words.object, self._banner.visible = markup, bool(markup)
