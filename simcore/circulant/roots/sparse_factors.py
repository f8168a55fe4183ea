"""Cholesky factors of the blocks of unequal rings, as sparse matrices.

Those blocks are many, and most are narrow. So runs of them are factored as one long band, and multiplied as one matrix.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.linalg import lapack

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.refined_blocks import RefinedBlocks
from .base import check_variance

#: Each diagonal is raised by _FLOOR · variance + _RELATIVE · its largest entry; by _GROWTH times more if that fails.
_FLOOR, _RELATIVE, _GROWTH = 3e-10, 1e-13, 4
#: An entry of a factor below this share of the standard deviation is left out.
_NEGLIGIBLE = 1e-13
#: Below this frequency, which holds the broad features, a refinable field takes its rows from coarse to fine.
_BROAD = 48
#: Where among the live coefficients a matrix acts, and the matrix.
Factor = tuple[slice, sparse.csr_array]


def _runs(blocks: RefinedBlocks, apart: int) -> list[slice]:
    """Frequencies whose blocks have about one width. The first few stand ``apart``."""
    widths = (blocks.bands.lengths > np.arange(blocks.rings.n_freq)[:, None]).sum(axis=1)
    runs, start = slices(min(apart, len(widths)), 1), apart
    while start < len(widths):
        stop = min(start + max(1, 2 * CHUNK // (widths[start] * blocks.live[0].size)), len(widths))
        runs.append(slice(start, stop))
        start = stop
    return runs


def _long_band(blocks: RefinedBlocks, run: slice) -> tuple[Array, Array]:
    """The run's blocks end to end as ``(rows, width)``, with the diagonal last; and which entries join live rows."""
    bands, live = blocks.bands, blocks.live[run].ravel()
    width = int((bands.lengths > run.start).sum())
    band = np.zeros((len(live), width))
    for offset, (start, length) in enumerate(zip(bands.starts[:width], bands.lengths, strict=False)):
        entries = bands.values[start + run.start : start + min(run.stop, length)].ravel()
        band[: len(entries), -1 - offset] = entries
    joins = sliding_window_view(np.append(np.zeros(width - 1, bool), live), width) & live[:, None]
    band *= joins
    return band, joins


def _banded_root(band: Array, joins: Array, shift: Array, smallest: float) -> sparse.csr_array | None:
    shifted, width, live = band.copy(), band.shape[1], joins[:, -1]
    shifted[:, -1] += np.resize(shift, len(band))
    factor, failed = lapack.dpbtrf(shifted.T, overwrite_ab=True)
    if failed:
        return None
    kept = joins & (np.abs(factor.T) > smallest)
    places = np.append(np.zeros(width - 1, np.int32), np.cumsum(live, dtype=np.int32) - 1)
    starts = np.append(0, np.cumsum(kept.sum(axis=1)[live])).astype(np.int32)
    columns = sliding_window_view(places, width)[kept]
    return sparse.csr_array((factor.T[kept], columns, starts), (len(starts) - 1,) * 2)


def _reordered_root(band: Array, joins: Array, shift: Array, order: Array) -> sparse.csr_array | None:
    """For one frequency, with each part's rows factored in the given ``order``."""
    height, roots = len(order), []
    row, entry = np.nonzero(np.arange(height)[:, None] + np.arange(1 - band.shape[1], 1) >= 0)
    for part, live in zip(band.reshape(-1, height, band.shape[1]), joins[:, -1].reshape(-1, height), strict=True):
        square, column = np.zeros((height, height)), row + entry + 1 - band.shape[1]
        square[row, column] = square[column, row] = part[row, entry]
        taken = order[live[order]]
        try:
            root = np.linalg.cholesky(square[np.ix_(taken, taken)] + np.diag(shift[taken]))
        except np.linalg.LinAlgError:
            return None
        back = np.argsort(taken)
        roots.append(sparse.csr_array(root[np.ix_(back, back)]))
    return sparse.block_diag(roots, format="csr")


def sparse_factors(blocks: RefinedBlocks, variance: float, refinable: bool, work: Work) -> tuple[list[Factor], float]:
    """The factors, and the most that their shifts add to a variance."""
    check_variance(variance)
    rings, starts = blocks.rings, np.append(0, np.cumsum(blocks.live.sum(axis=(1, 2))))
    order, apart = np.argsort(rings.numbers[rings.rows], kind="stable"), _BROAD if refinable else 0

    def factor(run: slice) -> tuple[Factor, Array]:
        band, joins = _long_band(blocks, run)
        shift = (_FLOOR * abs(variance) + _RELATIVE * np.abs(band[:, -1]).max()) * rings.weights**2
        while True:
            if run.start < apart:
                root = _reordered_root(band, joins, shift, order)
            else:
                root = _banded_root(band, joins, shift, _NEGLIGIBLE * abs(variance) ** 0.5)
            if root is not None:
                added = 2 * shift * blocks.live[run].sum(axis=(0, 1)) / (rings.n_lon * rings.parts)
                return (slice(starts[run.start], starts[run.stop]), root), added
            shift *= _GROWTH

    done = work.map(factor, [run for run in _runs(blocks, apart) if starts[run.stop] > starts[run.start]])
    return [found for found, _ in done], float((sum(added for _, added in done) / rings.weights**2).max())
