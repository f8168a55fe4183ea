"""The chart of one draw's variogram against its model's, with an optional second draw and envelope."""

from collections.abc import Sequence

import simcore as sc
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.display.variograms import Margin, distance_label
from viz_app.state.choices import UNITS
from viz_app.state.settings import Settings

from .charts import Chart, band, band_data, ceiling, dots, line

PAIR_TOOLTIPS = {"at": "@x{0,0.[000]}", "value": "@y{%.4g}", "pairs": "@pairs{0,0}"}


class VariogramChart(Chart):
    def __init__(self, settings: Settings, *, in_time: bool = False) -> None:
        layers = {
            "band": band(FAINT, line_alpha=0, fill_alpha=0.3),
            "model 1": line(PINNED, line_dash="dashed"),
            "draw 1": dots(PINNED, marker="square", size=6),
            "model 0": line(DRAW),
            "draw 0": dots(DRAW),
        }
        super().__init__(settings, layers, hover=("draw 0", "draw 1"), tooltips=PAIR_TOOLTIPS)
        self._units, self._in_time = lambda: settings.variogram.units, in_time

    def plot(
        self,
        margins: Sequence[Margin],
        title: str,
        envelope: sc.Envelope | None = None,
        names: tuple[str, str] = ("This draw", "Model"),
    ) -> None:
        factor, label = (
            (1.0, "Time lag u") if self._in_time else (UNITS[self._units()].per_radian, distance_label(self._units()))
        )
        data = {"band": band_data(factor * margins[0].x, envelope.low, envelope.high)} if envelope else {}
        for index, margin in enumerate(margins):
            data[f"draw {index}"] = {"x": factor * margin.x, "y": margin.gamma, "pairs": margin.pairs.astype(float)}
            data[f"model {index}"] = {"x": factor * margin.model_x, "y": margin.model_gamma}
        self.draw(
            data,
            title=title,
            axes=(label, "γ"),
            x=(0, 1.02 * factor * margins[0].model_x[-1]),
            y=(0, ceiling(*(layer["y"] for layer in data.values()), 1.2 * margins[0].model_gamma)),
            labels={}
            if self._in_time
            else {"draw 0": names[0], "model 0": names[1], "draw 1": "Pinned", "band": "95% envelope"},
        )
