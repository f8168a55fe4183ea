"""Grids whose rings hold different numbers of points."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from . import healpix
from .domain import LAT_ATTRIBUTES, LON_ATTRIBUTES, Domain, Labels, Stored, frozen
from .regular import checked_latitudes, gaussian_latitudes

MAX_NSIDE, MAX_OCTAHEDRAL, _MOST_ON_A_RING = 8192, 4000, 10**6
_ORDERS = ("ring", "nest")
#: The octahedral grid's ring next to a pole has this many points, and each further one this many more.
_OCTAHEDRAL_FIRST, _OCTAHEDRAL_STEP = 20, 4
_LISTED = 100


class RingGrid(Domain):
    """Rings at the latitudes ``lat``, each of ``counts`` evenly spaced points that run east from ``lon_start``.

    A field has one axis, on which the rings follow each other as they are given. ``.lon`` and ``.lat`` hold each
    point's position, and ``.ring_lat``, ``.counts`` and ``.lon_start`` one number for each ring. All are in degrees.

    >>> grid = RingGrid(lat=[60, 0], counts=[2, 4], lon_start=[90, 0])
    >>> grid.lon, grid.lat
    (array([ 90., 270.,   0.,  90., 180., 270.]), array([60., 60.,  0.,  0.,  0.,  0.]))
    """

    def __init__(self, lat: ArrayLike, counts: ArrayLike, lon_start: ArrayLike = 0.0) -> None:
        self.ring_lat = frozen(checked_latitudes("lat", lat))
        numbers, starts = checks.real_array("counts", counts), checks.real_array("lon_start", lon_start)
        for name, given in (("counts", numbers), ("lon_start", starts)):
            if given.shape not in ((), self.ring_lat.shape):
                raise InputError(f"{name} has shape {given.shape}: it needs one number, or one for each of the rings")
        if not ((numbers >= 1) & (numbers <= _MOST_ON_A_RING) & (numbers == np.floor(numbers))).all():
            raise checks.refusal("counts", counts, f"whole numbers from 1 to {_MOST_ON_A_RING:,}")
        if not (np.abs(starts) <= 360).all():
            raise checks.refusal("lon_start", lon_start, "longitudes from −360 to 360")
        self.counts = frozen(np.broadcast_to(numbers, self.ring_lat.shape).astype(np.int64))
        self.lon_start = frozen(np.broadcast_to(starts, self.ring_lat.shape))
        #: For a grid that has a name: that of the method that made it, and its arguments.
        self._made: dict[str, Any] | None = None

    @classmethod
    def healpix(cls, nside: int, order: str = "ring") -> "RingGrid":
        """The centres of HEALPix's 12·``nside``² cells, in the ``order`` "ring" or "nest"."""
        nside, order = checks.integer("nside", nside, 1, MAX_NSIDE), checks.choice("order", order, _ORDERS)
        if order == "nest" and nside.bit_count() > 1:
            raise checks.refusal("nside", nside, "a power of two for order='nest'")
        grid = cls(*healpix.rings(nside))
        grid._made = {"kind": "healpix", "nside": nside, "order": order}
        return grid

    @classmethod
    def octahedral(cls, n: int) -> "RingGrid":
        """ECMWF's grid O``n``: ``n`` Gaussian latitudes in each hemisphere, from north to south, each from 0°."""
        n = checks.integer("n", n, 1, MAX_OCTAHEDRAL)
        northern = _OCTAHEDRAL_FIRST + _OCTAHEDRAL_STEP * np.arange(n)
        grid = cls(gaussian_latitudes(2 * n)[::-1], np.append(northern, northern[::-1]))
        grid._made = {"kind": "octahedral", "n": n}
        return grid

    @property
    def shape(self) -> tuple[int]:
        return (int(self.counts.sum()),)

    @property
    def lon(self) -> Array:
        """Each point's longitude, in degrees."""
        ring, step = self._ring_and_step()
        return self.lon_start[ring] + 360 * step / self.counts[ring]

    @property
    def lat(self) -> Array:
        """Each point's latitude, in degrees."""
        return self.ring_lat[self._ring_and_step()[0]]

    def _ring_and_step(self) -> tuple[Array, Array]:
        ring = np.repeat(np.arange(len(self.counts)), self.counts)
        step = np.arange(self.size) - (np.cumsum(self.counts) - self.counts)[ring]
        if self._made and self._made.get("order") == "nest":
            order = healpix.nest_to_ring(self._made["nside"], np.arange(self.size))
            return ring[order], step[order]
        return ring, step

    def __repr__(self) -> str:
        if self._made is None:
            return f"RingGrid({len(self.counts)} rings, {self.size:,} points)"
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._made.items() if name != "kind")
        return f"RingGrid.{self._made['kind']}({arguments})"

    def _positions(self) -> tuple[Array, Array]:
        return self.lon, self.lat

    def _labels(self) -> Labels:
        dims = ("cell",)
        coords = {"lat": (dims, self.lat, LAT_ATTRIBUTES), "lon": (dims, self.lon, LON_ATTRIBUTES)}
        return Labels(dims, coords)

    def _lists(self) -> dict[str, list[float]]:
        return {"lat": self.ring_lat.tolist(), "counts": self.counts.tolist(), "lon_start": self.lon_start.tolist()}

    def _stored(self) -> Stored:
        return Stored(self._made or {"kind": "rings", **self._lists()})

    def _words(self) -> str:
        if self._made is None:
            return f"{len(self.counts):,} rings of {self.size:,} points"
        return f"HEALPix {self._made['nside']}" if self._made["kind"] == "healpix" else f"the O{self._made['n']} grid"

    def _code(self) -> str | None:
        if self._made:
            return f"sc.{self!r}"
        arguments = ", ".join(f"{name}={values}" for name, values in self._lists().items())
        return f"sc.RingGrid({arguments})" if len(self.counts) <= _LISTED else None


def rings_in_order(grid: RingGrid) -> tuple[Array, Array, Array]:
    """The latitudes, counts and first longitudes from south to north. A pole is one point."""
    order = np.argsort(grid.ring_lat)
    at_pole = np.abs(grid.ring_lat[order]) == 90
    return grid.ring_lat[order], np.where(at_pole, 1, grid.counts[order]), np.where(at_pole, 0, grid.lon_start[order])


def index_in_order(grid: RingGrid) -> Array:
    """For each of the grid's points, its place among those of :func:`rings_in_order`."""
    counts, (ring, step) = rings_in_order(grid)[1], grid._ring_and_step()
    ring = np.argsort(np.argsort(grid.ring_lat))[ring]
    return (np.cumsum(counts) - counts)[ring] + step % counts[ring]
