"""Regular longitude-latitude grids, and distances on the unit sphere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cosdg, sindg

from simcore.support import checks
from simcore.support.checks import Array

LAYOUTS = ("centred", "poles", "paper")
EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Grid:
    """``n_lat`` rings of ``n_lon`` points, south to north and west to east, in degrees.

    - "centred": the centres of equal cells, so no point is on a pole.
    - "poles": the first and last rings are the poles.
    - "paper": colatitudes 180°·j/M and longitudes 360°·i/N, counted from 1. Only the south pole is a ring.

    ``lon_start`` replaces the layout's first longitude.

    >>> Grid(n_lat=3, n_lon=4).lat, Grid(n_lat=3, n_lon=4).lon
    (array([-60.,   0.,  60.]), array([-135.,  -45.,   45.,  135.]))
    """

    n_lat: int
    n_lon: int
    layout: str = "centred"
    lon_start: float | None = None

    def __post_init__(self) -> None:
        for name in ("n_lat", "n_lon"):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name), 2))
        checks.choice("layout", self.layout, LAYOUTS)
        if self.lon_start is not None:
            start = checks.real("lon_start", self.lon_start, checks.Interval(-360, 360, "[]"))
            object.__setattr__(self, "lon_start", None if start == self._usual_start else start)

    @property
    def _usual_start(self) -> float:
        return {"centred": 180 / self.n_lon - 180, "poles": -180.0, "paper": 360 / self.n_lon}[self.layout]

    @property
    def shape(self) -> tuple[int, int]:
        return self.n_lat, self.n_lon

    @property
    def size(self) -> int:
        return self.n_lat * self.n_lon

    @property
    def lat(self) -> Array:
        steps = self.n_lat - 1 if self.layout == "poles" else self.n_lat
        half_steps = 2 * np.arange(self.n_lat)  # from the south pole
        if self.layout == "centred":
            half_steps += 1
        return 90 * (half_steps - steps) / steps

    @property
    def lon(self) -> Array:
        start = self._usual_start if self.lon_start is None else self.lon_start
        return start + 360 * np.arange(self.n_lon) / self.n_lon

    @property
    def area_weights(self) -> Array:
        """The share of the sphere that each cell covers, in a field's shape. The shares sum to 1."""
        lat = self.lat
        bands = np.diff(sindg(np.concatenate([[-90], (lat[1:] + lat[:-1]) / 2, [90]])))
        return np.broadcast_to(bands[:, None] / (2 * self.n_lon), self.shape)

    def cell_of(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        """The ring and column of the cell that holds each position."""
        rings = self.lat
        column = np.round((np.asarray(lon) - self.lon[0]) * self.n_lon / 360).astype(int) % self.n_lon
        return np.asarray(np.searchsorted((rings[1:] + rings[:-1]) / 2, lat)), column


def check_grid(grid: object) -> Grid:
    if not isinstance(grid, Grid):
        raise checks.refusal("grid", grid, "a Grid, such as Grid(n_lat=90, n_lon=180)")
    return grid


def great_circle(lat1: ArrayLike, lat2: ArrayLike, dlon: ArrayLike) -> Array:
    """The angle in radians between points at two latitudes, ``dlon`` apart in longitude (degrees).

    The squared sine and cosine of the half angle are both sums of non-negative terms, so the result is
    accurate near 0 and near π, and exactly 0 between the copies of a pole.

    >>> float(great_circle(90, 90, 37)), float(great_circle(10, -10, 180)) == np.pi
    (0.0, True)
    """
    lat1, lat2, half = np.asarray(lat1, float), np.asarray(lat2, float), np.asarray(dlon, float) / 2
    both = np.abs(cosdg(lat1) * cosdg(lat2))
    near = np.asarray(both * sindg(half) ** 2)
    near += sindg((lat1 - lat2) / 2) ** 2
    far = both * cosdg(half) ** 2
    far += sindg((lat1 + lat2) / 2) ** 2
    with np.errstate(divide="ignore"):
        near /= far
    np.arctan(np.sqrt(near, out=near), out=near)
    near *= 2
    return near
