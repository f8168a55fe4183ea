"""New fields and movies that are like the data, and do not pass through them."""

import dataclasses
from typing import Any

import numpy as np

from simcore.grids.domain import Domain, cells_of, positions_of
from simcore.grids.moments import Moments
from simcore.grids.points import Points
from simcore.grids.regular import goes_around
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.scattered.conditionals import BYTES_PER_POINT, batch_bytes
from simcore.scattered.places import AnyModel, Places
from simcore.simulation.footprint import Footprint
from simcore.simulation.planning import Request, frame_models, is_wrapped, plan
from simcore.simulation.sampler import Sampler
from simcore.simulation.simulators import Simulator, SpaceTimeSimulator
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.times import are_even
from simcore.support.work import Work

from ..covariates import Covariates
from ..levels import levelled
from ..observations import Data
from ..problem import Problem, check_mean
from ..series import count_sampled, sampled
from ..vecchia import trend_coefficients
from .adjusting import Adjusted, Adjustment
from .conditioning import request_of


def _drawn_on(model: AnyModel, target: Domain) -> tuple[Domain, Array | None]:
    """The grid and the even times of a movie, where the model can make one. Else the places, each with its time."""
    if not isinstance(target, Moments):
        return target, None
    grid, times = target.grid, target.times
    is_even = times.size > 1 and are_even(np.diff(times))
    if is_even and (goes_around(cells_of(grid)[0]) or frame_models(model)):
        return grid, times
    lon, lat = (degrees.reshape(grid.shape) for degrees in positions_of(grid))
    return Points(lon, lat, time=times.reshape(*times.shape, *[1] * lon.ndim)), None


def wraps(model: AnyModel, target: Domain, blocks: str) -> bool:
    """Whether time is wrapped on a circle, whose κ may depend on the memory budget."""
    grid, times = _drawn_on(model, target)
    return times is not None and is_wrapped(model, grid, blocks, False)


def like_footprint(model: AnyModel, target: Domain, data: Data, blocks: str, kappa: int, work: Work) -> Footprint:
    grid, times = _drawn_on(model, target)
    prior = plan(Request(model, grid, blocks, n_times=1 if times is None else len(times), kappa=kappa), work).footprint
    for_the_trend = batch_bytes(work) + BYTES_PER_POINT * count_sampled(data)
    return dataclasses.replace(prior, scratch=prior.scratch + for_the_trend)


class LikeSimulator(Sampler):
    """The model's draws, with the data's mean or trend put back and their transform undone.

    The arguments are as for :func:`krige`, and ``options`` go to the simulator that makes the draws. Times that are
    nearly even, as months are, count as even.
    """

    def __init__(
        self,
        model: AnyModel,
        grid: Domain,
        data: Data,
        mean: float | None = None,
        *,
        times: Any = None,
        trend: str = "constant",
        transform: str | None = None,
        covariates: Covariates = None,
        **options: Any,
    ) -> None:
        request = request_of(model, grid, data, times, transform, covariates)
        (drawn_on, steps), shape = _drawn_on(model, request.target), request.target.shape
        prior: Sampler
        if steps is not None and isinstance(model, SpaceTimeModel):
            prior = SpaceTimeSimulator(model, drawn_on, len(steps), np.ptp(steps) / (len(steps) - 1), **options)
        elif options.keys() & {"kappa", "blend"}:
            raise InputError("kappa and blend are about movies on a grid around the globe, at even times")
        else:
            prior = Simulator(model, drawn_on, **options)
        ready, levels = levelled(request.data, trend)
        problem = Problem.of(model, sampled(ready), check_mean(mean, trend, ready), trend)
        if isinstance(request.target, Moments) and not problem.trend.scales:  # all frames have one mean
            places, level_shape = Places.of(grid), grid.shape
        else:
            places, level_shape = request.places, shape
        level = problem.base + problem.trend.at(places) @ trend_coefficients(problem, prior._work)
        own, spread = levels.at(places) if levels else (0.0, np.ones(len(places)))
        adjustment = Adjustment(
            transform, None, (own + spread * level).reshape(level_shape), spread.reshape(level_shape)
        )
        self.model, self.notices = model, problem.notices
        super().__init__(Adjusted(prior._noise_map, adjustment), grid, shape, prior._footprint, prior._work)
