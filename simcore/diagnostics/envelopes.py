"""Global rank envelopes and tests by extreme rank length (Myllymäki et al. 2017, JRSS B 79, 381–404).

Curves are the rows of an array. A column with NaN in any curve, such as an empty bin, is left out.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import Array, Interval
from simcore.support.errors import InputError
from simcore.support.seeds import Seed, seed_entropy


@dataclass(frozen=True, eq=False)
class Envelope:
    """``low`` and ``high`` bound the share 1 − ``alpha`` of curves that are least extreme. They are NaN where any curve
    is.
    """

    low: Array
    high: Array
    alpha: float


def _curves(**sets: ArrayLike) -> Array:
    """The named sets of curves, stacked."""
    arrays = [np.atleast_2d(checks.real_array(name, curves)) for name, curves in sets.items()]
    if any(array.ndim != 2 or not len(array) or array.shape[1] != arrays[0].shape[1] for array in arrays):
        shapes = " and ".join(f"{name} has shape {array.shape}" for name, array in zip(sets, arrays, strict=True))
        raise InputError(f"{shapes}: curves must be rows of one length")
    stacked = np.concatenate(arrays)
    if len(stacked) < 2 or np.isnan(stacked).any(axis=0).all():
        raise InputError("ranking needs at least two curves, and a point at which none of them is NaN")
    return stacked


def _ranks(curves: Array) -> Array:
    from scipy.stats import rankdata  # slow to import, and only needed here

    return rankdata(curves[:, ~np.isnan(curves).any(axis=0)], axis=0)


def extreme_rank_length(curves: ArrayLike) -> Array:
    """For each row of ``curves``, the share of rows that are at least as extreme. Small means extreme.

    >>> extreme_rank_length([[1, 1], [2, 3], [3, 2], [4, 2.5]])
    array([0.25, 0.75, 1.  , 0.75])
    """
    ranks = _ranks(_curves(curves=curves))
    profiles = np.sort(np.minimum(ranks, len(ranks) + 1 - ranks), axis=1)
    _, which, ties = np.unique(profiles, axis=0, return_inverse=True, return_counts=True)
    return np.cumsum(ties)[which.ravel()] / len(ranks)


def rank_envelope(curves: ArrayLike, alpha: float = 0.05) -> Envelope:
    """The global envelope of ``curves``: at most the share ``alpha`` of them leave it anywhere."""
    alpha = checks.real("alpha", alpha, Interval(0, 1))
    stacked = _curves(curves=curves)
    kept = stacked[extreme_rank_length(stacked) > alpha]
    kept[:, np.isnan(stacked).any(axis=0)] = np.nan
    return Envelope(kept.min(axis=0), kept.max(axis=0), alpha)


def prediction_band(curves: Array, alpha: float = 0.05) -> Envelope:
    """A band that holds the whole of a *new* curve with probability 1 − ``alpha``.

    A rank envelope holds that share of the curves that it was made of, but far fewer new ones unless it has thousands.
    Here a third of the curves give the band its shape, and it is widened until it holds enough of the rest.
    """
    shaping, calibrating = np.split(curves, [len(curves) // 3])
    low, centre, high = np.quantile(shaping, [0.1, 0.5, 0.9], axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        reach = np.maximum((calibrating - centre) / (high - centre), (centre - calibrating) / (centre - low))
    needed = np.sort(np.nanmax(reach, axis=1, initial=0))
    widening = needed[min(math.ceil((1 - alpha) * (len(needed) + 1)), len(needed)) - 1]
    return Envelope(centre - widening * (centre - low), centre + widening * (high - centre), alpha)


def envelope_test(observed: ArrayLike, curves: ArrayLike) -> float:
    """The p-value for "the curve ``observed`` comes from the same source as ``curves``"."""
    if np.ndim(observed) != 1:
        raise InputError(f"observed has shape {np.shape(observed)}: it must be one curve")
    return float(extreme_rank_length(_curves(observed=observed, curves=curves))[0])


def permutation_test(first: ArrayLike, second: ArrayLike, permutations: int = 999, *, seed: Seed = None) -> float:
    """The p-value for "the curves in the rows of ``first`` and of ``second`` come from the same source".

    At each point it takes the first set's sum of ranks (level) and of distances from the middle rank (spread). It ranks
    that profile, by extreme rank length, among those of so many ``permutations`` of the labels, drawn from ``seed``.
    """
    permutations = checks.integer("permutations", permutations, 1, 20_000)
    ranks = _ranks(_curves(first=first, second=second))
    scores = np.hstack([ranks, np.abs(ranks - (len(ranks) + 1) / 2)])
    labels = (np.arange(len(ranks)) < len(np.atleast_2d(first))).astype(float)
    rng = np.random.default_rng(seed_entropy(seed))
    return envelope_test(labels @ scores, [rng.permutation(labels) @ scores for _ in range(permutations)])
