"""Meridians and parallels: of the whole globe, or named ones around a zoomed view. painting.js draws the same."""

import math
from dataclasses import dataclass

import numpy as np

from viz_app.state.choices import View

LABELLED_ZOOM = 3
_GLOBAL_STEP, _POINTS = 30, 361


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    is_meridian: bool
    points: np.ndarray


def _spaced(middle: float, reach: float, gap: float) -> np.ndarray:
    power = 10 ** math.floor(math.log10(gap))
    step = power * next(one for one in (1, 2, 5, 10) if one * power >= gap)
    return (step * np.arange(math.ceil((middle - reach) / step), math.floor((middle + reach) / step) + 1)).round(8)


def _named(angle: float, letters: str) -> str:
    return f"{abs(angle):.8g}°{letters[int(angle > 0)] if angle else ''}"


def graticule(view: View) -> list[Line]:
    """The lines have names only in a zoomed view."""
    lon, lat, wide, high, is_named = 0.0, 0.0, 180.0, 90.0, view.zoom >= LABELLED_ZOOM
    meridians, parallels = (np.arange(-end, end, _GLOBAL_STEP, dtype=float) for end in (180, 90))
    if is_named:
        lon, lat, high = view.lon, view.lat, 180 / view.zoom
        wide = min(180, 2 * high / max(math.cos(math.radians(lat)), 0.1))
        meridians, parallels = _spaced(lon, wide, wide / 12), _spaced(lat, high, high / 12)
    north = np.linspace(max(lat - high, -90), min(lat + high, 90), _POINTS)
    east = np.linspace(lon - wide, lon + wide, 2 * _POINTS)
    return [
        *(
            Line(_named((at + 180) % 360 - 180, "WE") * is_named, True, np.column_stack([at + 0 * north, north]))
            for at in meridians
        ),
        *(
            Line(_named(at, "SN") * is_named, False, np.column_stack([east, at + 0 * east]))
            for at in parallels
            if abs(at) < 90
        ),
    ]
