"""The plots that only a movie has. A constructor computes the numbers, off the event loop."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import band_covariances
from viz_app.components.charts import dots, heatmap, line
from viz_app.components.stage import Stage
from viz_app.display.theme import CHOSEN, DRAW, FAINT, PINNED, THIRD
from viz_app.display.variograms import bin_distances, distance_label, rings_note, thinned, time_curve
from viz_app.maps.colours import SEQUENTIAL, palette
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import UNITS

from .drawing import BANDS, Drawn

_SURFACE_LAGS, _FADING_LAGS = 12, 40
#: The variogram holds a movie in double precision, centred, and its spectra for two sets of lags.
_SURFACE_BYTES_PER_VALUE = 64
#: A surface is coloured in this many steps, whose edges serve as contours.
_STEPS = 14
#: The time circle is seen from above at a slant, which makes it this deep.
_SLANT = 0.12
#: Its half is drawn through at least this many points, so that a kink is its only corner.
_SMOOTH, _MOST_POSTS = 200, 80


class MoviePlot(ABC):
    @abstractmethod
    def __init__(self, drawn: list[Drawn], job: Job) -> None: ...

    @abstractmethod
    def draw(self, stage: Stage, units: str) -> None: ...


def _model_of(drawn: Drawn) -> Any:
    """A space-time model, since these plots are offered for no other."""
    return drawn.run.model


class Surface(MoviePlot):
    """γ over distance and time lag: of this draw, and of the model."""

    def __init__(self, drawn: list[Drawn], job: Job) -> None:
        (run, rings), self._bins = thinned(drawn[0].run), drawn[0].wanted.bins
        values = drawn[0].values[:, rings]
        steps = np.arange(0, run.n_times, -(-run.n_times // _SURFACE_LAGS))
        self._lags = run.time_step * steps
        with SHARED.claim(_SURFACE_BYTES_PER_VALUE * values.size, job.progress):
            found = sc.spacetime_variogram(values, run.grid, self._bins.edges, steps, progress=job.progress)
        expected = _model_of(drawn[0]).variogram(bin_distances(run.grid, self._bins), self._lags[:, None])
        self._surfaces = {rings_note(drawn[0].run) or "This draw": found.gamma, "Model": expected}

    def draw(self, stage: Stage, units: str) -> None:
        half_step = self._lags[1] / 2
        for index, (title, gamma) in enumerate(self._surfaces.items()):
            chart = stage.chart(
                f"surface {index}",
                lambda: {"image": heatmap(palette(SEQUENTIAL)[:: 254 // (_STEPS - 1)])},
                hover=("image",),
                tooltips={"γ": "@image{0.000}"},
            )
            chart.draw_image(
                gamma,
                title=f"{title}: γ(θ, u)",
                axes=(distance_label(units), "Time lag u"),
                x=(0, UNITS[units].per_radian * self._bins.reach),
                y=(-half_step, self._lags[-1] + half_step),
                limits=(0, 1.05 * float(np.nanmax(self._surfaces["Model"], initial=1e-300))),
            )


class Fading(MoviePlot):
    """How long large and small features last, by the model. A separable model beside it has one curve for all."""

    def __init__(self, drawn: list[Drawn], job: Job) -> None:
        run = drawn[0].run
        self._lags = np.linspace(0, run.time_step * (run.n_times - 1), _FADING_LAGS)
        model = _model_of(drawn[0])
        covariances = zip(BANDS, band_covariances(model, list(BANDS.values()), self._lags), strict=True)
        self._curves = {name: found / found[0] for name, found in covariances if found[0] > 1e-10 * model.sill}
        if isinstance(beside := drawn[-1].run.model, sc.Separable) and len(drawn) > 1:
            self._curves["separable"] = beside.temporal.correlation(self._lags)

    def draw(self, stage: Stage, units: str) -> None:
        def layers() -> dict[str, Any]:
            return {
                "large": line(DRAW),
                "small": line(THIRD, line_dash="dotted", line_width=3.5),
                "separable": line(PINNED, line_dash="dashed"),
            }

        labels = {name: f"{name.title()} (degrees {band[0]}–{band[-1]})" for name, band in BANDS.items()}
        stage.chart("fading", layers).draw(
            {name: {"x": self._lags, "y": curve} for name, curve in self._curves.items()},
            title="How features fade",
            axes=("Time lag u", "Correlation"),
            x=(0, self._lags[-1]),
            y=(min(0, np.nanmin(list(self._curves.values()), initial=0)), 1.05),
            labels=labels | {"separable": "Separable: any size"},
        )


class Realised(MoviePlot):
    """The variogram in time that the embedding gives, against the model's. No draw enters it.

    Beside it stands any circle that time is wrapped on, with the covariance as its height.
    """

    def __init__(self, drawn: list[Drawn], job: Job) -> None:
        run = drawn[0].run
        lags = run.time_step * np.arange(1, run.n_times)
        self._realised = {"x": lags, "y": np.asarray(drawn[0].in_time)[1:]}
        self._model = dict(zip("xy", time_curve(run), strict=True))
        self._first = float(_model_of(drawn[0]).variogram(0.0, run.time_step))
        embedding, model = drawn[0].embedding, _model_of(drawn[0])
        self._steps, self._heights = 2 * embedding.kappa * run.n_times, np.zeros(0)
        self._finer = -(-2 * _SMOOTH // self._steps)
        self._matched = (run.n_times - 1) * self._finer + 1
        if run.kappa != "auto" or not isinstance(model, sc.Separable):
            wrap = run.n_times * self._finer, run.time_step / self._finer, embedding.kappa, embedding.blended
            self._heights = sc.wrapped_covariance(model.replace(nugget=0.0, variance=1.0), *wrap)

    def _draw_circle(self, stage: Stage) -> None:
        def layers() -> dict[str, Any]:
            return {
                "base": line(FAINT, line_width=1, alpha=0.5),
                "chosen": dots(CHOSEN, size=26, alpha=0.7),
                "padding": line(PINNED),
                "movie": line(DRAW, line_width=4.5),
            }

        steps, heights = self._steps, np.append(self._heights, self._heights[0])
        angle = np.linspace(0, 2 * np.pi, len(heights))
        x, ground = np.sin(angle), _SLANT * np.cos(angle)
        posts = slice(0, -1, self._finer * -(-steps // _MOST_POSTS))
        base = {
            axis: np.r_[low, np.nan, np.column_stack([low[posts], high[posts], np.nan * low[posts]]).ravel()]
            for axis, low, high in (("x", x, x), ("y", ground, ground + heights))
        }
        whole = {"x": x, "y": ground + heights}
        stage.chart("circle", layers, xaxis=None, yaxis=None, show_grid=False).draw(
            {
                "base": base,
                "chosen": {axis: [one[len(one) // 2]] for axis, one in whole.items()},
                "padding": whole,
                "movie": {axis: one[: self._matched] for axis, one in whole.items()},
            },
            title=f"A circle of {steps} steps",
            axes=("the circle", f"Correlation over {steps} steps"),
            x=(-1.1, 1.1),
            y=(min(-_SLANT, whole["y"].min()) - 0.05, 1.1 + _SLANT),
            labels={"movie": "The movie", "padding": "Padding", "chosen": "Half-way"},
        )

    def draw(self, stage: Stage, units: str) -> None:
        if self._heights.size:
            self._draw_circle(stage)
        ratio = self._realised["y"][0] / self._first
        title = "No flicker" if abs(ratio - 1) < 0.005 else f"Flicker: {ratio:.3g} × γ"
        stage.chart("realised", lambda: {"ink": line(FAINT), "realised": dots(PINNED, size=9)}, logy=True).draw(
            {"ink": self._model, "realised": self._realised},
            title=title,
            axes=("Time lag u", "γ in time"),
            x=(0, 1.03 * self._realised["x"][-1]),
            y=(self._first / 2, 1.5 * max(self._realised["y"].max(), self._model["y"].max())),
            labels={"ink": "Model", "realised": "Realised"},
        )


MOVIE_PLOTS: dict[str, type[MoviePlot]] = {"surface": Surface, "fading": Fading, "realised": Realised}
