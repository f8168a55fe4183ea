"""The Download menu: what is on screen, as a file."""

import functools
import html
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import simcore as sc
from simcore._for_app import Progress, span, store
from viz_app.browser.standalone import Step, save_page, save_sweep
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import Choice, button, fold
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import variogram_figure
from viz_app.export.pictures import save_figure, save_scene
from viz_app.export.sweep import sweepable
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.groups import VariogramOptions
from viz_app.tabs.base import Shown

#: While a map is drawn, each pixel's position and cell are held.
_BYTES_PER_PANEL = 10**8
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


def _draw(run: sc.Run, progress: Progress) -> tuple[np.ndarray, sc.Embedding]:
    """From the cached factors, in double precision."""
    assert progress
    with SHARED.simulator(run, lambda done: progress(done / 2)) as simulator:
        return run.sample(simulator, progress=span(progress, 0.5, 1)), simulator.embedding


def export(path: Path, shown: Shown, sweep: str, options: VariogramOptions, job: Job) -> None:
    """The file's name says what it is to hold. ``sweep`` names a parameter for a web page's slider, or is empty."""
    scene, units = shown.scene, options.units
    if path.stem == "variogram":
        with MATPLOTLIB:
            save_figure(variogram_figure(shown.margins, units, scene.panels[0].title), path)
    elif path.stem == "field" and shown.simulated:
        values, embedding = _draw(shown.simulated[0], job.progress)
        store(path, shown.simulated[0], embedding, [values])
    elif path.stem == "page" and sweep and shown.simulated:
        scale, run = scene.panels[0].scale, shown.simulated[0]
        save_sweep(path, run, sweep, scale, scene.view, options.classes, units, _draw, job.progress)
    elif path.stem == "page":
        save_page(path, [Step(scene, shown.margins)], units)
    else:
        with SHARED.claim(_BYTES_PER_PANEL * len(scene.panels), job.progress):
            save_scene(path, scene, job.progress)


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
        context.settings.watch(("model", "tab"), self._offer)

    def _offer(self) -> None:
        settings = self._context.settings
        self.menu.show(settings.page.tab in ("explore", "data"))
        chosen, parameters = self._sweep.chosen, sweepable(settings.simulation.model)
        self._sweep.offer({"": "None", **parameters})
        self._sweep.choose(chosen if chosen in parameters else "")
        self._sweep.show(settings.page.tab == "explore")
        for name, item in self._items.items():
            item.show("movie" not in name or (settings.page.tab == "explore" and settings.simulation.has_time))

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
                    export(path := Path(folder) / name, shown, sweep, settings.variogram, job)
                    job.show(window.download, name, path.read_bytes())

            self.activity.submit(work, long=True)
