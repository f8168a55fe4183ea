"""Variograms on any grid, pair by pair: of all its points, or of a sample where those would give too many pairs."""

import itertools
import math

import numpy as np
from scipy.spatial import KDTree

from simcore.scattered.places import Places, angles
from simcore.support.checks import Array
from simcore.support.parallel import slices
from simcore.support.work import Work

from .pair_sums import effective_edges

#: Pairs within the last bin's reach, and the same counted once for each field and time lag.
_MOST_PAIRS, _MOST_DIFFERENCES = 5 * 10**6, 2 * 10**8
_PAIRS_AT_ONCE, _PILOTS = 200_000, 1000


def _sample(places: Places, chord: float, most: int) -> tuple[Array, float]:
    """As many of the places as give the ``most`` pairs within a ``chord``; and the share of all pairs that are."""
    order = np.random.Generator(np.random.PCG64(0)).permutation(len(places))
    pilots = places[order[:_PILOTS]].tree
    share = pilots.count_neighbors(pilots, chord) / pilots.n**2
    return np.sort(order[: max(2, math.isqrt(int(2 * most / share)))]), share


def sampled_variogram(places: Places, movies: Array, edges: Array, lags: Array, work: Work) -> tuple[Array, Array, str]:
    """γ's sums and counts ``(batch, lags, bins)`` for ``movies`` ``(batch, times, places)``, and any sample taken."""
    chord = 2 * math.sin(min(edges[-1], math.pi) / 2) + 1e-9
    seen = np.flatnonzero(~np.isnan(movies).all(axis=(0, 1)) & ~np.isnan(places.lat))
    sums = np.zeros((2, len(movies), len(lags), len(edges) - 1))
    if not seen.size:
        return sums[0], sums[1], ""
    most = min(_MOST_PAIRS, _MOST_DIFFERENCES // (movies.shape[1] * len(lags) * len(movies)))
    chosen, share = _sample(places[seen], chord, most)
    some, values, n_times = places[seen[chosen]], movies[..., seen[chosen]], movies.shape[1]

    def strip(rows: slice) -> Array:
        near = KDTree(some.xyz[rows]).sparse_distance_matrix(some.tree, chord, output_type="ndarray")
        near = near[near["j"] >= near["i"] + rows.start]
        first, second, found = near["i"] + rows.start, near["j"], np.zeros_like(sums)
        theta = angles(near["v"], np.linalg.norm(some.xyz[first] + some.xyz[second], axis=1))
        which = np.searchsorted(effective_edges(edges), theta, side="right")
        for member, (at, lag) in itertools.product(range(len(values)), enumerate(lags)):
            # A place pairs with itself only at another time, and two places at two times make two pairs.
            ways = [(first, second, first != second)] + [(second, first, np.True_)] * bool(lag)
            for time in range(n_times - lag):
                for early, late, counts in ways:
                    halves = (values[member, time, early] - values[member, time + lag, late]) ** 2 / 2
                    valid = counts & ~np.isnan(halves)
                    for total, weights in zip(found, (np.where(valid, halves, 0), valid), strict=True):
                        total[member, at] += np.bincount(which, weights, len(edges) + 1)[1:-1]
        return found

    sums = np.sum(work.map(strip, slices(len(some), int(_PAIRS_AT_ONCE / (share * len(some))))), axis=0)
    return sums[0], sums[1], "" if len(some) == len(seen) else f"{len(some):,} of {len(seen):,} points"
