"""Explore: the field on a map, beside its variogram."""

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn

import simcore as sc
from viz_app.browser.map_canvas import pack, pack_field, packed_values
from viz_app.components import widgets as w
from viz_app.components.variogram_chart import VariogramChart
from viz_app.display.captions import describe, status_line
from viz_app.display.formulas import model_card
from viz_app.display.variograms import Margin, margins
from viz_app.maps.colours import Scale, spread
from viz_app.maps.contours import covariance_contours
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.choices import Bins
from viz_app.state.presets import PRESETS
from viz_app.state.settings import RUN
from viz_app.tabs.base import Context, Shown, Tab

_BAND_DRAWS = 100
_HINT = "Drag the map to turn it, scroll to zoom, and click a point to see its covariance with all others."
_STRAYS = (
    "One draw strays from the model however fine the grid: a sphere has room for only a few independent large features."
)


@dataclass(frozen=True, eq=False)
class Drawn:
    run: sc.Run
    title: str
    picture: bytes
    embedding: sc.Embedding
    seconds: float
    bins: Bins | None = None
    margins: list[Margin] = dataclasses.field(default_factory=list)


def _draw(run: sc.Run, title: str, bins: Bins, known: list[Drawn], job: Job, early: Callable[[Drawn], None]) -> Drawn:
    """The run's picture and variograms. ``early`` receives the picture alone, which is ready sooner."""
    for drawn in known:
        if (drawn.run, drawn.title, drawn.bins) == (run, title, bins):
            return drawn
    start = time.perf_counter()
    with SHARED.simulator(run, job.part(0, 0.7)) as simulator:
        values = run.sample(simulator, progress=job.part(0.7, 0.85))
        seconds = time.perf_counter() - start
        caption = title if simulator.embedding.exact or not title else f"{title} ({simulator.embedding})"
        drawn = Drawn(run, title, pack_field(values, run.grid, caption, run.time_step), simulator.embedding, seconds)
        early(drawn)
        return dataclasses.replace(drawn, bins=bins, margins=margins(run, values, bins, job.part(0.85, 1)))


class Explore(Tab):
    key = "explore"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._drawn: list[Drawn] = []
        self._charted: list[Drawn] = []
        self._envelopes: list[sc.Envelope] = []
        self._envelope_key: object = None
        self._fields = self.runner("field", self.status.progress, grace=0.5)
        self._extras, self._shares = self.runner("contours", grace=0.5), self.runner("shares", grace=0.5)
        self._band_note = w.Status()
        self._band = self.runner("band", self._band_note.progress)
        self._map = self.linked_map(self._pick)
        self._map.param.watch(lambda event: settings.apply(frame=event.new), "frame")
        self._charts: list[VariogramChart] = []
        self._chart_column = w.column(sizing_mode="stretch_both", max_height=440)
        self._card, self._help = w.text(), w.text(w.paragraph(_HINT, "notice"))
        self._pin = w.button(
            "Pin", self._toggle_pin, "Keeps this model on a second map, with the same noise, to compare.", width=66
        )
        self._unpick = w.button("Clear point", lambda: settings.apply(point=None), "Removes the contours.", width=96)
        self._level = w.slider(settings, "threshold", self.alerts, width=200, sizing_mode=None)
        self._presets = w.menu(
            "Preset", {"Presets…": "", **{name: name for name in PRESETS}}, self._preset, "", "bare", width=130
        )
        toolbar = w.row(
            self._presets, w.select(settings, "projection", "bare", width=135),
            w.select(settings, "show", "bare", width=125),
            self._pin, self._unpick, self._level, style="toolbar",
        )  # fmt: skip
        options = w.row(w.checkbox(settings, "band"), w.select(settings, "units", "bare", width=100), style="toolbar")
        self.layout = w.row(
            w.column(toolbar, self._map, self.status.pane, style="card", sizing_mode="stretch_both"),
            w.column(
                self._card,
                self._help,
                self._chart_column,
                options,
                self._band_note.pane,
                style="card aside",
                sizing_mode="stretch_height",
            ),
            style="tab",
            sizing_mode="stretch_both",
        )
        self.while_open((*RUN, "pinned", "bins", "reach"), self._simulate)
        self.while_open(("colours", "show", "threshold"), self._colour)
        self.while_open(("units", "show"), self._chart)
        self.while_open(("point",), self._contour)
        self.while_open(("band",), self._envelope)
        self.while_open(("frame",), lambda: setattr(self._map, "frame", settings.explore.frame))

    def explain(self, label: str, help: str) -> None:
        self._help.object = w.paragraph(f"{label}: {help[0].lower()}{help[1:]}", "notice")

    def shown(self) -> Shown | None:
        if not self._drawn:
            return None
        first, named = self._drawn[0], zip(("This draw", "Pinned"), self._charted, strict=False)
        return Shown(first.run, first.embedding, self._scale(), {name: drawn.margins for name, drawn in named})

    def _preset(self, name: str) -> None:
        if name:
            self.settings.apply(**PRESETS[name])

    def _toggle_pin(self) -> None:
        self.settings.explore.pinned = None if self.settings.pinned_run() else self.settings.simulation.model

    def _pick(self, lon: float, lat: float, mark: int | None) -> None:
        self.settings.explore.point = round(lon, 2), round(lat, 2)

    def _simulate(self) -> None:
        settings, known = self.settings, self._charted
        run, pinned, bins = settings.simulation.run(), settings.pinned_run(), settings.variogram.classes
        self._pin.label = "Unpin" if pinned else "Pin"
        if any(settings[key] != value for key, value in PRESETS.get(self._presets.value, {}).items()):
            self._presets.value = ""
        self._band.cancel()

        def work(job: Job) -> None:
            others = (
                [_draw(pinned, f"Pinned · {describe(pinned.model)}", bins, known, job, lambda drawn: None)]
                if pinned
                else []
            )
            title = describe(run.model) if pinned else ""
            drawn = _draw(run, title, bins, known, job, lambda drawn: job.show(self._show_maps, [drawn, *others]))
            job.show(self._show_all, [drawn, *others], model_card(run.model))

        self._fields.submit(work, long=is_long(run))

    def _show_maps(self, drawn: list[Drawn]) -> None:
        unchanged = [id(one.picture) for one in drawn] == [id(one.picture) for one in self._drawn]
        self._drawn = drawn
        if not unchanged:
            SHARED.hold(self.context.session, self.key, sum(len(one.picture) for one in drawn))
            self._map.present([one.picture for one in drawn])
            self.status.set(status_line(drawn[0].run, drawn[0].embedding, drawn[0].seconds))
            self._colour()
            self._contour()

    def _show_all(self, drawn: list[Drawn], card: str) -> None:
        self._show_maps(drawn)
        self._charted, self._card.object = drawn, card
        self._envelope()

    def _scale(self) -> Scale:
        settings, sd = self.settings, max(spread(drawn.run.model) for drawn in self._drawn)
        return Scale.of_field(
            sd,
            self._drawn[0].run.mean or 0.0,
            settings.map.colours,
            settings.explore.show,
            settings.explore.threshold * sd,
        )

    def _colour(self) -> None:
        self._level.visible = self.settings.explore.show == "threshold"
        if not self._drawn:
            return
        scale, drawn = self._scale(), self._drawn

        def work(job: Job) -> None:
            movies = [(packed_values(one.picture).reshape(-1, *one.run.grid.shape), one.run.grid) for one in drawn]
            shares = [sc.excursion_share(*movie, scale.mean + scale.level).tolist() for movie in movies]
            job.show(setattr, self._map, "scales", [scale.for_browser() | {"shares": own} for own in shares])

        if scale.show == "threshold":
            self._shares.submit(work)
        else:
            self._shares.cancel()
            self._map.scales = [scale.for_browser()] * len(drawn)

    def _contour(self) -> None:
        point, models = self.settings.explore.point, [drawn.run.model for drawn in self._drawn]
        self._map.point, self._unpick.visible = list(point or ()), point is not None
        if point and models:
            self._extras.submit(
                lambda job: job.show(setattr, self._map, "contours", pack(*covariance_contours(models, *point)))
            )
        else:
            self._extras.cancel()
            self._map.contours = b""

    def _envelope(self) -> None:
        wanted = self.settings.explore.band and self._charted
        key = (self._charted[0].run.replace(seed=0, mean=0.0), self._charted[0].bins) if wanted else None
        self._band.cancel()
        self._band_note.set(w.paragraph(_STRAYS, "muted") if wanted else "")
        self._band_note.pane.visible = bool(wanted)
        if key is None or key != self._envelope_key:
            self._envelopes, self._envelope_key = [], None
        self._chart()
        if key is None or self._envelopes:
            return
        run, bins = key
        assert bins

        def work(job: Job) -> None:
            with SHARED.simulator(run, job.progress) as simulator:
                # Entropy beyond any page's seed, so that the draw on screen is not one of these.
                found: list[Any] = list(
                    sc.variogram_batches(
                        simulator, bins.edges, _BAND_DRAWS, lags=[0], seed=2**64, progress=job.progress
                    )
                )
            curves = [np.concatenate([batch.gamma.reshape(-1, bins.count) for batch in found])]
            if run.has_time and run.n_times > 1:
                curves.append(np.concatenate([batch.temporal[:, 1:] for batch in found]))
            job.show(self._show_envelopes, key, [sc.rank_envelope(margin) for margin in curves])

        self._band.submit(work, long=True)

    def _show_envelopes(self, key: Any, envelopes: list[sc.Envelope]) -> None:
        self._envelope_key, self._envelopes = key, envelopes
        self._chart()

    def _add_charts(self, count: int) -> None:
        self._charts += [VariogramChart(self.settings, in_time=index > 0) for index in range(len(self._charts), count)]
        self._chart()

    def _chart(self) -> None:
        if not self._charted:
            return
        run = self._charted[0].run
        count = 2 if run.has_time and run.n_times > 1 else 1
        if count > len(self._charts):  # building one holds up the event loop, so the map is sent first
            self.context.session.soon(lambda: self._add_charts(count), delay_ms=200)
            return
        panes: list[pn.viewable.Viewable] = [chart.__panel__() for chart in self._charts[:count]]
        if panes != self._chart_column.objects:
            self._chart_column.param.update(objects=panes, max_height=440 * count)
        subject = "Variogram" if self.settings.explore.show == "gaussian" else "Gaussian field's γ"
        names = "This draw", "Model" if not isinstance(run.model, sc.LatitudeVarying) else "Expected on this grid"
        for index, where in enumerate((" in space", " in time")[:count]):
            envelope = self._envelopes[index] if index < len(self._envelopes) else None
            title = subject + where if run.has_time else subject
            self._charts[index].plot([drawn.margins[index] for drawn in self._charted], title, envelope, names)
