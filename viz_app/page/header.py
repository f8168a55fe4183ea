"""The page's header: the tabs, and what acts on the whole page."""

import functools
from collections.abc import Callable

from viz_app.browser.element import Element, box
from viz_app.browser.upload import Received, Upload
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.widgets import Choice, button, fold
from viz_app.state.choices import THEMES
from viz_app.state.lessons import LESSONS, start_lesson
from viz_app.state.settings import THEME, Settings

#: The id of the element that the tabs switch.
PANEL_ID = "panel"


def _theme_choice(settings: Settings) -> Element:
    def choose(theme: str) -> None:
        settings.apply(theme=theme or "light", system_theme=theme != "light")

    def show() -> None:
        options = settings.page
        choice.choose("" if options.system_theme and options.theme == "light" else options.theme)

    choice = Choice("segments", "Theme", {"": "System", **THEMES}, choose, help="Light or dark colours for the page.")
    settings.watch(THEME, show)
    return choice


def header(context: Context, downloads: Element, on_open: Callable[[Received], None]) -> Element:
    """A phone has room for only three buttons beside the title, so there the others stand in the menu."""
    settings = context.settings

    def lessons() -> list[Element]:
        return [button(one.title, functools.partial(start_lesson, settings, key)) for key, one in LESSONS.items()]

    def copy_link(classes: str) -> Element:
        help = "Copies the address of this page, which holds all its settings."
        return Element("copy-link", label="Copy link", help=help, classes=classes)

    def present(classes: str) -> Element:
        def start() -> None:
            lesson = LESSONS.get(settings.page.lesson)
            settings.apply(present=True, tab=lesson.tab if lesson else "explore")

        help = "Shows only the lesson, or the map, the variogram and the model's sliders, large. Escape leaves."
        return button("Present", start, help, classes)

    help = "Repeats the run in a spherefields file, or takes any other table or NetCDF file to Your data."
    upload = Upload("Open…", on_open, context.alerts.reporter("open"), help=help)
    context.session.on_close.append(upload.close)
    menu = fold(
        "Menu",
        copy_link("on-narrow"),
        present("on-narrow"),
        upload,
        button("Reset", settings.reset, "Puts every setting back to its default. Back undoes it."),
        _theme_choice(settings),
        help="Open a file, reset the page, or choose its theme.",
        menu=True,
    )
    return Element(
        "header",
        Element("h1", text="spherefields"),
        bound.choice(context, "tab", "segments", classes="tabs", controls=PANEL_ID),
        box(
            "actions",
            fold("Lessons", *lessons(), help="Short lessons, each with something to try.", menu=True),
            downloads,
            copy_link("on-wide"),
            present("on-wide"),
            menu,
        ),
        classes="needs-server",
    )
