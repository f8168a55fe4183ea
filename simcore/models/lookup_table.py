"""A checked polynomial table that stands in for a costly function of distance."""

from collections.abc import Callable

import numpy as np

from simcore.support.checks import Array

_DEGREE = 5
_PIECES_PER_E_FOLD = 48
#: Far below the 1e-9 that "exact" allows, and small enough to leave the blocks positive definite.
_TOLERANCE = 1e-13


def tabulate(function: Callable[[Array], Array], shortest: float) -> Callable[[Array], Array]:
    """``function`` on {0} ∪ [shortest, π] as piecewise polynomials in log θ.

    Rough correlations have a power-law cusp at 0, which is smooth in log θ. If the table misses the
    tolerance at the ends of its pieces, where its error peaks, ``function`` itself is returned.
    """
    start = np.log(shortest) - 1.5 / _PIECES_PER_E_FOLD
    pieces = int((np.log(np.pi) - start) * _PIECES_PER_E_FOLD) + 2
    nodes = (1 - np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))) / 2
    with np.errstate(all="ignore"):
        values = function(np.exp(start + (nodes[:, None] + np.arange(1, pieces)) / _PIECES_PER_E_FOLD))
        at_starts = function(np.exp(start + np.arange(1, pieces) / _PIECES_PER_E_FOLD))
        at_zero = function(np.zeros(1))[0]
    coefficients = np.zeros((_DEGREE + 1, pieces))
    coefficients[:, 1:] = np.linalg.solve(np.vander(nodes), values)
    coefficients[-1, 0] = at_zero  # piece 0 is a constant that serves θ = 0
    if not np.abs(coefficients[-1, 1:] - at_starts).max() < _TOLERANCE:
        return function

    def lookup(theta: Array) -> Array:
        x = np.log(np.maximum(theta, np.exp(start + 0.5 / _PIECES_PER_E_FOLD)))
        x -= start
        x *= _PIECES_PER_E_FOLD
        piece = x.astype(np.intp)
        x -= piece
        result = coefficients[0].take(piece, mode="clip")
        for row in coefficients[1:]:
            result *= x
            result += row.take(piece, mode="clip")
        return result

    return lookup
