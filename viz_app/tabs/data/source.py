"""Getting data onto the page: an upload, the questions it may raise, and the bundled example."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

import simcore as sc
from simcore._for_app import MAX_CELLS, data_extent
from viz_app.browser.upload import MAX_UPLOAD_BYTES, Upload
from viz_app.components import widgets as w
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, Runner
from viz_app.state.groups import example_stations
from viz_app.state.settings import grid_settings
from viz_app.tabs.base import Context

_QUESTIONS = {
    "value": "Values",
    "lat": "Latitude",
    "lon": "Longitude",
    "missing": "Missing code",
    "decimal": "Decimal mark",
}
_WHOLE_MAP = {"centre_lon": 0.0, "centre_lat": 20.0, "zoom": 1.0}


def _settings_for(data: sc.Stations | sc.GriddedField) -> dict[str, Any]:
    """A view that frames the data, and a grid fine enough for them."""
    values = data.value if isinstance(data, sc.Stations) else data.values
    changes = {"data": data, "result": "data", "new_value": float(f"{np.nanmean(values):.4g}"), **_WHOLE_MAP}
    if isinstance(data, sc.GriddedField):
        return changes | grid_settings(data.grid)
    extent = math.degrees(data_extent(data))
    if extent < 90:
        east = (data.lon - data.lon[0] + 180) % 360 - 180
        lon = (data.lon[0] + (east.min() + east.max()) / 2 + 180) % 360 - 180
        centre = {
            "centre_lon": round(float(lon), 2),
            "centre_lat": round(float(data.lat.min() + data.lat.max()) / 2, 2),
        }
        changes |= centre | {"projection": "orthographic", "zoom": round(min(max(95 / max(extent, 1e-3), 1), 40), 2)}
    rings = 180 if extent < 90 or len(data) > 5000 else 90
    if extent < 20:  # finer still, while conditioning takes only seconds: its cost is stations × cells
        rings = next((finer for finer in (360, 240) if len(data) * finer**2 < 3e7), rings)
    return changes | grid_settings(sc.Grid(rings, 2 * rings))


class DataSource(pn.viewable.Viewer):
    def __init__(self, context: Context, status: w.Status) -> None:
        super().__init__()
        self._settings, self._report = context.settings, context.alerts.reporter("upload")
        self._runner = Runner(context.session, self._failed, status.progress)
        self._file: tuple[str, Path] | None = None
        self._questions: list[tuple[sc.AmbiguousInputError, Any]] = []
        self._prompt, self._answers = w.text(visible=False), w.column(style="group")
        help = f"A table (CSV, TSV, text, xlsx) or a NetCDF file, up to {MAX_UPLOAD_BYTES // 10**6} MB."
        upload = Upload(self._received, self._report, label="Upload…", help=help, sizing_mode="stretch_width")
        context.session.on_close.append(upload.close)
        example = w.button("Example", lambda: self._replace(example_stations()), "Loads 60 synthetic observations.")
        clear = w.button("Clear", lambda: self._replace(None), "Removes every observation.")
        self._layout = w.column(w.row(upload, example, clear), self._prompt, self._answers, style="group")

    def __panel__(self) -> pn.Column:
        return self._layout

    def _replace(self, data: sc.Stations | None) -> None:
        self._runner.cancel()
        self._keep_questions(0)
        self._report(None)
        defaults = self._settings.defaults(("result", "new_value", "mean", "n_lat", "n_lon", "layout", "lon_start"))
        self._settings.apply(data=data, **defaults, **_WHOLE_MAP)

    def _keep_questions(self, count: int) -> None:
        del self._questions[count:]
        self._answers.objects, self._prompt.visible = [menu for _, menu in self._questions], False

    def _received(self, name: str, path: Path) -> None:
        self._file = name, path
        self._read(0)

    def _read(self, answered: int) -> None:
        """Read the file with the first ``answered`` answers. Later questions depended on those, so they go."""
        assert self._file
        self._keep_questions(answered)
        path, options = self._file[1], dict[str, Any]()
        for question, menu in self._questions:
            if menu.value is not None and question.dimension:
                options.setdefault("select", {})[question.dimension] = menu.value
            elif menu.value is not None:
                options["value" if question.option == "variable" else question.option] = question.choices[menu.value]

        def work(job: Job) -> None:
            with SHARED.claim(min(40 * MAX_CELLS, 10**7 + 200 * path.stat().st_size), job.progress):
                changes = _settings_for(sc.read_data(path, **options))
            for name, value in changes.items():
                self._settings.check(name, value)
            job.show(lambda: self._settings.apply(**changes))

        self._runner.submit(work, long=True)

    def _failed(self, error: Exception | None) -> None:
        name = self._file[0] if self._file else ""
        if not isinstance(error, sc.AmbiguousInputError):
            self._report(f"{name}: {error}" if isinstance(error, sc.InputError) else error)
            return
        self._report(None)
        if not self._questions or self._questions[-1][1].value is not None:
            position = len(self._questions) + 1
            label = (error.dimension or _QUESTIONS.get(error.option, error.option.capitalize()))[:20]
            choices: dict[str, int | None] = {"Choose…": None}
            for index, choice in enumerate(error.choices):
                choices[choice[:80] if choice[:80] not in choices else f"{choice[:80]} ({index})"] = index
            self._questions.append((error, w.menu(label, choices, lambda _: self._read(position), "")))
            self._keep_questions(position)
        self._prompt.param.update(object=w.paragraph(f"{name}: {error.cause}.", "warning"), visible=True)
