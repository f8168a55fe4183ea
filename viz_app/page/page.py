"""One visitor's page: the header, the controls, and whichever tabs have been opened."""

from collections.abc import Mapping, Sequence

import panel as pn
from bokeh.document import Document
from panel.io.server import Server

import simcore as sc
from simcore._for_app import NoRecordError
from viz_app.browser.element import Element, box
from viz_app.browser.screen import Screen
from viz_app.browser.upload import Received
from viz_app.browser.window import Gauge
from viz_app.components.activity import Activity
from viz_app.components.alerts import Alerts
from viz_app.components.context import Context
from viz_app.components.widgets import button, text
from viz_app.display.formulas import model_card
from viz_app.maps.colours import palette
from viz_app.maps.framing import view_settings
from viz_app.maps.projections import projection_table
from viz_app.serving.closed_pages import hush_closed_pages
from viz_app.serving.delivery import prepare_delivery
from viz_app.serving.jobs import Job, Session
from viz_app.serving.server import start_server
from viz_app.state.choices import TABS
from viz_app.state.lessons import LESSONS
from viz_app.state.settings import run_settings
from viz_app.tabs.base import Tab
from viz_app.tabs.data.tab import YourData
from viz_app.tabs.explore.tab import Explore
from viz_app.tabs.how.tab import HowItWorks
from viz_app.tabs.validate.tab import Validate

from .address import Address
from .controls import Controls
from .downloads import Downloads
from .header import PANEL_ID, header
from .lesson_card import LessonCard

_TABS: dict[str, type[Tab]] = {tab.key: tab for tab in (Explore, Validate, HowItWorks, YourData)}
_HINT = "Drag a map to turn it, and scroll or pinch to zoom. Touch any control to read here what it does."
_LOST = (
    "<b>The connection to the server is lost.</b> You can still turn the map and play its movie. "
    "The page comes back by itself when the server answers."
)


def serve_pages(port: int, address: str = "127.0.0.1", origins: Sequence[str] = (), prefix: str = "") -> Server:
    """A listening server, with whatever would delay the first visitor's picture already done."""
    model_card(sc.Exponential())
    palette("vik")
    projection_table("robinson")
    return start_server(page_for_request, port, address, origins, prefix)


def page_for_request() -> Screen:
    """The page that the current request's link describes."""
    document = pn.state.curdoc or Document()
    prepare_delivery(document)
    hush_closed_pages()
    query = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
    return Page(query, document).screen


class Page:
    def __init__(self, query: Mapping[str, str], document: Document) -> None:
        session, alerts = Session(document), Alerts()
        address = Address(query, session, alerts)
        settings, window = address.settings, address.window
        self._context = context = Context(settings, session, alerts, window)
        self._tabs: dict[str, Tab] = {}
        self._controls: dict[str, Controls] = {}

        self._words = text(classes="prose")
        self._banner = box(
            "card banner needs-server", self._words, button("Close", lambda: self._announce("")), hidden=True
        )
        self._opening = Activity(context, "open", doing="Opening")
        downloads = Downloads(context, lambda: self._tabs[settings.page.tab].shown(), self._announce)
        self._sidebar = box("sidebar")
        self._panel = box("panel", id=PANEL_ID, role="tabpanel")
        controls = Element(
            "section",
            LessonCard(context).element,
            self._sidebar,
            box("help notice", data_hint=_HINT, aria_hidden="true"),
            classes="card controls",
            aria_label="Settings",
        )
        leave = Element(
            "escape-button",
            on_event=lambda _: settings.apply(present=False),
            text="Leave (Esc)",
            classes="leave-presentation",
        )
        tray = box("tray", downloads.activity.element, self._opening.element, alerts.element)
        self._main = Element("main", leave, controls, self._panel, tray)
        self._root = box(
            "page",
            header(context, downloads.menu, self._open),
            text(_LOST, "connection warning", role="alert", hidden=True),
            Element("aside", self._banner, aria_label="Script"),
            self._main,
            window,
            Gauge(settings.display),
        )
        self.screen = Screen(self._root, document, session.start, alerts.reporter("input"), lambda: session.idle)
        session.after_changes = self.screen.flush
        settings.watch(("tab",), self._open_tab)
        settings.watch(("theme", "system_theme", "present", "tab", "lesson"), self._dress)

    def _dress(self) -> None:
        options = self._context.settings.page
        classes = ["page", options.theme, *["system"] * options.system_theme]
        if options.lesson and options.tab == LESSONS[options.lesson].tab:
            classes += ["in-lesson", *["slide"] * options.present]
        elif options.present and options.tab == "explore":
            classes.append("presenting")
        self._root.set(classes=" ".join(classes), data_lesson=options.lesson)

    def _open_tab(self) -> None:
        context, settings = self._context, self._context.settings
        current = settings.page.tab
        space = settings.data_space if current == "data" else settings.main
        if space.prefix not in self._controls:
            self._controls[space.prefix] = Controls(context, space)
            self._sidebar.children.append(self._controls[space.prefix].element)
        for prefix, controls in self._controls.items():
            controls.element.show(prefix == space.prefix)
        for key, tab in self._tabs.items():
            tab.element.show(key == current)
            if key != current:
                tab.leave()
        if current not in self._tabs:
            self._tabs[current] = _TABS[current](context)
            self._panel.children.append(self._tabs[current].element)
        self._main.set(key=current)
        self._panel.set(aria_label=TABS[current])

    def _open(self, file: Received) -> None:
        settings = self._context.settings

        def hand_to_your_data() -> None:
            settings.apply(tab="data")
            if isinstance(tab := self._tabs["data"], YourData):
                tab.source.take(file)

        def work(job: Job) -> None:
            try:
                changes = run_settings(settings, run := sc.read_run(file.path))
            except NoRecordError:
                job.show(hand_to_your_data)
                return
            if changes.get("regional") and run.given is not None:
                changes |= settings.data_space.keyed(view_settings(run.given))
            for key, value in changes.items():
                settings.check(key, value)
            job.show(lambda: settings.apply(**changes))

        self._opening.submit(work)

    def _announce(self, markup: str) -> None:
        self._words.set(html=markup)
        self._banner.show(markup)
