"""The covariance around the time circle, and how the padding decides whether it is valid."""

from typing import Any

import holoviews as hv
import numpy as np

import simcore as sc
from viz_app.components.charts import dots, line
from viz_app.components.stage import Stage
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.tabs.how.step import ROUNDING, Step, Subject

_GRID, _KAPPAS = sc.Grid(12, 24), list(range(1, 9))
_PAPERS_MOVIE = sc.Run(sc.NegativeBinomial(temporal=sc.CauchyTime()), _GRID, n_times=81, time_step=0.1)
_MAX_TIMES, _MAX_KAPPA = 100, 16
_LABELS = {"plain": "Plain wrap", "blended": "Blended", "ink": "The T lags that must match"}


def _wraps() -> dict[str, hv.Element]:
    return {"plain": line(PINNED), "blended": line(DRAW, line_dash="dashed")}


def _marks() -> dict[str, hv.Element]:
    return {"plain dots": dots(PINNED, size=9, marker="square"), "blended dots": dots(DRAW, size=9)}


def _verdict(negative: dict[str, np.ndarray]) -> str:
    """Which wrap wins, from the most negative eigenvalue of each at every κ."""
    valid = {name: np.flatnonzero(sizes <= ROUNDING) for name, sizes in negative.items()}
    plain, blended = (_KAPPAS[found[0]] if found.size else None for found in valid.values())
    if plain is None and blended is None:
        nearer = "blending" if negative["blended"][-1] < negative["plain"][-1] else "the plain wrap"
        return f"Neither wrap is valid up to κ = {_KAPPAS[-1]}, where {nearer} comes nearer."
    if plain == blended:
        return "Neither wrap wins: " + ("κ = 1 is valid already." if plain == 1 else f"both are valid at κ = {plain}.")
    first, later = sorted((plain, blended), key=lambda kappa: kappa or np.inf)
    winner, loser = ("Blending", "the plain wrap") if first == blended else ("The plain wrap", "blending")
    behind = f"only at κ = {later}" if later else f"not even at κ = {_KAPPAS[-1]}"
    return f"{winner} wins: it is valid at κ = {first}, and {loser} {behind}."


def _padded(values: np.ndarray) -> tuple[float, float]:
    margin = 0.1 * np.ptp(values) or 1e-9
    return values.min() - margin, values.max() + margin


class TimeStep(Step):
    key, label = "time", "Time"
    heading = "Time must be bent into a circle"
    paragraphs = (
        "Longitude is periodic but time is not, so the covariance is mirrored onto a circle of 2κT steps. Only the "
        "first T lags have to match the model.",
        "A kink where the halves meet can make eigenvalues negative. A larger κ moves it out to where the covariance "
        "is flatter. Blending removes it, but bends the curve earlier, so it does not always help.",
    )

    def __init__(self, subject: Subject) -> None:
        run = subject.run if subject.run.has_time else _PAPERS_MOVIE
        model: Any = run.model
        self.n_times = min(run.n_times, _MAX_TIMES)
        self.kappa = 2 if run.kappa == "auto" else min(run.kappa, _MAX_KAPPA)
        self.lags = run.time_step * np.arange(2 * self.kappa * self.n_times)
        self.circles, self.negative = {}, {}
        for name, blend in (("plain", False), ("blended", True)):
            self.circles[name] = sc.wrapped_covariance(model, self.n_times, run.time_step, self.kappa, blend)
            spectra = [sc.embedding_eigenvalues(model, _GRID, self.n_times, run.time_step, k, blend) for k in _KAPPAS]
            self.negative[name] = np.array([max(-values[0] / values[-1], ROUNDING) for values in spectra])
        if run is _PAPERS_MOVIE:
            self.stand_in = model
            whose = "The current model has no time, so this is the paper's movie with Cauchy time."
        else:
            whose = f"This is the current model, with T = {self.n_times}."
        self.note = f"{whose} {_verdict(self.negative)} The grid here is {_GRID.n_lon}×{_GRID.n_lat}."

    def draw(self, stage: Stage) -> None:
        circles = {name: {"x": self.lags, "y": values} for name, values in self.circles.items()}
        matched = {axis: values[: self.n_times] for axis, values in circles["plain"].items()}
        stage.chart("circle", lambda: _wraps() | {"ink": line(FAINT, line_width=4)}).draw(
            circles | {"ink": matched},
            title=f"The time circle, T = {self.n_times}, κ = {self.kappa}",
            axes=("Time lag u", "C(0, u)"),
            x=(0, self.lags[-1]),
            y=_padded(self.circles["plain"]),
            labels=_LABELS,
        )
        middle, reach = len(self.lags) // 2, max(len(self.lags) // 5, 1)
        near = {
            name: {axis: curve[axis][middle - reach : middle + reach + 1] for axis in "xy"}
            for name, curve in circles.items()
        }
        stage.chart("join", _wraps).draw(
            near,
            title="Where the halves meet, magnified",
            axes=("Time lag u", "C(0, u)"),
            x=(near["plain"]["x"][0], near["plain"]["x"][-1]),
            y=_padded(near["plain"]["y"]),
        )
        negative = {name: {"x": _KAPPAS, "y": values} for name, values in self.negative.items()}
        stage.chart("negative", lambda: _wraps() | _marks(), logy=True).draw(
            negative | {f"{name} dots": points for name, points in negative.items()},
            title="Most negative eigenvalue (10⁻¹³ is none)",
            axes=("Padding κ", "÷ the largest"),
            x=(0.7, _KAPPAS[-1] + 0.3),
            y=(ROUNDING / 5, 1),
            labels=_LABELS,
        )
