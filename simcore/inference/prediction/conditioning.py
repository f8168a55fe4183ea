"""Kriging and conditional simulation, from stations or from a grid with gaps."""

import dataclasses
import warnings
from typing import Any

from numpy.typing import ArrayLike

from simcore.grids.domain import Domain, cells_of, check_domain
from simcore.grids.moments import Moments
from simcore.grids.points import has_times
from simcore.grids.regular import Grid, goes_around
from simcore.scattered.dense import MAX_DENSE
from simcore.scattered.places import AnyModel
from simcore.simulation.footprint import Footprint
from simcore.simulation.sampler import Sampler
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import DataNotice, InputError
from simcore.support.parallel import Progress
from simcore.support.seeds import Seed
from simcore.support.times import check_times, counted, recounted
from simcore.support.work import Work

from ..accepting import for_model, prepare
from ..covariates import Covariates
from ..levels import levelled
from ..observations import Data
from ..problem import Problem, check_mean
from ..series import around
from ..validation import local_scale
from .adjusting import Adjusted, Adjustment
from .gaps import GapSystem, gap_bytes
from .given import Given, Request
from .given_few import GivenFew
from .given_gaps import GivenGaps
from .given_many import GivenMany
from .given_stations import GivenStations
from .kriging import Kriging
from .tiles import Predictor, kriging_bytes


def _given_class(request: Request) -> type[Given]:
    if request.gapped:
        return GivenGaps
    if request.count > MAX_DENSE:
        return GivenMany
    if request.globe:
        return GivenStations
    return GivenFew if request.target.size <= MAX_DENSE else GivenMany


def _kriging_footprint(request: Request, work: Work, with_variance: bool = False) -> Footprint:
    """That of a grid's gaps is found only on demand, and takes memory of its own."""
    if request.globe and request.gapped:
        scratch = gap_bytes(request.globe, request.symmetric, request.count, work)
        if with_variance:
            scratch += kriging_bytes(request.count, request.target.size - request.count, work)
    else:
        scratch = kriging_bytes(request.count, request.target.size, work, request.in_time)
    return Footprint(factors=0, scratch=scratch, noise=0, field=0, request="Kriging", remedy=request.remedy)


def conditional_footprint(model: AnyModel, target: Domain, data: Data, statistic: str, work: Work) -> Footprint:
    """Of a "draw", or else of kriging alone. The target is :func:`at_times`'."""
    request = Request(model, target, data)
    if statistic == "draw":
        return _given_class(request).footprint(request, work)
    return _kriging_footprint(request, work, with_variance=statistic == "sd")


def at_times(grid: Domain, times: Any, data: Data) -> Domain:
    """The places to predict at. If the data have times, so have these, counted as the data's are."""
    if data.time is None:
        if times is not None or has_times(grid):
            raise InputError("times are asked for, but the data have none: give or read them with time=")
        return grid
    if has_times(grid):
        if times is not None:
            raise InputError("the points have times of their own, so times= cannot be given too")
        time = recounted("the points' time", grid.time, grid.calendar, data.calendar)
        return dataclasses.replace(grid, time=time, calendar=data.calendar)
    if times is None:
        raise InputError("the data have times, so say when: give times=, or Points with time=")
    wanted = check_times("times", counted("times", times, data.calendar)[0])
    if wanted.ndim > 1:
        raise InputError(f"times has shape {wanted.shape}: it must be one time, or a list")
    return Moments(grid, wanted)


def request_of(
    model: AnyModel,
    grid: Domain,
    data: Data | ArrayLike,
    times: Any,
    transform: str | None,
    covariates: Covariates,
    max_iterations: int = 1,
) -> Request:
    index = cells_of(check_domain(grid))[1]
    if index is not None and (index < 0).any():
        raise InputError("kriging is not offered on a grid with cells that have no position: use Points for the others")
    found = for_model(model, data, grid if isinstance(grid, Grid) else None, moves=goes_around(grid))
    target, iterations = at_times(grid, times, found), checks.integer("max_iterations", max_iterations, 1)
    return Request(model, target, prepare(found, transform), iterations, covariates)


def _problem(
    request: Request, mean: float | None, trend: str, smooth: bool, transform: str | None, calibrate: bool, work: Work
) -> tuple[Problem, Adjustment]:
    checks.instance("smooth", smooth, bool, "True or False")
    checks.instance("calibrate", calibrate, bool, "True or False")
    places, shape = request.places, request.target.shape  # which refuses any covariates that do not fit
    data, levels = levelled(request.data, trend)
    problem = Problem.of(request.model, around(data, request.times), check_mean(mean, trend, data), trend, smooth)
    factors = None
    if calibrate:
        factors = local_scale(problem, work.part(0, 0)).at(request.places_beside(problem)).reshape(shape)
    return problem, Adjustment(
        transform, factors, *(one.reshape(shape) for one in (levels.at(places) if levels else ()))
    )


def _finished(kriging: Kriging, problem: Problem, adjustment: Adjustment) -> Kriging:
    for notice in () if adjustment.transform else problem.negative_notices(kriging.mean, "the kriging mean"):
        kriging.notices += (notice,)
        warnings.warn(notice, DataNotice, stacklevel=3)
    return adjustment.kriging(kriging)


def draw_notices(simulator: "ConditionalSimulator", draws: Array) -> tuple[str, ...]:
    """What is to be said of these draws alone."""
    if simulator._adjustment.transform:
        return ()
    return simulator._problem.negative_notices(draws, "the draw" if draws.shape == simulator.shape else "the draws")


class ConditionalSimulator(Sampler):
    """Fields or movies of ``model`` on ``grid`` that pass through ``data``. Set up once, then call :meth:`sample`.

    ``mean``, ``times``, ``trend``, ``smooth``, ``transform``, ``calibrate``, ``covariates``, ``max_iterations``,
    ``threads``, ``memory_budget`` and ``progress`` are as for :func:`krige`.

    The draws are in the data's units, and include the uncertainty of an estimated mean or trend. They are exact, unless
    ``embedding`` says otherwise. ``notices`` tells what was done to the data, and how large any approximation is.
    """

    def __init__(
        self,
        model: AnyModel,
        grid: Domain,
        data: Data | ArrayLike,
        mean: float | None = 0.0,
        *,
        times: Any = None,
        trend: str = "constant",
        smooth: bool = False,
        transform: str | None = None,
        calibrate: bool = False,
        covariates: Covariates = None,
        max_iterations: int = 3000,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        request = request_of(model, grid, data, times, transform, covariates, max_iterations)
        self.model, self.mean = model, check_mean(mean, trend, request.data)
        work, way = Work(threads, memory.memory_budget(memory_budget), progress), _given_class(request)
        footprint = way.footprint(request, work)
        footprint.require(work)
        self._problem, self._adjustment = _problem(request, mean, trend, smooth, transform, calibrate, work)
        self._given = way(request, self._problem, work)
        self.notices = (*self._problem.notices, *self._given.notices)
        centre = self._given.kriging(work.quiet()).mean if calibrate else 0.0
        super().__init__(Adjusted(self._given, self._adjustment, centre), grid, request.target.shape, footprint, work)

    def sample(self, size: int | None = None, *, seed: Seed = None, start: int = 0, progress: Progress = None) -> Array:
        """Draws, with ``size``, ``seed``, ``start`` and ``progress`` as for :meth:`Simulator.sample`.

        A :class:`DataNotice` tells of negative values, if the data have none.
        """
        draws = super().sample(size, seed=seed, start=start, progress=progress)
        for notice in draw_notices(self, draws):
            warnings.warn(notice, DataNotice, stacklevel=2)
        return draws

    def kriging(self, *, progress: Progress = None) -> Kriging:
        """The draws' mean and variance, as a :class:`Kriging`. ``progress`` is called with the fraction done."""
        return _finished(self._given.kriging(self._work.reporting_to(progress)), self._problem, self._adjustment)


def krige(
    model: AnyModel,
    grid: Domain,
    stations: Data | ArrayLike,
    mean: float | None = 0.0,
    *,
    times: Any = None,
    trend: str = "constant",
    smooth: bool = False,
    transform: str | None = None,
    calibrate: bool = False,
    covariates: Covariates = None,
    max_iterations: int = 3000,
    threads: int | None = None,
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> Kriging:
    """Predict the field on ``grid`` from ``stations`` under ``model``, and give a :class:`Kriging`.

    - ``grid``: any grid, a region, or :class:`Points`.
    - ``stations``: any data that :func:`fit` takes, such as an array on ``grid`` with NaN in the gaps.
    - ``mean``: the field's known mean, or None to estimate it.
    - ``times``: for data in time, unless the points have their own. They are dates, or numbers that count as the data's
      do. A list gives the results a first axis.
    - ``trend``, ``transform``: as for :func:`fit`. With a transform, ``model`` and ``mean`` are those of the
      transformed values. The results are always in the data's units.
    - ``smooth``: whether the nugget is measurement noise, which the map leaves out. By default it is part of the field,
      and the map passes through the data.
    - ``calibrate``: whether to scale the variance to the residuals of nearby stations.
    - ``covariates``: by name, those of the stations on the map, as arrays of its shape or as data to take the nearest
      values from.
    - ``max_iterations``: of conjugate gradients, when the gaps of a large grid are filled.

    ``threads``, ``memory_budget`` and ``progress`` are as for :class:`Simulator`.
    """
    work = Work(threads, memory_budget, progress)
    request = request_of(model, grid, stations, times, transform, covariates, max_iterations)
    _kriging_footprint(request, work).require(work)
    problem, adjustment = _problem(request, mean, trend, smooth, transform, calibrate, work)
    if field := request.gapped:
        kriging = GapSystem(problem, field, max_iterations, work.part(0, 0.6)).kriging(work.part(0.6, 1))
    else:
        kriging = Predictor(problem, request.places_beside(problem), work).kriging(request.target.shape)
    return _finished(kriging, problem, adjustment)
