"""What a method that stops at some degree of spherical harmonics leaves of a field."""

from collections.abc import Iterator

import numpy as np
from scipy import fft
from scipy.special import cosdg, sindg

from simcore.grids.regular import Grid
from simcore.models.base_sphere import IsotropicModel
from simcore.models.spectrum import angular_spectrum
from simcore.models.user_functions import Isotropic
from simcore.support.checks import Array
from simcore.support.errors import InputError


def _legendre_by_order(lat: Array, degree: int) -> Iterator[Array]:
    """For each order m, the normalised functions of the degrees m … ``degree`` as columns."""
    x, first = sindg(lat), np.ones(len(lat))
    for m in range(degree + 1):
        columns, below, back = [first], np.zeros(len(lat)), 0.0
        for n in range(m + 1, degree + 1):
            step = np.sqrt((4 * n * n - 1) / (n * n - m * m))
            columns.append(step * (x * columns[-1] - back * below))
            below, back = columns[-2], 1 / step
        yield np.column_stack(columns)
        first = first * cosdg(lat) * np.sqrt((2 * m + 3) / (2 * m + 2))


def cut_field(field: Array, grid: Grid, degree: int, first: int = 0) -> Array:
    """The sum of harmonics up to ``degree`` that is nearest to ``field``, with cells weighted by their area.

    Those below the degree ``first`` are then left out. A movie is cut frame by frame.
    """
    if 2 * degree >= min(2 * grid.n_lat - 4, grid.n_lon):
        raise InputError(f"degree {degree} needs more than {degree + 2} latitudes and {2 * degree} longitudes")
    spectrum, weights = fft.rfft(field), np.sqrt(grid.area_weights[:, :1])
    kept = np.zeros_like(spectrum)
    for m, basis in enumerate(_legendre_by_order(grid.lat, degree)):
        weighted, wanted = weights * basis, slice(max(first - m, 0), None)
        terms = np.linalg.solve(weighted.T @ weighted, weighted.T @ (weights[:, 0] * spectrum[..., m]).T)
        kept[..., m] = (basis[:, wanted] @ terms[wanted]).T
    return fft.irfft(kept, grid.n_lon)


def cut_model(model: IsotropicModel, degree: int) -> IsotropicModel:
    """The covariance of the harmonics up to ``degree``."""
    power = angular_spectrum(model, degree)
    return Isotropic(lambda theta: np.polynomial.legendre.legval(np.cos(theta), power))
