"""The Fourier transform of sequences that are even on a circle, stored by their distinct half."""

import functools

import numpy as np
from scipy import fft
from scipy.special import cosdg

from simcore.support.checks import Array

#: Up to this many terms a matrix product beats the FFT: for any length, and for odd or awkward ones.
_DIRECT, _DIRECT_IF_AWKWARD = 40, 200


def multiplicity(length: int) -> Array:
    """How often each of the lags (or frequencies) 0 … length // 2 occurs on a circle of ``length``."""
    counts = np.full(length // 2 + 1, 2.0)
    counts[0] = 1
    if length % 2 == 0:
        counts[-1] = 1
    return counts


@functools.lru_cache(maxsize=32)
def _cosines(length: int) -> Array:
    index = np.arange(length // 2 + 1)
    return multiplicity(length)[:, None] * cosdg(360 * np.arange(length) / length)[np.outer(index, index) % length]


def even_transform(half: Array, length: int, axis: int = -1) -> Array:
    """The DFT along axis −1 or −2 (a DCT-I for even lengths). Applied twice, it multiplies by ``length``."""
    if length == 1:
        return half
    awkward = length % 2 or fft.next_fast_len(length, real=True) != length
    if half.shape[axis] <= (_DIRECT_IF_AWKWARD if awkward else _DIRECT):
        if axis == -2:
            return _cosines(length).T @ half
        return (half.reshape(-1, half.shape[-1]) @ _cosines(length)).reshape(half.shape)
    if length % 2 == 0:
        return fft.dct(half, type=1, axis=axis)
    whole = fft.irfft(half, length, axis=axis, norm="forward")
    return whole.take(np.arange(half.shape[axis]), axis=axis)
