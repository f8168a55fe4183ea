"""The banded blocks of rings of unequal length, each ring refined as far as it correlates with the others."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.work import Work

from .banded_blocks import Bands, assemble_bands, measured_lengths
from .ring_covariance import RingCovariance, guessed_frequencies, mercator_gap, pair_spectra, spatial_covariance
from .rings import Rings

#: The frequencies at which a ring is taken to be independent of the others may hold this share of the variance.
_TAIL = 5e-11
#: No frequency is sought beyond this share of the usual first guess, or if that is more, beyond this one.
_OF_THE_GUESS, _ALWAYS_SOUGHT = 0.75, 1024
#: Two rings on opposite sides of the equator count as no closer than this share of the closest on one side.
_CLOSEST_MIRROR = 0.25
#: The pilots stand for pairs that may need this much more.
_MARGIN = 1.1


@dataclass(frozen=True, eq=False)
class Reach:
    """How far the rings' spectra reach. ``rings`` are as if all had one length, which resolves twice as far.

    ``lengths`` are the frequencies kept of each diagonal. ``is_complete`` is False if some that matter lie beyond.
    """

    rings: Rings
    lengths: Array
    is_complete: bool


def _needed(magnitudes: Array, n_lon: int, variance: float) -> Array:
    """Along the last axis, how many frequencies leave no more than the tail that is allowed."""
    tails = 2 * np.cumsum(magnitudes[..., ::-1], axis=-1) / n_lon
    return np.count_nonzero(tails > _TAIL * abs(variance), axis=-1)


def measure_reach(model: SpatialModel, lat: Array, counts: Array, starts: Array) -> Reach:
    """From a few pairs of rings. It does not depend on the memory budget, so neither does a seed's field."""
    is_mirrored = all((one == sign * one[::-1]).all() for one, sign in ((lat, -1), (counts, 1), (starts, 1)))
    rings = Rings(lat, 2, is_mirrored, "banded")
    gaps = mercator_gap(rings, np.arange(1, rings.height), np.arange(rings.height - 1))
    same_side = np.diff(np.arctanh(np.sin(np.radians(lat)) * (1 - 1e-16)))
    gap = max(gaps.min(initial=np.inf), _CLOSEST_MIRROR * same_side.min())
    sought = max(math.ceil(_OF_THE_GUESS * guessed_frequencies(np.array(gap))), _ALWAYS_SOUGHT, int(counts.max()))
    rings = dataclasses.replace(rings, n_lon=4 << (sought - 1).bit_length(), top=sought)
    covariance, needs = spatial_covariance(model, rings), [1]

    def note(magnitudes: Array) -> None:
        needs.append(int(_needed(magnitudes, rings.n_lon, covariance.variance)))

    lengths = measured_lengths(rings, covariance, first=1, note=note)
    top = min(math.ceil(_MARGIN * max(needs)), sought)
    lengths = np.minimum(lengths, top)
    lengths[0] = top + counts.max() // 2 + 1
    return Reach(dataclasses.replace(rings, top=int(lengths[0])), lengths, max(needs) <= sought)


@dataclass(frozen=True, eq=False)
class RefinedBlocks:
    """``refined`` is each row's number of points, and ``live`` ``(frequencies, parts, height)`` marks what is drawn."""

    rings: Rings
    bands: Bands
    refined: Array
    live: Array


def _envelope(bands: Bands, rings: Rings) -> Array:
    """``(height, frequencies)``: the most that each row shares with any other."""
    largest = np.zeros((bands.lengths[1:].max(initial=1), rings.height))
    for offset in range(1, rings.height):
        start, kept = bands.starts[offset], bands.lengths[offset]
        entries = np.abs(bands.values[start : start + kept, :, offset:]).mean(axis=1)
        entries /= rings.weights[offset:] * rings.weights[:-offset]
        for rows in (largest[:kept, offset:], largest[:kept, :-offset]):
            np.maximum(rows, entries, out=rows)
    return largest.T


def assemble_refined(reach: Reach, covariance: RingCovariance, counts: Array, work: Work) -> RefinedBlocks:
    """``counts`` are those of the rows."""
    rings = reach.rings
    bands = assemble_bands(rings, covariance, work.part(0, 0.9), reach.lengths, first=1)
    needed = _needed(_envelope(bands, rings), rings.n_lon, covariance.variance)
    refined = counts * (2 * np.maximum(needed - 1, 0) // counts + 1)

    def fill_diagonal(length: int) -> None:
        rows = np.flatnonzero(refined == length)
        own = pair_spectra(rings, covariance, rows, rows, length, negligible=np.inf)[:, :, 0]
        bands.values[: own.shape[-1], :, rows] = own.transpose(2, 0, 1)

    work.part(0.9, 1).map(fill_diagonal, np.unique(refined).tolist())
    live = (np.arange(rings.n_freq)[:, None, None] <= refined // 2) & ~rings.dead
    dropped = bands.dropped + 2 * _TAIL * abs(covariance.variance)
    return RefinedBlocks(rings, dataclasses.replace(bands, dropped=dropped), refined, live)
