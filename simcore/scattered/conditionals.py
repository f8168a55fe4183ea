"""Each point's distribution given a few neighbours. With earlier neighbours, their product is Vecchia's likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.parallel import slices
from simcore.support.work import Work

from .dense import SINGULAR
from .places import Covariance, Pairs, Places

NEIGHBOURS = 30
#: For each point: its neighbours and their coefficients, as arrays and as a sparse matrix, and the search for them.
BYTES_PER_POINT = 1200
#: Entries of the small matrices that are handled at once.
_ENTRIES_AT_ONCE = 250_000
#: For each of those entries: its pair's code, as sorted and as indexed, and the matrix and its root.
_BYTES_PER_ENTRY = 80


def batch_bytes(work: Work) -> int:
    return work.n_threads * _BYTES_PER_ENTRY * _ENTRIES_AT_ONCE


@dataclass(frozen=True, eq=False)
class _Batch:
    """Nearby sets share most of their pairs, so each pair is evaluated once."""

    pairs: Pairs
    #: For each entry of each set's matrix, its place among the pairs; one past the last for a zero.
    entries: Array


class Conditionals:
    """Each row of ``sets`` lists a point's neighbours and then the point, with −1 for any that it lacks.

    Nearby sets share many ``pairs``. Those are found once and "kept" for the next model, or found "again" for each
    model. For a single model it is quicker not to look for them, and to evaluate "each" set on its own.
    """

    def __init__(self, places: Places, sets: Array, *, pairs: str = "again") -> None:
        self.places, self.sets = places, sets
        nearby = KDTree(places.coords[sets[:, -1]]).indices
        self._rows = [nearby[some] for some in slices(len(sets), _ENTRIES_AT_ONCE // sets.shape[1] ** 2)]
        self._kept: dict[int, _Batch] | None = {} if pairs == "kept" else None
        self._shares = pairs != "each"

    def _batch(self, number: int) -> _Batch:
        if self._kept is not None and number in self._kept:
            return self._kept[number]
        sets = self.sets[self._rows[number]]
        later, earlier = np.tril_indices(sets.shape[1], -1)
        first, second = sets[:, later].astype(np.int64), sets[:, earlier]
        real = (first >= 0) & (second >= 0)
        codes = np.maximum(first, second) * len(self.places) + np.minimum(first, second)
        distinct, index = np.unique(codes[real], return_inverse=True)
        lower = np.full(codes.shape, len(distinct))
        lower[real] = index
        entries = np.full((*sets.shape, sets.shape[1]), len(distinct), np.min_scalar_type(len(distinct)))
        entries[:, later, earlier] = lower
        batch = _Batch(Pairs(self.places, *np.divmod(distinct, len(self.places))), entries)
        if self._kept is not None:
            self._kept[number] = batch
        return batch

    def _matrices(self, covariance: Covariance, number: int) -> Array:
        """Their lower triangles, without the diagonal."""
        if self._shares:
            batch = self._batch(number)
            return np.append(covariance.of_pairs(batch.pairs), 0).take(batch.entries)
        sets = self.sets[self._rows[number]]
        later, earlier = np.tril_indices(sets.shape[1], -1)
        values, matrices = (
            covariance.within_sets(self.places, sets, later, earlier),
            np.zeros((*sets.shape, sets.shape[1])),
        )
        if sets.min() < 0:
            values = np.where((sets[:, later] < 0) | (sets[:, earlier] < 0), 0, values)
        matrices[:, later, earlier] = values
        return matrices

    def whiteners(self, covariance: Covariance, noise: Array | float, work: Work) -> Array:
        """Coefficients that turn each set's values into its point's standardised residual.

        The last is one over the point's conditional standard deviation.
        """
        variances = np.broadcast_to(covariance.variances(self.places.lat) + noise, len(self.places))
        largest, found = float(variances.max()), np.empty(self.sets.shape)

        def solve(number: int) -> None:
            matrices, sets = self._matrices(covariance, number), self.sets[self._rows[number]]
            np.einsum("bii->bi", matrices)[...] = np.where(sets < 0, largest, variances[sets])
            try:
                roots = np.linalg.cholesky(matrices)
            except np.linalg.LinAlgError:
                raise SingularCovarianceError("at these stations", largest) from None
            if not roots[:, -1, -1].min() ** 2 >= SINGULAR * largest:
                raise SingularCovarianceError("at these stations", largest)
            last_row = np.zeros(sets.shape)  # of each root's inverse, by back substitution
            last_row[:, -1] = 1
            for at in reversed(range(sets.shape[1])):
                last_row[:, at] /= roots[:, at, at]
                last_row[:, :at] -= last_row[:, at, None] * roots[:, at, :at]
            found[self._rows[number]] = last_row

        work.map(solve, range(len(self._rows)))
        return found

    def matrix(self, whiteners: Array) -> sparse.csr_array:
        """The ``whiteners`` as one row for each set, and one column for each place."""
        real = self.sets >= 0
        starts = np.append(0, real.sum(axis=1).cumsum()).astype(self.sets.dtype)
        return sparse.csr_array((whiteners[real], self.sets[real], starts), (len(self.sets), len(self.places)))
