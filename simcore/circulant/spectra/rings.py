"""The orthonormal basis in which a grid's covariance matrix is block diagonal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from simcore.grids.regular import Grid, great_circle, is_mirrored
from simcore.support.checks import Array

from .fourier import multiplicity

#: Fixed latitudes go down to steps of 90° halved this often. Rings that are closer yet share their noise.
_HALVINGS = 50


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
    #: Of the rows: "spread", "banded" or "refinable". See :attr:`rows`.
    order: str = "spread"
    #: The number of frequencies, if not all are wanted.
    top: int | None = None

    @staticmethod
    def layout(grid: Grid, symmetric: bool) -> tuple[int, int]:
        """``(parts, height)``, without allocating anything."""
        return (2, (grid.n_lat + 1) // 2) if symmetric and is_mirrored(grid) else (1, grid.n_lat)

    @classmethod
    def of(cls, grid: Grid, symmetric: bool = True, order: str = "spread", top: int | None = None) -> "Rings":
        return cls(grid.lat, grid.n_lon, cls.layout(grid, symmetric)[0] == 2, order, top)

    def thinned(self, height: int) -> "Rings":
        """The first ``height`` rows, which are evenly spread. Their covariance is a principal submatrix."""
        kept = self.rows[:height]
        rows = np.union1d(kept, len(self.lat) - 1 - kept) if self.split else np.sort(kept)
        return Rings(self.lat[rows], self.n_lon, self.split, top=self.top)

    @property
    def parts(self) -> int:
        return 2 if self.split else 1

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def n_freq(self) -> int:
        return self.top or self.n_lon // 2 + 1

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.n_freq, 2, self.parts, self.height

    @property
    def noise_size(self) -> int:
        """The number of coefficients of all frequencies, wanted or not."""
        return (self.n_lon // 2 + 1) * 2 * self.parts * self.height

    @cached_property
    def rows(self) -> Array:
        """The ring behind each row of a block; with ``split``, the northern one.

        The middle ring comes first, then always the one furthest from those before it. Cholesky draws each
        ring given the earlier ones, and in this order a seed's broad features come from its first few
        numbers whatever the model. In south-to-north order, the step from α = 2 to 1.96 redraws the picture.
        Banded blocks do without this, and need their rows in order of distance from the equator. The refinable
        order is much like the first, but goes by the rings' :attr:`numbers`, and so is the same on every grid.
        """
        rings = np.arange(len(self.lat) // 2 if self.split else 0, len(self.lat))
        if self.order != "spread":
            key = np.abs(self.lat) if self.order == "banded" else self.numbers
            return rings[np.argsort(key[rings], kind="stable")]
        index = np.arange(len(rings))
        room = np.minimum(index + 1, len(rings) - index)
        order = np.empty_like(index)
        for row in index:
            order[row] = room.argmax()
            np.minimum(room, np.abs(index - order[row]), out=room)
        return rings[order]

    @cached_property
    def numbers(self) -> Array:
        """For each ring, the number of the first fixed latitude that its cell holds, north or south.

        Those are 45° (number 1), then 22.5° and 67.5° (2 and 3), and so on through the halvings.
        """
        numbers = np.empty(len(self.lat), np.int64)
        for side in (self.lat >= 0, self.lat < 0):
            rings = np.flatnonzero(side)[np.argsort(np.abs(self.lat[side]))]
            away = np.abs(self.lat[rings]) / 90
            edges = np.round(2**_HALVINGS * np.concatenate([[0], (away[1:] + away[:-1]) / 2, [1]])).astype(np.int64)
            low, high = np.maximum(edges[:-1], 1)[: len(rings)], edges[1:][: len(rings)]
            for level in range(_HALVINGS, 0, -1):
                step = 2 ** (_HALVINGS - level)
                first = -(-low // step) | 1  # the first odd multiple of the step in the cell, if it holds one
                is_held = (first * step < high) | (level == _HALVINGS)
                numbers[rings[is_held]] = 2 ** (level - 1) + first[is_held] // 2
        return numbers

    @cached_property
    def row_lat(self) -> Array:
        return self.lat[self.rows]

    @cached_property
    def shortest(self) -> float:
        """The least distance between two distinct points."""
        steps = great_circle(self.lat, self.lat, 360 / self.n_lon)
        return float(min(steps[steps > 0].min(initial=np.pi), np.radians(np.diff(self.lat).min())))

    @property
    def row_shares(self) -> Array:
        """The share of all rings that each row stands for."""
        return np.where(self.split & (self.row_lat != 0), 2, 1) / len(self.lat)

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The row and column of each entry of a block's lower triangle, packed column by column as in LAPACK."""
        second, first = np.triu_indices(self.height)
        return first, second

    @cached_property
    def weights(self) -> Array:
        """Per row, 1/√(copies of each point): a pole has ``n_lon``, and a split equator is its own mirror."""
        copies = np.where(np.abs(self.row_lat) == 90, self.n_lon, 1)
        return 1 / np.sqrt(np.where(self.split & (self.row_lat == 0), 2, copies))

    @cached_property
    def dead(self) -> Array:
        """``(n_freq, parts, height)``: a pole beyond frequency 0, and the equator minus its mirror."""
        return self.dead_among(np.arange(self.height), self.n_freq)

    def dead_among(self, rows: Array, n_freq: int) -> Array:
        dead = np.zeros((n_freq, self.parts, len(rows)), bool)
        dead[1:, :, np.abs(self.row_lat[rows]) == 90] = True
        dead[:, 1:, self.row_lat[rows] == 0] = True
        return dead

    def _gain(self, rows: slice) -> Array:
        """From coefficients to the rings' orthonormal FFT, as ``(n_freq, 1, parts, rows)``."""
        gain = 1 / np.sqrt(self.parts * multiplicity(self.n_lon))[: self.n_freq, None, None] / self.weights[rows]
        return np.where(self.dead[..., rows], 0, gain)[:, None]

    def _unfolded(self, scaled: Array, rows: slice) -> list[tuple[Array, Array]]:
        """For each hemisphere, the rings behind ``rows`` and their spectra ``(..., row, frequency)``."""
        parts = np.ascontiguousarray(np.moveaxis(scaled, (-2, -1), (0, -3))).view(complex)[..., 0]
        if not self.split:
            return [(self.rows[rows], parts[0])]
        return [(-1 - self.rows[rows], parts[0] - parts[1]), (self.rows[rows], parts[0] + parts[1])]

    def synthesise_rows(self, coefficients: Array, rows: slice, fields: Array) -> None:
        """Fill the rings of ``fields`` ``(..., n_lat, n_lon)`` that stand behind ``rows`` of the coefficients."""
        at_pole = np.abs(self.row_lat[rows]) == 90
        for rings, spectrum in self._unfolded(coefficients[..., rows] * self._gain(rows), rows):
            values = fft.irfft(spectrum, self.n_lon, norm="ortho", overwrite_x=True)
            values[..., at_pole, :] = values[..., at_pole, :1]
            fields[..., rings, :] = values

    def ring_spectra(self, coefficients: Array) -> Array:
        """The FFT that sums to each ring, from south to north: ``(..., n_lat, n_freq)``."""
        spectra = np.empty((*coefficients.shape[:-4], len(self.lat), self.n_freq), complex)
        for rings, spectrum in self._unfolded(coefficients * self._summing_gain, slice(None)):
            spectra[..., rings, :] = spectrum
        return spectra

    @cached_property
    def _summing_gain(self) -> Array:
        return self._gain(slice(None)) / np.sqrt(self.n_lon)

    def synthesise(self, coefficients: Array) -> Array:
        """Coefficients ``(..., *shape)`` to fields ``(..., n_lat, n_lon)``."""
        fields = np.empty((*coefficients.shape[:-4], len(self.lat), self.n_lon))
        self.synthesise_rows(coefficients, slice(None), fields)
        return fields

    @cached_property
    def _inverse_gain(self) -> Array:
        gain = self._gain(slice(None))
        return np.divide(1, gain, out=np.zeros_like(gain), where=gain != 0)

    def analyse(self, fields: Array) -> Array:
        """The inverse of :meth:`synthesise`. A pole's value is taken as the mean of its ring."""
        spectrum = fft.rfft(fields, norm="ortho")
        if self.split:
            north, south = spectrum[..., self.rows, :], spectrum[..., -1 - self.rows, :]
            folded = np.stack([north + south, north - south], axis=-3) / 2
        else:
            folded = spectrum[..., None, self.rows, :]
        folded = np.moveaxis(folded, -1, -3)
        return np.stack([folded.real, folded.imag], axis=-3) * self._inverse_gain


def row_order(blocks: str, refinable: bool) -> str:
    if blocks == "banded":
        return "banded"
    return "refinable" if refinable else "spread"


def fixed_latitudes(numbers: Array) -> Array:
    """Those that :attr:`Rings.numbers` stand for, in degrees from the equator."""
    fractions, levels = np.frexp(numbers)
    return 90 * (2 * fractions - 1 + 0.5**levels)
