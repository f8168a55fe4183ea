"""The last step of both algorithms: from Fourier coefficients to fields, a few frames or rings at a time."""

import itertools

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.rings import Rings


def synthesise(rings: Rings, coefficients: Array, out: Array, work: Work) -> None:
    """Fill ``out`` from ``coefficients`` ``(batch, times, *rings.shape)``."""
    batch, n_times = coefficients.shape[:2]
    frames = out.reshape(batch, n_times, len(rings.lat), rings.n_lon)
    step = CHUNK // (len(rings.lat) * rings.n_lon)

    def fill(piece: tuple[slice, slice, slice]) -> None:
        members, times, rows = piece
        rings.synthesise_rows(coefficients[members, times], rows, frames[members, times])

    some_rows = slices(rings.height, rings.height if step else CHUNK // (rings.parts * rings.n_lon))
    work.map(fill, list(itertools.product(slices(batch, step // n_times), slices(n_times, step), some_rows)))
