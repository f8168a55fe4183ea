"""Powers, determinant and likelihood of a grid's covariance matrix Σ, block by block.

Σ is the matrix of the grid's distinct points: a pole counts once. Unlike the sampler's factors, these
carry no diagonal shift, so a model that is singular to rounding is refused.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import InputError, SingularCovarianceError
from simcore.support.memory import COMPLEX, REAL
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from .roots.factors import solve_lower
from .spectra.blocks import assemble, unpack
from .spectra.fourier import multiplicity
from .spectra.ring_covariance import largest_variance, spatial_covariance
from .spectra.rings import Rings

#: A conditional variance below this share of the variance is mostly rounding error.
SINGULAR = 1e-12


def check_field(name: str, field: ArrayLike, grid: Grid) -> Array:
    """``field`` as complete fields on ``grid``, with one value at each pole."""
    values = checks.real_array(name, field)
    if values.shape[-2:] != grid.shape:
        raise InputError(f"{name} has shape {values.shape}: on this grid its shape must end in {grid.shape}")
    if not np.isfinite(values).all():
        raise InputError(f"{name} has missing or infinite cells: this needs a complete grid")
    spread = np.ptp(values[..., np.abs(grid.lat) == 90, :], axis=-1).max(initial=0)
    if spread > 1e-6 * np.abs(values).max(initial=0):
        raise InputError(f"{name} varies by {spread:.3g} along a pole's ring: a pole is one point, with one value")
    return values


def stack_bytes(grid: Grid, symmetric: bool) -> int:
    """Of all the blocks as whole squares."""
    parts, height = Rings.layout(grid, symmetric)
    return (grid.n_lon // 2 + 1) * parts * height**2 * (REAL if symmetric else COMPLEX)


class GridCovariance:
    """Σ for one model and grid. Its blocks, their roots and their inverses are each made on first use."""

    def __init__(self, model: SpatialModel, grid: Grid, work: Work) -> None:
        self.model, self.grid, self._work = model, grid, work.quiet()

    @cached_property
    def rings(self) -> Rings:
        return Rings.of(self.grid, self.model.symmetric)

    def _require(self, *stacks: str) -> None:
        """Count these stacks of whole blocks and those already made, with room for another while one is made."""
        held = {name for name in ("_blocks", "_roots", "_inverses") if name in vars(self) or name in stacks}
        what = f"Exact algebra on the {self.grid.n_lon}×{self.grid.n_lat} grid"
        self._work.require((len(held) + 1) * stack_bytes(self.grid, self.model.symmetric), what, "Lower n_lat (M)")

    def _chunks(self) -> list[slice]:
        return slices(self.rings.n_freq, 2 * CHUNK // (self.rings.parts * self.rings.height**2))

    def _packed_blocks(self) -> Array:
        covariance = spatial_covariance(self.model, self.rings)
        return assemble(self.rings, covariance, self._work)[:, 0]

    @cached_property
    def _blocks(self) -> Array:
        self._require("_blocks")
        return unpack(self._packed_blocks(), self.rings.height)

    @cached_property
    def _roots(self) -> Array:
        self._require("_roots")
        rings, variance = self.rings, largest_variance(self.model, self.rings)
        packed = self._packed_blocks()
        roots = np.empty((*packed.shape[:2], rings.height, rings.height), packed.dtype)

        def factor(chunk: slice) -> None:
            blocks = unpack(packed[chunk], rings.height)
            np.einsum("...ii->...i", blocks)[rings.dead[chunk]] = variance
            roots[chunk] = np.linalg.cholesky(blocks)

        try:
            self._work.map(factor, self._chunks())
            singular = np.einsum("...ii->...i", roots).real.min() ** 2 < SINGULAR * variance
        except np.linalg.LinAlgError:
            singular = True
        if singular:
            raise SingularCovarianceError(f"on the {self.grid.n_lon}×{self.grid.n_lat} grid", variance)
        return roots

    @cached_property
    def _inverses(self) -> Array:
        self._require("_roots", "_inverses")
        roots = self._roots
        inverses = np.empty_like(roots)

        def invert(chunk: slice) -> None:
            inverse = np.linalg.inv(roots[chunk])
            inverses[chunk] = inverse.conj().swapaxes(-1, -2) @ inverse

        self._work.map(invert, self._chunks())
        return inverses

    def multiply(self, fields: Array, power: int) -> Array:
        """Σ^power times each of ``fields`` ``(batch, n_lat, n_lon)``."""
        if power == 0:
            return fields.copy()
        blocks = self._blocks if power > 0 else self._inverses
        columns = np.ascontiguousarray(self.rings.analyse(fields).transpose(1, 3, 4, 0, 2))
        product = columns.view(blocks.dtype).reshape(*columns.shape[:3], -1)  # pairs (re, im), if complex
        with serial_blas():
            for _ in range(abs(power)):
                product = blocks @ product
        return self.rings.synthesise(product.view(float).reshape(columns.shape).transpose(3, 0, 4, 1, 2))

    def whiten(self, fields: Array) -> Array:
        """Rows whose inner products are xᵀΣ⁻¹y."""
        roots, coefficients = self._roots, self.rings.analyse(fields)
        with serial_blas():
            for freq, part in np.ndindex(roots.shape[:2]):
                solve_lower(roots[freq, part], coefficients[:, freq, :, part])
        return coefficients.reshape(len(fields), -1)

    @property
    def n_points(self) -> int:
        return self.grid.size - (self.grid.n_lon - 1) * int((np.abs(self.grid.lat) == 90).sum())

    @cached_property
    def log_determinant(self) -> float:
        logs = np.log(np.einsum("...ii->...i", self._roots).real)
        return 2 * float(multiplicity(self.grid.n_lon) @ logs.sum(axis=(1, 2), where=~self.rings.dead))

    def log_likelihood(self, fields: Array) -> Array:
        squares = np.square(self.whiten(fields)).sum(axis=1)
        return -(squares + self.log_determinant + self.n_points * np.log(2 * np.pi)) / 2
