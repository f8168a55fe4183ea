"""Your data: observations on the map, a fitted model, and fields conditioned on them."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import MAX_STATIONS, Data, data_extent, data_variogram, prepare
from viz_app.browser.map_canvas import pack_field, pack_marks
from viz_app.components import widgets as w
from viz_app.components.variogram_chart import VariogramChart
from viz_app.display.captions import describe, status_line
from viz_app.display.variograms import Margin, model_curve
from viz_app.maps.colours import Scale, data_scale, run_scale
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.choices import RESULTS, Bins
from viz_app.state.groups import DataOptions, example_stations
from viz_app.state.links import BY_HAND
from viz_app.state.settings import RUN
from viz_app.tabs.base import Context, Shown, Tab

from .source import DataSource

_BINS = 18
_EMPTY = sc.Grid(2, 2)


@dataclass(frozen=True, eq=False)
class _Summary:
    """What depends on the data and the grid, but not on the model."""

    source: tuple[Data, sc.Grid]
    ready: Data
    bins: Bins
    variogram: sc.Variogram


def _summarise(data: Data, grid: sc.Grid, job: Job) -> _Summary:
    ready = prepare(data, grid)
    bins = Bins(_BINS, min(np.pi, max(data_extent(ready) * 0.75, 1e-3)))
    return _Summary((data, grid), ready, bins, data_variogram(ready, bins.edges, progress=job.part(0, 0.1)))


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
        settings = self.settings
        self._summary: _Summary | None = None
        self._kriged: tuple[sc.Run, sc.Kriging] | None = None
        self._shown: Shown | None = None
        self._fit: sc.Fit | None = None
        self._runner = self.runner("maps", self.status.progress, grace=0.5)
        self._fitter = self.runner("fit", self._fit_progress)
        self._map, self._chart = self.linked_map(self._pick), VariogramChart(settings)
        self._about, self._notes = w.text(), w.text()
        self._fit_button = w.button(
            "Fit the model", self._start_fit, "Estimates the chosen family's parameters from the data.", "primary"
        )
        self._new_value = w.slider(settings, "new_value", self.alerts, width=190, sizing_mode=None)
        toolbar = w.row(
            w.select(settings, "result", "bare", width=215), w.select(settings, "projection", "bare", width=135),
            self._new_value, style="toolbar",
        )  # fmt: skip
        self.layout = w.row(
            w.column(toolbar, self._map, self.status.pane, style="card", sizing_mode="stretch_both"),
            w.column(
                DataSource(context, self.status), self._about, w.row(self._fit_button, style="group"),
                w.checkbox(settings, "estimate_mean"), self._notes,
                w.column(self._chart, sizing_mode="stretch_both", min_height=220, max_height=440),
                w.select(settings, "units"), style="card aside", sizing_mode="stretch_height",
            ),
            style="tab",
            sizing_mode="stretch_both",
        )  # fmt: skip
        settings.watch(("data",), self._fitter.cancel)
        self.while_open((*RUN, "data", "result", "estimate_mean", "colours", "units"), self._start)

    def shown(self) -> Shown | None:
        return self._shown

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
        self.settings.data.data = sc.Stations(*rows.T, name=name) if len(rows) else None

    def _start(self) -> None:
        settings = self.settings
        if settings.simulation.has_time:
            return  # the page is about to swap in a model on the sphere
        data, result, colours, run = (
            settings.data.data,
            settings.data.result,
            settings.map.colours,
            settings.simulation.run(),
        )
        if isinstance(data, sc.GriddedField) and result != "like":
            run = run.replace(grid=data.grid)
        mean = None if settings.data.estimate_mean else settings.simulation.mean
        self._about.object = w.paragraph(_headline(data))
        self._fit_button.disabled = data is None
        self._new_value.visible = not isinstance(data, sc.GriddedField)
        settings.spec("new_value").softbounds = _likely_values(data)

        def work(job: Job) -> None:
            summary = None
            if data is not None:
                source = data, data.grid if isinstance(data, sc.GriddedField) else run.grid
                summary = (
                    self._summary if self._summary and self._summary.source == source else _summarise(*source, job)
                )
                self._summary = summary
            if summary is None or result == "like":
                self._unconditional(run, summary, colours, job)
            elif result == "data":
                self._plain(run, summary, colours, job)
            else:
                self._conditional(run.replace(given=summary.ready, mean=mean), summary, result, colours, job)

        self._runner.submit(work, long=isinstance(data, sc.GriddedField) or is_long(run.replace(given=data)))

    def _plain(self, run: sc.Run, summary: _Summary, colours: str, job: Job) -> None:
        ready = summary.ready
        shown = (
            (ready.values, ready.grid)
            if isinstance(ready, sc.GriddedField)
            else (np.full(_EMPTY.shape, np.nan), _EMPTY)
        )
        status = "The data as read. Fit the model, then choose what to show."
        job.show(
            self._show, run, summary, [(pack_field(*shown), data_scale(ready, colours))], status, None, ready.notices
        )

    def _unconditional(self, run: sc.Run, summary: _Summary | None, colours: str, job: Job) -> None:
        start = time.perf_counter()
        with SHARED.simulator(run, job.progress) as simulator:
            picture = pack_field(run.sample(simulator), run.grid, "A draw from the model alone")
        status, scale = status_line(run, simulator.embedding, time.perf_counter() - start), run_scale(run, colours)
        job.show(self._show, run, summary, [(picture, scale)], status, simulator.embedding, ())

    def _conditional(self, run: sc.Run, summary: _Summary, result: str, colours: str, job: Job) -> None:
        start, maps, notices = time.perf_counter(), [], summary.ready.notices
        wanted = ("draw", "mean", "sd") if result == "all" else (result,)
        with SHARED.simulator(run, job.part(0.1, 0.6)) as simulator:
            for statistic in wanted:
                title = RESULTS[statistic]
                if statistic == "draw":
                    values = run.sample(simulator, progress=job.part(0.6, 0.8))
                else:
                    kriging = self._kriging(run, simulator, job)
                    values = kriging.mean if statistic == "mean" else kriging.variance**0.5
                    if statistic == "sd" and kriging.variance_draws:
                        title, notices = f"{title} (approximate, from {kriging.variance_draws} draws)", kriging.notices
                maps.append((pack_field(values, run.grid, title), run_scale(run.replace(statistic=statistic), colours)))
        status = status_line(run, simulator.embedding, time.perf_counter() - start)
        job.show(self._show, run.replace(statistic=wanted[0]), summary, maps, status, simulator.embedding, notices)

    def _kriging(self, run: sc.Run, simulator: Any, job: Job) -> sc.Kriging:
        """Kept between draws, since the seed does not change it. Its lazy variance reports to the latest job."""
        self._pulse = job.part(0.8, 1)
        if self._kriged is None or self._kriged[0] != run.replace(seed=0):
            self._kriged = run.replace(seed=0), simulator.kriging(progress=lambda done: self._pulse(done))
        return self._kriged[1]

    def _show(
        self, run: sc.Run, summary: _Summary | None, maps: list[tuple[bytes, Scale]], status: str,
        embedding: sc.Embedding | None, notices: tuple[str, ...],
    ) -> None:  # fmt: skip
        data = summary.source[0] if summary and (run.given is not None or embedding is None) else None
        marks = pack_marks(data.lon, data.lat, data.value) if isinstance(data, sc.Stations) else b""
        self._map.present(
            [picture for picture, _ in maps], scales=[scale.for_browser() for _, scale in maps], marks=marks
        )
        SHARED.hold(self.context.session, self.key, 8 * sum(len(picture) for picture, _ in maps) + 4 * len(marks))
        self.status.set(status)
        margins = []
        if summary:
            found = summary.variogram
            isotropic = isinstance(run.model, sc.IsotropicModel)
            curve = (
                model_curve(run.model, run.grid, summary.bins) if isotropic else (found.centres, np.full(_BINS, np.nan))
            )
            margins.append(Margin(found.centres, found.gamma, found.counts, *curve))
            self._chart.plot(margins, "Variogram of the data", names=("Data", "Model"))
        self._chart.__panel__().visible = bool(margins)
        self._shown = Shown(run, embedding, maps[0][1], {"Data": margins} if margins else {}) if embedding else None
        if self._fit and self._fit.model == run.model:
            method = "maximum likelihood" if self._fit.method == "likelihood" else "least squares on the variogram"
            notices = (
                f"Fitted by {method}. {describe(run.model)}; mean {self._fit.mean:.4g}.",
                *self._fit.notices,
                *notices,
            )
        self._notes.object = "".join(w.paragraph(notice, "notice") for notice in dict.fromkeys(notices))

    def _fit_progress(self, done: float | None) -> None:
        self._fit_button.label = "Fit the model" if done is None else f"Fitting… {done:.0%} (press to stop)"

    def _start_fit(self) -> None:
        if self._fit_button.label.startswith("Fitting"):
            self._fitter.cancel()
            return
        model, data = self.settings.simulation.model, self.settings.data.data
        grid = data.grid if isinstance(data, sc.GriddedField) else self.settings.simulation.grid

        def work(job: Job) -> None:
            with SHARED.claim(4 * sc.estimate_memory(model, grid), job.progress):
                job.show(self._adopt, sc.fit(model, data, grid, progress=job.progress))

        self._fitter.submit(work, long=True)

    def _adopt(self, fit: sc.Fit) -> None:
        self._fit = fit
        self.settings.apply(model=fit.model, mean=fit.mean)
