"""A grid at several times, as one set of places to predict at."""

from dataclasses import dataclass

import numpy as np

from simcore.support.checks import Array

from .domain import Domain, Labels, Stored, in_words, labels_of, positions_of, stored_form


@dataclass(frozen=True, eq=False)
class Moments(Domain):
    """``times`` is one number, or a list that gives the fields a first axis."""

    grid: Domain
    times: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.times.shape, *self.grid.shape)

    def _positions(self) -> tuple[Array, Array]:
        lon, lat = positions_of(self.grid)
        return np.tile(lon, self.times.size), np.tile(lat, self.times.size)

    def _times(self) -> Array:
        return np.repeat(self.times, self.grid.size)

    def _labels(self) -> Labels:
        return labels_of(self.grid)

    def _stored(self) -> Stored:
        stored = stored_form(self.grid)
        return Stored(stored.record | {"times": self.times.tolist()}, stored.arrays)

    def _words(self) -> str:
        return in_words(self.grid) + f" at {self.times.size:,} times" * (self.times.size > 1)
