"""Natural Earth's coastlines, from the copy that ships with the package."""

import functools
import json

import numpy as np

from viz_app.bundled import ASSETS


def join_lines(lines: list[np.ndarray]) -> np.ndarray:
    """Polylines as one ``(points, 2)`` float32 array, with a row of NaN after each."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))]).astype("<f4")


@functools.cache
def coastlines(detailed: bool = False) -> np.ndarray:
    """Longitudes and latitudes at 1:110 million, or if ``detailed`` at 1:50 million."""
    topology = json.loads((ASSETS / f"land-{50 if detailed else 110}m.json").read_text("utf-8"))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    points = join_lines([np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]])
    points[points[:, 1] < -89] = np.nan  # the edge that closes Antarctica is no coast
    return points
