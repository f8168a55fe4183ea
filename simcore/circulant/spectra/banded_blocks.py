"""Blocks kept by their diagonals, each diagonal only for the frequencies at which it matters.

With the rows in order of distance from the equator, rows d apart have spectra that die out near a frequency in
proportion to 1 / d. Block m is then banded, with a width in proportion to M / m. The widths are measured, not assumed.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from .blocks import MIN_PAIRS
from .fourier import multiplicity
from .ring_covariance import RingCovariance, longitudes_for, mercator_gap, pair_spectra, spatial_covariance
from .rings import Rings

#: Entries of a block below this share of the variance are left out.
CUT = 1e-11
#: The widths are measured at diagonals this ratio apart, on this many pairs of each kind.
_LADDER, _PILOTS = 1.05, 3
#: How far past the frequencies that are kept a diagonal is sampled, to measure what is left out.
_MARGIN, _SPARE = 1.15, 5


@dataclass(frozen=True, eq=False)
class Bands:
    """Row ``starts[d] + m`` of ``values`` holds, for each part and row i, the entry (i, i − d) of block m.

    ``lengths[d]`` frequencies are kept of diagonal d, and never more than of the one before it.
    """

    values: Array
    lengths: Array
    #: The most that a covariance is changed by what was left out.
    dropped: float = 0.0

    @functools.cached_property
    def starts(self) -> Array:
        return np.cumsum(self.lengths) - self.lengths

    def rows_of(self, frequency: int) -> Array:
        """Where a block's diagonals are, from the outermost to the main one, which is LAPACK's order."""
        return self.starts[: np.count_nonzero(self.lengths > frequency)][::-1] + frequency


def measured_lengths(
    rings: Rings, covariance: RingCovariance, first: int = 0, note: Callable[[Array], None] | None = None
) -> Array:
    """For each diagonal, the frequencies that it needs: as found on its closest pairs, and on some others.

    It starts from the ``first`` diagonal, and shows ``note`` the size of each one's entries by frequency.
    """
    lengths, offset = np.ones(rings.height, int), first
    while offset < rings.height:
        # Unsplit rows take turns between the hemispheres, so two diagonals are looked at.
        offsets = range(offset, min(offset + 2, rings.height))
        later = np.concatenate([np.arange(d, rings.height) for d in offsets])
        earlier = np.concatenate([np.arange(rings.height - d) for d in offsets])
        closest = np.argsort(mercator_gap(rings, later, earlier), kind="stable")[:_PILOTS]
        pilots = np.union1d(closest, np.linspace(0, len(later) - 1, 2 * _PILOTS).astype(int))
        spectra = pair_spectra(rings, covariance, later[pilots], earlier[pilots], rings.n_lon)
        sizes = np.abs(spectra).max(axis=(0, 1, 2))
        if note:
            note(sizes)
        matters = np.flatnonzero(sizes[: rings.n_freq] > CUT * abs(covariance.variance))
        following = max(offset + 1, int(offset * _LADDER))
        lengths[offset:following] = matters[-1] + 1 if matters.size else 1
        offset = following
    lengths[0] = rings.n_freq
    return np.maximum.accumulate(lengths[::-1])[::-1]


def stored_rows(model: SpatialModel, grid: Grid, top: int | None = None) -> int:
    """The rows of :attr:`Bands.values`. Finding this takes a small share of the time that assembling does."""
    try:
        hash(model)
    except TypeError:  # it wraps a function that cannot be hashed
        return _stored_rows.__wrapped__(model, grid, top)
    return _stored_rows(model, grid, top)


@functools.lru_cache(maxsize=16)
def _stored_rows(model: SpatialModel, grid: Grid, top: int | None) -> int:
    rings = Rings.of(grid, order="banded", top=top)
    return int(measured_lengths(rings, spatial_covariance(model, rings)).sum())


def assemble_bands(
    rings: Rings, covariance: RingCovariance, work: Work, lengths: Array | None = None, first: int = 0
) -> Bands:
    """The diagonals from the ``first`` on, to the given ``lengths`` or else to those that are measured."""
    lengths = measured_lengths(rings, covariance) if lengths is None else lengths
    bands = Bands(np.zeros((lengths.sum(), rings.parts, rings.height)), lengths)
    shares = multiplicity(rings.n_lon) / rings.n_lon

    def sampled(offset: int) -> int:
        return longitudes_for(rings, _MARGIN * lengths[offset] + _SPARE)

    def fill(piece: tuple[int, slice]) -> float:
        offset, rows = piece
        later, kept, start = np.arange(rows.start, rows.stop), lengths[offset], bands.starts[offset]
        negligible = CUT * abs(covariance.variance)
        spectra = pair_spectra(rings, covariance, later, later - offset, sampled(offset), negligible)[:, :, 0]
        bands.values[start : start + kept, :, rows] = spectra[..., :kept].transpose(2, 0, 1)
        left_out = np.abs(spectra[..., kept:]).mean(axis=0) @ shares[kept : spectra.shape[-1]]
        # Twice, since what lies past the sampled frequencies is less than what lies between.
        return 2 * float((left_out / (rings.weights[later] * rings.weights[later - offset])).max())

    pieces = [
        (offset, slice(offset + some.start, offset + some.stop))
        for offset in range(first, rings.height)
        for some in slices(rings.height - offset, max(MIN_PAIRS, CHUNK // sampled(offset)))
    ]
    return Bands(bands.values, lengths, max(work.map(fill, pieces), default=0.0))
