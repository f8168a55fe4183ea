"""The orthonormal basis in which a grid's covariance matrix is block diagonal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from simcore.grid import Grid
from simcore.support.checks import Array

from .fourier import multiplicity


@dataclass(frozen=True, eq=False)
class Rings:
    """Rings of ``n_lon`` points at the ascending latitudes ``lat``.

    A field's *coefficients* have shape ``(n_freq, 2, parts, height)``: longitude frequency, real or
    imaginary part, then the rows of that frequency's blocks. With ``split``, the two parts are the sums and
    differences of rings that mirror each other in the equator; without, one part holds every ring.

    The basis is orthonormal over *distinct points*, so a pole counts once. Some coefficients stand for
    nothing: rows marked :attr:`dead`, and the imaginary parts at frequencies 0 and ``n_lon / 2``.
    """

    lat: Array
    n_lon: int
    split: bool

    @staticmethod
    def layout(grid: Grid, symmetric: bool) -> tuple[int, int]:
        """``(parts, height)``, without allocating anything."""
        return (2, (grid.n_lat + 1) // 2) if symmetric and grid.layout != "paper" else (1, grid.n_lat)

    @classmethod
    def of(cls, grid: Grid, symmetric: bool = True) -> "Rings":
        return cls(grid.lat, grid.n_lon, cls.layout(grid, symmetric)[0] == 2)

    def thinned(self, height: int) -> "Rings":
        """The first ``height`` rows, which are evenly spread. Their covariance is a principal submatrix."""
        kept = self.rows[:height]
        rows = np.union1d(kept, len(self.lat) - 1 - kept) if self.split else np.sort(kept)
        return Rings(self.lat[rows], self.n_lon, self.split)

    @property
    def parts(self) -> int:
        return 2 if self.split else 1

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def n_freq(self) -> int:
        return self.n_lon // 2 + 1

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.n_freq, 2, self.parts, self.height

    @cached_property
    def rows(self) -> Array:
        """The ring behind each row of a block; with ``split``, the northern one.

        The middle ring comes first, then always the one furthest from those before it. Cholesky draws each
        ring given the earlier ones, and in this order a seed's broad features come from its first few
        numbers whatever the model. In south-to-north order, the step from α = 2 to 1.96 redraws the picture.
        """
        rings = np.arange(len(self.lat) // 2 if self.split else 0, len(self.lat))
        index = np.arange(len(rings))
        room = np.minimum(index + 1, len(rings) - index)
        order = np.empty_like(index)
        for row in index:
            order[row] = room.argmax()
            np.minimum(room, np.abs(index - order[row]), out=room)
        return rings[order]

    @cached_property
    def row_lat(self) -> Array:
        return self.lat[self.rows]

    @property
    def row_shares(self) -> Array:
        """The share of all rings that each row stands for."""
        return np.where(self.split & (self.row_lat != 0), 2, 1) / len(self.lat)

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The row and column of each entry of a block's packed lower triangle."""
        first, second = np.tril_indices(self.height)
        return first, second

    @cached_property
    def weights(self) -> Array:
        """Per row, 1/√(copies of each point): a pole has ``n_lon``, and a split equator is its own mirror."""
        copies = np.where(np.abs(self.row_lat) == 90, self.n_lon, 1)
        return 1 / np.sqrt(np.where(self.split & (self.row_lat == 0), 2, copies))

    @cached_property
    def dead(self) -> Array:
        """``(n_freq, parts, height)``: a pole beyond frequency 0, and the equator minus its mirror."""
        dead = np.zeros((self.n_freq, self.parts, self.height), bool)
        dead[1:, :, np.abs(self.row_lat) == 90] = True
        dead[:, 1:, self.row_lat == 0] = True
        return dead

    @cached_property
    def _gain(self) -> Array:
        """From coefficients to the rings' orthonormal FFT, as ``(n_freq, 1, parts, height)``."""
        gain = 1 / np.sqrt(self.parts * multiplicity(self.n_lon))[:, None, None] / self.weights
        return np.where(self.dead, 0, gain)[:, None]

    def synthesise(self, coefficients: Array) -> Array:
        """Coefficients ``(..., *shape)`` to fields ``(..., n_lat, n_lon)``."""
        scaled = np.moveaxis(coefficients * self._gain, (-2, -1), (0, -3))  # (parts, ..., row, freq, 2)
        scaled = np.ascontiguousarray(scaled).view(complex)[..., 0]
        spectrum = np.empty((*coefficients.shape[:-4], len(self.lat), self.n_freq), complex)
        if self.split:
            spectrum[..., -1 - self.rows, :] = scaled[0] - scaled[1]
            scaled[0] += scaled[1]
        spectrum[..., self.rows, :] = scaled[0]
        fields = fft.irfft(spectrum, self.n_lon, norm="ortho", overwrite_x=True)
        for ring in (0, -1):
            if abs(self.lat[ring]) == 90:
                fields[..., ring, 1:] = fields[..., ring, :1]
        return fields

    def analyse(self, fields: Array) -> Array:
        """The inverse of :meth:`synthesise`. A pole's value is taken as the mean of its ring."""
        spectrum = fft.rfft(fields, norm="ortho")
        if self.split:
            north, south = spectrum[..., self.rows, :], spectrum[..., -1 - self.rows, :]
            folded = np.stack([north + south, north - south], axis=-3) / 2
        else:
            folded = spectrum[..., None, self.rows, :]
        folded = np.moveaxis(folded, -1, -3)
        inverse = np.divide(1, self._gain, out=np.zeros_like(self._gain), where=self._gain != 0)
        return np.stack([folded.real, folded.imag], axis=-3) * inverse
