"""The plots beside Explore's map: the variograms with their envelope, or one of a movie's other plots."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import practical_range, prediction_band, typical_pairs, usual_straying
from viz_app.components.activity import Activity, Frame
from viz_app.components.charts import dots, line
from viz_app.components.context import Context
from viz_app.components.stage import Stage
from viz_app.components.variogram_chart import VariogramChart
from viz_app.display.theme import FAINT, PINNED
from viz_app.display.variograms import thinned
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, Runner
from viz_app.state.choices import UNITS, Bins
from viz_app.state.lessons import LESSONS

from .drawing import Drawn
from .movie_plots import MOVIE_PLOTS, MoviePlot

_BAND_DRAWS = 200
#: Beyond any page's seed, so that the draw on screen is not one of the band's.
_BAND_SEED = 2**64
#: Building the first chart holds up the event loop, so the map is sent this much sooner.
_FIRST_CHART_AFTER_MS = 50
#: The faint band is renewed when the model has rested this long. Until then, the last one stretches with the curve.
_STRAYING_AFTER_MS = 400
_SHOWN_PAIRS, _MOST_DEGREE = 24, 80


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
        self._straying: tuple[np.ndarray, np.ndarray] | None = None
        self._faint = Runner(context.session, lambda error: None)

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
        self._movie_plot = None
        self.stage.element.set(data_plot=kind)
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
        if self._shows_straying:
            self._context.session.soon(lambda: self._find_straying(drawn), _STRAYING_AFTER_MS)
        if banded and (self._band is None or self._band.key != _band_key(drawn[0])):
            self._extra.submit(lambda job: job.show(self._take_band, _band_of(drawn[0], job)), long=True)

    @property
    def _shows_straying(self) -> bool:
        is_plain = len(self._drawn) == 1 and isinstance(self._drawn[0].run.model, sc.IsotropicModel)
        return is_plain and not self._settings.explore.band and not self._settings.page.lesson

    def _find_straying(self, drawn: list[Drawn]) -> None:
        def take(found: tuple[np.ndarray, np.ndarray]) -> None:
            if found is not self._straying:
                self._straying = found if len(found[0]) > 1 else None
                self.redraw()

        model, reach = drawn[0].run.model, drawn[0].wanted.bins.reach
        if drawn is self._drawn and isinstance(model, sc.IsotropicModel):
            self._faint.submit(lambda job: job.show(take, usual_straying(model, reach)))

    def pairs(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Some of the chosen bin's, as :func:`typical_pairs` gives them."""
        options = self._settings.explore
        if len(self._drawn) != 1 or self._drawn[0].run.has_time or not options.point:
            return None
        drawn, edges = self._drawn[0], self._drawn[0].wanted.bins.edges
        if not 0 < options.ring < len(edges):
            return None
        return typical_pairs(drawn.values, drawn.run.grid, edges[options.ring - 1], edges[options.ring], _SHOWN_PAIRS)

    def _point_at(self, x: float, y: float) -> None:
        """While a bin is chosen, the pointer chooses another."""
        options, bins = self._settings.explore, self._settings.variogram.classes
        share = x / UNITS[self._settings.variogram.units].per_radian / bins.reach
        if options.point and options.ring and 0 <= share < 1:
            options.ring = 1 + int(share * bins.count)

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
        pairs, margins = self.pairs(), self._drawn[:1] if first.wanted.band else self._drawn
        for index, title in enumerate(titles[: min(run.n_times, 2)]):
            in_time = index > 0
            chart = stage.take(f"margin {index}", functools.partial(VariogramChart, self._settings, in_time=in_time))
            if not in_time:
                chart.follow_pointer(self._point_at)
            chart.plot(
                [drawn.margins[index] for drawn in margins],
                title,
                ("Whole movie", *names[1:]) if first.wanted.band else names,
                reach=None if in_time else first.wanted.bins.reach,
                band=self._band_for(index),
                practical_range=self._range_of(run.model),
                chosen_bin=options.ring - 1 if options.point and options.ring and not in_time else None,
                cloud=pairs and (pairs[1], np.diff(pairs[0][..., 2])[:, 0] ** 2 / 2),
                nugget=run.model.nugget,
                faint=self._shows_straying,
            )
        if (degree := self._drawn[-1].wanted.degree) and isinstance(run.model, sc.IsotropicModel):
            _draw_loss(stage, run.model, degree)

    def _range_of(self, model: sc.Model) -> float | None:
        lesson = LESSONS.get(self._settings.page.lesson)
        is_wanted = lesson is None or lesson.shows_range
        return practical_range(model) if is_wanted and isinstance(model, sc.IsotropicModel) else None

    def _band_for(self, index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, str] | None:
        first = self._drawn[0]
        if self._band and index < len(self._band.margins):
            # One for other settings stays, and says so, until the new one is ready.
            x, envelope = self._band.margins[index]
            return (
                x,
                envelope.low,
                envelope.high,
                "95% envelope" if self._band.key == _band_key(first) else "Old envelope",
            )
        if not (self._straying and self._shows_straying):
            return None
        (theta, shares), margin = self._straying, first.margins[0]
        low, high = (margin.model_gamma * np.interp(margin.model_x, theta, share) for share in shares)
        return margin.model_x, low, high, "Most draws"


def _draw_loss(stage: Stage, model: sc.IsotropicModel, degree: int) -> None:
    """Up to the chosen degree only, so that the rest is there to be guessed."""
    degrees = np.arange(1, degree + 1)
    lost = np.maximum(100 * (1 - np.cumsum(sc.angular_spectrum(model, degree))[1:] / model.sill), 1e-6)
    ticks = {
        "xticks": [1, 2, 5, 10, 20, 40, 80, 160],
        "yticks": [(at, f"{at:g}%") for at in (1e-4, 0.01, 1, 10, 20, 50, 100)],
    }
    stage.chart(
        "loss", lambda: {"slope": line(FAINT, line_dash="dashed"), "lost": dots(PINNED)}, logx=True, logy=True, **ticks
    ).draw(
        {"lost": {"x": degrees, "y": lost}, "slope": {"x": degrees, "y": lost[-1] * np.sqrt(degree / degrees)}},
        title="Variance lost",
        axes=("Last degree", "Share"),
        x=(0.9, 1.1 * max(degree, _MOST_DEGREE)),
        y=(min(9, lost[-1] / 2), 110),
        labels={"lost": "This model", "slope": "As 1/√degree"},
    )
