"""Error bars that follow the place: the variance is scaled by the squared residuals of the stations around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.parallel import slices

#: The stations that count, and the weight of the value 1 beside them.
_NEAREST, _PRIOR = 60, 3
#: It helps if it betters the log-density of a residual by this much, and by this many standard errors.
_WORTH, _SURELY = 0.01, 2.5
#: Beyond its own neighbours, a station's weight falls as this power of distance. In a large gap the factor is then 1.
_FALLING = 6
_AT_ONCE = 5000


@dataclass(frozen=True, eq=False)
class LocalScale:
    """``standardised`` are the residuals of leaving out each of the ``stations``."""

    stations: Places
    standardised: Array

    @cached_property
    def _reaches(self) -> Array:
        return self.stations.tree.query(self.stations.coords, [min(_NEAREST, len(self.stations))])[0][:, 0]

    def at(self, places: Places, skipped: int = 0) -> Array:
        """The factor for the variance, without the ``skipped`` nearest stations."""
        ranks = np.arange(skipped, min(_NEAREST + skipped, len(self.stations))) + 1
        squares, factors = self.standardised**2, np.empty(len(places))
        for some in slices(len(places), _AT_ONCE):
            chords, nearest = self.stations.tree.query(places.coords[some], ranks)
            weights = 1 - (chords / np.maximum(chords[:, -1:], 1e-300)) ** 2
            weights /= np.maximum(chords / self._reaches[nearest], 1) ** _FALLING
            factors[some] = ((weights * squares[nearest]).sum(axis=1) + _PRIOR) / (weights.sum(axis=1) + _PRIOR)
        return factors

    def helps(self) -> bool:
        """Against the best single factor, with each station left out of its own."""
        if len(self.stations) <= 2 * _NEAREST or not self.standardised.any():
            return False
        squares = self.standardised**2
        single, local = (squares / factor + np.log(factor) for factor in (squares.mean(), self.at(self.stations, 1)))
        gains = (single - local) / 2
        return bool(gains.mean() > max(_WORTH, _SURELY * gains.std() / np.sqrt(len(gains))))
