"""The diagonal blocks of a covariance matrix: from a model to packed triangles in frequency space."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import fft

from simcore.grid import great_circle
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance, unchecked_covariance
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import slices
from simcore.support.work import Work

from .fourier import even_transform
from .rings import Rings

#: Numbers handled at once: few enough to stay in the cache, many enough that threads seldom meet at the GIL.
CHUNK = 120_000
#: Ring pairs handled at once at the least, so that each write fills a cache line.
MIN_PAIRS = 8
#: For fewer distances than this, a lookup table costs more than it saves.
_WORTH_A_TABLE = 30_000
#: Given latitudes ``(pairs, 1)``, the covariances ``(pairs, time lags, longitude lags)`` of those rings,
#: followed, for split rings, by the covariances with the second ring mirrored.
RingCovariance = Callable[[Array, Array], list[Array]]


def ring_distances(rings: Rings, lat1: Array, lat2: Array) -> list[Array]:
    """Distances ``(pairs, 1, n_freq)``, in the order of a :data:`RingCovariance`."""
    dlon = 360 * np.arange(rings.n_freq) / rings.n_lon
    same = great_circle(lat1, lat2, dlon)[:, None]
    if not rings.split:
        return [same]
    if rings.n_lon % 2:
        return [same, great_circle(lat1, -lat2, dlon)[:, None]]
    return [same, np.pi - same[..., ::-1]]  # the mirrored ring holds the antipodes


def spatial_covariance(model: SpatialModel, rings: Rings) -> RingCovariance:
    if isinstance(model, IsotropicModel):
        covariance = unchecked_covariance(model)
        if len(rings.pairs[0]) * rings.n_freq > _WORTH_A_TABLE:
            steps = great_circle(rings.lat, rings.lat, 360 / rings.n_lon)
            shortest = min(steps[steps > 0].min(initial=np.pi), np.radians(np.diff(rings.lat).min()))
            covariance = bulk_covariance(model, shortest)
        return lambda a, b: [covariance(theta) for theta in ring_distances(rings, a, b)]
    dlon = 360 * np.arange(rings.n_freq if model.symmetric else rings.n_lon) / rings.n_lon
    if model.symmetric:
        sides = (1, -1) if rings.split else (1,)
        return lambda a, b: [model.between(a, side * b, dlon)[:, None] for side in sides]

    def checked(a: Array, b: Array) -> list[Array]:
        values, allowed = model.between(a, b, dlon), 1e-10 * largest_variance(model, rings)
        if np.abs(values - model.between(b, a, -dlon)).max() > allowed:
            raise InputError(
                "the function is not a covariance: f(lat1, lat2, dlon) must equal f(lat2, lat1, −dlon), "
                "and repeat every 360° of dlon"
            )
        at_pole = ((np.abs(a) == 90) | (np.abs(b) == 90))[:, 0]
        if np.ptp(values[at_pole], axis=1).max(initial=0) > allowed:
            raise InputError("the function depends on dlon at a pole, which is one point: use layout='centred'")
        return [values[:, None]]

    return checked


def largest_variance(model: SpatialModel, rings: Rings) -> float:
    return float(np.max(model.between(rings.lat, rings.lat, 0.0)))


def assemble(
    rings: Rings,
    covariance: RingCovariance,
    work: Work,
    *,
    circle: int = 1,
    hermitian: bool = False,
) -> Array:
    """The blocks' lower triangles as ``(n_freq, time frequencies, parts, pairs)``.

    ``circle`` is the length of the time circle: 1 on the sphere alone. Dead rows are zero.
    """
    first, second = rings.pairs
    n_lags = circle // 2 + 1
    packed = np.empty((rings.n_freq, n_lags, rings.parts, len(first)), complex if hermitian else float)
    weights = rings.weights[first] * rings.weights[second]

    def fill(chunk: slice) -> None:
        values = covariance(rings.row_lat[first[chunk], None], rings.row_lat[second[chunk], None])
        if rings.split:
            values = [values[0] + values[1], values[0] - values[1]]
        for part, value in enumerate(values):
            with np.errstate(all="ignore"):
                spectrum = fft.rfft(value) if hermitian else even_transform(value, rings.n_lon)
                spectrum = even_transform(spectrum, circle, axis=-2)
            if not np.isfinite(spectrum[:, 0, 0]).all():  # frequency 0 sums every value
                raise InputError("the model's covariance is NaN or infinite at some distance on this grid")
            packed[:, :, part, chunk] = spectrum.T

    work.map(fill, slices(len(first), max(MIN_PAIRS, CHUNK // (rings.n_freq * n_lags))))
    for pair in np.flatnonzero(weights != 1):
        alive = ~(rings.dead[..., first[pair]] | rings.dead[..., second[pair]])
        packed[..., pair] *= np.where(alive[:, None], weights[pair], 0)
    return packed


@functools.lru_cache(maxsize=8)
def _triangle(height: int) -> tuple[Array, Array]:
    """Where the packed entries sit in a flattened square, and which packed entry each square entry reads."""
    row, column = np.tril_indices(height)
    source = np.empty((height, height), np.intp)
    source[row, column] = source[column, row] = np.arange(len(row))
    return row * height + column, source


def pack(squares: Array) -> Array:
    return squares.reshape(*squares.shape[:-2], -1).take(_triangle(squares.shape[-1])[0], axis=-1, mode="clip")


def unpack(packed: Array, height: int) -> Array:
    """Packed triangles as whole symmetric or Hermitian matrices."""
    squares = packed.take(_triangle(height)[1], axis=-1, mode="clip")
    if np.iscomplexobj(squares):
        np.conjugate(squares, out=squares, where=~np.tri(height, dtype=bool))
    return squares


def unpack_lower(packed: Array, height: int) -> Array:
    """Packed triangles as lower triangular matrices."""
    squares = packed.take(_triangle(height)[1], axis=-1, mode="clip")
    squares *= _lower_mask(height)
    return squares


@functools.lru_cache(maxsize=8)
def _lower_mask(height: int) -> Array:
    return np.tri(height)
