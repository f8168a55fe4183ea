"""The covariance that a set of factors really gives, set against the model's, with no Monte Carlo."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.work import Work

from ..spectra.fourier import even_transform
from .base import RealisedPairs, Roots

#: Takes lat1, lat2, dlon and the realised covariances ``(pairs, time lags, dlon)``; returns their errors.
Comparison = Callable[[Array, Array, Array, Array], Array]


def largest_error(factors: Roots, compare: Comparison, work: Work) -> float:
    """Multiply the factors out, transform back to every pair of points, and ``compare``."""
    rings = factors.rings

    def measure(piece: RealisedPairs) -> float:
        first, second, blocks = piece()
        alive = ~(rings.dead[..., first] | rings.dead[..., second])[:, None]
        weights = rings.weights[first] * rings.weights[second]
        spectra = (np.where(alive, blocks, 0) / weights).transpose(2, 3, 1, 0)
        spectra = np.pad(spectra, [(0, 0)] * 3 + [(0, rings.n_lon // 2 + 1 - rings.n_freq)])
        if np.iscomplexobj(spectra):
            values = fft.irfft(spectra, rings.n_lon)
        else:
            values = even_transform(even_transform(spectra, rings.n_lon), factors.circle, axis=-2)
            values = values / (rings.n_lon * factors.circle)
        sides = {1: (values[0] + values[1]) / 2, -1: (values[0] - values[1]) / 2} if rings.split else {1: values[0]}
        lat1, lat2 = rings.row_lat[first, None, None], rings.row_lat[second, None, None]
        dlon = 360 * np.arange(values.shape[-1]) / rings.n_lon
        return max(np.abs(compare(lat1, side * lat2, dlon, realised)).max() for side, realised in sides.items())

    return float(max(work.part(0.3, 1).map(measure, factors.multiplied_out(work.part(0, 0.3)))))


def spatial_error(factors: Roots, model: SpatialModel, work: Work) -> float:
    return largest_error(factors, lambda lat1, lat2, dlon, realised: realised - model.between(lat1, lat2, dlon), work)
