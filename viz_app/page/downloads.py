"""The header's way out and way in: downloads of what is on screen, and opening a saved run."""

import html
import tempfile
from collections.abc import Callable
from pathlib import Path

import panel as pn

import simcore as sc
from simcore._for_app import store
from viz_app.browser.upload import Upload
from viz_app.components import widgets as w
from viz_app.display.captions import describe
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import variogram_figure
from viz_app.export.pictures import save_figure, save_map
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, Runner
from viz_app.state.choices import View
from viz_app.state.settings import run_settings
from viz_app.tabs.base import Context, Shown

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


def export(name: str, shown: Shown, view: View, frame: int, units: str, job: Job) -> bytes:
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
            save_map(path, run, values, simulator.embedding, shown.scale, view, frame, job.part(0.3, 1))
        return path.read_bytes()


class Downloads(pn.viewable.Viewer):
    """``current`` gives what the open tab shows, and ``announce`` puts markup in the page's banner."""

    def __init__(self, context: Context, current: Callable[[], Shown | None], announce: Callable[[str], None]) -> None:
        super().__init__()
        self._context, self._current, self._announce = context, current, announce
        self._report = context.alerts.reporter("download")
        self._runner = Runner(context.session, self._report, self._progress)
        self._menu = w.menu("Format", _KINDS, lambda name: None, "", "bare", width=160)
        self._button = w.button("Download", self._download, "Saves what is on screen in the chosen format.", width=96)
        upload = Upload(
            self._open, self._report, label="Open…", help="Repeats the run recorded in a spherefields file.", width=72
        )
        context.session.on_close.append(upload.close)
        self._layout = w.row(self._menu, self._button, upload, sizing_mode=None)
        context.settings.watch(("model", "tab"), self._offer)

    def __panel__(self) -> pn.Row:
        return self._layout

    def _offer(self) -> None:
        settings = self._context.settings
        self._menu.options = {
            label: name for label, name in _KINDS.items() if settings.simulation.has_time or "movie" not in name
        }
        self._menu.visible = self._button.visible = settings.page.tab in ("explore", "data")
        self._report(None)

    def _progress(self, done: float | None) -> None:
        self._button.label = "Download" if done is None else f"{done:.0%}"

    def _download(self) -> None:
        settings, name, shown = self._context.settings, self._menu.value, self._current()
        if shown is None or (name.startswith("variogram") and not shown.margins):
            self._report("There is no simulated field on screen to download yet.")
        elif name.endswith(".py"):
            snippet = sc.as_python(shown.run.pinned(shown.embedding))
            self._announce(f"<pre>{html.escape(snippet)}</pre>")
            self._context.window.download(name, snippet.encode())
        else:
            look = settings.map.view, settings.explore.frame, settings.variogram.units
            self._runner.submit(
                lambda job: job.show(self._context.window.download, name, export(name, shown, *look, job)), long=True
            )

    def _open(self, name: str, path: Path) -> None:
        def work(job: Job) -> None:
            changes = run_settings(sc.read_run(path))
            for key, value in changes.items():
                self._context.settings.check(key, value)
            job.show(lambda: self._context.settings.apply(**changes))

        self._runner.submit(work)
