"""The interface behind ``ConditionalSimulator``: one way of conditioning a field on one kind of data."""

import dataclasses
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

from simcore.grids.domain import Domain, in_words, times_of
from simcore.grids.moments import Moments
from simcore.grids.regular import Grid, goes_around
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.places import AnyModel, Places
from simcore.simulation.footprint import Footprint, sphere_footprint
from simcore.support.checks import Array
from simcore.support.memory import REAL
from simcore.support.noise_map import NoiseMap
from simcore.support.times import snapped
from simcore.support.work import Work

from ..covariates import Covariates, names_of, with_covariates
from ..observations import Data, GriddedField, Stations
from ..problem import Problem
from ..series import count_around
from .kriging import Kriging

REMEDY = "Use a coarser grid or fewer stations"
#: Copies of a draw's noise held while the draw is conditioned.
_NOISE_COPIES = 4


@dataclass(frozen=True, eq=False)
class Request:
    """To be conditioned on, ``data`` must have one value for each place. To be sized, they need not."""

    model: AnyModel
    target: Domain
    data: Data
    max_iterations: int = 0
    covariates: Covariates = None

    @cached_property
    def places(self) -> Places:
        return with_covariates(self.target, names_of(self.data), self.covariates)

    def places_beside(self, problem: Problem) -> Places:
        """With times that count as the observations' do."""
        places, observed = self.places, problem.places
        if places.time is None or observed.time is None:
            return places
        return dataclasses.replace(places, time=snapped(places.time, observed.time), pace=observed.pace)

    @property
    def in_time(self) -> bool:
        return self.data.time is not None

    @property
    def times(self) -> Array | None:
        """Those that are asked for, perhaps more than once."""
        return self.target.times.ravel() if isinstance(self.target, Moments) else times_of(self.target)

    @property
    def symmetric(self) -> bool:
        return not isinstance(self.model, SpatialModel) or self.model.symmetric

    @cached_property
    def count(self) -> int:
        return count_around(self.data, self.times)

    @property
    def globe(self) -> Grid | None:
        """The target, if it is a grid on which the circulant method works."""
        return self.target if goes_around(self.target) else None

    @property
    def gapped(self) -> GriddedField | None:
        """The data, if they are cells of that grid."""
        return self.data if self.globe and isinstance(self.data, GriddedField) else None

    @property
    def remedy(self) -> str:
        return "Use a coarser grid or fewer times" if self.in_time else REMEDY

    def footprint(self, held: int, scratch: int, work: Work) -> Footprint:
        """That of an unconditional draw, with more bytes ``held`` for good and more ``scratch`` space."""
        target, field = self.target, REAL * self.target.size
        observed = "observations" if self.in_time else "stations" if isinstance(self.data, Stations) else "cells"
        words = f"Conditioning {in_words(target)} on {self.count:,} {observed}"
        prior = Footprint(0, 0, field, field, "", "")
        if self.globe:
            prior = sphere_footprint(self.globe, self.symmetric, work)
        noise = _NOISE_COPIES * (prior.noise + REAL * self.count)
        return Footprint(prior.factors + held, prior.scratch + scratch, noise, field, words, self.remedy)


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
