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


@dataclass(frozen=True, eq=False)
class ThinFactors(SphereRoots):
    """For each run of frequencies, the first columns of their roots, transposed: ``(run, parts, columns, height)``."""

    runs: list[tuple[slice, Array]]

    def colour(self, noise: Array, work: Work) -> None:
        def multiply(runs: list[tuple[slice, Array]]) -> None:
            for frequencies, columns in runs:
                white = noise[:, frequencies].transpose(1, 3, 0, 2, 4)  # (run, parts, batch, 2, height)
                used = white[..., : columns.shape[2]].reshape(*white.shape[:2], -1, columns.shape[2])
                white[...] = (used @ columns).reshape(white.shape)

        lots = min(len(self.runs), 1 + noise.size // (2 * CHUNK))
        work.map(multiply, [self.runs[first::lots] for first in range(lots)])

    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        first, second = self.rings.pairs
        products = np.concatenate(
            work.map(lambda run: (run[1].swapaxes(-1, -2) @ run[1])[..., first, second], self.runs)
        )

        def piece(some: slice) -> tuple[Array, Array, Array]:
            return first[some], second[some], products[:, None, :, some]

        return [partial(piece, some) for some in slices(len(first), max(MIN_PAIRS, CHUNK // self.rings.n_lon))]


def thinned(factors: Factors, variance: float, work: Work) -> SphereRoots:
    """The ``factors`` themselves, if that would not halve them."""
    rings = factors.rings
    shares = multiplicity(rings.n_lon)[: rings.n_freq] / rings.n_lon
    allowed = _LEFT_OUT * abs(variance) / shares.sum()

    def thin(run: slice) -> tuple[slice, Array]:
        roots = unpack_lower(factors.packed[run, 0], rings.height).swapaxes(-1, -2)
        rest = np.cumsum(np.square(roots[..., ::-1, :]), axis=-2) / rings.weights**2
        rest *= ~rings.dead[run, :, None]
        columns = max(1, np.count_nonzero(rest.max(axis=(0, 1, 3)) > allowed))
        return run, roots[..., :columns, :].copy()

    together = min(_TOGETHER, 8 * CHUNK // rings.height**2)
    runs = work.map(thin, slices(rings.n_freq, together))
    if 2 * sum(columns.size for _, columns in runs) > factors.packed.size:
        return factors
    return ThinFactors(rings, 1, factors.max_error + _LEFT_OUT * abs(variance), factors.min_eigenvalue, runs)
