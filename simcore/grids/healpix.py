"""The geometry of HEALPix (Górski et al. 2005, ApJ 622, 759): 12·nside² cells of equal area, on 4·nside − 1 rings.

In ring order the cells count eastwards along each ring, from north to south. In nested order they count along a
Z-shaped curve in each of 12 faces, which needs an nside that is a power of two.
"""

import numpy as np
from numpy.typing import ArrayLike

from simcore.support.checks import Array

#: Up to here, a cell's index is exact as a float.
MAX_NSIDE = 2**24


def _layout(nside: int, ring: Array) -> tuple[Array, Array, Array]:
    """For rings counted from 1: their cells per quarter, whether they start half a cell east of 0°, and their first
    cells in ring order."""
    from_pole = np.minimum(ring, 4 * nside - ring)
    quarter = np.minimum(from_pole, nside)
    shifted = (from_pole - quarter) % 2 == 0
    nearer_pole = 2 * quarter * (quarter - 1) + 4 * nside * (from_pole - quarter)
    return quarter, shifted, np.where(ring == from_pole, nearer_pole, 12 * nside**2 - nearer_pole - 4 * quarter)


def _latitudes(nside: int, ring: Array) -> Array:
    from_pole = np.minimum(ring, 4 * nside - ring)
    in_cap = np.pi / 2 - 2 * np.arcsin(from_pole / (np.sqrt(6) * nside))
    in_belt = np.arcsin((2 * nside - np.maximum(from_pole, nside)) / (1.5 * nside))
    return np.degrees(np.where(from_pole < nside, in_cap, in_belt)) * np.sign(2 * nside - ring)


def rings(nside: int) -> tuple[Array, Array, Array]:
    """From north to south, each ring's latitude, number of points and first longitude, in degrees.

    >>> [part.round(1).tolist() for part in rings(1)]
    [[41.8, 0.0, -41.8], [4, 4, 4], [45.0, 0.0, 45.0]]
    """
    ring = np.arange(1, 4 * nside)
    quarter, shifted, _ = _layout(nside, ring)
    return _latitudes(nside, ring), 4 * quarter, 45 * shifted / quarter


def nest_to_ring(nside: int, nested: ArrayLike) -> Array:
    """The indices in ring order of the cells that have these indices in nested order.

    >>> nest_to_ring(2, [0, 1, 2, 3]).tolist()
    [13, 5, 4, 0]
    """
    face, within = np.divmod(np.asarray(nested, np.int64), nside**2)
    # From a face's southern corner, the even bits count the steps to the north-east, and the odd to the north-west.
    east, west = np.zeros_like(within), np.zeros_like(within)
    for bit in range(int(nside).bit_length() - 1):
        east |= (within >> 2 * bit & 1) << bit
        west |= (within >> 2 * bit + 1 & 1) << bit
    row, column = np.divmod(face, 4)
    quarter, shifted, first = _layout(nside, (row + 2) * nside - 1 - east - west)
    half_cells = (2 * column + (row != 1)) * quarter + east - west
    return first + (half_cells - shifted) // 2 % (4 * quarter)


def centres(nside: int, index: ArrayLike) -> tuple[Array, Array]:
    """The longitudes and latitudes of cells in ring order. The cost is that of these cells, whatever the nside."""
    index = np.asarray(index, np.int64)
    from_end, cap = np.minimum(index, 12 * nside**2 - 1 - index), 2 * nside * (nside - 1)
    in_cap = (1 + np.sqrt(1 + 2 * from_end).astype(np.int64)) // 2
    from_pole = np.where(from_end < cap, in_cap, nside + (from_end - cap) // (4 * nside))
    ring = np.where(index == from_end, from_pole, 4 * nside - from_pole)
    quarter, shifted, first = _layout(nside, ring)
    return (index - first + shifted / 2) * 90 / quarter, _latitudes(nside, ring)
