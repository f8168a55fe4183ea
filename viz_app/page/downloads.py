"""The Download menu: what is on screen, as a file."""

import functools
import html
import tempfile
from collections.abc import Callable
from pathlib import Path

import simcore as sc
from simcore._for_app import store
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import button, fold
from viz_app.display.captions import describe
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import variogram_figure
from viz_app.export.pictures import save_figure, save_map
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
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
    "As Python": "field.py",
}


def export(name: str, shown: Shown, frame: int, units: str, job: Job) -> bytes:
    """The file ``name``. The field is drawn again from the cached factors, in double precision."""
    run = shown.run
    with (
        tempfile.TemporaryDirectory(prefix="spherefields-") as folder,
        SHARED.simulator(run, job.part(0, 0.2)) as simulator,
    ):
        path = Path(folder) / name
        if path.stem == "variogram":
            exact = simulator.embedding.exact
            with MATPLOTLIB:
                title = describe(run.model) + ("" if exact else f"\n({simulator.embedding})")
                save_figure(variogram_figure(shown.margins, units, title), path)
        elif path.stem == "field":
            store(path, run, simulator.embedding, [run.sample(simulator, progress=job.progress)])
        else:
            values = run.sample(simulator, progress=job.part(0.2, 0.3))
            save_map(path, run, values, simulator.embedding, shown.scale, shown.view, frame, job.part(0.3, 1))
        return path.read_bytes()


class Downloads:
    """``current`` gives what the open tab shows, and ``announce`` puts markup in the page's banner."""

    def __init__(self, context: Context, current: Callable[[], Shown | None], announce: Callable[[str], None]) -> None:
        self._context, self._current, self._announce = context, current, announce
        self.activity = Activity(context, "download", doing="Saving")
        self._items = {name: button(label, functools.partial(self._download, name)) for label, name in _KINDS.items()}
        self.menu = fold("Download", *self._items.values(), help="Saves what is on screen as a file.", menu=True)
        context.settings.watch(("model", "tab"), self._offer)

    def _offer(self) -> None:
        settings = self._context.settings
        self.menu.show(settings.page.tab in ("explore", "data"))
        for name, item in self._items.items():
            item.show("movie" not in name or (settings.page.tab == "explore" and settings.simulation.has_time))

    def _download(self, name: str) -> None:
        settings, window, shown = self._context.settings, self._context.window, self._current()
        if shown is None or (name.startswith("variogram") and not shown.margins):
            self._context.alerts.set("download", "There is no simulated field on screen to download yet.")
        elif name.endswith(".py"):
            snippet = sc.as_python(shown.run.pinned(shown.embedding))
            self._announce(f'<pre tabindex="0">{html.escape(snippet)}</pre>')
            window.download(name, snippet.encode())
        else:
            frame, units = settings.explore.frame, settings.variogram.units
            self.activity.submit(
                lambda job: job.show(window.download, name, export(name, shown, frame, units, job)), long=True
            )
