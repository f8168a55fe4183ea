"""The factors of a smooth model, without the columns that hold nothing.

Its blocks have a low rank, and their rows come from coarse to fine. So past the first few columns, a Cholesky factor
holds little more than the root of the diagonal's shift.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.blocks import MIN_PAIRS, unpack_lower
from ..spectra.fourier import multiplicity
from .base import RealisedPairs, SphereRoots
from .factors import Factors

#: The columns that are left out of a block may hold this share of the variance, as the mean over the frequencies.
_LEFT_OUT = 5e-11
#: Neighbouring frequencies share an array, of up to this many, with as many columns as the widest needs.
_TOGETHER = 8
#: From this many rows on, it pays to mix the columns into the few that the block's rank needs.
_WORTH_MIXING = 200


@dataclass(frozen=True, eq=False)
class _Run:
    """Its roots' first columns, transposed, are ``mixing @ columns``: both ``(run, parts, ·, ·)``."""

    frequencies: slice
    mixing: Array | None
    columns: Array


@dataclass(frozen=True, eq=False)
class ThinFactors(SphereRoots):
    runs: list[_Run]

    def colour(self, noise: Array, work: Work) -> None:
        def multiply(runs: list[_Run]) -> None:
            for run in runs:
                white = noise[:, run.frequencies].transpose(1, 3, 0, 2, 4)  # (run, parts, batch, 2, height)
                width = (run.columns if run.mixing is None else run.mixing).shape[2]
                used = white[..., :width].reshape(*white.shape[:2], -1, width)
                white[...] = ((used if run.mixing is None else used @ run.mixing) @ run.columns).reshape(white.shape)

        lots = min(len(self.runs), work.n_threads, 1 + noise.size // CHUNK)
        work.map(multiply, [self.runs[first::lots] for first in range(lots)])

    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        first, second = self.rings.pairs
        products = np.concatenate(
            work.map(lambda run: (run.columns.swapaxes(-1, -2) @ run.columns)[..., first, second], self.runs)
        )

        def piece(some: slice) -> tuple[Array, Array, Array]:
            return first[some], second[some], products[:, None, :, some]

        return [partial(piece, some) for some in slices(len(first), max(MIN_PAIRS, CHUNK // self.rings.n_lon))]


def thinned(factors: Factors, variance: float, work: Work) -> SphereRoots:
    """The ``factors`` themselves, if that would not halve them."""
    rings = factors.rings
    shares = multiplicity(rings.n_lon)[: rings.n_freq] / rings.n_lon
    allowed = _LEFT_OUT * abs(variance) / shares.sum()

    def needed(columns: Array) -> int:
        rest = np.cumsum(np.square(columns[..., ::-1, :]), axis=-2) / rings.weights**2
        return max(1, int(np.count_nonzero(rest.max(axis=(0, 1, 3)) > allowed)))

    def thin(run: slice) -> _Run:
        roots = unpack_lower(factors.packed[run, 0], rings.height).swapaxes(-1, -2)
        roots *= ~rings.dead[run, :, None]
        kept = roots[..., : needed(roots), :].copy()
        if rings.height < _WORTH_MIXING or (run.start and 2 * kept.shape[2] > rings.height):
            return _Run(run, None, kept)
        mixing = np.linalg.eigh(kept / rings.weights**2 @ kept.swapaxes(-1, -2))[1][..., ::-1]
        mixed = mixing.swapaxes(-1, -2) @ kept
        rank = needed(mixed)
        return _Run(run, mixing[..., :rank].copy(), mixed[..., :rank, :].copy())

    together = min(_TOGETHER, 8 * CHUNK // rings.height**2)
    # Frequency 0 stands apart: a pole lives there alone, and needs its own column wherever that comes.
    later = [slice(run.start + 1, run.stop + 1) for run in slices(rings.n_freq - 1, together)]
    runs = work.map(thin, [slice(0, 1), *later])
    if 2 * sum(run.columns.size for run in runs) > factors.packed.size:
        return factors
    return ThinFactors(rings, 1, factors.max_error + 2 * _LEFT_OUT * abs(variance), factors.min_eigenvalue, runs)
