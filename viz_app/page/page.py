"""One visitor's page: the header, the controls, and whichever tabs have been opened."""

from collections.abc import Sequence

import panel as pn
from bokeh.document import Document
from panel.io.server import Server

import simcore as sc
from viz_app.browser.window import Window
from viz_app.components import widgets as w
from viz_app.display.formulas import model_card
from viz_app.maps.colours import palette
from viz_app.maps.projections import projection_table
from viz_app.serving.jobs import Session
from viz_app.serving.server import start_server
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


def serve_pages(port: int, address: str = "127.0.0.1", origins: Sequence[str] = ()) -> Server:
    """A listening server, with whatever would delay the first visitor's picture already done."""
    model_card(sc.Exponential())
    palette("vik")
    projection_table("robinson")
    return start_server(Page.for_request, port, address, origins)


class Page(pn.viewable.Viewer):
    def __init__(self, settings: Settings, document: Document, problems: list[str]) -> None:
        super().__init__()
        pn.config.respect_explicit_sizing = True  # applies to this session only
        self._context = context = Context(settings, Session(document), w.Alerts(), Window(width=0, height=0, margin=0))
        self._tabs: dict[str, Tab] = {}
        settings.watch(("tab", "model"), self._keep_data_on_sphere)
        settings.watch(RUN, lambda: context.alerts.clear("link", "input"))
        if problems:
            context.alerts.set("link", f"Part of this link was replaced by defaults: {'; '.join(problems[:6])}.")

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
            Downloads(context, lambda: self._tabs[settings.page.tab].shown(), self._announce),
            w.switch(settings, "theme", sizing_mode=None),
            context.window,
            style="header",
        )
        self._body = w.row(Controls(settings, context.alerts, self._explain), style="body", sizing_mode="stretch_both")
        self._layout = w.column(header, self._banner, self._body, sizing_mode="stretch_both")
        settings.watch(("tab",), self._open_tab)
        settings.watch(("lesson",), self._show_lesson)
        settings.watch(("theme",), lambda: setattr(self._layout, "css_classes", ["box", "page", settings.page.theme]))
        settings.watch(settings.keys, lambda: setattr(context.window, "query", to_query(settings)))

    @classmethod
    def for_request(cls) -> "Page":
        """The page that the current request's link describes."""
        query = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
        settings, problems = from_query(query)
        return cls(settings, pn.state.curdoc or Document(), problems)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _keep_data_on_sphere(self) -> None:
        settings = self._context.settings
        if settings.page.tab == "data" and settings.simulation.has_time:
            settings.simulation.model = sc.Exponential()

    def _open_tab(self) -> None:
        current = self._context.settings.page.tab
        for key, tab in self._tabs.items():
            tab.layout.visible = key == current
            if key != current:
                tab.leave()
        if current not in self._tabs:
            self._tabs[current] = _TABS[current](self._context)
            self._body.append(self._tabs[current].layout)

    def _explain(self, label: str, help: str) -> None:
        if isinstance(tab := self._tabs.get(self._context.settings.page.tab), Explore):
            tab.explain(label, help)

    def _start_lesson(self, key: str) -> None:
        if key and key != self._context.settings.page.lesson:
            start_lesson(self._context.settings, key)

    def _show_lesson(self) -> None:
        key = self._lessons.value = self._context.settings.page.lesson
        self._banner.visible = bool(key)
        if key:
            lesson = LESSONS[key]
            self._words.object = f"<p><b>{lesson.title}</b> · {lesson.text} <b>Try it:</b> {lesson.task}</p>"

    def _announce(self, markup: str) -> None:
        self._context.settings.page.lesson = ""
        self._words.object, self._banner.visible = markup, bool(markup)
