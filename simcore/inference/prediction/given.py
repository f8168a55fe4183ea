"""The interface behind ``ConditionalSimulator``: one way of conditioning a field on one kind of data."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simcore.grids.domain import Domain, in_words
from simcore.grids.regular import Grid, goes_around
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.places import Places
from simcore.simulation.footprint import Footprint, sphere_footprint
from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.noise_map import NoiseMap
from simcore.support.work import Work

from ..covariates import Covariates, names_of, with_covariates
from ..observations import Data, GriddedField, Stations, count_places
from ..problem import Problem
from ..transforms import restored
from .kriging import Kriging

REMEDY = "Use a coarser grid or fewer stations"
#: Copies of a draw's noise held while the draw is conditioned.
_NOISE_COPIES = 4


@dataclass(frozen=True, eq=False)
class Request:
    """To be conditioned on, ``data`` must have one value for each place. To be sized, they need not."""

    model: SpatialModel
    target: Domain
    data: Data
    max_iterations: int = 0
    covariates: Covariates = None

    @cached_property
    def places(self) -> Places:
        return with_covariates(self.target, names_of(self.data), self.covariates)

    @property
    def count(self) -> int:
        return count_places(self.data)

    @property
    def globe(self) -> Grid | None:
        """The target, if it is a grid on which the circulant method works."""
        return self.target if goes_around(self.target) else None

    @property
    def gapped(self) -> GriddedField | None:
        """The data, if they are cells of that grid."""
        return self.data if self.globe and isinstance(self.data, GriddedField) else None

    def footprint(self, held: int, scratch: int, work: Work) -> Footprint:
        """That of an unconditional draw, with more bytes ``held`` for good and more ``scratch`` space."""
        target, field = self.target, REAL * self.target.size
        observed = "stations" if isinstance(self.data, Stations) else "cells"
        words = f"Conditioning {in_words(target)} on {self.count:,} {observed}"
        prior = Footprint(0, 0, field, field, "", "")
        if self.globe:
            prior = sphere_footprint(self.globe, self.model.symmetric, work)
        noise = _NOISE_COPIES * (prior.noise + REAL * self.count)
        return Footprint(prior.factors + held, prior.scratch + scratch, noise, field, words, REMEDY)


class Given(NoiseMap):
    """A map from noise to fields that agree with the data."""

    notices: tuple[str, ...] = ()

    @abstractmethod
    def __init__(self, request: Request, problem: Problem, work: Work) -> None:
        """Set up, and set ``noise_size`` and ``embedding``."""

    @staticmethod
    @abstractmethod
    def footprint(request: Request, work: Work) -> Footprint:
        """The memory that it would take, from the sizes alone."""

    @abstractmethod
    def kriging(self, work: Work) -> Kriging:
        """The mean and variance of the draws."""


class Adjusted(NoiseMap):
    """Draws whose variance about their mean is scaled by any ``factors``, and which then undo any ``transform``."""

    def __init__(self, given: Given, factors: Array | None, transform: str | None, work: Work) -> None:
        self._given, self._transform = given, transform
        self.noise_size, self.embedding = given.noise_size, given.embedding
        self._stretch: tuple[Array, Array] | None = None
        if factors is not None:
            mean = given.kriging(work.quiet()).mean
            self._stretch = mean, np.sqrt(factors).reshape(mean.shape)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        self._given.colour(noise, out, work)
        if self._stretch:
            mean, by = self._stretch
            out[...] = mean + by * (out - mean)
        if self._transform:
            out[...] = restored(out, self._transform)
