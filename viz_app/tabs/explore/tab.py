"""Explore: the field on a map, beside its variogram."""

from typing import Any

import numpy as np

import simcore as sc
from viz_app.browser.element import box
from viz_app.browser.map_canvas import pack, packed_values
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.map_view import ColourMenu, linked_map
from viz_app.components.variogram_chart import VariogramChart
from viz_app.components.widgets import Choice, button, paragraph, text
from viz_app.display.captions import describe, status_line
from viz_app.display.formulas import model_card
from viz_app.maps.colours import Scale, spread, steady_spread
from viz_app.maps.contours import covariance_contours
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.presets import PRESETS
from viz_app.state.settings import COLOURS, RUN
from viz_app.tabs.base import Shown, Tab

from .drawing import Drawn, draw

_BAND_DRAWS = 100
_STRAYS = (
    "One draw strays from the model however fine the grid: a sphere has room for only a few independent large features."
)


class Explore(Tab):
    key = "explore"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._drawn: list[Drawn] = []
        self._charted: list[Drawn] = []
        self._envelopes: list[sc.Envelope] = []
        self._envelope_key: object = None
        self._fields = self.activity("field", grace=0.5, quiet=False)
        self._extras, self._shares = self.activity("contours", grace=0.5), self.activity("shares", grace=0.5)
        self._band = self.activity("band", doing="Envelope")
        self._map = linked_map(context, settings.main, self._pick, frame="frame")
        self._map_frame, self._colours = Frame(self._map), ColourMenu(context, settings.main)
        self._charts: list[VariogramChart] = []
        self._chart_frames = [Frame(), Frame()]
        self._chart_frames[1].show(False)
        self._card = text()
        self._pin = button(
            "Pin", self._toggle_pin, "Keeps this model on a second map, with the same noise, to compare."
        )
        self._unpick = button("Clear point", lambda: settings.apply(point=None), "Removes the contours.")
        self._level = bound.slider(context, "threshold")
        presets = {"": "Presets…", **{name: name for name in PRESETS}}
        self._presets = Choice("select", "Preset", presets, self._preset, classes="bare presets")
        toolbar = box(
            "toolbar",
            self._presets,
            bound.choice(context, "projection", classes="bare"),
            bound.choice(context, "show", classes="bare"),
            self._colours.element,
            self._pin,
            self._unpick,
            self._level,
        )
        options = box("row spread", bound.checkbox(context, "band"), bound.choice(context, "units", classes="bare"))
        self.element.children = [
            box("card stage", toolbar, box("view", self._map_frame, self._fields.element)),
            box("card side", box("notes", self._card, options, self._band.element), box("plots", *self._chart_frames)),
        ]
        self.while_open((*RUN, "pinned", "bins", "reach"), self._simulate)
        self.while_open((*COLOURS, "show", "threshold"), self._colour)
        self.while_open(("units", "show"), self._chart)
        self.while_open(("point",), self._contour)
        self.while_open(("band",), self._envelope)
        self.while_open(("frame",), lambda: self._map.set(frame=settings.explore.frame))

    def shown(self) -> Shown | None:
        if not self._drawn:
            return None
        first, named = self._drawn[0], zip(("This draw", "Pinned"), self._charted, strict=False)
        margins = {name: drawn.margins for name, drawn in named}
        return Shown(first.run, first.embedding, self._scale(), self.settings.main.map.view, margins)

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
        self._pin.set(text="Unpin" if pinned else "Pin")
        if any(settings[key] != value for key, value in PRESETS.get(self._presets.chosen, {}).items()):
            self._presets.choose("")
        self._band.stop()

        def work(job: Job) -> None:
            others = (
                [draw(pinned, f"Pinned · {describe(pinned.model)}", "Pinned", bins, known, job, lambda drawn: None)]
                if pinned
                else []
            )
            title = describe(run.model) if pinned else ""
            drawn = draw(
                run, title, "This model", bins, known, job, lambda drawn: job.show(self._show_maps, [drawn, *others])
            )
            job.show(self._show_all, [drawn, *others], model_card(run.model))

        self._fields.submit(work, long=is_long(run))

    def _show_maps(self, drawn: list[Drawn]) -> None:
        unchanged = [id(one.picture) for one in drawn] == [id(one.picture) for one in self._drawn]
        self._drawn = drawn
        self._fields.fresh(self._map_frame)
        if not unchanged:
            SHARED.hold(self.context.session, self.key, sum(len(one.picture) for one in drawn))
            self._map.present([one.picture for one in drawn])
            self._fields.say(status_line(drawn[0].run, drawn[0].embedding, drawn[0].seconds))
            self._colour()
            self._contour()

    def _show_all(self, drawn: list[Drawn], card: str) -> None:
        self._show_maps(drawn)
        self._charted = drawn
        self._card.set(html=card)
        self._fields.fresh(*self._chart_frames)
        self._envelope()

    def _scale(self) -> Scale:
        options, explore = self.settings.main.map, self.settings.explore
        models, mean = [drawn.run.model for drawn in self._drawn], self._drawn[0].run.mean or 0.0
        sd = max(map(spread, models))
        width = sd if options.limits == "model" else max(map(steady_spread, models))
        extent = min(drawn.extent[0] for drawn in self._drawn), max(drawn.extent[1] for drawn in self._drawn)
        return Scale.of_field(width, mean, options.colours, explore.show, explore.threshold * sd).limited(
            options, extent
        )

    def _colour(self) -> None:
        self._level.show(self.settings.explore.show == "threshold")
        if not self._drawn:
            return
        scale, drawn = self._scale(), self._drawn
        self._colours.follow(scale)

        def work(job: Job) -> None:
            movies = [(packed_values(one.picture).reshape(-1, *one.run.grid.shape), one.run.grid) for one in drawn]
            shares = [sc.excursion_share(*movie, scale.mean + scale.level).tolist() for movie in movies]
            job.show(lambda: self._map.set(scales=[scale.for_browser() | {"shares": own} for own in shares]))

        if scale.show == "threshold":
            self._shares.submit(work)
        else:
            self._shares.stop()
            self._map.set(scales=[scale.for_browser()] * len(drawn))

    def _contour(self) -> None:
        point: Any = self.settings.explore.point
        models = [drawn.run.model for drawn in self._drawn]
        self._map.set(point=point)
        self._unpick.show(point)

        def work(job: Job) -> None:
            contours = pack(*covariance_contours(models, *point))
            job.show(lambda: self._map.set(contours=contours))

        if point and models:
            self._extras.submit(work)
        else:
            self._extras.stop()
            self._map.set(contours=b"")

    def _envelope(self) -> None:
        wanted = self.settings.explore.band and self._charted
        key = (self._charted[0].run.replace(seed=0, mean=0.0), self._charted[0].bins) if wanted else None
        self._band.stop()
        self._band.say(paragraph(_STRAYS, "muted") if wanted else "")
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
        for index in range(len(self._charts), count):
            self._charts.append(VariogramChart(self.settings, in_time=index > 0))
            self._chart_frames[index].hold(self._charts[index])
        self._chart()

    def _chart(self) -> None:
        if not self._charted:
            return
        run = self._charted[0].run
        count = 2 if run.has_time and run.n_times > 1 else 1
        if count > len(self._charts):  # building one holds up the event loop, so the map is sent first
            self.context.session.soon(lambda: self._add_charts(count), delay_ms=50)
            return
        self._chart_frames[1].show(count > 1)
        subject = "Variogram" if self.settings.explore.show == "gaussian" else "Gaussian field's γ"
        names = "This draw", "Model" if not isinstance(run.model, sc.LatitudeVarying) else "Expected on this grid"
        for index, where in enumerate((" in space", " in time")[:count]):
            envelope = self._envelopes[index] if index < len(self._envelopes) else None
            title = subject + where if run.has_time else subject
            self._charts[index].plot([drawn.margins[index] for drawn in self._charted], title, envelope, names)
