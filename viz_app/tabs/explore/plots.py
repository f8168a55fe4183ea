"""The plots beside Explore's map: the variograms with their envelope, or one of a movie's other plots."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import practical_range, prediction_band
from viz_app.components.activity import Activity, Frame
from viz_app.components.context import Context
from viz_app.components.stage import Stage
from viz_app.components.variogram_chart import VariogramChart
from viz_app.components.widgets import paragraph
from viz_app.display.variograms import thinned
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import Bins

from .drawing import Drawn
from .movie_plots import MOVIE_PLOTS, MoviePlot

_BAND_DRAWS = 200
#: Beyond any page's seed, so that the draw on screen is not one of the band's.
_BAND_SEED = 2**64
#: Building the first chart holds up the event loop, so the map is sent this much sooner.
_FIRST_CHART_AFTER_MS = 50
_STRAYS = "One draw strays however fine the grid: a sphere has room for only a few independent large features."


@dataclass(frozen=True, eq=False)
class _Band:
    """For each margin of the draws of ``key``: where its bins lie, and the envelope."""

    key: tuple[sc.Run, Bins]
    margins: list[tuple[np.ndarray, sc.Envelope]]


def _band_key(drawn: Drawn) -> tuple[sc.Run, Bins]:
    return drawn.run.replace(seed=0, mean=0.0), drawn.wanted.bins


def _band_of(drawn: Drawn, job: Job) -> _Band:
    key = _band_key(drawn)
    run, bins = thinned(key[0])[0], key[1]
    with SHARED.simulator(run, job.progress) as simulator:
        batches = sc.variogram_batches(
            simulator, bins.edges, _BAND_DRAWS, lags=[0], seed=_BAND_SEED, progress=job.progress
        )
        found: list[Any] = list(batches)
    curves = [np.concatenate([batch.gamma.reshape(-1, bins.count) for batch in found])]
    if run.has_time and run.n_times > 1:
        curves.append(np.concatenate([batch.temporal[:, 1:] for batch in found]))
    return _Band(key, [(margin.x, prediction_band(own)) for margin, own in zip(drawn.margins, curves, strict=False)])


class Plots:
    """``fields`` is the work that draws the maps, and ``extra`` any that the plots need besides."""

    def __init__(self, context: Context, fields: Activity, extra: Activity) -> None:
        self._context, self._settings, self._fields, self._extra = context, context.settings, fields, extra
        self.stage = Stage(context.settings, "plots")
        self._drawn: list[Drawn] = []
        self._band: _Band | None = None
        self._movie_plot: MoviePlot | None = None
        self._may_build = False

    def show(self, drawn: list[Drawn]) -> None:
        self._drawn = drawn
        if self._may_build:
            self.compute()
        else:
            self._context.session.soon(self._build, _FIRST_CHART_AFTER_MS)

    def stop(self) -> None:
        self._extra.stop()

    def _build(self) -> None:
        self._may_build = True
        self.compute()

    @property
    def _kind(self) -> str:
        run = self._drawn[0].run
        return self._settings.explore.plot if run.has_time and run.n_times > 1 else "margins"

    def compute(self) -> None:
        """Start whatever work the chosen plot needs, and show what is known."""
        if not self._drawn or not self._may_build:
            return
        drawn, kind, banded = self._drawn, self._kind, self._settings.explore.band
        self._extra.stop()
        self._extra.say(paragraph(_STRAYS, "muted") if banded and kind == "margins" else "")
        self._movie_plot = None
        if kind != "margins":
            self._extra.watch_over(*self.stage.frames)
            self._extra.submit(
                lambda job: job.show(self._take_plot, MOVIE_PLOTS[kind](drawn, job)), long=kind == "surface"
            )
            return
        if not banded or (self._band and self._band.key[0].has_time != drawn[0].run.has_time):
            self._band = None
        self.redraw()
        self._extra.watch_over()
        if banded and (self._band is None or self._band.key != _band_key(drawn[0])):
            self._extra.submit(lambda job: job.show(self._take_band, _band_of(drawn[0], job)), long=True)

    def _take_plot(self, plot: MoviePlot) -> None:
        self._movie_plot = plot
        self._extra.fresh(*self.redraw())

    def _take_band(self, band: _Band) -> None:
        self._band = band
        self.redraw()

    def redraw(self) -> list[Frame]:
        """With the numbers at hand."""
        if not self._drawn or not self._may_build:
            return []
        if plot := self._movie_plot:
            frames = self.stage.show(lambda stage: plot.draw(stage, self._settings.variogram.units))
        elif self._kind == "margins":
            frames = self.stage.show(self._variograms)
        else:
            return []
        current = self._drawn[0].run == self._settings.simulation.run()
        (self._fields.fresh if current or not self._fields.busy else self._fields.adopt)(*frames)
        return frames

    def _variograms(self, stage: Stage) -> None:
        first, options = self._drawn[0], self._settings.explore
        run = first.run
        subject = "Variogram" if options.show == "gaussian" else "Gaussian field's γ"
        titles = [f"{subject} in space", f"{subject} in time"] if run.has_time else [subject]
        isotropic = isinstance(run.model, sc.IsotropicModel | sc.SpaceTimeModel)
        names = first.wanted.name, "Model" if isotropic else "Expected on this grid", self._drawn[-1].wanted.name
        # A band for other settings stays, and says so, until the new one is ready.
        bands = self._band.margins if self._band else []
        band_name = "95% envelope" if self._band and self._band.key == _band_key(first) else "Old envelope"
        for index, title in enumerate(titles[: min(run.n_times, 2)]):
            in_time = index > 0
            chart = stage.take(f"margin {index}", functools.partial(VariogramChart, self._settings, in_time=in_time))
            chart.plot(
                [drawn.margins[index] for drawn in self._drawn],
                title,
                names,
                reach=None if in_time else first.wanted.bins.reach,
                band=(*bands[index], band_name) if index < len(bands) else None,
                practical_range=practical_range(run.model) if isinstance(run.model, sc.IsotropicModel) else None,
                chosen_bin=options.ring - 1 if options.point and options.ring and not in_time else None,
            )
