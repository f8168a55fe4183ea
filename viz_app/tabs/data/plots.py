"""The charts beside the maps of Your data, of which one is shown at a time."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from scipy import special

import simcore as sc
from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.charts import Chart, band, band_data, ceiling, dots, line, upright
from viz_app.components.context import Context
from viz_app.components.variogram_chart import PAIR_TOOLTIPS, VariogramChart
from viz_app.components.widgets import Choice
from viz_app.display.theme import DRAW, FAINT, PINNED, THIRD
from viz_app.display.variograms import Margin, distance_label
from viz_app.state.choices import UNITS
from viz_app.state.settings import Settings

from .series import Series

_MOST_DOTS = 300
_MARKERS = {DRAW: "circle", PINNED: "square", THIRD: "triangle"}
#: An axis of values ends on one of about so many round steps, so that it seldom jumps, with this share of one to spare.
_STEPS, _ROOM = 8, 0.2
AnyChart = TypeVar("AnyChart", bound=Chart)


class ResidualChart(Chart):
    """The standardised residuals in order, against what a standard normal sample would give."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, {"ideal": line(FAINT), "seen": dots(DRAW, size=5)})

    def plot(self, validation: sc.CrossValidation) -> None:
        seen = np.sort(validation.standardised)
        ideal = special.ndtri((np.arange(len(seen)) + 0.5) / len(seen))
        shown = np.unique(np.searchsorted(ideal, np.linspace(ideal[0], ideal[-1], _MOST_DOTS)).clip(0, len(seen) - 1))
        wide, high = 1.1 * ideal[-1], 1.1 * max(np.abs(seen).max(), ideal[-1])
        self.draw(
            {"ideal": {"x": [-wide, wide], "y": [-wide, wide]}, "seen": {"x": ideal[shown], "y": seen[shown]}},
            title="Standardised residuals",
            axes=("Normal quantile", "Residual ÷ its sd"),
            x=(-wide, wide),
            y=(-high, high),
            labels={},
        )


class LagChart(Chart):
    """The variogram over distance at a few time lags, over the model's."""

    def __init__(self, settings: Settings) -> None:
        layers = {f"model {at}": line(colour) for at, colour in enumerate(_MARKERS)}
        layers |= {f"data {at}": dots(colour, marker=marker) for at, (colour, marker) in enumerate(_MARKERS.items())}
        super().__init__(settings, layers, hover=tuple(layers)[len(_MARKERS) :], tooltips=PAIR_TOOLTIPS)
        self._settings = settings

    def plot(self, margins: Mapping[str, Margin]) -> None:
        units, first = self._settings.variogram.units, next(iter(margins.values()))
        factor, data = UNITS[units].per_radian, dict[str, dict[str, Any]]()
        for at, margin in enumerate(margins.values()):
            data[f"data {at}"] = {"x": factor * margin.x, "y": margin.gamma, "pairs": margin.pairs.astype(float)}
            data[f"model {at}"] = {"x": factor * margin.model_x, "y": margin.model_gamma}
        self.draw(
            data,
            title="Variogram: data (dots) and model" + f",\n{first.note}" * bool(first.note),
            axes=(distance_label(units), "γ"),
            x=(0, factor * first.model_x[-1]),
            y=(0, ceiling(*(layer["y"] for layer in data.values()))),
            labels={f"data {at}": name for at, name in enumerate(margins)},
        )


class SeriesChart(Chart):
    def __init__(self, settings: Settings) -> None:
        layers = {"band": band(DRAW, line_alpha=0), "last": line(FAINT, line_dash="dotted", line_width=2)}
        super().__init__(settings, layers | {"mean": line(DRAW), "seen": dots(PINNED)})

    def plot(self, series: Series) -> None:
        low, high = np.min(np.r_[series.low, series.seen]), np.max(np.r_[series.high, series.seen])
        step = ceiling((high - low) / _STEPS)
        ends = step * np.floor(low / step - _ROOM), step * np.ceil(high / step + _ROOM)
        data: dict[str, Any] = {
            "band": band_data(series.time, series.low, series.high),
            "last": upright(0, *ends),
            "mean": {"x": series.time, "y": series.mean},
        }
        data |= {"seen": {"x": series.seen_at, "y": series.seen}} if series.seen.size else {}
        labels = {"seen": "Observed", "mean": "Kriging mean", "band": "95% band"}
        self.draw(
            data, title=series.title, axes=series.axes, x=(series.time[0], series.time[-1]), y=ends, labels=labels
        )


class Plots:
    def __init__(self, context: Context) -> None:
        self._settings = context.settings
        self._charts: dict[type[Chart], tuple[Any, Frame]] = {}
        self._offered: dict[str, Callable[[], None]] = {}
        self._wanted = "Variogram"
        self._choice: Choice[str] = Choice("segments", "Plot", {}, self.choose, hidden=True, key="plot")
        self._units = bound.choice(context, "units", classes="bare")
        self.element = box("plots stacked", box("row ends options", self._choice, self._units))

    @property
    def frames(self) -> list[Frame]:
        return [frame for _, frame in self._charts.values()]

    def _chart(self, kind: type[AnyChart]) -> AnyChart:
        """It is made on first use, and shown alone."""
        if kind not in self._charts:
            chart = kind(self._settings)  # type: ignore[call-arg]
            self._charts[kind] = chart, Frame(chart)
            self.element.children.append(self._charts[kind][1])
        for other, (_, frame) in self._charts.items():
            frame.show(other is kind)
        return self._charts[kind][0]

    def choose(self, name: str) -> None:
        """It is shown as soon as it is on offer."""
        self._wanted = name
        shown = name if name in self._offered else next(iter(self._offered), "")
        self._choice.choose(shown)
        self._units.show(shown == "Variogram")
        self.element.set(classes="plots stacked" + " leading" * (shown == "Series"))
        if shown:
            self._offered[shown]()
        for frame in () if shown else self.frames:
            frame.show(False)

    def offer(
        self, margins: Mapping[str, Margin], validation: sc.CrossValidation | None, series: Series | None
    ) -> None:
        self._offered = {}
        if len(margins) == 1:
            names = ("Data", "Model")
            self._offered["Variogram"] = lambda: self._chart(VariogramChart).plot(
                [*margins.values()], "Variogram of the data", names
            )
        elif margins:
            self._offered["Variogram"] = lambda: self._chart(LagChart).plot(margins)
        if validation:
            self._offered["Residuals"] = lambda: self._chart(ResidualChart).plot(validation)
        if series:
            self._offered["Series"] = lambda: self._chart(SeriesChart).plot(series)
        self._choice.offer({name: name for name in self._offered})
        self._choice.show(len(self._offered) > 1)
        self.choose(self._wanted)
