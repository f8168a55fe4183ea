"""Kriging and conditional simulation, from stations or from a grid with gaps."""

from numpy.typing import ArrayLike

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.footprint import Footprint, sphere_footprint
from simcore.circulant.sampler import Sampler
from simcore.grid import Grid, check_grid
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .given import REMEDY, Given
from .given_gaps import GivenGaps
from .given_stations import GivenStations, StationSystem, kriging_bytes
from .kriging import Kriging
from ..observations import MAX_STATIONS, Data, Stations, for_grid, prepare


def _given_class(data: Data) -> type[Given]:
    """How to condition on ``data``. Too many stations count as a grid with gaps, since they are averaged to cells."""
    return GivenStations if isinstance(data, Stations) and len(data) <= MAX_STATIONS else GivenGaps


def conditional_footprint(model: SpatialModel, grid: Grid, data: Data, work: Work) -> Footprint:
    return _given_class(data).footprint(sphere_footprint(grid, model.symmetric, work), grid, data, work)


def _checked_mean(model: SpatialModel, grid: Grid, mean: float | None) -> float | None:
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    check_grid(grid)
    return None if mean is None else checks.real("mean", mean, hint=", or None to estimate it")


class ConditionalSimulator(Sampler):
    """Exact draws of a field given ``data``: :class:`Stations`, or an array on ``grid`` with NaN in the gaps.

    ``mean`` is the field's known constant mean. With None it is estimated, and the draws include the
    uncertainty of that. ``notices`` tells if stations were merged or averaged to cells.
    """

    def __init__(
        self,
        model: SpatialModel,
        grid: Grid,
        data: Data | ArrayLike,
        mean: float | None = 0.0,
        *,
        max_iterations: int = 3000,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        self.mean = _checked_mean(model, grid, mean)
        max_iterations = checks.integer("max_iterations", max_iterations, 1)
        self.model = model
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        sphere_footprint(grid, model.symmetric, work).require(work)
        prior = Algorithm1(model, grid, work.part(0, 0.1))
        ready = prepare(data, grid)
        self.notices = ready.notices
        footprint = conditional_footprint(model, grid, ready, work)
        footprint.require(work)
        self._given = _given_class(ready)(prior, ready, self.mean, max_iterations, work.part(0.1, 1))
        super().__init__(self._given, grid, grid.shape, prior.embedding, footprint, work)

    def kriging(self, *, progress: Progress = None) -> Kriging:
        """The mean and variance of the draws."""
        return self._given.kriging(
            lambda size: self.sample(size, seed=0, progress=progress), self._work.reporting_to(progress)
        )


def krige(
    model: SpatialModel,
    grid: Grid,
    stations: Data | ArrayLike,
    mean: float | None = 0.0,
    *,
    max_iterations: int = 3000,
    threads: int | None = None,
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> Kriging:
    """Predict the field on ``grid``: simple kriging about ``mean``, or ordinary kriging with ``mean=None``.

    ``stations`` may also be a DataFrame, a DataArray, or an array on ``grid`` with NaN in the gaps.
    """
    mean = _checked_mean(model, grid, mean)
    stations = for_grid(stations, grid)
    count = min(len(stations), MAX_STATIONS) if isinstance(stations, Stations) else 1
    work = Work(threads, memory_budget, progress)
    work.require(kriging_bytes(grid, count, work), "Kriging", REMEDY)
    ready = prepare(stations, grid)
    if isinstance(ready, Stations):  # these need no draws, so the grid is not factored
        return StationSystem(model, grid, ready, work.part(0, 0.1)).krige(mean, work.part(0.1, 1))
    simulator = ConditionalSimulator(
        model, grid, ready, mean, max_iterations=max_iterations, threads=threads, memory_budget=memory_budget
    )
    return simulator.kriging(progress=progress)
