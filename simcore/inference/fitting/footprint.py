"""Which likelihood a fit uses, and the memory that it takes, from the data's size alone."""

import numpy as np

from simcore.circulant.algebra import stack_bytes
from simcore.grids.regular import goes_around
from simcore.scattered.conditionals import BYTES_PER_POINT, batch_bytes
from simcore.scattered.dense import evaluation_bytes
from simcore.support.work import Work

from ..observations import Data, GriddedField, count_places
from .likelihoods import MAX_EXACT, MAX_EXACT_RINGS, MAX_TERMS

#: The data in their several forms, the tree of their places, and their order.
_BYTES_PER_OBSERVATION = 400
#: For each entry of a dense matrix: the pair's indices and distance, the model's temporaries, and the factor.
_BYTES_PER_ENTRY = 100
#: The distances among a term's neighbours. Where the terms are only a sample, they share fewer pairs.
_KEPT_PER_TERM, _KEPT_PER_SAMPLED_TERM = 3800, 9300
#: The small likelihoods that start the search, and that measure the approximation.
_TRIAL_BYTES = 25 * 10**6


def is_exact_on_grid(data: Data) -> bool:
    if not isinstance(data, GriddedField):
        return False
    return goes_around(data.grid) and data.grid.n_lat <= MAX_EXACT_RINGS and not np.isnan(data.values).any()


def _vecchia_bytes(count: int, keep: bool, work: Work) -> int:
    kept = _KEPT_PER_TERM if count <= MAX_TERMS else _KEPT_PER_SAMPLED_TERM
    per_term = BYTES_PER_POINT + (kept if keep else 0)
    return _BYTES_PER_OBSERVATION * count + per_term * min(count, MAX_TERMS) + _TRIAL_BYTES + batch_bytes(work)


def keeps_distances(count: int, work: Work) -> bool:
    """Without room for them, they are found again for each model. The fit is the same, but slower."""
    return _vecchia_bytes(count, True, work) <= work.allowed_bytes


def fit_bytes(data: Data, symmetric: bool, method: str, work: Work) -> int:
    count = count_places(data)
    beside = _BYTES_PER_OBSERVATION * count + evaluation_bytes(work)
    if method == "variogram":
        return beside + evaluation_bytes(work)
    if isinstance(data, GriddedField) and is_exact_on_grid(data):
        return beside + 2 * stack_bytes(data.grid, symmetric)
    if count <= MAX_EXACT:
        return _BYTES_PER_OBSERVATION * count + _BYTES_PER_ENTRY * count**2
    return _vecchia_bytes(count, keeps_distances(count, work), work)
