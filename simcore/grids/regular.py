"""Grids of rings with evenly spaced longitudes, and distances on the unit sphere."""

import functools
import reprlib
from dataclasses import asdict, dataclass
from typing import Any, TypeGuard

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import cosdg, roots_legendre, sindg

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.units import EARTH_RADIUS_KM

from .domain import LAT_ATTRIBUTES, LON_ATTRIBUTES, Domain, Labels, Stored

LAYOUTS = ("centred", "poles", "paper", "gaussian")
#: The layout of a grid that lists its own latitudes.
CUSTOM = "custom"
#: Axes within this many degrees of a regular one are taken to be it, as a file's single precision needs.
_SAME_AXIS = 5e-5
#: A step between rings is compared with this many on each side.
_NEARBY = 3
#: A hole is this many times the usual step and a neighbour; or among even steps, this many times both neighbours.
_WIDE_HOLE, _NARROW_HOLE = 4, 1.75


@functools.lru_cache(maxsize=8)
def gaussian_latitudes(count: int) -> Array:
    lat = np.degrees(np.arcsin(roots_legendre(count)[0]))
    return (lat - lat[::-1]) / 2


def checked_latitudes(name: str, values: ArrayLike) -> Array:
    lat = checks.real_array(name, values)
    if lat.ndim != 1 or len(lat) < 2 or not (np.abs(lat) <= 90).all() or np.diff(np.sort(lat)).min() <= 0:
        raise checks.refusal(name, values, "two or more different latitudes from −90 to 90")
    return lat


def ring_steps(lat: Array) -> Array:
    """The steps between ascending latitudes. Across a hole, where rings are absent, it is the usual step nearby.

    >>> ring_steps(np.array([-70.0, -65, -60, 60, 65]))
    array([5., 5., 5., 5.])
    """
    steps = np.diff(lat)
    if len(steps) < _NEARBY:
        return steps
    windows = sliding_window_view(np.pad(steps, _NEARBY, constant_values=np.nan), 2 * _NEARBY + 1)
    nearby, before, after = np.delete(windows, _NEARBY, axis=1), windows[:, _NEARBY - 1], windows[:, _NEARBY + 1]
    usual = np.nanmedian(nearby, axis=1)
    is_even = np.isclose(nearby, usual[:, None], rtol=0.05, atol=0).sum(axis=1) >= _NEARBY
    is_wide = steps > _WIDE_HOLE * np.maximum(usual, np.fmin(before, after))
    return np.where(is_wide | (is_even & (steps > _NARROW_HOLE * np.fmax(before, after))), usual, steps)


@dataclass(frozen=True)
class Grid(Domain):
    """``n_lat`` rings of ``n_lon`` points, south to north and west to east. A field on it is ``(n_lat, n_lon)``.

    The ``layout`` says where the rings lie:

    - "centred": the centres of equal cells, so no point is on a pole.
    - "poles": the first and last rings are the poles.
    - "paper": colatitudes 180°·j/M and longitudes 360°·i/N, counted from 1. Only the south pole is a ring.
    - "gaussian": the Gauss–Legendre latitudes of spectral models, and longitudes from 0°.
    - "custom": the given ``latitudes``. :meth:`from_axes` makes these.

    ``lon_start`` replaces the layout's first longitude. With a ``lon_span`` below 360, the grid is a :meth:`region`.
    All angles are in degrees.

    >>> Grid(n_lat=3, n_lon=4).lat, Grid(n_lat=3, n_lon=4).lon
    (array([-60.,   0.,  60.]), array([-135.,  -45.,   45.,  135.]))
    """

    n_lat: int
    n_lon: int
    layout: str = "centred"
    lon_start: float | None = None
    latitudes: tuple[float, ...] | None = None
    lon_span: float = 360.0

    def __post_init__(self) -> None:
        for name in ("n_lat", "n_lon"):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name), 2))
        checks.choice("layout", self.layout, LAYOUTS if self.latitudes is None else [CUSTOM])
        if self.latitudes is not None:
            lat = checked_latitudes("latitudes", self.latitudes)
            if len(lat) != self.n_lat or (np.diff(lat) < 0).any():
                raise checks.refusal("latitudes", self.latitudes, f"n_lat={self.n_lat} numbers from south to north")
            object.__setattr__(self, "latitudes", tuple(lat.tolist()))
        object.__setattr__(self, "lon_span", checks.real("lon_span", self.lon_span, checks.Interval(0, 360, "(]")))
        if self.lon_start is not None:
            start = checks.real("lon_start", self.lon_start, checks.Interval(-360, 360, "[]"))
            object.__setattr__(self, "lon_start", None if start == self._usual_start else start)

    @classmethod
    def from_axes(cls, lat: ArrayLike, lon: ArrayLike) -> "Grid":
        """The grid of any latitudes ``lat``, and of longitudes ``lon`` that run east around the circle in equal steps.

        Both are in degrees. The latitudes are sorted from south to north, so reverse a field that has them the other
        way.

        >>> Grid.from_axes([45, -45], [0, 120, 240])
        Grid(n_lat=2, n_lon=3, layout='centred', lon_start=0.0)
        """
        lat, lon = np.sort(checked_latitudes("lat", lat)), checks.real_array("lon", lon)
        if lon.ndim != 1 or len(lon) < 2 or not (np.abs(lon) <= 720).all():
            raise checks.refusal("lon", lon.tolist(), "two or more longitudes")
        off = (lon - lon[0] - 360 * np.arange(len(lon)) / len(lon) + 180) % 360 - 180
        if np.abs(off).max() > 2 * _SAME_AXIS:
            raise checks.refusal(
                "lon", lon.tolist(), f"once around the circle, eastwards in steps of {360 / len(lon):g}°"
            )
        start = float(lon[0] if abs(lon[0]) <= 360 else lon[0] % 360)
        for layout in LAYOUTS:
            if np.abs((regular := cls(len(lat), len(lon), layout)).lat - lat).max() <= _SAME_AXIS:
                return regular if abs(regular.lon[0] - start) <= _SAME_AXIS else cls(len(lat), len(lon), layout, start)
        return cls(len(lat), len(lon), CUSTOM, start, tuple(lat))

    @classmethod
    def region(cls, lon: tuple[float, float], lat: tuple[float, float], n_lat: int = 66, n_lon: int = 66) -> "Grid":
        """``n_lat`` × ``n_lon`` equal cells in a box: ``lon`` is (west, east) and ``lat`` is (south, north), in
        degrees.

        >>> Grid.region(lon=(170, -170), lat=(0, 10), n_lat=2, n_lon=2).lon
        array([175., 185.])
        """
        edges = [checks.real_array(name, value) for name, value in (("lon", lon), ("lat", lat))]
        if any(pair.shape != (2,) or not np.isfinite(pair).all() for pair in edges) or not -90 <= lat[0] < lat[1] <= 90:
            raise checks.refusal("lon, lat", (lon, lat), "(west, east) and (south, north), in degrees")
        n_lat, n_lon = checks.integer("n_lat", n_lat, 2, 10**5), checks.integer("n_lon", n_lon, 2)
        span = float((lon[1] - lon[0]) % 360) or 360.0
        rings = lat[0] + (lat[1] - lat[0]) * (np.arange(n_lat) + 0.5) / n_lat
        return cls(n_lat, n_lon, CUSTOM, (lon[0] + span / n_lon / 2 + 180) % 360 - 180, tuple(rings), span)

    def __repr__(self) -> str:
        listed = "" if self.latitudes is None else f", latitudes={reprlib.repr(self.latitudes)}"
        listed += "" if goes_around(self) else f", lon_span={self.lon_span}"
        return (
            f"Grid(n_lat={self.n_lat}, n_lon={self.n_lon}, layout={self.layout!r}, lon_start={self.lon_start}{listed})"
        )

    @property
    def _usual_start(self) -> float:
        return {"centred": 180 / self.n_lon - 180, "poles": -180.0, "paper": 360 / self.n_lon}.get(self.layout, 0.0)

    @property
    def shape(self) -> tuple[int, int]:
        return self.n_lat, self.n_lon

    @property
    def lat(self) -> Array:
        """The rings' latitudes in degrees, from south to north."""
        if self.latitudes is not None:
            return np.array(self.latitudes)
        if self.layout == "gaussian":
            return gaussian_latitudes(self.n_lat).copy()
        steps = self.n_lat - 1 if self.layout == "poles" else self.n_lat
        half_steps = 2 * np.arange(self.n_lat) + (1 if self.layout == "centred" else 0)
        return 90 * (half_steps - steps) / steps

    @property
    def lon(self) -> Array:
        """The columns' longitudes in degrees, from west to east."""
        start = self._usual_start if self.lon_start is None else self.lon_start
        return start + self.lon_span * np.arange(self.n_lon) / self.n_lon

    @property
    def lat_edges(self) -> Array:
        """The n_lat + 1 borders of the rings' cells, half-way between rings.

        An outer ring reaches its pole if that is no further than the next ring. Otherwise the grid is a band of the
        globe, which ends half a step beyond it. The cells beside a hole end half a step into it, short of their border.
        """
        lat = self.lat
        outer, step = lat[[0, -1]], ring_steps(lat)[[0, -1]] * [-1, 1]
        ends = np.where(np.sign(step) * (outer + step) >= 90 - _SAME_AXIS, [-90, 90], outer + step / 2)
        return np.concatenate([ends[:1], (lat[1:] + lat[:-1]) / 2, ends[1:]])

    @property
    def area_weights(self) -> Array:
        """The share of the grid's area that each cell covers, in a field's shape. The shares sum to 1."""
        south, north = _ring_bounds(self)
        heights = sindg(north) - sindg(south)
        return np.broadcast_to(heights[:, None] / (heights.sum() * self.n_lon), self.shape)

    def cell_of(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        """The rings and the columns of the cells that hold ``lon`` and ``lat`` (degrees); outside, of a cell at the
        edge.
        """
        rings, lon, lat = self.lat, _floats(lon), _floats(lat)
        if not (np.isfinite(lon).all() and np.isfinite(lat).all()):
            raise InputError("a position that is missing or infinite lies in no cell: leave it out")
        if goes_around(self):
            column = np.round((lon - self.lon[0]) * self.n_lon / 360).astype(int) % self.n_lon
        else:
            column = np.minimum(_east_of_edge(self, lon) * self.n_lon // self.lon_span, self.n_lon - 1).astype(int)
        return np.asarray(np.searchsorted((rings[1:] + rings[:-1]) / 2, lat)), column

    def _positions(self) -> tuple[Array, Array]:
        lon, lat = np.meshgrid(self.lon, self.lat)
        return lon.ravel(), lat.ravel()

    def _labels(self) -> Labels:
        lat, lon = (
            (("lat",), self.lat, LAT_ATTRIBUTES | {"axis": "Y"}),
            (("lon",), self.lon, LON_ATTRIBUTES | {"axis": "X"}),
        )
        return Labels(("lat", "lon"), {"lat": lat, "lon": lon})

    def _stored(self) -> Stored:
        return Stored({"kind": "regular", **asdict(self)})

    def _words(self) -> str:
        return f"the {self.n_lon}×{self.n_lat} grid"

    def _code(self) -> str:
        own = {name: value for name, value in asdict(self).items() if value != getattr(Grid, name, None)}
        return f"sc.Grid({', '.join(f'{name}={value!r}' for name, value in own.items())})"


def _floats(values: ArrayLike) -> Array:
    return np.asarray(np.ma.filled(np.asanyarray(values, float), np.nan))


def _ring_bounds(grid: Grid) -> tuple[Array, Array]:
    """Where each ring's cells end in the south, and in the north."""
    lat, edges = grid.lat, grid.lat_edges
    steps = ring_steps(lat)
    south, north, before = edges[:-1].copy(), edges[1:].copy(), np.flatnonzero(steps < np.diff(lat))
    north[before], south[before + 1] = lat[before] + steps[before] / 2, lat[before + 1] - steps[before] / 2
    return south, north


def holes(grid: Grid) -> list[tuple[float, float]]:
    """The bands between rings that no cell covers, as (south, north)."""
    south, north = _ring_bounds(grid)
    return [(start, end) for start, end in zip(north[:-1].tolist(), south[1:].tolist(), strict=True) if start < end]


def is_mirrored(grid: Grid) -> bool:
    """Whether the equator mirrors each ring onto a ring. Allocates nothing."""
    if grid.latitudes is None:
        return grid.layout != "paper"
    return grid.latitudes == tuple(-lat for lat in reversed(grid.latitudes))


def goes_around(grid: Domain) -> TypeGuard[Grid]:
    """Whether it is a :class:`Grid` of whole rings."""
    return isinstance(grid, Grid) and grid.lon_span == 360


def _east_of_edge(grid: Grid, lon: ArrayLike) -> Array:
    return (np.asarray(lon) - grid.lon[0] + grid.lon_span / grid.n_lon / 2) % 360


def covers(grid: Grid, lat: ArrayLike, lon: ArrayLike | None = None) -> Array:
    """Whether positions lie in the grid's band or region, and in no hole. For a global grid, all do."""
    south, north = grid.lat_edges[[0, -1]]
    inside = np.greater_equal(lat, south) & np.less_equal(lat, north)
    for start, end in holes(grid):
        inside &= np.less_equal(lat, start) | np.greater_equal(lat, end)
    return inside if lon is None else inside & (_east_of_edge(grid, lon) <= grid.lon_span)


def check_any_grid(grid: object) -> Grid:
    if not isinstance(grid, Grid):
        is_other = isinstance(grid, Domain)
        wanted = ": this is not offered on other kinds" if is_other else ", such as Grid(n_lat=90, n_lon=180)"
        raise checks.refusal("grid", grid, f"a Grid{wanted}")
    return grid


def check_grid(grid: object) -> Grid:
    """For the methods that transform along whole rings."""
    if not goes_around(found := check_any_grid(grid)):
        raise checks.refusal("grid", grid, "one that goes around the globe: this is not offered on a region")
    return found


def km(kilometres: ArrayLike) -> Any:
    """So many ``kilometres`` along the Earth's surface in radians, as models take a distance.

    >>> round(km(500), 4)
    0.0785
    """
    radians = checks.real_array("kilometres", kilometres) / EARTH_RADIUS_KM
    return radians if radians.ndim else float(radians)


def great_circle(lat1: ArrayLike, lat2: ArrayLike, dlon: ArrayLike) -> Array:
    """The angle in radians between points at the latitudes ``lat1`` and ``lat2``, ``dlon`` apart in longitude
    (degrees).

    The squared sine and cosine of the half angle are both sums of non-negative terms, so the result is accurate near 0
    and near π, and exactly 0 between the copies of a pole.

    >>> float(great_circle(90, 90, 37)), float(great_circle(10, -10, 180)) == np.pi
    (0.0, True)
    """
    lat1, lat2, half = _floats(lat1), _floats(lat2), _floats(dlon) / 2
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
