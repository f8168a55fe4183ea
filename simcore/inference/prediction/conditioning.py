"""Kriging and conditional simulation, from stations or from a grid with gaps."""

import warnings

from numpy.typing import ArrayLike

from simcore.grids.domain import Domain, cells_of, check_domain
from simcore.grids.regular import Grid, goes_around
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.dense import MAX_DENSE
from simcore.simulation.footprint import Footprint
from simcore.simulation.sampler import Sampler
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import DataNotice, InputError
from simcore.support.parallel import Progress
from simcore.support.seeds import Seed
from simcore.support.work import Work

from ..covariates import Covariates
from ..observations import Data, as_data, for_grid, prepare
from ..problem import Problem, check_mean
from ..transforms import transformed
from ..validation import local_scale
from .gaps import GapSystem, gap_bytes
from .given import REMEDY, Adjusted, Given, Request
from .given_few import GivenFew
from .given_gaps import GivenGaps
from .given_many import GivenMany
from .given_stations import GivenStations
from .kriging import Kriging, adjusted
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
        scratch = gap_bytes(request.globe, request.model.symmetric, request.count, work)
        if with_variance:
            scratch += kriging_bytes(request.count, request.target.size - request.count, work)
    else:
        scratch = kriging_bytes(request.count, request.target.size, work)
    return Footprint(factors=0, scratch=scratch, noise=0, field=0, request="Kriging", remedy=REMEDY)


def conditional_footprint(model: SpatialModel, grid: Domain, data: Data, statistic: str, work: Work) -> Footprint:
    """Of a "draw", or else of kriging alone."""
    request = Request(model, grid, data)
    if statistic == "draw":
        return _given_class(request).footprint(request, work)
    return _kriging_footprint(request, work, with_variance=statistic == "sd")


def _request(
    model: SpatialModel,
    target: Domain,
    data: Data | ArrayLike,
    max_iterations: int,
    transform: str | None,
    covariates: Covariates,
) -> Request:
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    index = cells_of(check_domain(target))[1]
    if index is not None and (index < 0).any():
        raise InputError("kriging is not offered on a grid with cells that have no position: use Points for the others")
    found = (
        for_grid(data, target) if goes_around(target) else as_data(data, target if isinstance(target, Grid) else None)
    )
    ready = prepare(transformed(found, transform), None)
    return Request(model, target, ready, checks.integer("max_iterations", max_iterations, 1), covariates)


def _problem(
    request: Request, mean: float | None, trend: str, smooth: bool, calibrate: bool, work: Work
) -> tuple[Problem, Array | None]:
    """With ``calibrate``, also the factor for the variance at each place."""
    checks.instance("smooth", smooth, bool, "True or False")
    checks.instance("calibrate", calibrate, bool, "True or False")
    places = request.places  # which refuses any covariates that do not fit
    problem = Problem.of(request.model, request.data, check_mean(mean, trend, request.data), trend, smooth)
    return problem, local_scale(problem, work.part(0, 0)).at(places) if calibrate else None


def _finished(kriging: Kriging, problem: Problem, factors: Array | None, transform: str | None) -> Kriging:
    for notice in () if transform else problem.negative_notices(kriging.mean, "the kriging mean"):
        kriging.notices += (notice,)
        warnings.warn(notice, DataNotice, stacklevel=3)
    return adjusted(kriging, factors, transform)


def draw_notices(simulator: "ConditionalSimulator", draws: Array) -> tuple[str, ...]:
    """What is to be said of these draws alone."""
    if simulator._transform:
        return ()
    return simulator._problem.negative_notices(draws, "the draw" if draws.shape == simulator.shape else "the draws")


class ConditionalSimulator(Sampler):
    """Draws of a field given ``data``, on a grid or at :class:`Points`. The arguments are as for :func:`krige`.

    The draws include the uncertainty of an estimated mean or trend. They are exact, unless ``embedding`` says
    otherwise. ``notices`` tells what was done to the data, and how large any approximation is.
    """

    def __init__(
        self,
        model: SpatialModel,
        grid: Domain,
        data: Data | ArrayLike,
        mean: float | None = 0.0,
        *,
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
        request = _request(model, grid, data, max_iterations, transform, covariates)
        self.model, self.mean, self._transform = model, check_mean(mean, trend, request.data), transform
        work, way = Work(threads, memory.memory_budget(memory_budget), progress), _given_class(request)
        footprint = way.footprint(request, work)
        footprint.require(work)
        self._problem, self._factors = _problem(request, mean, trend, smooth, calibrate, work)
        self._given = way(request, self._problem, work)
        self.notices = (*self._problem.notices, *self._given.notices)
        super().__init__(Adjusted(self._given, self._factors, transform, work), grid, grid.shape, footprint, work)

    def sample(self, size: int | None = None, *, seed: Seed = None, start: int = 0, progress: Progress = None) -> Array:
        """As ``Simulator.sample``. A :class:`DataNotice` tells of negative values, if the data have none."""
        draws = super().sample(size, seed=seed, start=start, progress=progress)
        for notice in draw_notices(self, draws):
            warnings.warn(notice, DataNotice, stacklevel=2)
        return draws

    def kriging(self, *, progress: Progress = None) -> Kriging:
        """The mean and variance of the draws."""
        return _finished(
            self._given.kriging(self._work.reporting_to(progress)), self._problem, self._factors, self._transform
        )


def krige(
    model: SpatialModel,
    grid: Domain,
    stations: Data | ArrayLike,
    mean: float | None = 0.0,
    *,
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
    """Predict the field on a grid or at :class:`Points`: about a known ``mean``, or an estimated one if that is None.

    ``stations`` may also be a DataFrame, a DataArray, or an array on ``grid`` with NaN in the gaps.
    ``trend="latitude"`` estimates a mean that changes with latitude. The nugget is taken as part of the field, so the
    map passes through the data. With ``smooth``, it is taken as measurement noise, and the map leaves it out.

    With ``transform`` "log" or "sqrt", the model and ``mean`` are those of the transformed values, and the results are
    in the data's units. ``calibrate`` scales the variance to the residuals of nearby stations. ``covariates`` gives,
    by name, those of the stations on the map: as arrays of its shape, or as data to take the nearest values from.
    """
    work = Work(threads, memory_budget, progress)
    request = _request(model, grid, stations, max_iterations, transform, covariates)
    _kriging_footprint(request, work).require(work)
    problem, factors = _problem(request, mean, trend, smooth, calibrate, work)
    if field := request.gapped:
        kriging = GapSystem(problem, field, max_iterations, work.part(0, 0.6)).kriging(work.part(0.6, 1))
    else:
        kriging = Predictor(problem, request.places, work).kriging(grid.shape)
    return _finished(kriging, problem, factors, transform)
