"""Getting data onto the page: an upload, the questions it may raise, and the bundled example."""

import math
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import MAX_CELLS, data_extent
from viz_app.browser.element import box
from viz_app.browser.upload import MAX_UPLOAD_BYTES, Received, Upload
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import Choice, button, paragraph, text
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.observed import example_stations, fingerprint, is_linkable
from viz_app.state.settings import GRID, grid_settings

_QUESTIONS = {
    "value": "Values",
    "lat": "Latitude",
    "lon": "Longitude",
    "missing": "Missing code",
    "decimal": "Decimal mark",
}
#: Reading takes at most this much: per cell of the largest NetCDF map, or per byte of a file, past a fixed start.
_BYTES_PER_CELL, _BYTES_PER_BYTE, _BYTES_TO_START = 40, 200, 10**7
_WHOLE_MAP = {"centre_lon": 0.0, "centre_lat": 20.0, "zoom": 1.0}


def _framing(data: sc.Stations | sc.GriddedField) -> dict[str, Any]:
    """A view that frames the data, and a grid fine enough for them."""
    changes: dict[str, Any] = dict(_WHOLE_MAP)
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


class DataSource:
    def __init__(self, context: Context) -> None:
        self._settings, self._report = context.settings, context.alerts.reporter("upload")
        self._reading = Activity(context, "upload", doing="Reading", on_error=self._failed)
        self._file: Received | None = None
        self._questions: list[tuple[sc.AmbiguousInputError, Choice[int | None]]] = []
        self._prompt, self._answers = text(hidden=True), box("group", hidden=True)
        help = f"A table (CSV, TSV, text, xlsx) or a NetCDF file, up to {MAX_UPLOAD_BYTES // 10**6} MB."
        upload = Upload("Upload…", self.take, self._report, help=help)
        context.session.on_close.append(upload.close)
        example = button("Example", lambda: self._replace(example_stations()), "Loads 60 synthetic observations.")
        clear = button("Clear", lambda: self._replace(None), "Removes every observation.")
        buttons = box("row even", upload, example, clear)
        self.element = box("group", buttons, self._reading.element, self._prompt, self._answers)
        self._settings.watch(("data",), lambda: self._report(None))

    def take(self, file: Received) -> None:
        self._file = file
        self._read(0)

    def leave(self) -> None:
        """A file goes on being read, but its error is about this tab."""
        self._report(None)

    def _replace(self, data: sc.Stations | None) -> None:
        self._reading.stop()
        self._keep_questions(0)
        space = self._settings.data_space
        keys = ("upload", "result", "new_value", "estimate_mean", *space.keys("mean", *GRID, *_WHOLE_MAP, "limits"))
        if self._settings.data.data is not None and not is_linkable(self._settings.data.data):
            keys += space.keys("model")  # it was chosen for the uploaded data's extent and units
        self._settings.apply(data=data, **self._settings.defaults(keys))

    def _keep_questions(self, count: int) -> None:
        del self._questions[count:]
        self._answers.children = [menu for _, menu in self._questions]
        self._answers.show(self._questions)
        self._prompt.show(False)

    def _read(self, answered: int) -> None:
        """Read the file with the first ``answered`` answers. Later questions depended on those, so they go."""
        if (file := self._file) is None:
            return
        self._keep_questions(answered)
        self._report(None)
        options, awaited = dict[str, Any](), self._settings.data.upload
        for question, menu in self._questions:
            if menu.chosen is not None and question.dimension:
                options.setdefault("select", {})[question.dimension] = menu.chosen
            elif menu.chosen is not None:
                options["value" if question.option == "variable" else question.option] = question.choices[menu.chosen]

        def work(job: Job) -> None:
            needed = min(_BYTES_PER_CELL * MAX_CELLS, _BYTES_TO_START + _BYTES_PER_BYTE * file.path.stat().st_size)
            with SHARED.claim(needed, job.progress):
                data = sc.read_data(file.path, **options)
            changes: dict[str, Any] = {"data": data, "upload": ""}
            if fingerprint(data) != awaited:  # the data that a link was made with keep that link's grid and view
                values = data.value if isinstance(data, sc.Stations) else data.values
                changes |= {"result": "data", "estimate_mean": True, "new_value": float(f"{np.nanmean(values):.4g}")}
                changes |= self._settings.data_space.keyed(_framing(data))
            for key, value in changes.items():
                self._settings.check(key, value)
            job.show(lambda: self._settings.apply(**changes))

        self._reading.submit(work, long=True)

    def _failed(self, error: Exception | None) -> None:
        name = self._file.name if self._file else ""
        if not isinstance(error, sc.AmbiguousInputError):
            self._report(f"{name}: {error}" if isinstance(error, sc.InputError) else error)
            return
        if not self._questions or self._questions[-1][1].chosen is not None:
            position = len(self._questions) + 1
            label = (error.dimension or _QUESTIONS.get(error.option, error.option.capitalize()))[:20]
            choices: dict[int | None, str] = {None: "Choose…"}
            choices.update((index, choice[:80]) for index, choice in enumerate(error.choices))
            self._questions.append((error, Choice("select", label, choices, lambda _: self._read(position))))
            self._keep_questions(position)
        self._prompt.set(html=paragraph(f"{name}: {error.cause}.", "warning"), hidden=False)
