"""The plots that only a movie has. A constructor computes the numbers, off the event loop."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import fading
from viz_app.components.charts import ceiling, dots, heatmap, line
from viz_app.components.stage import Stage
from viz_app.display.theme import DRAW, FAINT, PINNED, THIRD
from viz_app.display.variograms import bin_distances, distance_label, rings_note, thinned, time_curve
from viz_app.maps.colours import SEQUENTIAL, palette
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import UNITS

from .drawing import Drawn

_SURFACE_LAGS, _FADING_LAGS = 12, 40
#: The variogram holds a movie in double precision, centred, and its spectra for two sets of lags.
_SURFACE_BYTES_PER_VALUE = 64
#: The degrees that stand for large and small features.
_DEGREES = {"large": 2, "small": 10}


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
                lambda: {"image": heatmap(palette(SEQUENTIAL))},
                hover=("image",),
                tooltips={"γ": "@image{0.000}"},
            )
            chart.draw_image(
                gamma,
                title=f"{title}: γ(θ, u)",
                axes=(distance_label(units), "Time lag u"),
                x=(0, UNITS[units].per_radian * self._bins.reach),
                y=(-half_step, self._lags[-1] + half_step),
                limits=(0, ceiling(*self._surfaces.values())),
            )


class Fading(MoviePlot):
    """How long large and small features last, by the model. A separable model beside it has one curve for all."""

    def __init__(self, drawn: list[Drawn], job: Job) -> None:
        run = drawn[0].run
        self._lags = np.linspace(0, run.time_step * (run.n_times - 1), _FADING_LAGS)
        self._curves = dict(
            zip(_DEGREES, fading(_model_of(drawn[0]), list(_DEGREES.values()), self._lags), strict=True)
        )
        if isinstance(beside := drawn[-1].run.model, sc.Separable) and len(drawn) > 1:
            self._curves["separable"] = beside.temporal.correlation(self._lags)

    def draw(self, stage: Stage, units: str) -> None:
        def layers() -> dict[str, Any]:
            return {
                "large": line(DRAW),
                "small": line(THIRD, line_dash="dotted"),
                "separable": line(PINNED, line_dash="dashed"),
            }

        labels = {name: f"{name.capitalize()} (degree {degree})" for name, degree in _DEGREES.items()}
        stage.chart("fading", layers, legend="top_right").draw(
            {name: {"x": self._lags, "y": curve} for name, curve in self._curves.items()},
            title="How features fade",
            axes=("Time lag u", "Correlation"),
            x=(0, self._lags[-1]),
            y=(min(0, np.nanmin(list(self._curves.values()), initial=0)), 1.05),
            labels=labels | {"separable": "Separable: any size"},
        )


class Realised(MoviePlot):
    """The variogram in time that the embedding gives, against the model's. No draw enters it."""

    def __init__(self, drawn: list[Drawn], job: Job) -> None:
        run = drawn[0].run
        lags = run.time_step * np.arange(1, run.n_times)
        self._realised = {"x": lags, "y": np.asarray(drawn[0].in_time)[1:]}
        self._model = dict(zip("xy", time_curve(run), strict=True))
        self._first = float(_model_of(drawn[0]).variogram(0.0, run.time_step))

    def draw(self, stage: Stage, units: str) -> None:
        ratio = self._realised["y"][0] / self._first
        title = "Frames differ as they should" if abs(ratio - 1) < 0.005 else f"Frames differ {ratio:.3g} × too much"
        stage.chart("realised", lambda: {"ink": line(FAINT), "realised": dots(PINNED, size=9)}, logy=True).draw(
            {"ink": self._model, "realised": self._realised},
            title=title,
            axes=("Time lag u", "γ in time"),
            x=(0, 1.03 * self._realised["x"][-1]),
            y=(self._first / 2, 1.5 * max(self._realised["y"].max(), self._model["y"].max())),
            labels={"ink": "Model", "realised": "Realised"},
        )


MOVIE_PLOTS: dict[str, type[MoviePlot]] = {"surface": Surface, "fading": Fading, "realised": Realised}
