"""What a map of data leaves out, or shows only faintly. Data files hold all of it."""

from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import share_known

from .coastlines import is_land

#: A map has its full colours where the data explain this share of the variance, and this opacity where none.
_WELL_KNOWN, _FAINTEST = 0.5, 0.12


@dataclass(frozen=True)
class Veil:
    """``hide`` is "land", "sea" or "none"."""

    hide: str = "none"
    fade: bool = False

    def hidden(self, values: np.ndarray, grid: sc.Grid) -> np.ndarray:
        return (
            values
            if self.hide == "none"
            else np.where(is_land(grid.lat, grid.lon) == (self.hide == "land"), np.nan, values)
        )

    def opacity(self, run: sc.Run, grid: sc.Grid) -> np.ndarray | None:
        if not self.fade or run.given is None or not isinstance(run.model, sc.SpatialModel):
            return None
        return np.clip(share_known(run.model, run.given, grid) / _WELL_KNOWN, _FAINTEST, 1)
