"""Cholesky factors of a whole covariance matrix."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from simcore.support.checks import Array
from simcore.support.errors import NotPositiveDefiniteError
from simcore.support.memory import REAL
from simcore.support.parallel import CHUNK
from simcore.support.work import Work

#: Up to this many observations are solved for exactly, and up to this many places are drawn exactly.
MAX_DENSE = 5000
#: A conditional variance below this share of the variance leaves too few digits.
SINGULAR = 1e-10
#: A diagonal is raised by the first of these shares of the variance that carries Cholesky past rounding.
_SHIFTS = (1e-10, 1e-8, 1e-6)
#: The model's temporaries, for each covariance being evaluated.
_BYTES_PER_COVARIANCE = 80


def evaluation_bytes(work: Work) -> int:
    return work.n_threads * _BYTES_PER_COVARIANCE * CHUNK


def matrix_bytes(count: int) -> int:
    return REAL * count**2


def cholesky(lower: Array) -> Array | None:
    """The factor, made in place of a matrix's ``lower`` triangle; None if the matrix is not positive definite."""
    upper, failed = linalg.lapack.dpotrf(lower.T, overwrite_a=True)
    return None if failed else upper.T


def shifted_root(make_lower: Callable[[], Array], variance: float) -> tuple[Array, float]:
    """The factor of the matrix whose lower triangle is made, and what had to be added to its diagonal."""
    for share in _SHIFTS:
        lower = make_lower()
        np.einsum("ii->i", lower)[...] += share * variance
        if (root := cholesky(lower)) is not None:
            return root, float(share * variance)
        del lower  # before the next one is made
    raise NotPositiveDefiniteError("the model is not positive definite at these places")
