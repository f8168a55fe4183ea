"""Validate: the paper's simulation study, for whichever model is selected."""

import functools
from typing import Any

import simcore as sc
from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.widgets import button, text
from viz_app.display.captions import remedy
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.presets import STUDIES
from viz_app.state.settings import RUN
from viz_app.tabs.base import Tab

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


def _plots_of(study: Study) -> tuple[str, ...]:
    return (
        ("variograms", "temporal-margin", "residual-surface")
        if study.time
        else ("variograms", "residuals", "envelopes")
    )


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
        self._charts: dict[str, Any] = {}
        self._frames: dict[str, Frame] = {}
        self._activity = self.activity("study", quiet=False)
        self._clock = self.activity("timing", doing="Timing Table 1")
        self._exactness, self._agreement = text(), text()
        self._figures = box("figures")
        presets = [
            button(title, functools.partial(settings.apply, **changes), "Loads the paper's model and grid.")
            for title, changes in STUDIES.items()
        ]
        sliders = [bound.slider(context, key, live=False) for key in ("draws", "bins", "reach")]
        help = "Times the paper's Table 1 on the server, which takes about half a minute."
        measure = button("Measure here", self._measure, help, "needs-server")
        stage = box(
            "card stage wide",
            box("toolbar", text("<b>The paper's settings</b>"), *presets),
            box("toolbar", *sliders, bound.choice(context, "units", classes="bare")),
            box("row spread", self._activity.element, self._clock.element, measure),
            box("verdicts", self._exactness, self._agreement),
            self._figures,
        )
        self.element.children = [stage]
        self.while_open((*RUN, "draws", "bins", "reach"), self._start)
        self.while_open(("units",), self._plot)

    def _chart(self, name: str) -> Any:
        if name not in self._charts:
            chart = self._charts[name] = _CHARTS[name](self.settings)

            def save() -> None:
                self.context.window.download(f"{name}.csv", as_csv(chart.table))

            help, label = "Downloads the numbers behind this plot.", f"CSV of {name.replace('-', ' ')}"
            corner = box("corner needs-server", chart.picture_button(name), button("CSV", save, help, aria_label=label))
            self._frames[name] = Frame(chart, corner)
            if name == "timing":
                self._charts[name].plot(self._times)
        return self._charts[name]

    def _start(self) -> None:
        run, bins, draws = request = (
            self.settings.simulation.run(),
            self.settings.variogram.classes,
            self.settings.validate.draws,
        )
        if request == self._finished:
            return
        self._finished = None
        self._activity.say("")
        self._exactness.set(html="")
        self._agreement.set(html="")

        def work(job: Job) -> None:
            with SHARED.simulator(run, job.part(0, 0.1), copies=1) as simulator:
                error = simulator.covariance_error(progress=job.part(0.1, 0.15))
                job.show(self._show_error, error, simulator.embedding, run)
                study = run_study(
                    run, simulator, bins, draws, job.part(0.15, 0.8), lambda part: job.show(self._show, part, None)
                )
            job.show(self._show, study, None)
            with SHARED.claim(_dense_bytes(run.grid), job.progress):
                job.show(self._show, study, compare_with_dense(study, job.part(0.8, 1)))
            job.show(setattr, self, "_finished", request)

        self._activity.submit(work, long=True)

    def _show_error(self, error: float, embedding: sc.Embedding, run: sc.Run) -> None:
        verdict = "exact (within 10⁻⁹ σ²)" if embedding.exact else f"<mark>approximate. {remedy(run)}</mark>"
        self._exactness.set(
            html="<b>Without Monte Carlo:</b> over all pairs of points, the factors' covariance differs from the "
            f"model's by at most <b>{error:.1e}</b>, which is {verdict}."
        )

    def _show(self, study: Study, comparison: Comparison | None) -> None:
        self._study, self._comparison = study, comparison
        if comparison:
            self._agreement.set(html=_verdict(study, comparison))
            self._activity.say(
                f"Done: {len(study.space.curves):,} draws on {study.run.grid.n_lon}×{study.run.grid.n_lat}."
            )
        self._plot()
        self._activity.fresh(*(self._frames[name] for name in _plots_of(study)))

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
        wanted = (*_plots_of(study), "timing")
        self._figures.children = [self._frames[name] for name in _CHARTS if name in self._frames]
        for name, frame in self._frames.items():
            frame.show(name in wanted)

    def _measure(self) -> None:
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
