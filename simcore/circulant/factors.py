"""Square roots of the blocks, and their product with noise. Sphere and sphere × time share them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import solve_triangular

from simcore.grid import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.errors import InputError, NotPositiveDefiniteError
from simcore.support.parallel import slices
from simcore.support.work import Work

from .blocks import CHUNK, pack, unpack, unpack_lower
from .embedding import EXACT
from .fourier import even_transform, multiplicity
from .rings import Rings

# Each block's diagonal is raised by _FLOOR · variance + _RELATIVE · its largest entry. That carries
# Cholesky through blocks that are singular to rounding. Unlike pivoting, it is continuous in the
# parameters, so a seed keeps its picture while a slider moves. The shift is counted in max_error.
_FLOOR, _RELATIVE = 2e-11, 1e-13


def _shifted_cholesky(matrices: Array, variance: float) -> tuple[Array, Array, float]:
    """Lower roots of a stack of matrices, which it overwrites, with negative eigenvalues dropped.

    Also returns what was added to each diagonal, and the most negative eigenvalue dropped (or 0).
    """
    diagonal = np.einsum("bii->bi", matrices)
    shift = _FLOOR * variance + _RELATIVE * np.abs(diagonal).max(axis=1, keepdims=True)
    diagonal += shift
    added = np.repeat(shift, matrices.shape[-1], axis=1)
    try:
        return np.linalg.cholesky(matrices), added, 0.0
    except np.linalg.LinAlgError:
        pass
    lowest = 0.0
    for index, matrix in enumerate(matrices):
        try:
            matrix[...] = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            values, vectors = np.linalg.eigh(matrix)
            lowest = min(lowest, float(values[0] - shift[index, 0]))
            raised = np.maximum(values, shift[index])
            added[index] += np.abs(vectors) ** 2 @ (raised - values)
            # The Cholesky factor of the mended matrix by way of QR, which cannot break down.
            upper = np.asarray(np.linalg.qr((vectors * np.sqrt(raised)).conj().T, mode="r"))
            matrix[...] = upper.conj().T * np.where(upper.diagonal().real < 0, -1, 1)
    return matrices, added, lowest


def solve_lower(root: Array, coefficients: Array) -> None:
    """Overwrite one block's ``coefficients`` ``(batch, 2, height)`` with ``root``⁻¹ times them."""
    if np.iscomplexobj(root):
        solved = solve_triangular(root, (coefficients[:, 0] + 1j * coefficients[:, 1]).T, lower=True).T
        coefficients[:, 0], coefficients[:, 1] = solved.real, solved.imag
    else:
        columns = coefficients.reshape(-1, len(root)).T
        solved = solve_triangular(root, columns, lower=True, check_finite=False)
        coefficients[...] = solved.T.reshape(coefficients.shape)


@dataclass(frozen=True, eq=False)
class Factors:
    """Lower Cholesky factors, packed as ``blocks.assemble`` packs the blocks.

    ``packed`` is for this folder alone. Other folders multiply and solve through the methods.
    """

    rings: Rings
    packed: Array
    circle: int
    max_error: float
    min_eigenvalue: float
    #: By how much a point's covariance with itself exceeds the model's at each distinct lag, as a mean over the rings.
    excess_in_time: Array

    def colour(self, noise: Array, n_times: int, work: Work) -> Array:
        """White coefficients ``(batch, circle, *rings.shape)`` to correlated ones at the first ``n_times``.

        Works in place, and returns a view.
        """
        height, n_lags = self.rings.height, self.packed.shape[1]
        at_once = max(1, 2 * CHUNK // (self.rings.parts * height**2))

        def on_sphere(chunk: slice) -> None:
            roots = unpack_lower(self.packed[chunk], height).swapaxes(-1, -2)
            white = np.moveaxis(noise[:, 0, chunk], 0, -2)  # (freq, 2, parts, batch, height)
            if np.iscomplexobj(roots):
                coloured = (white[:, :1] + 1j * white[:, 1:]) @ roots
                white[:, :1], white[:, 1:] = coloured.real, coloured.imag
            else:
                white[...] = white @ roots

        def in_time(chunk: slice) -> None:
            # (freq, lag, parts, height, batch, 2), whose last two axes a real root multiplies together
            spectrum = np.ascontiguousarray(fft.rfft(noise[:, :, chunk], axis=1).transpose(2, 1, 4, 5, 0, 3))
            columns = spectrum.view(float).reshape(-1, self.rings.parts, height, 4 * len(noise))
            packed = self.packed[chunk].reshape(len(columns), self.rings.parts, -1)
            for some in slices(len(columns), at_once):
                columns[some] = unpack_lower(packed[some], height) @ columns[some]
            coloured = fft.irfft(spectrum, self.circle, axis=1)[:, :n_times]
            noise[:, :n_times, chunk] = coloured.transpose(4, 1, 0, 5, 2, 3)

        step = min(at_once // n_lags, 4 * CHUNK // noise[:, :, 0].size)
        work.map(on_sphere if self.circle == 1 else in_time, slices(self.rings.n_freq, step))
        return noise[:, :n_times]

    def whiten(self, coefficients: Array, work: Work) -> None:
        """Undo :meth:`colour` on the sphere alone, in place, for ``coefficients`` ``(batch, *rings.shape)``."""

        def solve(freq: int) -> None:
            for part, root in enumerate(unpack_lower(self.packed[freq, 0], self.rings.height)):
                solve_lower(root, coefficients[:, freq, :, part])

        work.map(solve, range(self.rings.n_freq))


def factorise(rings: Rings, packed: Array, variance: float, work: Work, *, circle: int = 1) -> Factors:
    """Turn assembled blocks into their factors, in place."""
    if not 1e-150 < abs(variance) < 1e150:
        raise InputError(f"the model's variance is {variance:g}: it must lie between 1e-150 and 1e150")
    flat = packed.reshape(-1, packed.shape[-1])
    share = np.outer(multiplicity(rings.n_lon) / rings.n_lon, multiplicity(circle) / circle) / rings.parts

    mean_added, row_shares = np.empty(len(flat)), rings.row_shares / rings.weights**2

    def factor(chunk: slice) -> tuple[Array, float]:
        roots, added, lowest = _shifted_cholesky(unpack(flat[chunk], rings.height), abs(variance))
        flat[chunk] = pack(roots)
        freq, lag, part = np.unravel_index(np.arange(chunk.start, chunk.stop), packed.shape[:3])
        added = np.where(rings.dead[freq, part], 0, added)
        mean_added[chunk] = added @ row_shares
        return share[freq, lag] @ added, lowest

    done = work.map(factor, slices(len(flat), 2 * CHUNK // rings.height**2))
    # What was added to the blocks is itself a covariance, so its largest entry is one of its variances.
    excess = sum(added for added, _ in done) / rings.weights**2
    by_frequency = multiplicity(rings.n_lon) @ mean_added.reshape(packed.shape[:3]).mean(axis=2) / rings.n_lon
    in_time = even_transform(by_frequency, circle) / circle
    return Factors(rings, packed, circle, float(excess.max()), min(lowest for _, lowest in done), in_time)


def require_positive_definite(factors: Factors, model: SpatialModel, grid: Grid, variance: float) -> None:
    """Refuse factors that had to be mended. On the sphere nothing is padded, so the fault is the model's."""
    rounding = (1e-10 + 8 * np.finfo(float).eps * grid.size) * abs(variance)
    if factors.min_eigenvalue < -rounding or factors.max_error > EXACT * abs(variance):
        raise NotPositiveDefiniteError(
            f"{type(model).__name__} is not positive definite on the {grid.n_lon}×{grid.n_lat} grid: the most "
            f"negative eigenvalue of its covariance matrix is {factors.min_eigenvalue:.6g}",
            factors.min_eigenvalue,
        )
