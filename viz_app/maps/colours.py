"""Colour scales. All maps are perceptually uniform, and safe for colour-blind readers."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import values_of
from viz_app.state.groups import MapOptions
from viz_app.state.observed import BY_HAND

SEQUENTIAL = "batlowW_r"
#: The lowest and the highest value of a field, leaving out a few outliers.
Extent = tuple[float, float]
_ENOUGH_STATIONS = 10
#: More marks than this would hide a map whose colours they do not share.
_MOST_PLAIN_MARKS = 1000
_OUTLIERS, _SAMPLED = 0.002, 200_000
_OF_MATPLOTLIB = [name + end for name in ("viridis", "cividis", "magma", "inferno", "plasma") for end in ("", "_r")]
_BELOW, _ABOVE = "#dfe6ee", "#c4551a"


def _colour_maps() -> dict[str, Any]:
    import matplotlib
    from cmcrameri import cm

    return {name: matplotlib.colormaps[name] for name in _OF_MATPLOTLIB} | cm.cmaps


def colour_map_names() -> list[str]:
    return sorted(_colour_maps())


@functools.cache
def palette(name: str) -> list[str]:
    return ["#" + bytes(rgb).hex() for rgb in _colour_maps()[name](np.linspace(0, 1, 255), bytes=True)[:, :3]]


@dataclass(frozen=True)
class Scale:
    """How values become colours: ``show`` transforms the value less ``mean``, then ``low`` to ``high`` spans them."""

    low: float
    high: float
    colours: str
    label: str = "Value"
    show: str = "gaussian"
    mean: float = 0.0
    level: float = 0.0
    #: Whether observations are on this scale too.
    colours_marks: bool = True
    unit: str = ""

    @classmethod
    def of_field(cls, sd: float, mean: float, colours: str, show: str = "gaussian", level: float = 0.0) -> "Scale":
        """Fixed by the model, not by the draw, so that frames and draws can be compared."""
        if show == "lognormal":
            return cls(
                0, math.exp(min(1.75 * sd, 80)), SEQUENTIAL, "exp(value − mean)" if mean else "exp(value)", show, mean
            )
        if show == "threshold":
            return cls(0, 1, colours, f"Threshold {mean + level:.4g}", show, mean, level)
        return cls(mean - 3 * sd, mean + 3 * sd, colours, mean=mean)

    @property
    def palette(self) -> list[str]:
        return [_BELOW, _ABOVE] if self.show == "threshold" else palette(self.colours)

    @property
    def caption(self) -> str:
        return self.label if self.unit in ("", "1") or f"({self.unit})" in self.label else f"{self.label} ({self.unit})"

    @property
    def most_marks(self) -> int | None:
        return None if self.colours_marks else _MOST_PLAIN_MARKS

    def shown(self, values: np.ndarray) -> np.ndarray:
        if self.show == "lognormal":
            return np.exp(np.minimum(values - self.mean, 80))
        return (values > self.mean + self.level).astype(float) if self.show == "threshold" else values

    def limited(self, options: MapOptions, extent: Extent) -> "Scale":
        """With the ends that the user chose. ``extent`` is that of the Gaussian field on screen."""
        if self.show == "threshold" or options.limits not in ("field", "typed"):
            return self
        low, high = (options.low, options.high) if options.limits == "typed" else self.shown(np.array(extent)).tolist()
        return dataclasses.replace(self, low=low, high=high) if low < high else self

    def for_spread(self) -> "Scale":
        """For the standard deviation of values on this scale, which reaches a sixth of its span."""
        return Scale(
            0, (self.high - self.low) / 5, SEQUENTIAL, "Standard deviation", colours_marks=False, unit=self.unit
        )

    def for_browser(self) -> dict[str, object]:
        return {
            **vars(self),
            "label": self.caption,
            "most_marks": self.most_marks,
            "colours": "".join(colour[1:] for colour in self.palette),
        }


def spread(model: sc.SpatialModel | sc.SpaceTimeModel) -> float:
    """The field's largest standard deviation."""
    if isinstance(model, sc.SpaceTimeModel):
        return model.sill**0.5
    lat = np.linspace(-90, 90, 37)
    return float(model.between(lat, lat, 0).max()) ** 0.5


def steady_spread(model: sc.SpatialModel | sc.SpaceTimeModel) -> float:
    """The spread at σ² = 1, so that the slider for σ² shows in the colours. Past that slider's ends, the true one."""
    low, high = model.parameters()["variance"].slider
    return spread(model.replace(variance=1.0) if low <= model.variance <= high else model)


def extent_of(*fields: np.ndarray) -> Extent:
    sampled = [field.ravel()[:: 1 + field.size // _SAMPLED] for field in fields]
    ends = np.array([np.nanquantile(values, [_OUTLIERS, 1 - _OUTLIERS]) for values in sampled])
    return float(ends.min()), float(ends.max())


def data_scale(data: sc.Stations | sc.GriddedField, colours: str) -> Scale:
    values = values_of(data)
    scale = Scale.of_field(float(np.nanstd(values)) or 1.0, float(np.nanmean(values)), colours)
    # They end at 0, 1 or 100 if the data stay within that, as an amount, a fraction or a percentage does.
    low = max(scale.low, 0) if np.nanmin(values) >= 0 else scale.low
    bound = next((top for top in (1, 100) if np.nanmin(values) >= 0 and top / 2 < np.nanmax(values) <= top), np.inf)
    return dataclasses.replace(scale, low=low, high=min(scale.high, bound), label=data.name[:40], unit=data.unit[:20])


def _sets_the_scale(stations: sc.Stations) -> bool:
    return len(stations) >= _ENOUGH_STATIONS and stations.name != BY_HAND


def run_scale(run: sc.Run, colours: str = "vik") -> Scale:
    """For a run's own array. Given enough data, their spread sets it, which suits a regional map better."""
    scale = of_model = Scale.of_field(spread(run.model), run.mean or 0.0, colours)
    if run.given is not None and (
        isinstance(run.given, sc.GriddedField) or run.transform or run.trend == "cells" or _sets_the_scale(run.given)
    ):
        scale = data_scale(run.given, colours)
    elif run.given is not None and run.mean is None:
        scale = Scale.of_field(spread(run.model), float(run.given.value.mean()), colours)
    if run.statistic == "sd":  # which the model bounds, however widely the data spread
        own = scale.for_spread()
        return (
            own
            if run.transform or run.trend == "cells"
            else dataclasses.replace(own, high=min(own.high, of_model.for_spread().high))
        )
    return scale
