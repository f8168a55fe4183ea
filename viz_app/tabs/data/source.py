"""Getting data onto the page: an upload, the questions it may raise, and the bundled example."""

from collections.abc import Callable
from typing import Any

import simcore as sc
from simcore._for_app import MAX_CELLS, MAX_DENSE, Data, goes_around
from viz_app.browser.element import box
from viz_app.browser.upload import MAX_UPLOAD_BYTES, Received, Upload
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import button
from viz_app.maps.framing import framing, is_regional, view_settings
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.lessons import series_settings
from viz_app.state.limits import MAX_LISTED
from viz_app.state.observed import example_stations, fingerprint, has_time, is_linkable, usual_model
from viz_app.state.settings import GRID, grid_settings

from .account import Account

#: For each option, the answers that may no longer apply once it changes.
_DEPENDENT = {
    "value": ("missing", "decimal"),
    "time": ("select", "date_order"),
    "lat": ("lat_sign", "units", "placeholders"),
    "lon": ("lon_sign", "units", "placeholders"),
}
#: The options that open a file, from the outside in. Changing one leaves only the answers about those outside it.
_LAYERS = ("member", "sheet", "encoding", "delimiter")
#: A column serves only one of these.
_COLUMNS = ("lat", "lon", "value", "error", "time")
#: Reading takes at most this much: per cell of the largest NetCDF map, or per byte of a file, past a fixed start.
_BYTES_PER_CELL, _BYTES_PER_BYTE, _BYTES_TO_START = 40, 200, 10**7
#: A gridded series of so many steps starts with each cell's own mean and spread taken out.
_LONG_SERIES = 30
_WHOLE_MAP = {"centre_lon": 0.0, "centre_lat": 20.0, "zoom": 1.0}


def _showable(data: Data) -> Data:
    """A field on more latitudes of its own than a link can list becomes stations."""
    if isinstance(data, sc.GriddedField) and data.time is None and len(data.grid.latitudes or ()) > MAX_LISTED:
        return data.merged().to_stations()
    return data


def _framing(data: sc.Stations | sc.GriddedField) -> dict[str, Any]:
    """A view that frames the data, and a grid fine enough for them."""
    changes: dict[str, Any] = dict(_WHOLE_MAP)
    if isinstance(data, sc.GriddedField):
        return changes | (grid_settings(data.grid) if goes_around(data.grid) else view_settings(data))
    rings = 45 if has_time(data) else 180 if framing(data) or len(data) > MAX_DENSE else 90
    return changes | view_settings(data) | grid_settings(sc.Grid(rings, 2 * rings))


class DataSource:
    """``on_new`` is called when a file has given data that no link has settings for."""

    def __init__(self, context: Context, on_new: Callable[[], None]) -> None:
        self._on_new = on_new
        self._settings, self._report = context.settings, context.alerts.reporter("upload")
        self._reading = Activity(context, "upload", doing="Reading", on_error=self._failed)
        self._file: Received | None = None
        self._answers: dict[str, Any] = {}
        self._format, self._is_new = "", False
        self.account = Account(self._answer)
        help = f"A table (CSV, text, xlsx) or a NetCDF file, compressed or not, up to {MAX_UPLOAD_BYTES // 10**6} MB."
        upload = Upload("Upload…", self.take, self._report, help=help)
        context.session.on_close.append(upload.close)
        example = button("Example", lambda: self._replace(example_stations()), "Loads 60 synthetic observations.")
        series = button(
            "In time",
            self._take_series,
            "Loads an example in time: two weeks of synthetic observations at 25 stations.",
        )
        clear = button("Clear", lambda: self._replace(None), "Removes every observation.")
        buttons = box("row filled", upload, example, series, clear)
        self.element = box("group", buttons, self._reading.element, self.account.offer, self.account.question)
        self._settings.watch(("data",), lambda: self._report(None))

    def take(self, file: Received) -> None:
        self._file, self._answers, self._is_new = file, {}, True
        self.account.clear()
        self._read()

    def leave(self) -> None:
        """A file goes on being read, but its error is about this tab."""
        self._report(None)

    def _replace(self, data: sc.Stations | None) -> None:
        self._reading.stop()
        self.account.clear()
        space = self._settings.data_space
        keys = (
            "upload",
            "result",
            "new_value",
            "estimate_mean",
            "regional",
            "trend",
            "transform",
            "calibrate",
            "place",
            "moment",
            *space.keys("mean", *GRID, *_WHOLE_MAP, "limits"),
        )
        old = self._settings.data.data
        if space.simulation.has_time or (old is not None and not is_linkable(old)):
            keys += space.keys("model")  # it was chosen for the uploaded data's extent and units
        self._settings.apply(data=data, **self._settings.defaults(keys))

    def _take_series(self) -> None:
        self._reading.stop()
        self.account.clear()
        self._settings.apply(**series_settings(self._settings))

    def _answer(self, option: str, dimension: str | None, choice: str) -> None:
        answers, is_map = self._answers, self._format in ("NetCDF", "Zarr", "npz")
        if option in _LAYERS or (option == "value" and is_map):  # each variable has positions and steps of its own
            outer = _LAYERS[: _LAYERS.index(option)] if option in _LAYERS else _LAYERS
            answers = {key: answer for key, answer in answers.items() if key in outer}
        answers = {key: answer for key, answer in answers.items() if key not in _DEPENDENT.get(option, ())}
        if (option, choice) == ("time", "columns"):
            answers.pop("value", None)
        if option in _COLUMNS:
            answers = {key: one for key, one in answers.items() if key not in _COLUMNS or one != choice}
        self._answers = answers | {option: answers.get(option, {}) | {dimension: choice} if dimension else choice}
        self._read()

    def _read(self) -> None:
        if (file := self._file) is None:
            return
        self._report(None)
        options, awaited = self._answers, self._settings.data.upload

        def work(job: Job) -> None:
            needed = min(_BYTES_PER_CELL * MAX_CELLS, _BYTES_TO_START + _BYTES_PER_BYTE * file.path.stat().st_size)
            with SHARED.claim(needed, job.progress):
                data = _showable(sc.read_data(file.path, **options))
            changes: dict[str, Any] = {"data": data, "upload": ""}
            if fingerprint(data) != awaited:  # the data that a link was made with keep that link's grid and view
                changes |= {"result": "data", "estimate_mean": True}
                changes |= {"transform": "none", "calibrate": False, "place": None, "moment": 0}
                changes |= self._settings.data_space.keyed({"model": usual_model(data)} if has_time(data) else {})
                if isinstance(data, sc.GriddedField) and has_time(data) and len(data.time) >= _LONG_SERIES:
                    changes["trend"] = "cells"
                changes |= {"regional": is_regional(data)} | self._settings.data_space.keyed(_framing(data))
            for key, value in changes.items():
                self._settings.check(key, value)
            job.show(lambda: self._settings.apply(**changes))
            job.show(self._tell, data.reading, None)
            if "result" in changes:
                job.show(self._on_new)

        self._reading.submit(work, long=True)

    def _tell(self, reading: sc.Reading | None, question: sc.AmbiguousInputError | None) -> None:
        if reading and self._file:
            self._format = reading.format
            self.account.show(self._file.name, reading, question, unfold=self._is_new or question is not None)
            self._is_new = False

    def _failed(self, error: Exception | None) -> None:
        if isinstance(error, sc.AmbiguousInputError):
            self._tell(error.reading, error)
        elif isinstance(error, sc.InputError) and self._file:
            self._report(f"{self._file.name}: {error}")
            self._tell(error.reading, None)
        else:
            self._report(error)
