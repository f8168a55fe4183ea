"""The covariance around the time circle, and how the padding decides whether it is valid."""

import holoviews as hv
import numpy as np

import simcore as sc
from viz_app.components.charts import dots, line
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.tabs.how.stage import Stage
from viz_app.tabs.how.step import Step, Subject

_GRID, _KAPPAS = sc.Grid(4, 8), np.arange(1, 9)
_MAX_TIMES, _MAX_KAPPA = 100, 16
#: Stands for "no negative eigenvalue" on the logarithmic axis.
_NONE = 1e-15
_LABELS = {"plain": "Plain wrap", "blended": "Blended", "ink": "The T lags that must match"}


def _wraps() -> dict[str, hv.Element]:
    return {"plain": line(PINNED), "blended": line(DRAW, line_dash="dashed")}


def _marks() -> dict[str, hv.Element]:
    return {"plain dots": dots(PINNED, size=9, marker="square"), "blended dots": dots(DRAW, size=9)}


class TimeStep(Step):
    key, label = "time", "Time"
    heading = "Time must be bent into a circle"
    paragraphs = (
        "Longitude is periodic but time is not, so the covariance is mirrored onto a circle of 2κT steps. Only the "
        "first T lags have to match the model.",
        "A kink where the halves meet makes eigenvalues negative. A larger κ moves it out to where the covariance is "
        "flat, and blending smooths it away.",
    )

    def __init__(self, subject: Subject) -> None:
        run = subject.run
        if isinstance(run.model, sc.SpaceTimeModel):
            model, self.n_times, step = run.model, min(run.n_times, _MAX_TIMES), run.time_step
        else:
            model, self.n_times, step = sc.NegativeBinomial(0.5, 1, temporal=sc.GaussianTime(3)), 16, 0.125
            self.note = "The current model has no time, so the plots show a negative binomial one with Gaussian time."
        self.kappa = 2 if run.kappa == "auto" else min(run.kappa, _MAX_KAPPA)
        self.lags = step * np.arange(2 * self.kappa * self.n_times)
        self.circles, self.negative = {}, {}
        for name, blend in (("plain", False), ("blended", True)):
            self.circles[name] = sc.wrapped_covariance(model, self.n_times, step, self.kappa, blend)
            spectra = [sc.embedding_eigenvalues(model, _GRID, self.n_times, step, k, blend) for k in _KAPPAS.tolist()]
            self.negative[name] = np.array([max(-values[0] / values[-1], _NONE) for values in spectra])

    def draw(self, stage: Stage) -> None:
        circles = {name: {"x": self.lags, "y": values} for name, values in self.circles.items()}
        circles["ink"] = {axis: values[: self.n_times] for axis, values in circles["plain"].items()}
        low, high = self.circles["plain"].min(), self.circles["plain"].max()
        margin = 0.1 * (high - low)
        stage.chart("circle", lambda: _wraps() | {"ink": line(FAINT, line_width=4)}, legend="top_center").draw(
            circles,
            title=f"Covariance around the time circle, T = {self.n_times}, κ = {self.kappa}",
            axes=("Time lag u", "C(0, u)"),
            x=(0, self.lags[-1]),
            y=(low - margin, high + margin),
            labels=_LABELS,
        )
        negative = {name: {"x": _KAPPAS, "y": values} for name, values in self.negative.items()}
        stage.chart("negative", lambda: _wraps() | _marks(), legend="top_right", logy=True).draw(
            negative | {f"{name} dots": points for name, points in negative.items()},
            title="Most negative eigenvalue over the largest (10⁻¹⁵ means none)",
            axes=("Padding κ", "Size"),
            x=(0.7, 8.3),
            y=(_NONE / 5, 1),
            labels=_LABELS,
        )
