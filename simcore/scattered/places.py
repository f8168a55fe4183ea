"""Points anywhere on the sphere, and a model's covariance between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import cosdg, sindg

from simcore.grids.regular import Grid
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

#: Points within this many radians (under a millimetre) are one, so that rounding cannot lose the nugget.
SAME_PLACE = 1e-10


@dataclass(frozen=True, eq=False)
class Points:
    """Places to predict at, in degrees. ``lon`` and ``lat`` broadcast, and results take their shape.

    >>> Points(lon=[0, 10, 20], lat=[[45], [50]]).shape
    (2, 3)
    """

    lon: Array
    lat: Array

    def __post_init__(self) -> None:
        lon, lat = (np.array(checks.real_array(name, getattr(self, name)), ndmin=1) for name in ("lon", "lat"))
        if not (lon.size and lat.size and np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            raise InputError("Points need finite longitudes, and latitudes from −90 to 90")
        try:
            shape = np.broadcast_shapes(lon.shape, lat.shape)
        except ValueError:
            raise InputError(f"lon and lat have shapes {lon.shape} and {lat.shape}, which do not broadcast") from None
        object.__setattr__(self, "lon", np.broadcast_to(lon, shape))
        object.__setattr__(self, "lat", np.broadcast_to(lat, shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lon.shape

    @property
    def size(self) -> int:
        return self.lon.size


Target = Grid | Points


@dataclass(frozen=True, eq=False)
class Places:
    """A flat list of points."""

    lon: Array
    lat: Array

    @classmethod
    def of(cls, target: Target) -> "Places":
        lon, lat = (target.lon, target.lat) if isinstance(target, Points) else np.meshgrid(target.lon, target.lat)
        return cls(lon.ravel(), lat.ravel())

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, some: slice | Array) -> "Places":
        return Places(self.lon[some], self.lat[some])

    def __add__(self, other: "Places") -> "Places":
        return Places(np.append(self.lon, other.lon), np.append(self.lat, other.lat))

    @cached_property
    def xyz(self) -> Array:
        radius = cosdg(self.lat)
        return np.column_stack([radius * cosdg(self.lon), radius * sindg(self.lon), sindg(self.lat)])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xyz)

    def index_of(self, others: "Places") -> Array:
        """For each of the ``others``, the index of the place that it coincides with, or −1."""
        distance, index = self.tree.query(others.xyz, distance_upper_bound=SAME_PLACE)
        return np.where(np.isfinite(distance), index, -1)


def _angles(chord: Array, chord_to_antipode: Array) -> Array:
    """Accurate both near 0 and near π."""
    with np.errstate(divide="ignore"):
        theta = 2 * np.arctan(chord / chord_to_antipode)
    theta[theta < SAME_PLACE] = 0
    return theta


class Pairs:
    """Pairs of places by their indices, with the distances kept for the next model."""

    def __init__(self, places: Places, first: Array, second: Array) -> None:
        self._places, self._first, self._second = places, first.astype(np.int32), second.astype(np.int32)
        one, other = places.xyz[first], places.xyz[second]
        self.theta = _angles(np.linalg.norm(one - other, axis=1), np.linalg.norm(one + other, axis=1))

    def ends(self) -> tuple[Places, Places]:
        return self._places[self._first], self._places[self._second]


class Covariance:
    """A model made ready for millions of pairs."""

    def __init__(self, model: SpatialModel) -> None:
        self.model = model
        self._of_distance: Callable[[Array], Array] | None = None
        if isinstance(model, IsotropicModel):
            self._of_distance = bulk_covariance(model, SAME_PLACE)

    def _of_positions(self, lat1: Array, lat2: Array, dlon: Array, theta: Array) -> Array:
        return self.model.between(lat1, np.where(theta == 0, lat1, lat2), np.where(theta == 0, 0, dlon))

    def variances(self, lat: ArrayLike) -> Array:
        return self.model.between(lat, lat, 0.0)

    def of_pairs(self, pairs: Pairs) -> Array:
        if self._of_distance:
            return self._of_distance(pairs.theta)
        one, other = pairs.ends()
        return self._of_positions(one.lat, other.lat, one.lon - other.lon, pairs.theta)

    def _strip(self, rows: Places, columns: Places) -> Array:
        theta = _angles(cdist(rows.xyz, columns.xyz), cdist(-rows.xyz, columns.xyz))
        if self._of_distance:
            return self._of_distance(theta)
        return self._of_positions(rows.lat[:, None], columns.lat, rows.lon[:, None] - columns.lon, theta)

    def between(self, rows: Places, columns: Places) -> Array:
        matrix = np.empty((len(rows), len(columns)))
        for some in slices(len(rows), CHUNK // len(columns)):
            matrix[some] = self._strip(rows[some], columns)
        return matrix

    def lower(self, places: Places, work: Work) -> Array:
        """The matrix among ``places``, of which only the lower triangle is sure to be filled."""
        matrix = np.zeros((len(places), len(places)))

        def fill(rows: slice) -> None:
            matrix[rows, : rows.stop] = self._strip(places[rows], places[: rows.stop])

        work.map(fill, slices(len(places), CHUNK // len(places)))
        return matrix
