"""Fitting the model to the data, checking the fit, and comparing families."""

import functools
import html
from collections.abc import Callable

import numpy as np
from scipy import special

import simcore as sc
from simcore._for_app import Candidate, Data, compare_families, require_room_to_fit
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.activity import Activity
from viz_app.components.charts import Chart, dots, line
from viz_app.components.context import Context
from viz_app.components.widgets import Input, button, fold, paragraph, text
from viz_app.display.fits import RANKING_COLUMNS, fit_summary, ranking_caption, ranking_rows
from viz_app.display.theme import DRAW, FAINT
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.settings import Settings

_MOST_DOTS = 300


class ResidualChart(Chart):
    """The standardised residuals in order, against what a standard normal sample would give."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, {"ideal": line(FAINT), "seen": dots(DRAW, size=5)})

    def plot(self, validation: sc.CrossValidation) -> None:
        seen = np.sort(validation.standardised)
        ideal = special.ndtri((np.arange(len(seen)) + 0.5) / len(seen))
        shown = np.unique(np.searchsorted(ideal, np.linspace(ideal[0], ideal[-1], _MOST_DOTS)).clip(0, len(seen) - 1))
        wide, high = 1.1 * ideal[-1], 1.1 * max(np.abs(seen).max(), ideal[-1])
        self.draw(
            {"ideal": {"x": [-wide, wide], "y": [-wide, wide]}, "seen": {"x": ideal[shown], "y": seen[shown]}},
            title="Standardised residuals",
            axes=("Normal quantile", "Residual ÷ its sd"),
            x=(-wide, wide),
            y=(-high, high),
            labels={},
        )


class Fitting:
    """``on_fit`` is called when a new fit has been adopted."""

    def __init__(self, context: Context, activity: Activity, on_fit: Callable[[], None]) -> None:
        self._settings, self._space = context.settings, context.settings.data_space
        self._activity, self._on_fit = activity, on_fit
        self._last: tuple[Data, sc.Fit, sc.CrossValidation] | None = None
        self._held: set[str] = set()
        self._offered: tuple[str, ...] = ()
        self._holds, self._summary, self._ranking = box("group"), text(classes="group"), box("group", hidden=True)
        help = "Estimates the chosen family's parameters from the data, and checks the result."
        self._fit = button("Fit the model", self._start_fit, help, "primary")
        self._compare = button("Compare families", self._start_comparison, "Fits four families, and ranks them.")
        self.element = box(
            "group", box("row filled", self._fit, self._compare), activity.element, self._summary, self._ranking
        )
        #: What a fit is told, for the tab to place.
        self.options: Element = fold(
            "Options of the fit", bound.choice(context, "method"), self._holds, help="The method, and what stays fixed."
        )
        self._settings.watch(("data", "trend", "method", self._space.key("model")), activity.stop)
        self._settings.watch(("data", "trend"), lambda: self._ranking.show(False))
        self._settings.watch(("data", "trend", self._space.key("model")), self._show)

    @property
    def validation(self) -> sc.CrossValidation | None:
        """Of the last fit, while the page shows its model, data and trend."""
        if self._last is None:
            return None
        (data, fit, validation), options = self._last, self._settings.data
        is_current = data is options.data and (fit.model, fit.trend) == (self._space.simulation.model, options.trend)
        return validation if is_current else None

    def _hold(self, name: str, held: bool) -> None:
        self._held = self._held | {name} if held else self._held - {name}

    def _show(self) -> None:
        for one in (self._fit, self._compare):
            one.set(disabled=self._settings.data.data is None)
        specs = self._space.simulation.model.parameters()
        if (labels := tuple(spec.label for spec in specs.values())) != self._offered:
            self._offered, self._held = labels, set()
            self._holds.children = [
                Input("checkbox", functools.partial(self._hold, name), label=f"Keep {spec.label} as it is", value=False)
                for name, spec in specs.items()
            ]
        self._summary.show(validation := self.validation)
        if validation and self._last:
            fit = self._last[1]
            doubts = fit.notices[len(fit.data.notices) :] if fit.data is not None else ()
            parts = [
                paragraph(f"{fit_summary(fit)} {validation}", "notice"),
                *(paragraph(one, "notice") for one in doubts),
            ]
            self._summary.set(
                html=(paragraph(validation.warning, "warning") if validation.warning else "") + "".join(parts)
            )

    def _submit(self, work: Callable[[Data, Job], None]) -> None:
        data, model = self._settings.data.data, self._settings.data_space.simulation.model

        def claimed(job: Job) -> None:
            with SHARED.claim(require_room_to_fit(data, model.symmetric, "likelihood"), job.progress):
                work(data, job)

        self._activity.submit(claimed, long=True)

    def _start_fit(self) -> None:
        model, options = self._space.simulation.model, self._settings.data
        how = {"method": options.method, "trend": options.trend, "fixed": sorted(self._held)}

        def work(data: Data, job: Job) -> None:
            fit = sc.fit(model, data, progress=job.part(0, 0.9), **how)
            job.show(self._adopt, data, fit, fit.cross_validate(progress=job.part(0.9, 1)))

        self._submit(work)

    def _start_comparison(self) -> None:
        trend = self._settings.data.trend
        self._submit(lambda data, job: job.show(self._rank, data, compare_families(data, trend, job.progress)))

    def _adopt(self, data: Data, fit: sc.Fit, validation: sc.CrossValidation) -> None:
        self._last = data, fit, validation
        self._settings.apply(**self._space.keyed({"model": fit.model, "mean": fit.mean}))
        self._show()
        self._on_fit()

    def _rank(self, data: Data, candidates: list[Candidate]) -> None:
        def row(candidate: Candidate, cells: tuple[str, ...]) -> Element:
            adopt = functools.partial(self._adopt, data, candidate.fit, candidate.validation)
            family = Element("td", button(cells[0], adopt, "Takes this fitted model."))
            return Element("tr", family, *(Element("td", text=cell) for cell in cells[1:]))

        heading = Element("tr", html="".join(f"<th>{html.escape(name)}</th>" for name in RANKING_COLUMNS))
        rows = map(row, candidates, ranking_rows(candidates))
        caption = text(paragraph(ranking_caption(candidates)), "small-print")
        self._ranking.children = [Element("table", heading, *rows, classes="ranking"), caption]
        self._ranking.show()
        self._on_fit()
