"""The Download menu: what is on screen, as a file."""

import functools
import html
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import simcore as sc
from simcore._for_app import DRAWN, Outcome, Progress, carry_out, span, store
from viz_app.browser.standalone import Step, save_page, save_sweep
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import Choice, button, fold
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import variogram_figure
from viz_app.export.pictures import export_bytes, save_figure, save_scene
from viz_app.export.sweep import sweepable
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.groups import VariogramOptions
from viz_app.tabs.base import Shown

_KINDS = {
    "Field as NetCDF": "field.nc",
    **{
        f"{what.capitalize()} as {kind.upper()}": f"{what}.{kind}"
        for what in ("map", "variogram")
        for kind in ("png", "svg", "pdf")
    },
    "Movie as MP4": "movie.mp4",
    "Movie as GIF": "movie.gif",
    "Web page (HTML)": "page.html",
    "As Python": "field.py",
}


def _carry_out(run: sc.Run, progress: Progress) -> Outcome:
    """In double precision, and a draw from the cached factors."""
    assert progress
    if run.statistic not in DRAWN:
        with SHARED.room_to_krige(run, progress):
            return carry_out(run, progress=progress)
    with SHARED.simulator(run, lambda done: progress(done / 2)) as simulator:
        return carry_out(run, simulator, progress=span(progress, 0.5, 1))


@dataclass(frozen=True)
class _Order:
    """What to save, and where. ``sweep`` names a parameter for a web page's slider, or is empty."""

    path: Path
    shown: Shown
    sweep: str
    options: VariogramOptions


def _save_field(order: _Order, job: Job) -> None:
    assert order.shown.simulated
    outcome = _carry_out(run := order.shown.simulated[0], job.progress)
    store(order.path, run, outcome.embedding, [outcome.values])


def _save_map(order: _Order, job: Job) -> None:
    scene = order.shown.scene
    with SHARED.claim(export_bytes(order.path.suffix, scene.panels[0].frames.shape, len(scene.panels)), job.progress):
        save_scene(order.path, scene, job.progress)


def _save_variogram(order: _Order, job: Job) -> None:
    shown = order.shown
    with MATPLOTLIB:
        save_figure(variogram_figure(shown.margins, order.options.units, shown.scene.panels[0].title), order.path)


def _save_page(order: _Order, job: Job) -> None:
    shown, scene, options = order.shown, order.shown.scene, order.options
    if order.sweep and shown.simulated:
        run, scale = shown.simulated[0], scene.panels[0].scale
        save_sweep(
            order.path, run, order.sweep, scale, scene.view, options.classes, options.units, _carry_out, job.progress
        )
    else:
        save_page(order.path, [Step(scene, shown.margins)], options.units)


#: By the stem of the file's name.
_SAVERS = {
    "field": _save_field,
    "map": _save_map,
    "movie": _save_map,
    "variogram": _save_variogram,
    "page": _save_page,
}


class Downloads:
    """``current`` gives what the open tab shows, and ``announce`` puts markup in the page's banner."""

    def __init__(self, context: Context, current: Callable[[], Shown | None], announce: Callable[[str], None]) -> None:
        self._context, self._current, self._announce = context, current, announce
        self.activity = Activity(context, "download", doing="Saving")
        self._items = {name: button(label, functools.partial(self._download, name)) for label, name in _KINDS.items()}
        help = "The web page gets a slider for this parameter, with the same noise at each step."
        self._sweep = Choice("select", "Its slider", {"": "None"}, lambda name: None, help=help)
        *before, last = self._items.values()
        self.menu = fold("Download", *before, self._sweep, last, help="Saves what is on screen as a file.", menu=True)
        context.settings.watch(("model", "data.model", "tab"), self._offer)

    def _offer(self) -> None:
        settings = self._context.settings
        self.menu.show(settings.page.tab in ("explore", "data"))
        chosen, parameters = self._sweep.chosen, sweepable(settings.simulation.model)
        self._sweep.offer({"": "None", **parameters})
        self._sweep.choose(chosen if chosen in parameters else "")
        self._sweep.show(settings.page.tab == "explore")
        space = settings.data_space if settings.page.tab == "data" else settings.main
        for name, item in self._items.items():
            item.show("movie" not in name or space.simulation.has_time)

    def _download(self, name: str) -> None:
        settings, window, shown = self._context.settings, self._context.window, self._current()
        lacks_field = name.startswith("field") and not (shown and shown.simulated)
        if shown is None or lacks_field or (name.startswith("variogram") and not shown.margins):
            self._context.alerts.set("download", "There is no simulated field on screen to download yet.")
        elif name.endswith(".py") and shown.simulated:
            snippet = sc.as_python(shown.simulated[0].pinned(shown.simulated[1]))
            self._announce(f'<pre tabindex="0">{html.escape(snippet)}</pre>')
            window.download(name, snippet.encode())
        else:
            sweep = self._sweep.chosen if settings.page.tab == "explore" else ""

            def work(job: Job) -> None:
                with tempfile.TemporaryDirectory(prefix="spherefields-") as folder:
                    path = Path(folder) / name
                    _SAVERS[path.stem](_Order(path, shown, sweep, settings.variogram), job)
                    job.show(window.download, name, path.read_bytes())

            self.activity.submit(work, long=True)
