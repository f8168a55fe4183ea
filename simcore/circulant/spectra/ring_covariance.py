"""Step 1, and the transform of step 2: the covariance of two rings along the longitude, and its spectrum.

Away from each other and from each other's antipodes, two rings have a covariance that is analytic in longitude. Its
Fourier coefficients then fall like exp(−m·D), with D the rings' distance on a Mercator map, so few longitudes give all
that matter. That only supplies a first guess: the tail of every spectrum is checked.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import sindg

from simcore.grids.regular import great_circle
from simcore.models.base_sphere import IsotropicModel, SpatialModel, bulk_covariance, unchecked_covariance
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .fourier import even_transform
from .rings import Rings

#: For fewer distances than this, a lookup table costs more than it saves.
_WORTH_A_TABLE = 30_000
#: Sampling more than this share of the longitudes saves too little to be worth the check.
_WORTH_THINNING = 0.8
#: A Fourier coefficient below this share of the variance is rounding, and one above the next is far from that.
_ROUNDING, _UNRESOLVED = 1e-15, 1e-10
#: The first guess of the frequencies that a pair needs is _E_FOLDINGS / D + _SPARE.
_E_FOLDINGS, _SPARE = 28, 8


@dataclass(frozen=True)
class RingCovariance:
    """A model as the blocks need it.

    ``sample`` takes latitudes ``(pairs, 1)`` and a number n of longitudes. It gives the covariances
    ``(pairs, time lags, lags in longitude)`` of those rings, followed, for split rings, by those with the second ring
    mirrored. If the covariance is ``even`` in longitude, only the lags up to n / 2 are given.
    """

    sample: Callable[[Array, Array, int], list[Array]]
    variance: float
    even: bool = True
    time_lags: int = 1


def ring_distances(rings: Rings, lat1: Array, lat2: Array, n_lon: int) -> list[Array]:
    """Distances ``(pairs, 1, n_lon // 2 + 1)``, in the order of :attr:`RingCovariance.sample`."""
    dlon = 360 * np.arange(n_lon // 2 + 1) / n_lon
    same = great_circle(lat1, lat2, dlon)[:, None]
    if not rings.split:
        return [same]
    if n_lon % 2:
        return [same, great_circle(lat1, -lat2, dlon)[:, None]]
    return [same, np.pi - same[..., ::-1]]  # the mirrored ring holds the antipodes


def largest_variance(model: SpatialModel, rings: Rings) -> float:
    return float(np.max(model.between(rings.lat, rings.lat, 0.0)))


def spatial_covariance(model: SpatialModel, rings: Rings) -> RingCovariance:
    variance = largest_variance(model, rings)
    if isinstance(model, IsotropicModel):
        large = rings.height * (rings.height + 1) // 2 * rings.n_freq > _WORTH_A_TABLE
        covariance = bulk_covariance(model, rings.shortest) if large else unchecked_covariance(model)
        return RingCovariance(lambda *pairs: [covariance(theta) for theta in ring_distances(rings, *pairs)], variance)

    def mirrored(a: Array, b: Array, n_lon: int) -> list[Array]:
        dlon = 360 * np.arange(n_lon // 2 + 1) / n_lon
        return [model.between(a, side * b, dlon)[:, None] for side in ((1, -1) if rings.split else (1,))]

    def checked(a: Array, b: Array, n_lon: int) -> list[Array]:
        dlon, allowed = 360 * np.arange(n_lon) / n_lon, 1e-10 * variance
        values = model.between(a, b, dlon)
        if np.abs(values - model.between(b, a, -dlon)).max() > allowed:
            raise InputError(
                "the function is not a covariance: f(lat1, lat2, dlon) must equal f(lat2, lat1, −dlon), "
                "and repeat every 360° of dlon"
            )
        at_pole = ((np.abs(a) == 90) | (np.abs(b) == 90))[:, 0]
        if np.ptp(values[at_pole], axis=1).max(initial=0) > allowed:
            raise InputError("the function depends on dlon at a pole, which is one point: use layout='centred'")
        return [values[:, None]]

    return RingCovariance(mirrored if model.symmetric else checked, variance, even=model.symmetric)


def mercator_gap(rings: Rings, first: Array, second: Array) -> Array:
    """D for pairs of rows: from one ring to the other or to its mirror image, whichever is nearer."""
    height = np.arctanh(np.minimum(np.abs(sindg(rings.row_lat)), 1 - 1e-16))
    return np.abs(height[first] - height[second])


def guessed_frequencies(gap: Array) -> Array:
    return _E_FOLDINGS / np.maximum(gap, 1e-9) + _SPARE


def longitudes_for(rings: Rings, frequencies: float) -> int:
    """A quick, even number of longitudes that resolves so many frequencies; the grid's own if that is little more."""
    if 2 * frequencies > _WORTH_THINNING * rings.n_lon:
        return rings.n_lon
    return min(2 * fft.next_fast_len(int(frequencies) + 1, real=True), rings.n_lon)


def _spectra(rings: Rings, covariance: RingCovariance, first: Array, second: Array, n_lon: int) -> Array:
    values = covariance.sample(rings.row_lat[first, None], rings.row_lat[second, None], n_lon)
    with np.errstate(all="ignore"):
        parts = np.empty((rings.parts, *values[0].shape))
        if rings.split:
            np.add(values[0], values[1], out=parts[0])
            np.subtract(values[0], values[1], out=parts[1])
        else:
            parts[0] = values[0]
        spectra = even_transform(parts, n_lon) if covariance.even else fft.rfft(parts)
    if not np.isfinite(spectra[..., 0]).all():  # frequency 0 sums every value
        raise InputError("the model's covariance is NaN or infinite at some distance on this grid")
    if n_lon != rings.n_lon:
        spectra *= rings.n_lon / n_lon
    return spectra


def pair_spectra(
    rings: Rings, covariance: RingCovariance, first: Array, second: Array, n_lon: int, negligible: float = 0.0
) -> Array:
    """The blocks' entries for pairs of rows, as ``(parts, pairs, time lags, frequencies)``.

    Sampling starts from ``n_lon`` longitudes and is refined until the last frequencies are rounding, or no more than
    ``negligible`` in a block. Any frequencies beyond those given are smaller still. Dead rows are zero.
    """
    size = rings.n_lon * abs(covariance.variance)
    while True:
        spectra = _spectra(rings, covariance, first, second, n_lon)
        tail = np.abs(spectra[..., -max(3, n_lon // 40) :]).max()
        if n_lon == rings.n_lon or tail <= max(_ROUNDING * size, negligible):
            break
        n_lon = rings.n_lon if tail > _UNRESOLVED * size else longitudes_for(rings, 0.7 * n_lon)
    weights = rings.weights[first] * rings.weights[second]
    if (special := np.flatnonzero(weights != 1)).size:
        alive = ~np.logical_or(*(rings.dead_among(rows[special], spectra.shape[-1]) for rows in (first, second)))
        spectra[:, special] *= np.where(alive, weights[special], 0).transpose(1, 2, 0)[:, :, None]
    return spectra
