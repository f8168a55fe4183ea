"""A list of points, and a model's covariance between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import cosdg, sindg

from simcore.grids.domain import Domain, positions_of
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance
from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

#: Points within this many radians (under a millimetre) are one, so that rounding cannot lose the nugget.
SAME_PLACE = 1e-10
#: The same, as decimals of a degree.
_DECIMALS = 8


@dataclass(frozen=True, eq=False)
class Places:
    """A flat list of points, perhaps with ``covariates`` ``(points, count)``."""

    lon: Array
    lat: Array
    covariates: Array | None = None

    @classmethod
    def of(cls, grid: Domain) -> "Places":
        return cls(*positions_of(grid))

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, some: slice | Array) -> "Places":
        return Places(self.lon[some], self.lat[some], None if self.covariates is None else self.covariates[some])

    def __add__(self, other: "Places") -> "Places":
        return Places(np.append(self.lon, other.lon), np.append(self.lat, other.lat))

    @cached_property
    def xyz(self) -> Array:
        radius = cosdg(self.lat)
        return np.column_stack([radius * cosdg(self.lon), radius * sindg(self.lon), sindg(self.lat)])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xyz)

    def distinct(self) -> tuple[Array, Array]:
        """The indices of each place's first copy, in order, and for every place which of those it is."""
        lon = np.where(np.abs(self.lat) == 90, 0, self.lon.round(_DECIMALS) % 360).round(_DECIMALS) % 360
        _, first, which = np.unique(self.lat.round(_DECIMALS) + 1j * lon, return_index=True, return_inverse=True)
        order = np.argsort(first)
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return first[order], rank[which]

    def index_of(self, others: "Places") -> Array:
        """For each of the ``others``, the index of the place that it coincides with, or −1."""
        distance, index = self.tree.query(others.xyz, distance_upper_bound=SAME_PLACE)
        return np.where(np.isfinite(distance), index, -1)


def angles(chord: Array, chord_to_antipode: Array) -> Array:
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
        self.theta = angles(np.linalg.norm(one - other, axis=1), np.linalg.norm(one + other, axis=1))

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
        if isinstance(self.model, IsotropicModel):
            return np.broadcast_to(self.model.sill, np.shape(lat))
        return self.model.between(lat, lat, 0.0)

    def of_distances(self, theta: Array) -> Array:
        """For an isotropic model."""
        assert self._of_distance
        return self._of_distance(theta)

    def of_pairs(self, pairs: Pairs) -> Array:
        if self._of_distance:
            return self._of_distance(pairs.theta)
        one, other = pairs.ends()
        return self._of_positions(one.lat, other.lat, one.lon - other.lon, pairs.theta)

    def within_sets(self, places: Places, sets: Array, later: Array, earlier: Array) -> Array:
        """For each row of indices in ``sets``, the covariances of its members ``later`` and ``earlier``."""
        squares = np.zeros((len(later), len(sets)))
        for axis in places.xyz.T:
            along = axis[sets.T]
            difference = along[later]
            difference -= along[earlier]
            squares += np.square(difference, out=difference)
        theta = 2 * np.arcsin(np.minimum(np.sqrt(squares, out=squares) / 2, 1))
        theta[theta < SAME_PLACE] = 0
        if self._of_distance:
            return self._of_distance(theta).T
        lat, lon = places.lat[sets.T], places.lon[sets.T]
        return self._of_positions(lat[later], lat[earlier], lon[later] - lon[earlier], theta).T

    def _strip(self, rows: Places, columns: Places) -> Array:
        theta = angles(cdist(rows.xyz, columns.xyz), cdist(-rows.xyz, columns.xyz))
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
