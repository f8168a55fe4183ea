"""What a chart showed before a lesson's question was answered."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

Layers = Mapping[str, Mapping[str, Any]]
Extent = tuple[float, float]
#: Layers that mark a place or explain the others, and leave no ghost.
_PASSING = {"range", "cloud", "beyond", "chosen", "origin", "jump", "zero", "kink", "slope", "base"}


@dataclass(frozen=True, eq=False)
class Drawing:
    data: Layers
    axes: tuple[str, str]
    x: Extent
    y: Extent

    def ghost(self, dotted: set[str]) -> Layers:
        """All its lines as one layer, and all its ``dotted`` layers as another."""
        found = {}
        for ghost, is_dotted in (("ghost", False), ("ghost dots", True)):
            names = [name for name in self.data if (name in dotted) == is_dotted and name not in _PASSING]
            if names:
                found[ghost] = {
                    axis: np.concatenate([np.r_[self.data[name][axis], np.nan] for name in names]) for axis in "xy"
                }
        return found

    def y_beside(self, data: Layers, y: Extent) -> Extent:
        """Its own, but where the new ``data`` would leave that, their ``y``."""
        values = [
            np.asarray(layer["y"])[np.asarray(layer["x"]) <= self.x[1]]
            for name, layer in data.items()
            if name not in _PASSING
        ]
        shown = np.concatenate([self.y, *values])
        return y[0] if np.nanmin(shown) < self.y[0] else self.y[0], y[1] if np.nanmax(shown) > self.y[1] else self.y[1]
