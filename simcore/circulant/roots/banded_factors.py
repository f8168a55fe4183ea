"""Cholesky factors of banded blocks, and their product with noise."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import eigvals_banded, lapack

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.banded_blocks import Bands
from ..spectra.blocks import MIN_PAIRS
from ..spectra.fourier import multiplicity
from ..spectra.rings import Rings
from .base import RealisedPairs, SphereRoots, check_variance

#: Each diagonal is raised by _FLOOR · variance + _RELATIVE · its largest entry, to outweigh the entries left out.
_FLOOR, _RELATIVE = 3e-10, 1e-13
#: Rows of a band that are multiplied as one dense matrix.
PANEL = 16


def _multiply(band: Array, white: Array) -> Array:
    """L·z for a band ``(diagonals, parts, height)`` in LAPACK's order, and ``white`` ``(parts, columns, height)``.

    LAPACK's own product takes one vector at a time. Here each few rows of L are laid out as a dense panel, so that all
    columns meet them in one matrix product.
    """
    (diagonals, parts, height), columns = band.shape, white.shape[1]
    count, span = -(-height // PANEL), diagonals - 1 + PANEL
    # Rows of span + 1 numbers, read as rows of span, each start one place further to the right.
    rows = np.zeros((parts, count * PANEL, span + 1))
    rows[:, :height, :diagonals] = band.transpose(1, 2, 0)
    panels = rows.reshape(parts, count, -1)[..., : PANEL * span].reshape(parts, count, PANEL, span)
    padded = np.zeros((parts, columns, diagonals - 1 + count * PANEL))
    padded[..., diagonals - 1 : diagonals - 1 + height] = white
    windows = sliding_window_view(padded, span, axis=-1)[:, :, ::PANEL].swapaxes(1, 2)
    product = np.empty((parts, columns, count, PANEL))
    np.matmul(windows, panels.swapaxes(-1, -2), out=product.swapaxes(1, 2))
    return product.reshape(parts, columns, -1)[..., :height]


@dataclass(frozen=True, eq=False)
class BandedFactors(SphereRoots):
    bands: Bands

    def colour(self, noise: Array, work: Work) -> None:
        def multiply(frequency: int) -> None:
            white = noise[:, frequency].transpose(2, 0, 1, 3)  # (parts, batch, 2, height)
            band = self.bands.values[self.bands.rows_of(frequency)]
            white[...] = _multiply(band, white.reshape(len(white), -1, self.rings.height)).reshape(white.shape)

        work.map(multiply, range(self.rings.n_freq))

    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        bands, rings = self.bands, self.rings
        products = np.zeros_like(bands.values)

        def multiply(frequency: int) -> None:
            rows = bands.rows_of(frequency)[::-1]
            band = bands.values[rows]
            for d, row in enumerate(rows):
                left, right = band[d:, :, d:], band[: len(rows) - d, :, : rings.height - d]
                products[row, :, d:] = np.einsum("kpi,kpi->pi", left, right)

        def piece(offset: int, some: slice) -> tuple[Array, Array, Array]:
            earlier, start, kept = np.arange(some.start, some.stop), bands.starts[offset], bands.lengths[offset]
            entries = np.zeros((rings.n_freq, 1, rings.parts, len(earlier)))
            entries[:kept, 0] = products[start : start + kept, :, earlier + offset]
            return earlier + offset, earlier, entries

        work.map(multiply, range(rings.n_freq))
        step = max(MIN_PAIRS, CHUNK // rings.n_freq)
        return [
            functools.partial(piece, d, some) for d in range(rings.height) for some in slices(rings.height - d, step)
        ]


def _cholesky(band: Array, variance: float) -> tuple[Array, float, float]:
    """The factor, what was added to the diagonal, and the lowest eigenvalue if that had to be outweighed, or else 0."""
    shift = _FLOOR * variance + _RELATIVE * np.abs(band[-1]).max()
    band[-1] += shift
    factor, failed = lapack.dpbtrf(band)
    if not failed:
        return factor, shift, 0.0
    lowest = float(eigvals_banded(band, select="i", select_range=(0, 0), check_finite=False)[0])
    more = 2 * abs(lowest) + shift
    band[-1] += more
    return lapack.dpbtrf(band)[0], shift + more, lowest - shift


def factorise_bands(rings: Rings, bands: Bands, variance: float, work: Work) -> BandedFactors:
    """Turn assembled bands into their factors, in place."""
    check_variance(variance)
    shares = multiplicity(rings.n_lon) / (rings.n_lon * rings.parts)

    def factor(frequency: int) -> tuple[Array, float]:
        rows, added, lowest = bands.rows_of(frequency), np.zeros(rings.height), 0.0
        for part in range(rings.parts):
            bands.values[rows, part], shift, dropped = _cholesky(bands.values[rows, part], abs(variance))
            added += np.where(rings.dead[frequency, part], 0, shares[frequency] * shift)
            lowest = min(lowest, dropped)
        return added, lowest

    done = work.map(factor, range(rings.n_freq))
    excess = sum(added for added, _ in done) / rings.weights**2
    return BandedFactors(rings, 1, float(excess.max()) + bands.dropped, min(lowest for _, lowest in done), bands)
