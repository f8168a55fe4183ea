"""Before any work is done: which method simulates a model, and how much memory that will take."""

from simcore.grid import Grid, check_grid
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.work import Work

from .footprint import Footprint, sphere_footprint
from .movie import Movie
from .movie_separable import SeparableMovie
from .movie_wrapped import WrappedMovie


def movie_class(model: SpaceTimeModel) -> type[Movie]:
    return SeparableMovie if isinstance(model, Separable) else WrappedMovie


def footprint(model: Model, grid: Grid, n_times: int, kappa: int, work: Work) -> Footprint:
    if isinstance(model, SpaceTimeModel):
        return movie_class(model).footprint(grid, n_times, kappa, work)
    symmetric = model.symmetric if isinstance(model, SpatialModel) else True
    return sphere_footprint(grid, symmetric, work, frames=n_times)


def estimate_memory(
    model: Model, grid: Grid, *, n_times: int = 1, kappa: int = 1, size: int = 1, threads: int | None = None
) -> int:
    """The peak bytes needed to set up a simulator and draw ``size`` fields. Allocates nothing."""
    checks.instance("model", model, Model, "a covariance model, such as Exponential()")
    check_grid(grid)
    n_times, kappa = checks.integer("n_times", n_times, 1), checks.integer("kappa", kappa, 1)
    return footprint(model, grid, n_times, kappa, Work(threads)).total(checks.integer("size", size, 0))
