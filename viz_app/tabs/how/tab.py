"""How it works: the method step by step, on a small grid, for the current model."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import block_diag

import simcore as sc
from viz_app.browser.map_canvas import MapCanvas, pack_field, pack_marks
from viz_app.components import widgets as w
from viz_app.components.charts import Chart, dots, heatmap, line
from viz_app.display.formulas import model_card
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.maps.colours import Scale, palette, spread
from viz_app.serving.jobs import Job
from viz_app.state.settings import RUN, STEPS
from viz_app.tabs.base import Context, Tab

_SMALL, _MEDIUM, _TINY = sc.Grid(6, 12), sc.Grid(48, 96), sc.Grid(4, 8)
_L_MAX, _KAPPAS, _MAX_TIMES = 40, range(1, 9), 100
_FLOOR = 1e-13  # below this share of the largest, a number is rounding
_WORDS = {
    "grid": (
        "A grid that looks the same after a turn",
        "Here are M = 6 rings of N = 12 points. Turn the globe about its axis by one step and every point lands on "
        "another.",
        "The covariance of two points therefore depends only on their two rings and on the number of steps between "
        "them. The method needs nothing else.",
    ),
    "matrix": (
        "Σ is block circulant",
        "List the 72 points meridian by meridian. The covariance matrix then falls into 12 × 12 blocks, each 6 × 6.",
        "Every row of blocks is the row above, moved one place to the right and wrapped around. So the first row "
        "holds it all: N·M² numbers in place of N²·M².",
    ),
    "blocks": (
        "A Fourier transform leaves only the diagonal",
        "Transform along each ring, and different longitude frequencies become independent. What remains of Σ is one "
        "6 × 6 block Λₖ for each frequency k.",
        "Blocks k and N − k are equal, so only N/2 + 1 small Cholesky factors are needed in place of one huge one. "
        "Colours show the square root of each entry's size.",
    ),
    "eigenvalues": (
        "The blocks' eigenvalues are those of Σ",
        "Each dot is the variance of one independent pattern. None is negative, so every block has a square root and "
        "the simulation is exact.",
        "Make the model smoother or widen its scale: the high frequencies lose their share of the variance.",
    ),
    "build": (
        "The field, one frequency at a time",
        "Multiply white noise by each block's square root, then add up the frequencies with an inverse FFT. This "
        "grid has 48 × 96 points.",
        "Press Play. Frequency 0 gives bands along the parallels, and each further one adds finer detail.",
    ),
    "spectrum": (
        "The angular power spectrum",
        "An isotropic covariance is a sum of Legendre polynomials, C(θ) = Σ bₗ Pₗ(cos θ), and bₗ is the variance in "
        "features about 180°/l across. It is valid on the sphere exactly when no bₗ is negative.",
        "Rough models decay slowly, so a method that stops at some degree loses variance. Circulant embedding does "
        "not.",
    ),
    "time": (
        "Time must be bent into a circle",
        "Longitude is periodic but time is not, so the covariance is mirrored onto a circle of 2κT steps. Only the "
        "first T lags have to match the model.",
        "A kink where the halves meet makes eigenvalues negative. A larger κ moves it out to where the covariance is "
        "flat, and blending smooths it away.",
    ),
}
#: Draws a finished step, on the event loop.
Drawing = Callable[[], None]


class HowItWorks(Tab):
    key = "how"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._views: dict[str, Any] = {}
        self._runner = self.runner("step", grace=0.5)
        self._stage, self._words, self._card, self._note = (
            w.column(sizing_mode="stretch_both"),
            w.text(style="prose"),
            w.text(),
            w.text(),
        )
        self._gaussian = w.checkbox(settings, "gaussian")
        following = w.button("Next step", self._next, "Goes on to the next step of the method.", "primary", width=110)
        self.layout = w.row(
            w.column(w.switch(settings, "step"), self._stage, style="card", sizing_mode="stretch_both"),
            w.column(
                self._words,
                self._note,
                self._gaussian,
                self._card,
                following,
                style="card aside",
                sizing_mode="stretch_height",
                styles={"gap": "14px"},
            ),
            style="tab",
            sizing_mode="stretch_both",
        )
        self.while_open((*RUN, "step", "gaussian", "colours"), self._start)

    def _next(self) -> None:
        steps = list(STEPS)
        self.settings.step = steps[(steps.index(self.settings.step) + 1) % len(steps)]

    def _start(self) -> None:
        step, run, gaussian, colours = (
            self.settings.step,
            self.settings.run(),
            self.settings.gaussian,
            self.settings.colours,
        )
        spatial = run.model.spatial_margin() if isinstance(run.model, sc.SpaceTimeModel) else run.model
        prepare: dict[str, Callable[[], tuple[Drawing, str]]] = {
            "grid": lambda: self._grid(spatial, run.seed, colours),
            "matrix": lambda: self._matrix(spatial),
            "blocks": lambda: self._blocks(spatial),
            "eigenvalues": lambda: self._eigenvalues(spatial),
            "build": lambda: self._build(spatial, run.seed, colours),
            "spectrum": lambda: self._spectrum(spatial, gaussian),
            "time": lambda: self._time(run),
        }

        def work(job: Job) -> None:
            job.show(self._show, step, *prepare[step](), model_card(run.model))

        self._runner.submit(work)

    def _show(self, step: str, drawing: Drawing, note: str, card: str) -> None:
        title, *paragraphs = _WORDS[step]
        self._words.object = f"<h2>{title}</h2>" + "".join(map(w.paragraph, paragraphs))
        self._note.param.update(object=w.paragraph(note, "notice"), visible=bool(note))
        self._card.object, self._gaussian.visible = card, step == "spectrum"
        drawing()

    def _view(self, name: str, make: Callable[[], Any]) -> Any:
        """The named map or chart, made on first use and put on the stage; "time" takes two."""
        if name not in self._views:
            self._views[name] = make()
        beside = [view for key, view in self._views.items() if key.split()[0] == name.split()[0]]
        panes = [view.__panel__() if isinstance(view, Chart) else view for view in beside]
        if panes != self._stage.objects:
            self._stage.objects = panes
        return self._views[name]

    def _grid(self, model: sc.SpatialModel, seed: int, colours: str) -> tuple[Drawing, str]:
        field, (lon, lat) = sc.Simulator(model, _SMALL).sample(seed=seed), np.meshgrid(_SMALL.lon, _SMALL.lat)
        scale, marks = (
            Scale.of_field(spread(model), 0, colours).for_browser(),
            pack_marks(lon.ravel(), lat.ravel(), field.ravel()),
        )

        def draw() -> None:
            globe = self._view("grid", lambda: MapCanvas("orthographic", view={"lon": 10.0, "lat": 30.0, "zoom": 1.0}))
            globe.present([pack_field(field, _SMALL)], scales=[scale], marks=marks)

        return draw, ""

    def _image(self, values: np.ndarray, title: str, axis: str) -> Drawing:
        def draw() -> None:
            chart = self._view("matrix", lambda: Chart(self.settings, {"image": heatmap(palette("vik"))}))
            ends = (-0.5, _SMALL.n_lon - 0.5)
            chart.draw_image(values, title=title, axes=(axis, axis), x=ends, y=ends[::-1])

        return draw

    def _matrix(self, model: sc.SpatialModel) -> tuple[Drawing, str]:
        by_meridian = sc.covariance_matrix(model, _SMALL).reshape(2 * _SMALL.shape).transpose(1, 0, 3, 2)
        return self._image(by_meridian.reshape(_SMALL.size, -1), "Covariance matrix Σ", "Meridian"), ""

    def _blocks(self, model: sc.SpatialModel) -> tuple[Drawing, str]:
        matrix = block_diag(*sc.block_diagonal(model, _SMALL))
        return self._image(
            np.sign(matrix) * np.sqrt(np.abs(matrix)), "Σ after the Fourier transform", "Frequency k"
        ), ""

    def _eigenvalues(self, model: sc.SpatialModel) -> tuple[Drawing, str]:
        values = np.linalg.eigvalsh(sc.block_diagonal(model, _SMALL))
        values = np.maximum(values, _FLOOR * values.max())
        data = {"values": {"x": np.repeat(np.arange(_SMALL.n_lon), _SMALL.n_lat), "y": values.ravel()}}

        def draw() -> None:
            chart = self._view(
                "eigenvalues", lambda: Chart(self.settings, {"values": dots(DRAW, size=11, alpha=0.75)}, logy=True)
            )
            y = (values.min() / 2, 2 * values.max())
            chart.draw(
                data,
                title="Eigenvalues of each block",
                axes=("Frequency k", "Eigenvalue"),
                x=(-0.5, _SMALL.n_lon - 0.5),
                y=y,
            )

        return draw, ""

    def _build(self, model: sc.SpatialModel, seed: int, colours: str) -> tuple[Drawing, str]:
        frames = sc.partial_fields(sc.Simulator(model, _MEDIUM).sample(seed=seed))
        picture, scale = (
            pack_field(frames, _MEDIUM, label="Frequencies 0 to {}"),
            Scale.of_field(spread(model), 0, colours),
        )
        return lambda: self._view("build", lambda: MapCanvas("robinson", frame=2)).present(
            [picture], scales=[scale.for_browser()]
        ), ""

    def _spectrum(self, model: sc.SpatialModel, gaussian: bool) -> tuple[Drawing, str]:
        note = ""
        if not isinstance(model, sc.IsotropicModel):
            model, note = sc.Exponential(), "This model is not isotropic, so the plot shows the paper's exponential."
        degrees, own = np.arange(_L_MAX + 1), sc.angular_spectrum(model, _L_MAX)
        floor = _FLOOR * own.max()
        data = {"model": {"x": degrees, "y": np.where(own > floor, own, np.nan)}}
        note = note or f"Degrees up to {_L_MAX} hold {own.sum() / model.sill:.1%} of this model's variance."
        if gaussian:
            scale = getattr(model, "scale", 2.0)
            other = sc.angular_spectrum(
                sc.Isotropic(lambda theta: np.exp(-((theta / scale) ** 2)), variance=model.variance), _L_MAX
            )
            data |= {
                name: {"x": degrees, "y": np.where(sign * other > floor, sign * other, np.nan)}
                for name, sign in (("positive", 1), ("negative", -1))
            }
        labels = {
            "model": "This model",
            "positive": "Great-circle Gaussian: bₗ > 0",
            "negative": "Great-circle Gaussian: bₗ < 0",
        }
        lowest = min(np.nanmin(layer["y"], initial=own.max()) for layer in data.values())

        def draw() -> None:
            layers = {
                "positive": dots(FAINT, marker="triangle", size=11),
                "negative": dots(PINNED, marker="inverted_triangle", size=13),
                "model": dots(DRAW, size=9),
            }
            chart = self._view("spectrum", lambda: Chart(self.settings, layers, legend="top_right", logy=True))
            chart.draw(
                data,
                title="Legendre coefficients",
                axes=("Degree l", "|bₗ|"),
                x=(-1, _L_MAX + 1),
                y=(lowest / 3, 3 * own.max()),
                labels=labels,
            )

        return draw, note

    def _time(self, run: sc.Run) -> tuple[Drawing, str]:
        note = ""
        if not run.has_time:
            run = run.replace(
                model=sc.NegativeBinomial(0.5, 1, temporal=sc.GaussianTime(3)), n_times=16, time_step=0.125
            )
            note = "The current model has no time, so the plots show a negative binomial one with Gaussian time."
        assert isinstance(run.model, sc.SpaceTimeModel)
        model, n_times, step = run.model, min(run.n_times, _MAX_TIMES), run.time_step
        kappa = 2 if run.kappa == "auto" else min(run.kappa, 16)
        lags, circle, lowest = step * np.arange(2 * kappa * n_times), {}, dict[str, Any]()
        for name, blend in (("plain", False), ("blended", True)):
            circle[name] = {"x": lags, "y": sc.wrapped_covariance(model, n_times, step, kappa, blend)}
            spectra = [sc.embedding_eigenvalues(model, _TINY, n_times, step, k, blend) for k in _KAPPAS]
            points = {
                "x": np.array(_KAPPAS),
                "y": np.array([max(-values[0] / values[-1], 1e-15) for values in spectra]),
            }
            lowest |= {name: points, f"{name} dots": points}
        circle["ink"] = {key: values[:n_times] for key, values in circle["plain"].items()}
        labels = {"plain": "Plain wrap", "blended": "Blended", "ink": "The T lags that must match"}

        def draw() -> None:
            layers = {"plain": line(PINNED), "blended": line(DRAW, line_dash="dashed")}
            chart = self._view(
                "time circle",
                lambda: Chart(self.settings, layers | {"ink": line(FAINT, line_width=4)}, legend="top_center"),
            )
            low, high = circle["plain"]["y"].min(), circle["plain"]["y"].max()
            y = (low - 0.1 * (high - low), high + 0.1 * (high - low))
            title = f"Covariance around the time circle, T = {n_times}, κ = {kappa}"
            chart.draw(circle, title=title, axes=("Time lag u", "C(0, u)"), x=(0, lags[-1]), y=y, labels=labels)
            marks = {"plain dots": dots(PINNED, size=9, marker="square"), "blended dots": dots(DRAW, size=9)}
            chart = self._view(
                "time eigenvalues", lambda: Chart(self.settings, layers | marks, legend="top_right", logy=True)
            )
            title = "Most negative eigenvalue over the largest (10⁻¹⁵ means none)"
            chart.draw(lowest, title=title, axes=("Padding κ", "Size"), x=(0.7, 8.3), y=(2e-16, 1), labels=labels)

        return draw, note
