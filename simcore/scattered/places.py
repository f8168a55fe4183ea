"""A list of points, and a model's covariance between them."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import cosdg, sindg

from simcore.grids.domain import Domain, positions_of, times_of
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance
from simcore.models.spacetime import bulk_spacetime_covariance
from simcore.models.spacetime_chordal import by_chord
from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.times import SAME_TIME, ticks
from simcore.support.work import Work

#: Points within this many radians (under a millimetre) are one, so that rounding cannot lose the nugget.
SAME_PLACE = 1e-10
#: The same, as decimals of a degree.
_DECIMALS = 8
_EXTREME = 256
AnyModel = SpatialModel | SpaceTimeModel


@dataclass(frozen=True)
class Pace:
    """Time as a fourth coordinate: from ``origin`` on, each ``step`` counts as a chord of this ``length``."""

    origin: float = 0.0
    step: float = 1.0
    length: float = 1.0

    def ticks(self, times: Array) -> Array:
        return ticks(times, self.origin, self.step)

    def of(self, times: Array) -> Array:
        return self.ticks(times) * (SAME_TIME * self.length)


@dataclass(frozen=True, eq=False)
class Places:
    """A flat list of points, perhaps with ``covariates`` ``(points, count)``, and perhaps each with a ``time``."""

    lon: Array
    lat: Array
    covariates: Array | None = None
    time: Array | None = None
    pace: Pace = Pace()

    @classmethod
    def of(cls, grid: Domain) -> "Places":
        return cls(*positions_of(grid), time=times_of(grid))

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, some: slice | Array) -> "Places":
        covariates, time = (None if column is None else column[some] for column in (self.covariates, self.time))
        return Places(self.lon[some], self.lat[some], covariates, time, self.pace)

    def __add__(self, other: "Places") -> "Places":
        time = None if self.time is None or other.time is None else np.append(self.time, other.time)
        return Places(np.append(self.lon, other.lon), np.append(self.lat, other.lat), None, time, self.pace)

    def hastened(self, factor: float) -> "Places":
        """With time counting so many times as far."""
        return dataclasses.replace(self, pace=dataclasses.replace(self.pace, length=factor * self.pace.length))

    @cached_property
    def extremes(self) -> tuple["Places", "Places"]:
        """Where the nearest are a place's own series, and where they are its own moment."""
        return self.hastened(1 / _EXTREME), self.hastened(_EXTREME)

    def coords_of(self, others: "Places") -> Array:
        """Those of other places, with time counting as it does here."""
        return others.xyz if others.time is None else np.column_stack([others.xyz, self.pace.of(others.time)])

    def in_space(self) -> "Places":
        return self if self.time is None else Places(self.lon, self.lat)

    @cached_property
    def xyz(self) -> Array:
        radius = cosdg(self.lat)
        return np.column_stack([radius * cosdg(self.lon), radius * sindg(self.lon), sindg(self.lat)])

    @cached_property
    def coords(self) -> Array:
        """In which neighbours are sought."""
        return self.coords_of(self)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.coords)

    def distinct(self) -> tuple[Array, Array]:
        """The indices of each place's first copy, in order, and for every place which of those it is."""
        lon = np.where(np.abs(self.lat) == 90, 0, self.lon.round(_DECIMALS) % 360).round(_DECIMALS) % 360
        keys = self.lat.round(_DECIMALS) + 1j * lon
        if self.time is not None:
            keys = np.unique(keys, return_inverse=True)[1] + 1j * self.time
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first)
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return first[order], rank[which]

    def index_of(self, others: "Places") -> Array:
        """For each of the ``others``, the index of the place that it coincides with, or −1."""
        distance, index = self.tree.query(others.coords, distance_upper_bound=SAME_PLACE)
        index = np.where(np.isfinite(distance), index, -1)
        return index if self.time is None else np.where(self.time[index] == others.time, index, -1)


def angles(chord: Array, chord_to_antipode: Array) -> Array:
    """Accurate both near 0 and near π."""
    with np.errstate(divide="ignore"):
        return _zeroed(2 * np.arctan(chord / chord_to_antipode))


def _zeroed(distances: Array) -> Array:
    distances[distances < SAME_PLACE] = 0
    return distances


class Pairs:
    """Pairs of places by their indices, with the distances and the lags kept for the next model."""

    def __init__(self, places: Places, first: Array, second: Array) -> None:
        self._places, self._first, self._second = places, first.astype(np.int32), second.astype(np.int32)
        self.lag = None if places.time is None else np.abs(places.time[first] - places.time[second])

    def _chords(self, sign: int) -> Array:
        return np.linalg.norm(self._places.xyz[self._first] - sign * self._places.xyz[self._second], axis=1)

    @cached_property
    def theta(self) -> Array:
        return angles(self._chords(1), self._chords(-1))

    @cached_property
    def chord(self) -> Array:
        return _zeroed(self._chords(1))

    def ends(self) -> tuple[Places, Places]:
        return self._places[self._first], self._places[self._second]


def variances_of(model: AnyModel, lat: ArrayLike) -> Array:
    if isinstance(model, IsotropicModel | SpaceTimeModel):
        return np.broadcast_to(model.sill, np.shape(lat))
    return model.between(lat, lat, 0.0)


class Covariance:
    """A model made ready for millions of pairs. Their places have times if the model has."""

    def __init__(self, model: AnyModel) -> None:
        self.model, self._of_chord = model, by_chord(model)
        self._of_distance: Callable[[Array], Array] | None = None
        self._of_distance_and_lag: Callable[[Array, Array], Array] | None = None
        if isinstance(model, IsotropicModel):
            self._of_distance = bulk_covariance(model, SAME_PLACE)
        elif isinstance(model, SpaceTimeModel):
            self._of_distance_and_lag = bulk_spacetime_covariance(model, SAME_PLACE)

    def __reduce__(self) -> tuple[type["Covariance"], tuple[AnyModel]]:
        """Its functions do not pickle, and are made again."""
        return Covariance, (self.model,)

    @property
    def on_the_sphere(self) -> SpatialModel:
        """The model, for a method that knows no time."""
        assert isinstance(self.model, SpatialModel)
        return self.model

    def _of_positions(self, lat1: Array, lat2: Array, dlon: Array, theta: Array) -> Array:
        return self.on_the_sphere.between(lat1, np.where(theta == 0, lat1, lat2), np.where(theta == 0, 0, dlon))

    def _of_lags(self, theta: Array, lag: Array) -> Array:
        assert self._of_distance_and_lag
        return self._of_distance_and_lag(theta, lag)

    def variances(self, lat: ArrayLike) -> Array:
        return variances_of(self.model, lat)

    def of_distances(self, theta: Array) -> Array:
        """For an isotropic model."""
        assert self._of_distance
        return self._of_distance(theta)

    def of_pairs(self, pairs: Pairs) -> Array:
        if self._of_distance:
            return self._of_distance(pairs.theta)
        if pairs.lag is not None:
            return self._of_chord(pairs.chord, pairs.lag) if self._of_chord else self._of_lags(pairs.theta, pairs.lag)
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
        chords, lags = _zeroed(np.sqrt(squares, out=squares)), None
        if places.time is not None:
            times = places.time[sets.T]
            lags = np.abs(times[later] - times[earlier])
        if self._of_chord and lags is not None:
            return self._of_chord(chords, lags).T
        theta = 2 * np.arcsin(np.minimum(chords / 2, 1))
        if self._of_distance:
            return self._of_distance(theta).T
        if lags is not None:
            return self._of_lags(theta, lags).T
        lat, lon = places.lat[sets.T], places.lon[sets.T]
        return self._of_positions(lat[later], lat[earlier], lon[later] - lon[earlier], theta).T

    def _strip(self, rows: Places, columns: Places) -> Array:
        chords, lags = cdist(rows.xyz, columns.xyz), None
        if rows.time is not None:
            lags = np.abs(rows.time[:, None] - columns.time)
        if self._of_chord and lags is not None:
            return self._of_chord(_zeroed(chords), lags)
        theta = angles(chords, cdist(-rows.xyz, columns.xyz))
        if self._of_distance:
            return self._of_distance(theta)
        if lags is not None:
            return self._of_lags(theta, lags)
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
