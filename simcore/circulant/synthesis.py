"""The last step of both algorithms: from Fourier coefficients to fields, a few frames at a time."""

from simcore.support.checks import Array
from simcore.support.parallel import slices
from simcore.support.work import Work

from .blocks import CHUNK
from .rings import Rings


def synthesise(rings: Rings, coefficients: Array, out: Array, work: Work) -> None:
    """Fill ``out`` from ``coefficients`` ``(batch, times, *rings.shape)``."""
    batch, n_times = coefficients.shape[:2]
    frames = out.reshape(batch, n_times, len(rings.lat), rings.n_lon)
    step = CHUNK // (len(rings.lat) * rings.n_lon)

    def fill(where: tuple[slice, slice]) -> None:
        frames[where] = rings.synthesise(coefficients[where])

    work.map(fill, [(members, times) for members in slices(batch, step // n_times) for times in slices(n_times, step)])
