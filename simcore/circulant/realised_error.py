"""The covariance that a set of factors really gives, set against the model's, with no Monte Carlo."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.parallel import slices
from simcore.support.work import Work

from .blocks import CHUNK, MIN_PAIRS, pack, unpack_lower
from .factors import Factors
from .fourier import even_transform

#: Takes lat1, lat2, dlon and the realised covariances ``(pairs, time lags, dlon)``; returns their errors.
Comparison = Callable[[Array, Array, Array, Array], Array]


def largest_error(factors: Factors, compare: Comparison, work: Work) -> float:
    """Multiply the factors out, transform back to every pair of points, and ``compare``."""
    rings = factors.rings
    flat = factors.packed.reshape(-1, factors.packed.shape[-1])
    products = np.empty_like(flat)

    def multiply(chunk: slice) -> None:
        roots = unpack_lower(flat[chunk], rings.height)
        products[chunk] = pack(roots @ roots.conj().swapaxes(-1, -2))

    work.part(0, 0.3).map(multiply, slices(len(flat), 2 * CHUNK // rings.height**2))
    blocks = products.reshape(factors.packed.shape)

    def measure(chunk: slice) -> float:
        first, second = (index[chunk] for index in rings.pairs)
        alive = ~(rings.dead[..., first] | rings.dead[..., second])[:, None]
        weights = rings.weights[first] * rings.weights[second]
        spectra = (np.where(alive, blocks[..., chunk], 0) / weights).transpose(2, 3, 1, 0)
        if np.iscomplexobj(spectra):
            values = fft.irfft(spectra, rings.n_lon)
        else:
            values = even_transform(even_transform(spectra, rings.n_lon), factors.circle, axis=-2)
            values = values / (rings.n_lon * factors.circle)
        sides = {1: (values[0] + values[1]) / 2, -1: (values[0] - values[1]) / 2} if rings.split else {1: values[0]}
        lat1, lat2 = rings.row_lat[first, None, None], rings.row_lat[second, None, None]
        dlon = 360 * np.arange(values.shape[-1]) / rings.n_lon
        return max(np.abs(compare(lat1, side * lat2, dlon, realised)).max() for side, realised in sides.items())

    chunks = slices(flat.shape[-1], max(MIN_PAIRS, 2 * CHUNK // len(flat)))
    return float(max(work.part(0.3, 1).map(measure, chunks)))


def spatial_error(factors: Factors, model: SpatialModel, work: Work) -> float:
    return largest_error(factors, lambda lat1, lat2, dlon, realised: realised - model.between(lat1, lat2, dlon), work)
