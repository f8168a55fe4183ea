"""Which likelihood a fit uses, and the memory that it takes, from the data's size alone."""

import numpy as np

from simcore.circulant.algebra import stack_bytes
from simcore.grids.regular import goes_around
from simcore.models.base import Model
from simcore.scattered.conditionals import BYTES_PER_POINT, batch_bytes
from simcore.scattered.dense import evaluation_bytes
from simcore.support.work import Work

from ..observations import Data, GriddedField
from ..series import count_sampled
from .likelihoods import MAX_EXACT, MAX_EXACT_RINGS, MAX_TERMS

#: The data in their several forms, the tree of their places, and their order.
_BYTES_PER_OBSERVATION = 400
#: For each entry of a dense matrix: the pair's indices and distance, the model's temporaries, and the factor.
_BYTES_PER_ENTRY = 100
#: The distances among a term's neighbours. Where the terms are only a sample, they share fewer pairs.
_KEPT_PER_TERM, _KEPT_PER_SAMPLED_TERM = 3800, 9300
#: With time, their lags too.
_LAGS_PER_TERM = 2500
#: The small likelihoods that start the search, and that measure the approximation.
_TRIAL_BYTES = 25 * 10**6


def is_exact_on_grid(data: Data) -> bool:
    if not isinstance(data, GriddedField) or data.time is not None:
        return False
    return goes_around(data.grid) and data.grid.n_lat <= MAX_EXACT_RINGS and not np.isnan(data.values).any()


def _vecchia_bytes(count: int, keep: bool, work: Work) -> int:
    kept = _KEPT_PER_TERM if count <= MAX_TERMS else _KEPT_PER_SAMPLED_TERM
    per_term = BYTES_PER_POINT + (kept if keep else 0)
    return _BYTES_PER_OBSERVATION * count + per_term * min(count, MAX_TERMS) + _TRIAL_BYTES + batch_bytes(work)


def kept_pairs(count: int, work: Work) -> str:
    """Without room for their distances, they are found again for each model. The fit is the same, but slower."""
    return "kept" if _vecchia_bytes(count, True, work) <= work.allowed_bytes else "again"


def fit_bytes(data: Data, model: Model, method: str, work: Work) -> int:
    count = count_sampled(data)
    beside = _BYTES_PER_OBSERVATION * count + evaluation_bytes(work)
    if method == "variogram":
        return beside + evaluation_bytes(work)
    if isinstance(data, GriddedField) and is_exact_on_grid(data):
        return beside + 2 * stack_bytes(data.grid, getattr(model, "symmetric", True))
    if count <= MAX_EXACT:
        return _BYTES_PER_OBSERVATION * count + _BYTES_PER_ENTRY * count**2
    lags = _LAGS_PER_TERM * min(count, MAX_TERMS) * (data.time is not None)
    return _vecchia_bytes(count, kept_pairs(count, work) == "kept", work) + lags
