"""The last step on unequal rings: each ring's waves, turned to its first longitude and folded onto its own points."""

import numpy as np
from scipy import fft, sparse
from scipy.special import cosdg, sindg

from simcore.support.checks import Array
from simcore.support.work import Work

from ..spectra.rings import Rings


class Folding:
    """From the live coefficients to the points of all rings, from south to north."""

    def __init__(self, rings: Rings, refined: Array, live: Array, counts: Array, starts: Array) -> None:
        """``refined`` and ``live`` are those of the blocks."""
        self._rings = rings
        self._counts, self._first = counts, np.cumsum(counts) - counts
        row_counts = counts[rings.rows]
        #: Where each row's spectrum starts within its part.
        self._row_first = np.cumsum(row_counts) - row_counts
        frequency, part, row = (one.astype(np.int32) for one in np.nonzero(live))
        copies = np.where((frequency == 0) | (2 * frequency == refined[row]), 1, 2)
        gain = np.sqrt(copies / (rings.n_lon * rings.parts)) / rings.weights[row]
        turn = frequency * starts[rings.rows][row]
        places = (part * row_counts.sum() + self._row_first[row] + frequency % row_counts[row]).astype(np.int32)
        entries = gain * (cosdg(turn) + 1j * sindg(turn)), places, np.arange(len(row) + 1, dtype=np.int32)
        self._matrix = sparse.csc_array(entries, (rings.parts * row_counts.sum(), len(row)))
        self._alike = [np.flatnonzero(row_counts == count) for count in np.unique(row_counts)]

    def synthesise(self, coefficients: Array, out: Array, work: Work) -> None:
        """``coefficients`` ``(batch, live)`` are complex."""
        rings = self._rings
        spectra = np.stack(work.part(0, 0.5).map(self._matrix.dot, list(coefficients)))
        spectra = spectra.reshape(len(out), rings.parts, -1)

        def fill(rows: Array) -> None:
            steps = np.arange(self._counts[rings.rows[rows[0]]])
            own = spectra.take(self._row_first[rows, None] + steps, axis=-1)
            values = fft.ifft(own, norm="forward", overwrite_x=True).real
            if rings.split:
                out[:, self._first[-1 - rings.rows[rows], None] + steps] = values[:, 0] - values[:, 1]
            out[:, self._first[rings.rows[rows], None] + steps] = values.sum(axis=1)

        work.part(0.5, 1).map(fill, self._alike)

    def weights_of_first_point(self, ring: int) -> Array:
        """The ring's first value is the sum of the coefficients' two parts, each times that part of its weight."""
        rings, count = self._rings, self._counts[ring]
        is_mirror = ring not in rings.rows
        row = np.flatnonzero(rings.rows == (len(rings.lat) - 1 - ring if is_mirror else ring))[0]
        chosen = np.zeros((rings.parts, self._matrix.shape[0] // rings.parts))
        signs = np.array([1, -1 if is_mirror else 1])[: rings.parts, None]
        chosen[:, self._row_first[row] : self._row_first[row] + count] = signs
        return np.conj(self._matrix.T @ chosen.ravel())
