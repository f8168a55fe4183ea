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


def is_land(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """``(lat, lon)`` for ascending axes. The north pole is sea, and each coast on the way south changes that."""
    points = coastlines(True).astype(float)
    start, end = points[:-1], points[1:]
    start, end = (one[np.isfinite(start + end).all(axis=1)] for one in (start, end))
    step = (end[:, 0] - start[:, 0] + 180) % 360 - 180
    west, east = np.where(step[:, None] > 0, start, end), np.where(step[:, None] > 0, end, start)
    meridians = np.append(lon - lon[0], lon - lon[0] + 360)
    left, right = ((one[:, 0] - lon[0]) % 360 for one in (west, east))
    right = np.where(right < left, right + 360, right)
    first, stop = np.searchsorted(meridians, [left, right])
    counts = np.where(step == 0, 0, stop - first)
    segment = np.repeat(np.arange(len(counts)), counts)
    column = first[segment] + np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
    along = (meridians[column] - left[segment]) / (right - left)[segment]
    crossings = np.zeros((len(lat) + 1, len(lon)), int)
    np.add.at(
        crossings, (np.searchsorted(lat, west[segment, 1] + along * (east - west)[segment, 1]), column % len(lon)), 1
    )
    return np.cumsum(crossings[::-1], axis=0)[::-1][1:] % 2 == 1
