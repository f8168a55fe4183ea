"""Full blocks: from a model's ring covariances to packed triangles in frequency space."""

import functools
import math
import mmap

import numpy as np

from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from .ring_covariance import RingCovariance, guessed_frequencies, longitudes_for, mercator_gap, pair_spectra
from .rings import Rings

#: Ring pairs handled at once at the least, so that each write fills a cache line.
MIN_PAIRS = 8
#: Pairs whose guessed needs are within this ratio are sampled alike.
_ALIKE = 1.25
#: A spectrum that holds nothing past some frequency is rounding by this many times that, and this many more.
_PAST_THE_TOP, _SPARE = 1.3, 6
#: Zeros of more bytes than this are mapped page by page, so that those which stay zero take no memory.
_MAPPED_BYTES = 400 * 10**6


def _lazy_zeros(shape: tuple[int, ...]) -> Array:
    """NumPy asks for huge pages, of which one write claims 2 MB."""
    size = math.prod(shape) * REAL
    if size < _MAPPED_BYTES:
        return np.zeros(shape)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY)).reshape(shape)


def _pieces(rings: Rings, covariance: RingCovariance) -> list[tuple[Array, int]]:
    """Pairs to sample together, each lot with the longitudes to start from."""
    first, second = rings.pairs
    most = rings.n_freq if rings.top is None else _PAST_THE_TOP * rings.top + _SPARE
    needs = np.full(len(first), float(most))
    if covariance.even and len(first) * rings.n_freq * covariance.time_lags > CHUNK:
        guessed = np.minimum(guessed_frequencies(mercator_gap(rings, first, second)), most)
        needs = _ALIKE ** np.ceil(np.log(guessed) / np.log(_ALIKE))
    pieces = []
    for need in np.unique(needs)[::-1]:
        pairs, n_lon = np.flatnonzero(needs == need), longitudes_for(rings, need)
        step = max(MIN_PAIRS, CHUNK // (n_lon * covariance.time_lags))
        pieces += [(pairs[some], n_lon) for some in slices(len(pairs), step)]
    return pieces


def assemble(
    rings: Rings, covariance: RingCovariance, work: Work, *, slots: int = 1, window: slice | None = None
) -> Array:
    """The blocks' lower triangles as ``(frequencies, slots, parts, pairs)``, with the time lags in the first slots.

    The frequencies are those of the ``window``, or else all.
    """
    first, second = rings.pairs
    window = window or slice(0, rings.n_freq)
    shape = window.stop - window.start, slots, rings.parts, len(first)
    packed = _lazy_zeros(shape) if slots > 1 else np.zeros(shape, float if covariance.even else complex)
    starts = np.arange(0, packed.size, len(first)).reshape(*shape[:3], 1)

    def fill(piece: tuple[Array, int]) -> None:
        pairs, n_lon = piece
        spectra = pair_spectra(rings, covariance, first[pairs], second[pairs], n_lon)[..., window]
        # By flat index, the writes go block by block. Indexing the last axis would stride through all blocks per pair.
        places = starts[: spectra.shape[-1], : covariance.time_lags] + pairs
        packed.reshape(-1)[places] = np.ascontiguousarray(spectra.transpose(3, 2, 0, 1))

    work.map(fill, _pieces(rings, covariance))
    return packed


@functools.lru_cache(maxsize=8)
def _triangle(height: int) -> tuple[Array, Array]:
    """Where the packed entries sit in a flattened square, and which packed entry each square entry reads."""
    column, row = np.triu_indices(height)
    source = np.empty((height, height), np.intp)
    source[row, column] = source[column, row] = np.arange(len(row))
    return row * height + column, source


def diagonal_places(height: int) -> Array:
    return _triangle(height)[1].diagonal()


def pack(squares: Array, out: Array | None = None) -> Array:
    places = _triangle(squares.shape[-1])[0]
    return squares.reshape(*squares.shape[:-2], squares.shape[-1] ** 2).take(places, axis=-1, out=out, mode="clip")


def unpack(packed: Array, height: int) -> Array:
    """Packed triangles as whole symmetric or Hermitian matrices."""
    squares = packed.take(_triangle(height)[1], axis=-1, mode="clip")
    if np.iscomplexobj(squares):
        np.conjugate(squares, out=squares, where=~np.tri(height, dtype=bool))
    return squares


def unpack_lower(packed: Array, height: int) -> Array:
    """Packed triangles as lower triangular matrices. NumPy's Cholesky and eigenvalue routines read no more."""
    squares = np.zeros((*packed.shape[:-1], height, height), packed.dtype)
    squares.reshape(-1)[_upper_masks(height, 1 << squares.size.bit_length())[: squares.size]] = packed.reshape(-1)
    return squares.swapaxes(-1, -2)


@functools.lru_cache(maxsize=8)
def _upper_masks(height: int, length: int) -> Array:
    """One upper triangle after another, flat, since only a mask of the array's own shape is copied in runs."""
    return np.resize(np.tri(height, dtype=bool).T, length)
