"""Your data: observations on the map, a fitted model, and fields conditioned on them."""

from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import MAX_STATIONS, Data
from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.map_view import ColourMenu, linked_map
from viz_app.components.variogram_chart import VariogramChart
from viz_app.components.widgets import button, paragraph, text
from viz_app.display.captions import describe
from viz_app.maps.colours import Scale
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.groups import DataOptions
from viz_app.state.observed import BY_HAND, example_stations
from viz_app.state.settings import COLOURS
from viz_app.tabs.base import Shown, Tab

from .painting import Painter, Result
from .source import DataSource

_MISSING = "This page was showing an uploaded file, which a link does not carry. Upload the file again."
#: The likelihood holds whole blocks and their roots, where a simulator holds packed triangles.
_FIT_COPIES = 4


def _headline(data: Data | None) -> str:
    if data is None:
        return "No observations yet. Click the map to add one."
    if isinstance(data, sc.GriddedField):
        return f"{data.name[:60]}: {data.distinct.sum():,} values on a {data.grid.n_lon}×{data.grid.n_lat} grid."
    name = "Synthetic example, not measurements" if data is example_stations() else data.name[:60]
    count = "1 station" if len(data) == 1 else f"{len(data):,} stations"
    hint = " Click the map to add one, or a dot to remove it." if len(data) <= MAX_STATIONS else ""
    return f"{name}: {count}.{hint}"


def _likely_values(data: Data | None) -> tuple[float, float]:
    """The ends of the slider for a new observation: an upload's range, or else the setting's usual ends."""
    if not isinstance(data, sc.Stations) or data is example_stations() or data.name == BY_HAND:
        spec: Any = DataOptions.param.new_value
        return spec.softbounds
    low, high = float(data.value.min()), float(data.value.max())
    return (low, high) if high > low else (low, low + 1)


class YourData(Tab):
    key = "data"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, self._space = self.settings, self.settings.data_space
        self._painter = Painter()
        self._result: Result | None = None
        self._fit: sc.Fit | None = None
        self._maps = self.activity("maps", grace=0.5, quiet=False)
        self._fitter = self.activity("fit", doing="Fitting")
        self._map, self._chart = linked_map(context, self._space, self._pick), VariogramChart(settings)
        self._map_frame, self._chart_frame = Frame(self._map), Frame(self._chart)
        self._colours = ColourMenu(context, self._space)
        self.source = DataSource(context)
        self._about, self._notes = text(), text(classes="group")
        help = "Estimates the chosen family's parameters from the data."
        self._fit_button = button("Fit the model", self._start_fit, help, "primary")
        take = button("Take to Explore", self._take_to_explore, "Opens this model and its mean in Explore.")
        self._new_value = bound.slider(context, "new_value")
        toolbar = box(
            "toolbar",
            bound.choice(context, "result", classes="bare"),
            bound.choice(context, self._space.key("projection"), classes="bare"),
            self._colours.element,
            self._new_value,
        )
        notes = box(
            "notes",
            self.source.element,
            self._about,
            box("row even", self._fit_button, take),
            self._fitter.element,
            self._notes,
            self.source.account.element,
            box("row spread", bound.checkbox(context, "estimate_mean"), bound.choice(context, "units", classes="bare")),
        )
        self.element.children = [
            box("card stage", toolbar, box("view", self._map_frame, self._maps.element)),
            box("card side", notes, box("plots", self._chart_frame)),
        ]
        settings.watch(("data", self._space.key("model")), self._fitter.stop)
        self.while_open((*self._space.run_keys, "data", "upload", "result", "estimate_mean"), self._start)
        self.while_open((*self._space.keys(*COLOURS), "units"), self._present)

    def leave(self) -> None:
        super().leave()
        self.source.leave()

    def shown(self) -> Shown | None:
        result = self._result
        if result is None or result.embedding is None:
            return None
        margins = {"Data": [result.margin]} if result.margin else {}
        return Shown(result.run, result.embedding, self._scales(result)[0], self._space.map.view, margins)

    def _take_to_explore(self) -> None:
        simulation = self._space.simulation
        self.settings.apply(model=simulation.model, mean=simulation.mean, tab="explore")

    def _pick(self, lon: float, lat: float, mark: int | None) -> None:
        data = self.settings.data.data
        if isinstance(data, sc.GriddedField) or (data is not None and len(data) > MAX_STATIONS):
            return
        rows = np.empty((0, 3)) if data is None else np.column_stack([data.lon, data.lat, data.value])
        if mark is not None and 0 <= mark < len(rows):
            rows = np.delete(rows, mark, axis=0)
        else:
            rows = np.vstack([rows, [round(lon, 2), round(lat, 2), self.settings.data.new_value]])
        name = BY_HAND if data is None or data is example_stations() else data.name
        # A few equal values say nothing of the mean: estimated from them, it would flatten the whole map.
        known_mean = {"estimate_mean": False} if data is None else {}
        self.settings.apply(data=sc.Stations(*rows.T, name=name) if len(rows) else None, upload="", **known_mean)

    def _start(self) -> None:
        options, run = self.settings.data, self._space.simulation.run()
        data, wanted, mean = options.data, options.result, None if options.estimate_mean else run.mean
        if isinstance(data, sc.GriddedField) and wanted != "like":
            run = run.replace(grid=data.grid)
        self._about.set(html=paragraph(_MISSING, "warning") if options.upload else paragraph(_headline(data)))
        self._fit_button.set(disabled=data is None)
        self._new_value.show(not isinstance(data, sc.GriddedField))
        self.settings.spec("new_value").softbounds = _likely_values(data)

        def work(job: Job) -> None:
            job.show(self._show, self._painter.paint(run, data, wanted, mean, job))

        self._maps.submit(work, long=isinstance(data, sc.GriddedField) or is_long(run.replace(given=data)))

    def _show(self, result: Result) -> None:
        self._result = result
        self._map.present([one.picture for one in result.maps], marks=result.marks, preferred=1)
        SHARED.hold(self.context.session, self.key, result.nbytes)
        self._maps.say(result.status)
        self._maps.fresh(self._map_frame, self._chart_frame)
        notices = result.notices
        if self._fit and self._fit.model == result.run.model:
            method = "maximum likelihood" if self._fit.method == "likelihood" else "least squares on the variogram"
            fitted = f"Fitted by {method}. {describe(self._fit.model)}; mean {self._fit.mean:.4g}."
            notices = (fitted, *self._fit.notices, *notices)
        self._notes.set(html="".join(paragraph(one, "notice") for one in dict.fromkeys(notices)), hidden=not notices)
        self._present()

    def _scales(self, result: Result) -> list[Scale]:
        return [one.scale(self._space.map) for one in result.maps]

    def _present(self) -> None:
        """What depends on the colours and the units, which need no new work."""
        if (result := self._result) is None:
            return
        scales = self._scales(result)
        self._map.set(scales=[scale.for_browser() for scale in scales])
        self._colours.follow(scales[0])
        self._chart_frame.show(result.margin)
        if result.margin:
            self._chart.plot([result.margin], "Variogram of the data", ("Data", "Model"))

    def _start_fit(self) -> None:
        model, data = self._space.simulation.model, self.settings.data.data
        grid = data.grid if isinstance(data, sc.GriddedField) else self._space.simulation.grid

        def work(job: Job) -> None:
            with SHARED.claim(_FIT_COPIES * sc.estimate_memory(model, grid), job.progress):
                job.show(self._adopt, sc.fit(model, data, grid, progress=job.progress))

        self._fitter.submit(work, long=True)

    def _adopt(self, fit: sc.Fit) -> None:
        self._fit = fit
        self.settings.apply(**self._space.keyed({"model": fit.model, "mean": fit.mean}))
