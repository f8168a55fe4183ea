"""Contours of the covariance between one point and every other."""

from collections.abc import Sequence

import contourpy
import numpy as np

import simcore as sc

from .coastlines import join_lines

_SHARES = (0.7, 0.4, 0.2, 0.05)


def _around(lon: float, lat: float) -> tuple[np.ndarray, np.ndarray]:
    """A mesh that is finest at the point, so that small contours stay round."""
    spread = np.sign(t := np.linspace(-1, 1, 241)) * (0.1 * np.abs(t) + 0.9 * t * t)
    return 180 * spread, np.unique(lat + spread * np.where(spread > 0, 90 - lat, 90 + lat))


def covariance_contours(
    models: Sequence[sc.Model], lon: float, lat: float
) -> tuple[dict[str, list[object]], np.ndarray]:
    """For each model, labelled contours at fixed shares of the point's variance, as a header and points."""
    east, north = _around(lon, lat)
    maps: list[object] = []
    everything = []
    for model in models:
        spatial = model.spatial_margin() if isinstance(model, sc.SpaceTimeModel) else model
        assert isinstance(spatial, sc.SpatialModel)
        variance = float(spatial.between(lat, lat, 0))
        generator = contourpy.contour_generator(east + lon, north, spatial.between(north[:, None], lat, east))
        lines, labels = [], []
        for index, share in enumerate(_SHARES):
            if found := [np.asarray(line) for line in generator.lines(share * variance)]:
                points = np.concatenate(found)
                side = points[(points[:, 1] > lat) == (index % 2 == 0)]  # alternately north and south
                spot = min(side if len(side) else points, key=lambda point: abs(point[0] - lon))
                labels.append([f"{share * variance:.2g}", *spot.tolist()])
                lines += found
        everything.append(join_lines(lines))
        maps.append({"labels": labels, "length": everything[-1].size})
    return {"maps": maps}, np.concatenate(everything)
