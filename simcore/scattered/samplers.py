"""Fields at distinct places: exact from one dense factor, or past the first places from each one's neighbours."""

import numpy as np

from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding
from simcore.support.noise_map import SpaceMap
from simcore.support.work import Work

from .conditionals import NEIGHBOURS
from .dense import shifted_root
from .following import Following
from .neighbours import EarlierNeighbours, coarse_to_fine
from .places import AnyModel, Covariance, Places

#: This many places, spread evenly, are drawn exactly before the others follow.
EXACT_FIRST = 2000
#: Past this many places, the neighbours are so close that fewer do as well.
CROWDED, FEWER_NEIGHBOURS = 100_000, 20


class DenseMap(SpaceMap):
    def __init__(self, model: AnyModel, places: Places, work: Work) -> None:
        self._covariance, self._places = Covariance(model), places
        self.shape, self.noise_size = (len(places),), len(places)
        # From coarse to fine, a seed keeps its picture while a parameter moves.
        self._order = coarse_to_fine(places)
        variance = float(self._covariance.variances(places.lat).max())
        self._root, shift = shifted_root(lambda: self._covariance.lower(places[self._order], work), variance)
        self.embedding = Embedding(1, shift <= EXACT * variance, shift, blocks="dense")

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        out[:, self._order] = noise @ self._root.T

    def times_covariance(self, columns: Array) -> Array:
        """The one that is realised."""
        product = np.empty_like(columns)
        product[self._order] = self._root @ (self._root.T @ columns[self._order])
        return product

    def covariance_error(self, work: Work) -> float:
        difference = self._covariance.lower(self._places[self._order], work)
        difference -= self._root @ self._root.T
        return float(np.abs(difference, out=difference).max(where=np.tri(len(difference), dtype=bool), initial=0))


class NeighbourMap(SpaceMap):
    def __init__(self, model: AnyModel, places: Places, work: Work) -> None:
        self.shape, self.noise_size = (len(places),), len(places)
        self._order = coarse_to_fine(places)
        ordered, self._start = places[self._order], min(EXACT_FIRST, len(places))
        self._first = DenseMap(model, ordered[: self._start], work.part(0, 0.02))
        search = EarlierNeighbours(ordered, work.n_threads)

        def neighbours(rows: Array) -> Array:
            return search.of(rows, NEIGHBOURS if rows[0] < CROWDED else FEWER_NEIGHBOURS)

        self._following = Following(Covariance(model), ordered, self._start, neighbours, work.part(0.02, 0.95))
        is_dense = self._start == len(places)
        self._error = self._first.embedding.max_error
        if not is_dense:
            self._error = self._following.largest_error(self._first.times_covariance, work.part(0.95, 1))
        self.embedding = Embedding(1, is_dense and self._first.embedding.exact, self._error, blocks="neighbours")

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        self._first.colour(noise[:, : self._start].copy(), noise[:, : self._start], work)
        values = np.ascontiguousarray(noise.T)
        self._following.follow(values)
        out[:, self._order] = values.T

    def covariance_error(self, work: Work) -> float:
        """As it was measured in the set-up."""
        return self._error
