"""A space-time covariance from a few of its time lags.

As a table over distance and lag, C(θ, u) has a low numerical rank: some twenty of its columns give all others to
rounding. Only those lags are assembled. Padding and the transform in time are linear, so they act on the weights alone.
"""

import numpy as np
from scipy import linalg

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array

from .fourier import even_transform
from .ring_covariance import RingCovariance, ring_distances
from .rings import Rings
from .time_circle import TimeWrap

#: Distances for choosing the lags: evenly spread, and crowded towards each of 0 and π, where a model may have a cusp.
_EVEN, _CROWDED = 200, 60
#: As shares of the variance: the root mean square that a lag must add to be taken, and the error allowed in between.
_NEW, _ALLOWED = 3e-16, 3e-14
#: With more than this share of the lags, or more than this many, weights cost more than a transform of them all.
_WORTH_WEIGHTS, _MOST_WEIGHTED = 0.75, 120


def _distances(shortest: float) -> Array:
    crowded = np.geomspace(min(shortest, 0.1) / 2, 0.3, _CROWDED)
    return np.unique(np.concatenate([crowded, np.linspace(0, np.pi, _EVEN), np.pi - crowded]))


class FewLags:
    """The ``lags`` to assemble, and the way from their blocks to those of every frequency in time."""

    def __init__(self, model: SpaceTimeModel, wrap: TimeWrap, shortest: float) -> None:
        self._model, self.wrap = model, wrap
        self.lags = wrap.lags
        #: ``(frequencies, lags)``, or None if every lag is assembled.
        self.weights: Array | None = None
        theta = _distances(shortest)
        table = model.covariance(theta[:, None], wrap.lags)
        if not np.isfinite(table).all():
            return
        triangle, order = linalg.qr(table, mode="r", pivoting=True, check_finite=False)
        rank = np.count_nonzero(np.abs(triangle.diagonal()) > _NEW * np.sqrt(len(theta)) * abs(model.sill))
        if not 0 < rank <= min(_WORTH_WEIGHTS * len(wrap.lags), _MOST_WEIGHTED):
            return
        mix = np.empty((len(wrap.lags), rank))
        mix[order] = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank], check_finite=False).T
        unseen = model.covariance((theta[2:, None] + theta[1:-1, None]) / 2, wrap.lags)
        if np.abs(unseen[:, order[:rank]] @ mix.T - unseen).max() <= _ALLOWED * abs(model.sill):
            self.lags = wrap.lags[order[:rank]]
            self.weights = even_transform(wrap.padded(mix), wrap.circle, axis=-2)

    @property
    def n_frequencies(self) -> int:
        return self.wrap.circle // 2 + 1

    def covariance(self, rings: Rings) -> RingCovariance:
        def sample(lat1: Array, lat2: Array, n_lon: int) -> list[Array]:
            distances = ring_distances(rings, lat1, lat2, n_lon)
            return [self._model.covariance(theta, self.lags[:, None]) for theta in distances]

        return RingCovariance(sample, self._model.sill, time_lags=len(self.lags))

    def transform(self, values: Array, wanted: slice) -> Array:
        """The ``wanted`` frequencies in time, from ``values`` with ``lags`` on axis −2."""
        if self.weights is None:
            return even_transform(self.wrap.padded(values.copy()), self.wrap.circle, axis=-2)[..., wanted, :]
        return self.weights[wanted] @ values
