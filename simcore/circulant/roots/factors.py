"""Cholesky factors of full blocks, and their product with noise."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.blocks import MIN_PAIRS, diagonal_places, pack, unpack_lower
from ..spectra.fourier import multiplicity
from ..spectra.rings import Rings
from .base import RealisedPairs, SphereRoots, check_variance
from .packed_cholesky import factor_where_possible

# Each block's diagonal is raised by _FLOOR · variance + _RELATIVE · its largest entry. That carries
# Cholesky through blocks that are singular to rounding. Unlike pivoting, it is continuous in the
# parameters, so a seed keeps its picture while a slider moves. The shift is counted in max_error.
_FLOOR, _RELATIVE = 2e-11, 1e-13


def shifted_cholesky(blocks: Array, height: int, variance: float) -> tuple[Array, float]:
    """Overwrite a stack of packed blocks with their lower roots. Negative eigenvalues are dropped.

    It returns what was added to each diagonal, and the lowest eigenvalue dropped (or 0).
    """
    diagonal = blocks[:, diagonal_places(height)]
    shift = _FLOOR * variance + _RELATIVE * np.abs(diagonal).max(axis=1, keepdims=True)
    blocks[:, diagonal_places(height)] = diagonal + shift
    added = np.repeat(shift, height, axis=1)
    failed = factor_where_possible(blocks, height, margin=shift[:, 0] / 10)
    if not failed.any():
        return added, 0.0
    values, vectors = np.linalg.eigh(unpack_lower(blocks[failed], height))
    raised = np.maximum(values, shift[failed])
    added[failed] += np.einsum("bij,bj->bi", np.abs(vectors) ** 2, raised - values)
    # The Cholesky factor of the mended matrix by way of QR, which cannot break down.
    upper = np.asarray(np.linalg.qr((vectors * np.sqrt(raised)[:, None]).conj().swapaxes(1, 2), mode="r"))
    signs = np.where(np.einsum("bii->bi", upper).real < 0, -1, 1)
    blocks[failed] = pack(upper.conj().swapaxes(1, 2) * signs[:, None])
    return added, float((values - shift[failed]).min(initial=0))


def solve_lower(root: Array, coefficients: Array) -> None:
    """Overwrite one block's ``coefficients`` ``(batch, 2, height)`` with ``root``⁻¹ times them."""
    if np.iscomplexobj(root):
        solved = solve_triangular(root, (coefficients[:, 0] + 1j * coefficients[:, 1]).T, lower=True).T
        coefficients[:, 0], coefficients[:, 1] = solved.real, solved.imag
    else:
        columns = coefficients.reshape(-1, len(root)).T
        solved = solve_triangular(root, columns, lower=True, check_finite=False)
        coefficients[...] = solved.T.reshape(coefficients.shape)


def packed_products(rings: Rings, packed: Array, work: Work) -> list[RealisedPairs]:
    """:meth:`Roots.multiplied_out` for factors that are packed as ``blocks.assemble`` packs the blocks."""
    flat, products = packed.reshape(-1, packed.shape[-1]), np.empty(packed.shape, packed.dtype)

    def multiply(chunk: slice) -> None:
        roots = unpack_lower(flat[chunk], rings.height)
        products.reshape(flat.shape)[chunk] = pack(roots @ roots.conj().swapaxes(-1, -2))

    def piece(chunk: slice) -> tuple[Array, Array, Array]:
        return rings.pairs[0][chunk], rings.pairs[1][chunk], products[..., chunk]

    work.map(multiply, slices(len(flat), blocks_at_once(rings)))
    return [partial(piece, chunk) for chunk in slices(flat.shape[-1], max(MIN_PAIRS, 2 * CHUNK // len(flat)))]


def blocks_at_once(rings: Rings) -> int:
    return max(1, 2 * CHUNK // rings.height**2)


@dataclass(frozen=True, eq=False)
class Factors(SphereRoots):
    """Lower Cholesky factors on the sphere, packed as ``blocks.assemble`` packs the blocks."""

    packed: Array

    def colour(self, noise: Array, work: Work) -> None:
        def multiply(chunk: slice) -> None:
            roots = unpack_lower(self.packed[chunk], self.rings.height).swapaxes(-1, -2)
            white = np.moveaxis(noise[:, chunk], 0, -2)  # (freq, 2, parts, batch, height)
            if np.iscomplexobj(roots):
                coloured = (white[:, :1] + 1j * white[:, 1:]) @ roots
                white[:, :1], white[:, 1:] = coloured.real, coloured.imag
            else:
                white[...] = white @ roots

        step = min(blocks_at_once(self.rings) // self.rings.parts, 4 * CHUNK // noise[:, 0].size)
        work.map(multiply, slices(self.rings.n_freq, step))

    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        return packed_products(self.rings, self.packed, work)

    def whiten(self, coefficients: Array, work: Work) -> None:
        """Undo :meth:`colour`, in place."""

        def solve(freq: int) -> None:
            for part, root in enumerate(unpack_lower(self.packed[freq, 0], self.rings.height)):
                solve_lower(root, coefficients[:, freq, :, part])

        work.map(solve, range(self.rings.n_freq))


def factorise(rings: Rings, packed: Array, variance: float, work: Work) -> Factors:
    """Turn assembled blocks into their factors, in place."""
    check_variance(variance)
    flat = packed.reshape(-1, packed.shape[-1])
    share = multiplicity(rings.n_lon) / (rings.n_lon * rings.parts)

    def factor(chunk: slice) -> tuple[Array, float]:
        added, lowest = shifted_cholesky(flat[chunk], rings.height, abs(variance))
        freq, part = np.divmod(np.arange(chunk.start, chunk.stop), rings.parts)
        return share[freq] @ np.where(rings.dead[freq, part], 0, added), lowest

    done = work.map(factor, slices(len(flat), blocks_at_once(rings)))
    # What was added to the blocks is itself a covariance, so its largest entry is one of its variances.
    excess = sum(added for added, _ in done) / rings.weights**2
    return Factors(rings, 1, float(excess.max()), min(lowest for _, lowest in done), packed)
