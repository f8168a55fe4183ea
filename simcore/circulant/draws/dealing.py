"""Noise dealt by place, so that a seed gives the same picture on any grid.

Any rotation of white noise is white, so the field stays exact. Each ring is known by a fixed latitude that its cell
holds. That number sets its place in the order of a block's rows, and names a random stream of its own, from which the
ring takes its noise frequency by frequency from 0 up.

On a coarse grid a ring can lie degrees from its fixed latitude, and would move the picture that far. So there the
streams draw a simple process along the meridian, and each ring takes what is new in it at the ring's true latitude.
"""

import functools

import numpy as np

from simcore.support.checks import Array
from simcore.support.seeds import Source

from ..spectra.rings import Rings, fixed_latitudes

#: A hemisphere with fewer rings than this is coarse. The fixed latitudes below this number are 1.4° apart.
_FINE = 64
#: Each band of frequencies starts at one of these, and its process loses its memory at that rate, per radian.
#: It is a Matérn process of smoothness 3/2 in Mercator's coordinate, which suits rough and smooth models alike.
_BANDS, _RATES = (0, 3, 6, 12, 24, 48), (2, 5, 9, 17, 33, 60)
#: Keeps Mercator's coordinate finite at a pole, and the process regular for rings that nearly coincide.
_SHORT_OF_POLE, _JITTER = 0.98, 1e-9
#: The last movie's noise is kept if it takes no more bytes than this. While a slider moves the model, it is the same.
_KEPT_BYTES = 24 * 10**6
_last_movie: dict[object, Array] = {}


@functools.lru_cache(maxsize=16)
def _rotations(away: tuple[float, ...], numbers: tuple[int, ...]) -> tuple[Array, Array]:
    """For rings ``away`` from the equator: the streams, and ``(bands, rings, streams)`` with orthonormal rows."""
    streams = np.union1d(np.arange(1, _FINE), numbers)
    places = np.arcsinh(np.tan(_SHORT_OF_POLE * np.radians(np.concatenate([fixed_latitudes(streams), away]))))
    apart = np.multiply.outer(_RATES, np.abs(places[: len(streams), None] - places))
    correlation = (1 + apart) * np.exp(-apart)
    root = np.linalg.cholesky(correlation[..., : len(streams)] + _JITTER * np.eye(len(streams)))
    new, gains = np.linalg.qr(np.linalg.solve(root, correlation[..., len(streams) :]))
    return streams, np.where(np.einsum("bii->bi", gains) < 0, -1, 1)[..., None] * new.swapaxes(1, 2)


def _hemisphere(away: Array, numbers: Array, n_freq: int, source: Source) -> Array:
    """For each ring and frequency: the real and the imaginary part, of the hemispheres' sum and their difference."""
    noise = np.empty((len(away), n_freq, 2, 2))
    if len(away) >= _FINE:
        source.fill_rows(numbers, noise)
        return noise
    streams, rotations = _rotations(tuple(away), tuple(numbers))
    source.fill_rows(streams, drawn := np.empty((len(streams), n_freq, 2, 2)))
    for first, stop, rotation in zip(_BANDS, (*_BANDS[1:], None), rotations, strict=True):
        noise[:, first:stop] = np.tensordot(rotation, drawn[:, first:stop], 1)
    return noise


def dealt(rings: Rings, source: Source) -> Array:
    """White coefficients ``rings.shape``, for rings that start at longitude 0."""
    noise, numbers = np.empty(rings.shape), rings.numbers[rings.rows]
    for sign, side in ((1, rings.row_lat >= 0), (-1, rings.row_lat < 0)):
        rows = np.flatnonzero(side)[np.argsort(numbers[side], kind="stable")]
        if len(rows):
            own = _hemisphere(np.abs(rings.row_lat[rows]), numbers[rows], rings.n_freq, source)
            own = own if rings.split else (own[..., :1] + sign * own[..., 1:]) / np.sqrt(2)
            noise[..., rows] = own.transpose(1, 2, 3, 0)
    return noise


def deal(rings: Rings, lon_start: float, source: Source, out: Array) -> None:
    """The same into ``out``, with each wave turned so that its crests lie where they would from longitude 0."""
    noise, angle = dealt(rings, source), np.radians(lon_start) * np.arange(rings.n_freq)[:, None, None]
    real, imaginary = noise[:, 0], noise[:, 1]
    out[:, 0] = np.cos(angle) * real - np.sin(angle) * imaginary
    out[:, 1] = np.sin(angle) * real + np.cos(angle) * imaginary


def deal_frames(rings: Rings, lon_start: float, source: Source, out: Array) -> None:
    """The same for each frame of ``out``, from the source's child of that number."""
    key = rings.lat.tobytes(), out.shape, lon_start, source
    if (known := _last_movie.get(key)) is not None:
        out[...] = known
        return
    _last_movie.clear()
    for index, frame in enumerate(out):
        deal(rings, lon_start, source.child(index), frame)
    if out.nbytes <= _KEPT_BYTES:
        _last_movie[key] = out.copy()
