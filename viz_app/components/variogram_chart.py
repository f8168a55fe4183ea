"""The chart of one draw's variogram against its model's, with an optional second draw and envelope."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from bokeh.models import CustomJS

from viz_app.display.theme import CHOSEN, DRAW, FAINT, PINNED, THIRD
from viz_app.display.variograms import Margin, distance_label
from viz_app.state.choices import UNITS
from viz_app.state.settings import Settings

from .charts import Chart, band, band_data, ceiling, dots, line, upright

PAIR_TOOLTIPS = {"at": "@x{0,0.[000]}", "value": "@y{%.4g}", "pairs": "@pairs{0,0}"}


#: The axis runs this much past the last bin.
_OVERHANG = 1.02
#: The axis holds at least this many times the curve: alone, with a faint band, and with a cloud.
_ROOM, _FAINT_ROOM, _CLOUD_ROOM = 1.2, 1.4, 2.3
#: It starts this share before a dot at the origin.
_INSET = 0.06
#: Tells the maps how far along the bins the pointer is, or that it has left. See map_canvas.js.
_POINTER = f"""
const share = cb_obj.event_name === "mouseleave" ? null : ({_OVERHANG} * cb_obj.x) / axis.end;
dispatchEvent(new CustomEvent("variogram-pointer", {{ detail: share }}));
"""


class VariogramChart(Chart):
    def __init__(self, settings: Settings, *, in_time: bool = False) -> None:
        layers = {
            "band": band(FAINT, line_alpha=0, fill_alpha=0.25),
            "range": line(FAINT, line_dash="dotted", line_width=2),
            "cloud": dots(PINNED, size=6, alpha=0.8),
            "beyond": dots(PINNED, marker="triangle", size=9, alpha=0.8),
            "model 0": line(DRAW),
            "model 1": line(PINNED, line_dash="dashed"),
            "draw 1": dots(PINNED, marker="square", size=6),
            "draw 0": dots(DRAW),
            "chosen": dots(CHOSEN, size=15, line_color=FAINT),
            "jump": dots(DRAW, size=11, fill_alpha=0, line_width=2),
            "origin": dots(THIRD, size=11),
        }
        super().__init__(settings, layers, hover=("draw 0", "draw 1"), tooltips=PAIR_TOOLTIPS)
        self._settings, self._in_time = settings, in_time
        if not in_time:
            pointer = CustomJS(code=_POINTER, args={"axis": self.figure.x_range})
            for event in ("mousemove", "tap", "mouseleave"):
                self.figure.js_on_event(event, pointer)

    def plot(
        self,
        margins: Sequence[Margin],
        title: str,
        names: Sequence[str],
        *,
        band: tuple[np.ndarray, np.ndarray, np.ndarray, str] | None = None,
        practical_range: float | None = None,
        chosen_bin: int | None = None,
        cloud: tuple[np.ndarray, np.ndarray] | None = None,
        nugget: float = 0.0,
        faint: bool = False,
        reach: float | None = None,
    ) -> None:
        """``names`` are for the first margin's dots, its curve, and any second margin.

        ``band`` is (x, low, high, name), and ``cloud`` the distances and halved squares of the chosen bin's pairs.
        With ``faint``, the axis has room for most of a band, and does not move when one comes.
        """
        units = self._settings.variogram.units
        factor, label = (1.0, "Time lag u") if self._in_time else (UNITS[units].per_radian, distance_label(units))
        data: dict[str, Mapping[str, Any]] = {}
        labels = dict(zip(("draw 0", "model 0", "draw 1"), names, strict=False))
        for index, margin in enumerate(margins):
            data[f"draw {index}"] = {"x": factor * margin.x, "y": margin.gamma, "pairs": margin.pairs.astype(float)}
            data[f"model {index}"] = {"x": factor * margin.model_x, "y": margin.model_gamma}
        if band:
            x, low, high, labels["band"] = band
            data["band"] = band_data(factor * x, np.maximum(low, 0), high)
        first, reach = margins[0], reach or margins[0].model_x[-1]
        held = [layer["y"] for name, layer in data.items() if name != "band" or not faint]
        top = ceiling(*held, (_FAINT_ROOM if faint else _ROOM) * first.model_gamma)
        if cloud is not None:
            top = ceiling(top, _CLOUD_ROOM * first.model_gamma)
            x, halves = factor * cloud[0], cloud[1]
            data["cloud"], labels["cloud"] = (
                {"x": x[halves < top], "y": halves[halves < top]},
                "½ difference² of a pair",
            )
            data["beyond"] = {"x": x[halves >= top], "y": np.full((halves >= top).sum(), 0.97 * top)}
            labels["chosen"] = "Mean of all its pairs"
        elif practical_range and practical_range < reach:
            data["range"], labels["range"] = upright(factor * practical_range, 0, top), "Practical range"
        if chosen_bin is not None and chosen_bin < len(first.x):
            data["chosen"] = {"x": [factor * first.x[chosen_bin]], "y": [first.gamma[chosen_bin]]}
        if nugget:
            data["origin"], data["jump"], labels["origin"] = {"x": [0], "y": [0]}, {"x": [0], "y": [nugget]}, "γ(0) = 0"
        inset = _INSET if nugget else 0
        self.draw(
            data,
            title=f"{title},\n{first.note}" if first.note else title,
            axes=(label, "γ"),
            x=(-inset * factor * reach / 3, _OVERHANG * factor * reach),
            y=(-inset * top, top),
            labels={"draw 0": names[0], "model 0": names[1]} if self._in_time else labels,
        )
