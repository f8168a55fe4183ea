"""Validate: the paper's simulation study, for whichever model is selected."""

import functools
from typing import Any

import simcore as sc
from viz_app.components import widgets as w
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.presets import STUDIES
from viz_app.state.settings import RUN
from viz_app.tabs.base import Context, Tab

from .charts import CurvesChart, EnvelopeChart, ResidualChart, SurfaceChart, TimingChart
from .study import Comparison, Study, as_csv, compare_with_dense, run_study

_CHARTS = {
    "variograms": CurvesChart,
    "residuals": ResidualChart,
    "envelopes": EnvelopeChart,
    "temporal-margin": CurvesChart,
    "residual-surface": SurfaceChart,
    "timing": TimingChart,
}
#: Enough for the largest grid of the paper's Table 1.
_CIRCULANT_BYTES = 10**8
#: The covariance, its root, and two more for the eigenvalue solver.
_DENSE_MATRICES = 4


def _dense_bytes(grid: sc.Grid) -> int:
    """The memory for the dense sampler, which is not run at all past its limit."""
    return _DENSE_MATRICES * 8 * grid.size**2 if grid.size <= sc.MAX_DENSE_POINTS else 0


def _verdict(study: Study, comparison: Comparison) -> str:
    if study.run.has_time:
        return "<b>Dense sampler:</b> compared on the sphere alone, since a movie's matrix is too large."
    if not comparison.envelopes:
        return "<b>No pairs</b> of points lie within the largest distance."
    if comparison.p_value is None:
        limit = f"{sc.MAX_DENSE_POINTS:,} points"
        return f"<b>Dense sampler:</b> offered up to {limit}. Lower M and N, or load one of the paper's settings."
    reading = "no evidence that they differ" if comparison.p_value > 0.05 else "that is unusual, so try another draw"
    return (
        f"<b>Permutation test, p = {comparison.p_value:.3f}:</b> two samplers that agree would differ at least this "
        f"much in {comparison.p_value:.1%} of studies; {reading}."
    )


class Validate(Tab):
    key = "validate"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._study: Study | None = None
        self._comparison: Comparison | None = None
        self._finished: object = None
        self._times: dict[tuple[tuple[int, int], str], float] = {}
        self._cells: dict[str, tuple[Any, Any]] = {}
        self._runner, self._clock = self.runner("study", self._progress), self.runner("timing", self._timing_progress)
        self._action = w.button("Run", self._run_or_cancel, "Starts the study, or stops it.", "primary", width=76)
        self._measure = w.button(
            "Measure here",
            self._time_or_cancel,
            "Times Table 1 on the server, which takes about half a minute.",
            width=120,
        )
        self._exactness, self._agreement = w.text(min_height=38), w.text(min_height=38)
        self._rows = [w.row(sizing_mode="stretch_both") for _ in range(2)]
        presets = [
            w.button(
                title,
                functools.partial(settings.apply, **changes),
                "Loads the paper's model and grid.",
                sizing_mode=None,
            )
            for title, changes in STUDIES.items()
        ]
        sliders = [
            w.slider(settings, name, self.alerts, live=False, min_width=170) for name in ("draws", "bins", "reach")
        ]
        self.layout = w.column(
            w.row(
                w.text("<b>The paper's settings</b>", sizing_mode=None, align="center"),
                *presets,
                self.status.pane,
                style="toolbar",
            ),
            w.row(
                *sliders,
                w.select(settings, "units", "bare", width=100),
                self._action,
                style="toolbar",
                styles={"gap": "18px"},
            ),
            w.row(self._exactness, self._agreement, styles={"gap": "18px", "flex": "none"}),
            *self._rows,
            style="card",
            sizing_mode="stretch_both",
        )
        self.while_open((*RUN, "draws", "bins", "reach"), self._start)
        self.while_open(("units",), self._plot)

    def _chart(self, name: str) -> Any:
        if name not in self._cells:
            chart: Any = _CHARTS[name](self.settings)
            save = w.button(
                "CSV",
                lambda: self.context.window.download(f"{name}.csv", as_csv(chart.table)),
                "Downloads the numbers behind this plot.",
                width=52,
            )
            extras = [self._measure] if name == "timing" else []
            buttons = w.row(*extras, save, style="corner", sizing_mode=None)
            self._cells[name] = chart, w.column(chart, buttons, style="cell", sizing_mode="stretch_both")
            if name == "timing":
                chart.plot(self._times)
        return self._cells[name][0]

    def _progress(self, done: float | None) -> None:
        self.status.progress(done)
        self._action.label = "Run" if done is None else "Cancel"

    def _run_or_cancel(self) -> None:
        if self._action.label == "Cancel":
            self._runner.cancel()
            self.status.set("Cancelled. The plots show the draws made so far.")
            self._agreement.object = ""
        else:
            self._finished = None
            self._start()

    def _start(self) -> None:
        run, bins, draws = request = (
            self.settings.simulation.run(),
            self.settings.variogram.classes,
            self.settings.validate.draws,
        )
        if request == self._finished:
            return
        self._finished = None
        self.status.set("")

        def work(job: Job) -> None:
            with SHARED.simulator(run, job.part(0, 0.1), copies=1) as simulator:
                error = simulator.covariance_error(progress=job.part(0.1, 0.15))
                job.show(self._show_error, error, simulator.embedding)
                study = run_study(
                    run, simulator, bins, draws, job.part(0.15, 0.8), lambda part: job.show(self._show, part, None)
                )
            job.show(self._show, study, None)
            with SHARED.claim(_dense_bytes(run.grid), job.progress):
                job.show(self._show, study, compare_with_dense(study, job.part(0.8, 1)))
            job.show(setattr, self, "_finished", request)

        self._runner.submit(work, long=True)

    def _show_error(self, error: float, embedding: sc.Embedding) -> None:
        verdict = "exact (within 10⁻⁹ σ²)" if embedding.exact else "<mark>approximate: raise κ or choose Auto</mark>"
        self._exactness.object = (
            "<b>Without Monte Carlo:</b> over all pairs of points, the factors' covariance differs from the model's "
            f"by at most <b>{error:.1e}</b>, which is {verdict}."
        )
        self._agreement.object = ""

    def _show(self, study: Study, comparison: Comparison | None) -> None:
        self._study, self._comparison = study, comparison
        if comparison:
            self._agreement.object = _verdict(study, comparison)
            self.status.set(
                f"Done: {len(study.space.curves):,} draws on {study.run.grid.n_lon}×{study.run.grid.n_lat}."
            )
        self._plot()

    def _plot(self) -> None:
        study, units = self._study, self.settings.variogram.units
        if study is None:
            return
        self._chart("variograms").plot(study.space, "Spatial margin" if study.time else "Variograms", units)
        if study.time:
            self._chart("temporal-margin").plot(study.time, "Temporal margin", None)
            self._chart("residual-surface").plot(study, units)
        else:
            self._chart("residuals").plot(study, units)
            self._chart("envelopes").plot(study, self._comparison, units)
        self._chart("timing")
        middle = ("temporal-margin", "residual-surface") if study.time else ("residuals", "envelopes")
        for row, names in zip(self._rows, (("variograms", middle[0]), (middle[1], "timing")), strict=True):
            if (cells := [self._cells[name][1] for name in names]) != row.objects:
                row.objects = cells

    def _timing_progress(self, done: float | None) -> None:
        self._measure.label = "Measure here" if done is None else f"Stop ({done:.0%})"

    def _time_or_cancel(self) -> None:
        if self._measure.label.startswith("Stop"):
            self._clock.cancel()
            return
        cases = [
            (shape, method)
            for method in ("circulant", "cholesky", "eigen")
            for shape, times in sc.PAPER_TIMES.items()
            if method in times
        ]

        def work(job: Job) -> None:
            for index, (shape, method) in enumerate(cases):
                job.progress(index / len(cases))
                grid = sc.Grid(*shape)
                with SHARED.claim(_CIRCULANT_BYTES if method == "circulant" else _dense_bytes(grid), job.progress):
                    job.show(self._show_time, (shape, method), sc.time_method(method, grid))

        self._clock.submit(work, long=True)

    def _show_time(self, case: tuple[tuple[int, int], str], seconds: float) -> None:
        self._times[case] = seconds
        self._chart("timing").plot(self._times)
