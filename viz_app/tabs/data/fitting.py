"""Fitting the model to the data, checking the fit, and comparing families."""

import functools
import html
from collections.abc import Callable, Sequence

import simcore as sc
from simcore._for_app import Candidate, Combination, Data, compare_families, require_room_to_fit
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.components.widgets import Input, button, fold, paragraph, text
from viz_app.display.fits import (
    CALIBRATED,
    FIT_COLUMNS,
    fit_heading,
    fit_rows,
    ranking_caption,
    ranking_rows,
)
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import UNITS
from viz_app.state.families import label_of, numbers_of
from viz_app.state.observed import has_time


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" if cell else "<td></td>" for cell in cells) + "</tr>"


class Fitting:
    """``on_fit`` is called when a new fit has been adopted, and told whether the user asked for it."""

    def __init__(self, context: Context, activity: Activity, on_fit: Callable[[bool], None]) -> None:
        self._settings, self._space = context.settings, context.settings.data_space
        self._activity, self._on_fit = activity, on_fit
        self._last: tuple[Data, sc.Fit, sc.CrossValidation] | None = None
        self._held: set[str] = set()
        self._offered: dict[str, str] = {}
        self._method = bound.choice(context, "method")
        self._holds, self._summary, self._ranking = box("group"), text(classes="group"), box("group", hidden=True)
        help = "Estimates the chosen family's parameters from the data, and checks the result."
        self._fit = button("Fit the model", self.start, help, "primary")
        self._compare = button("Compare families", self._start_comparison, "Fits several families, and ranks them.")
        self.element = box(
            "group", box("row filled", self._fit, self._compare), activity.element, self._summary, self._ranking
        )
        #: What a fit is told, for the tab to place.
        self.options: Element = fold(
            "Options of the fit", self._method, self._holds, help="The method, and what stays fixed."
        )
        self._settings.watch(("data", "trend", "transform", "method", self._space.key("model")), activity.stop)
        self._settings.watch(("data",), lambda: activity.say(""))
        self._settings.watch(("data", "trend", "transform"), lambda: self._ranking.show(False))
        self._settings.watch(("data", "trend", "transform", "calibrate", "units", self._space.key("model")), self._show)

    @property
    def validation(self) -> sc.CrossValidation | None:
        """Of the last fit, while the page shows its model, data and trend."""
        if self._last is None:
            return None
        (data, fit, validation), options = self._last, self._settings.data
        is_current = data is options.data and (fit.model, fit.trend) == (self._space.simulation.model, options.trend)
        return validation if is_current and fit.transform == options.transformation else None

    @property
    def fit(self) -> sc.Fit | None:
        return self._last[1] if self._last and self.validation else None

    def _hold(self, name: str, held: bool) -> None:
        self._held = self._held | {name} if held else self._held - {name}

    def _show(self) -> None:
        for one in (self._fit, self._compare):
            one.set(disabled=self._settings.data.data is None)
        labels = {path: label_of(path, spec) for path, (spec, _) in numbers_of(self._space.simulation.model).items()}
        self._method.show(not self._space.simulation.has_time)
        if labels != self._offered:
            self._offered, self._held = labels, set()
            self._holds.children = [
                Input("checkbox", functools.partial(self._hold, name), label=f"Keep {label} as it is", value=False)
                for name, label in labels.items()
            ]
        self._summary.show(validation := self.validation)
        if validation and self._last:
            fit = self._last[1]
            doubts = fit.notices[len(fit.data.notices) :] if fit.data is not None else ()
            rows = [
                _row("th", FIT_COLUMNS),
                *(_row("td", row) for row in fit_rows(fit, UNITS[self._settings.variogram.units])),
            ]
            table = f'<table class="ranking">{"".join(rows)}</table>'
            parts = [
                f'<div class="notice">{paragraph(fit_heading(fit))}{table}{paragraph(validation)}</div>',
                *[paragraph(CALIBRATED, "notice")] * self._settings.data.calibrate,
                *(paragraph(one, "notice") for one in doubts),
            ]
            self._summary.set(
                html=(paragraph(validation.warning, "warning") if validation.warning else "") + "".join(parts)
            )

    def _submit(self, work: Callable[[Data, Job], None]) -> None:
        data, model = self._settings.data.data, self._settings.data_space.simulation.model

        def claimed(job: Job) -> None:
            with SHARED.claim(require_room_to_fit(data, model, "likelihood"), job.progress):
                work(data, job)

        self._activity.submit(claimed, long=True)

    def start(self, is_asked: bool = True) -> None:
        """Data that cannot be fitted are an error only if a fit ``is_asked`` for."""
        model, options = self._space.simulation.model, self._settings.data
        method = "likelihood" if self._space.simulation.has_time else options.method
        how = {"method": method, "trend": options.trend, "transform": options.transformation}
        fixed = sorted(self._held) if is_asked else []
        self._activity.say("")

        def work(data: Data, job: Job) -> None:
            try:
                fit = sc.fit(model, data, fixed=fixed, progress=job.part(0, 0.9), **how)
                validation = fit.cross_validate(progress=job.part(0.9, 1))
            except sc.InputError as error:
                if is_asked:
                    raise
                job.show(self._activity.say, paragraph(f"No model was fitted: {error}", "muted"))
            else:
                job.show(self._adopt, data, fit, validation, validation.calibration_helps, is_asked)

        self._submit(work)

    def _start_comparison(self) -> None:
        trend, transform = self._settings.data.trend, self._settings.data.transformation
        self._submit(
            lambda data, job: job.show(self._rank, data, compare_families(data, trend, job.progress, None, transform))
        )

    def _adopt(self, data: Data, fit: sc.Fit, validation: sc.CrossValidation, calibrate: bool, is_asked: bool) -> None:
        self._last, shown = (data, fit, validation), self._settings.data.result
        changes = {
            "calibrate": calibrate,
            "result": ("all" if has_time(data) else "mean") if shown == "data" else shown,
        }
        self._settings.apply(**changes, **self._space.keyed({"model": fit.model, "mean": fit.mean}))
        self._show()
        self._on_fit(is_asked)

    def _rank(self, data: Data, candidates: list[Candidate]) -> None:
        def row(candidate: Candidate, cells: tuple[str, ...]) -> Element:
            def adopt() -> None:
                self._adopt(data, candidate.fit, candidate.validation, candidate.validation.calibration_helps, True)

            family = Element("td", button(cells[0], adopt, "Takes this fitted model."))
            if isinstance(candidate.fit.model, Combination):  # the page has sliders for one family at a time
                family = Element("td", text=cells[0])
            return Element("tr", family, *(Element("td", text=cell) for cell in cells[1:]))

        names, *cells = ranking_rows(candidates)
        heading = Element("tr", html="".join(f"<th>{html.escape(name)}</th>" for name in names))
        rows = map(row, candidates, cells)
        caption = text(paragraph(ranking_caption(candidates)), "small-print")
        self._ranking.children = [Element("table", heading, *rows, classes="ranking"), caption]
        self._ranking.show()
        self._on_fit(True)
