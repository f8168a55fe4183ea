"""The Cartopy projections, and each one as a small table that the browser can turn and zoom."""

import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from cartopy.crs import Projection

#: The latitude at the centre of each azimuthal projection; None follows the view. Each shows a hemisphere.
AZIMUTHAL = {"orthographic": None, "north-polar": 90, "south-polar": -90}


def projection(name: str, lon: float = 0.0, lat: float = 0.0) -> "Projection":
    import cartopy.crs as ccrs

    sphere = ccrs.Globe(semimajor_axis=6378137.0, semiminor_axis=6378137.0, ellipse=None)
    if name == "orthographic":
        return ccrs.Orthographic(lon, lat, globe=sphere)
    kinds = {
        "robinson": ccrs.Robinson,
        "mollweide": ccrs.Mollweide,
        "equal-earth": ccrs.EqualEarth,
        "plate-carree": ccrs.PlateCarree,
        "north-polar": ccrs.NorthPolarStereo,
        "south-polar": ccrs.SouthPolarStereo,
    }
    return kinds[name](central_longitude=lon, globe=sphere)


def project(crs: "Projection", lon: ArrayLike, lat: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
    points = crs.transform_points(crs.as_geodetic(), lon.ravel(), lat.ravel())
    return points[:, 0].reshape(lon.shape), points[:, 1].reshape(lon.shape)


@functools.cache
def projection_table(name: str) -> dict[str, object]:
    """Cartopy's forward transform, sampled from 0° to 90° and scaled to a half-width of 1.

    An azimuthal projection is its radius by distance from the centre. In the others x is proportional to
    longitude, so the height and half-width of each parallel say everything.
    """
    angles = np.linspace(0, 90, 361)
    if name in AZIMUTHAL:
        pole = AZIMUTHAL[name]
        radius = np.hypot(*project(projection(name, 0, 90), 0, np.sign(pole or 90) * (90 - angles)))
        return {"name": name, "pole": pole, "radius": (radius / radius[-1]).round(7).tolist()}
    x, y = project(projection(name), 90, angles)
    return {"name": name, "y": (y / (2 * x[0])).round(7).tolist(), "width": (x / x[0]).round(7).tolist()}
