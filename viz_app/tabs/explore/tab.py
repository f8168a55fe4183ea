"""Explore: the field on a map, beside its variogram."""

from typing import Any

import simcore as sc
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.map_view import ColourMenu, linked_map
from viz_app.components.widgets import Choice, button, text
from viz_app.display.captions import about, status_line
from viz_app.display.formulas import model_card
from viz_app.export.scene import Panel, Scene, title
from viz_app.maps.colours import Scale, spread, steady_spread
from viz_app.maps.contours import covariance_contours
from viz_app.maps.packing import pack
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.presets import PRESETS
from viz_app.state.settings import COLOURS, RUN
from viz_app.tabs.base import Shown, Tab

from .drawing import Drawn, draw_maps, wanted_maps
from .plots import Plots


class Explore(Tab):
    key = "explore"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._drawn: list[Drawn] = []
        self._charted: list[Drawn] = []
        self._fields = self.activity("field", grace=0.8, quiet=False)
        self._extras, self._shares = self.activity("contours", grace=0.5), self.activity("shares", grace=0.5)
        plot_work = self.activity("plots")
        self._plots = Plots(context, self._fields, plot_work)
        self._map = linked_map(context, settings.main, self._pick, frame="frame")
        self._map_frame, self._colours = Frame(self._map), ColourMenu(context, settings.main)
        self._card = text()
        self._pin = button(
            "Pin", self._toggle_pin, "Keeps this model on a second map, with the same noise, to compare.", key="pin"
        )
        self._unpick = button("Clear point", lambda: settings.apply(point=None), "Removes the contours.", key="point")
        self._level = bound.slider(context, "threshold")
        self._apart, self._about = bound.checkbox(context, "apart"), Element("p", classes="about")
        self._cut, self._twin, self._band = (bound.checkbox(context, key) for key in ("cut", "twin", "band"))
        self._plot = bound.choice(context, "plot")
        presets = {"": "Presets…", **{name: name for name in PRESETS}}
        self._presets = Choice("select", "Preset", presets, self._preset, classes="bare presets", key="presets")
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
        options = box("row spread", self._band, bound.choice(context, "units", classes="bare"))
        beside = self._cut, self._twin, self._apart
        notes = box("notes tight", self._about, self._card, self._plot, *beside, options, plot_work.element)
        self.element.children = [
            box("card stage", toolbar, box("view", self._map_frame, self._fields.element)),
            box("card side", notes, self._plots.stage.element),
        ]
        self.while_open((*RUN, "pinned", "bins", "reach", "hold", "cut", "degree", "twin", "apart"), self._simulate)
        self.while_open(("model", "n_times", "cut", "twin", "apart", "plot"), self._show_relevant)
        self.while_open((*COLOURS, "show", "threshold"), self._colour)
        self.while_open(("units", "show", "ring", "point"), self._redraw_plots)
        self.while_open(("point",), self._contour)
        self.while_open(("band", "plot", "lesson"), self._compute_plots)
        self.while_open(("frame",), lambda: self._map.set(frame=settings.explore.frame))

    def _show_relevant(self) -> None:
        options, simulation = self.settings.explore, self.settings.simulation
        isotropic, moving = (
            isinstance(simulation.model, sc.IsotropicModel),
            simulation.has_time and simulation.n_times > 1,
        )
        self._cut.show(isotropic)
        self._twin.show(simulation.has_time and not options.apart)
        self._apart.show(simulation.has_time)
        self._pin.show(
            not (isotropic and options.cut) and not (simulation.has_time and (options.twin or options.apart))
        )
        self._plot.show(moving)
        self._band.show(not moving or options.plot == "margins")

    def _redraw_plots(self) -> None:
        self._plots.redraw()
        self._show_rings()

    def _show_rings(self) -> None:
        if self._charted:
            bins = self._charted[0].wanted.bins
            self._map.set(rings={"count": bins.count, "reach": bins.reach, "chosen": self.settings.explore.ring})
            self._map.set(pairs=pairs[0].tolist() if (pairs := self._plots.pairs()) else None)

    def _compute_plots(self) -> None:
        if [drawn.wanted for drawn in self._charted] == wanted_maps(self.settings):  # else they follow the new maps
            self._plots.compute()

    def shown(self) -> Shown | None:
        if not self._drawn:
            return None
        first, margins = self._drawn[0], {drawn.wanted.name: drawn.margins for drawn in self._charted}
        options, scale = self.settings.explore, self._scale()
        panels = [
            Panel(one.picture, one.run.grid, scale, title(one.run, one.embedding, one.picture)) for one in self._drawn
        ]
        scene = Scene(
            panels,
            self.settings.main.map.view,
            contours=self._map.props.get("contours", b""),
            point=options.point,
            time_step=first.run.time_step if first.run.has_time else None,
            frame=options.frame,
        )
        return Shown(scene, (first.run, first.embedding), margins)

    def _preset(self, name: str) -> None:
        if name:
            self.settings.apply(**PRESETS[name])

    def _toggle_pin(self) -> None:
        self.settings.explore.pinned = None if self.settings.pinned_run() else self.settings.simulation.model

    def _pick(self, lon: float, lat: float, mark: int | None) -> None:
        self.settings.explore.point = round(lon, 2), round(lat, 2)

    def _simulate(self) -> None:
        settings, known = self.settings, self._charted
        wanted = wanted_maps(settings)
        self._pin.set(text="Unpin" if settings.pinned_run() else "Pin")
        if any(settings[key] != value for key, value in PRESETS.get(self._presets.chosen, {}).items()):
            self._presets.choose("")
        self._plots.stop()

        def work(job: Job) -> None:
            drawn = draw_maps(wanted, known, job, lambda early: job.show(self._show_maps, early))
            job.show(self._show_all, drawn, model_card(wanted[0].run.model, variogram=True))

        self._fields.submit(work, long=is_long(wanted[0].run))

    def _show_maps(self, drawn: list[Drawn]) -> None:
        unchanged = [id(one.picture) for one in drawn] == [id(one.picture) for one in self._drawn]
        self._drawn = drawn
        self._fields.fresh(self._map_frame)
        if not unchanged:
            SHARED.hold(self.context.session, self.key, sum(len(one.picture) for one in drawn))
            self._map.present([one.picture for one in drawn])
            self._fields.say(status_line(drawn[0].run, drawn[0].embedding, drawn[0].seconds))
            self._about.set(text=about(drawn[0].run, drawn[0].embedding), hidden=len(drawn) > 1)
            self.element.set(classes="tab" if len(drawn) == 1 else "tab paired")
            self._colour()
            self._contour()

    def _show_all(self, drawn: list[Drawn], card: str) -> None:
        self._show_maps(drawn)
        self._charted = drawn
        self._card.set(html=card)
        self._plots.show(drawn)
        self._show_rings()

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
            movies = [(one.values.reshape(-1, *one.run.grid.shape), one.run.grid) for one in drawn]
            shares = [sc.excursion_share(*movie, scale.mean + scale.level).tolist() for movie in movies]
            job.show(lambda: self._map.set(scales=[scale.for_browser() | {"shares": own} for own in shares]))

        if scale.show == "threshold":
            self._shares.submit(work)
        else:
            self._shares.stop()
            self._map.set(scales=[scale.for_browser()] * len(drawn))

    def _contour(self) -> None:
        point: Any = self.settings.explore.point
        models = [drawn.model for drawn in self._drawn]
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
