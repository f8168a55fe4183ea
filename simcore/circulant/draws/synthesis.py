"""The last step of both algorithms: from Fourier coefficients to fields, a few frames or rings at a time."""

import itertools
import math

import numpy as np

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.rings import Rings

#: So many coefficients of a large frame are put in order in one go.
_FEW = 2 * CHUNK
_RINGS_AT_ONCE = 48


def _from_few(rings: Rings, coefficients: Array, frames: Array, work: Work) -> None:
    """A smooth field's time goes into writing it, so runs of neighbouring rings are transformed into their place."""
    lots = slices(len(rings.lat), -(-len(rings.lat) // work.n_threads))
    for done, at in enumerate(np.ndindex(frames.shape[:2])):
        spectra, frame = rings.ring_spectra(coefficients[at]), frames[at]

        def fill(lot: slice, spectra: Array = spectra, frame: Array = frame) -> None:
            padded = np.zeros((_RINGS_AT_ONCE, rings.n_lon // 2 + 1), complex)
            for some in slices(lot.stop - lot.start, _RINGS_AT_ONCE):
                padded[: some.stop - some.start, : rings.n_freq] = spectra[lot][some]
                np.fft.irfft(padded[: some.stop - some.start], rings.n_lon, norm="forward", out=frame[lot][some])

        work.quiet().map(fill, lots)
        poles = np.abs(rings.lat) == 90
        frame[poles] = frame[poles, :1]
        work.report((done + 1) / math.prod(frames.shape[:2]))


def synthesise(rings: Rings, coefficients: Array, out: Array, work: Work) -> None:
    """Fill ``out`` from ``coefficients`` ``(batch, times, *rings.shape)``."""
    batch, n_times = coefficients.shape[:2]
    frames = out.reshape(batch, n_times, len(rings.lat), rings.n_lon)
    step = CHUNK // (len(rings.lat) * rings.n_lon)
    if not step and coefficients[0, 0].size <= _FEW:
        _from_few(rings, coefficients, frames, work)
        return

    def fill(piece: tuple[slice, slice, slice]) -> None:
        members, times, rows = piece
        rings.synthesise_rows(coefficients[members, times], rows, frames[members, times])

    some_rows = slices(rings.height, rings.height if step else CHUNK // (rings.parts * rings.n_lon))
    work.map(fill, list(itertools.product(slices(batch, step // n_times), slices(n_times, step), some_rows)))
