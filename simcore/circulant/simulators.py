"""The public simulators: they check arguments and the budget, run an algorithm, and warn if it is not exact."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simcore.grid import Grid, check_grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import EmbeddingWarning
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .algebra import GridCovariance, check_field
from .algorithm1_sphere import Algorithm1
from .footprint import Footprint, sphere_footprint
from .movie import Timing
from .planning import movie_class
from .realised_error import spatial_error
from .sampler import Sampler
from .time_circle import Kappa, check_kappa


def _require_room_for_check(footprint: Footprint, work: Work) -> None:
    """Multiplying the factors out takes their memory once more."""
    work.require(footprint.total() + footprint.factors, "The check", "Lower n_lat (M)")


class Simulator(Sampler):
    """Exact zero-mean fields of ``model`` on ``grid``. Factor once, draw many.

    ``progress`` is called with the fraction of the set-up done, and may raise to stop it.

    >>> from simcore import Exponential
    >>> Simulator(Exponential(scale=0.5), Grid(n_lat=9, n_lon=18)).sample(size=3, seed=1).shape
    (3, 9, 18)
    """

    def __init__(
        self,
        model: SpatialModel,
        grid: Grid,
        *,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        checks.instance("model", model, SpatialModel, "a model on the sphere (for time, use SpaceTimeSimulator)")
        check_grid(grid)
        self.model = model
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        footprint = sphere_footprint(grid, model.symmetric, work)
        footprint.require(work)
        self._algorithm = Algorithm1(model, grid, work)
        super().__init__(self._algorithm, grid, grid.shape, self._algorithm.embedding, footprint, work)

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
        _require_room_for_check(self._footprint, self._work)
        return spatial_error(self._algorithm.factors, self.model, self._work.reporting_to(progress))

    @cached_property
    def _covariance(self) -> GridCovariance:
        return GridCovariance(self.model, self.grid, self._work)

    def multiply(self, field: ArrayLike, power: int = 1) -> Array:
        """Σ^power times ``field``, for an integer power; −1 solves with Σ. A pole counts once."""
        values, power = check_field("field", field, self.grid), checks.integer("power", power, -100, 100)
        return self._covariance.multiply(values.reshape(-1, *self.shape), power).reshape(values.shape)

    def log_determinant(self) -> float:
        """log det Σ. A pole counts once."""
        return self._covariance.log_determinant

    def log_likelihood(self, field: ArrayLike, mean: float = 0.0) -> float | Array:
        """The exact Gaussian log-density of a complete ``field``, or of each along leading axes."""
        values = check_field("field", field, self.grid) - checks.real("mean", mean)
        found = self._covariance.log_likelihood(values.reshape(-1, *self.shape)).reshape(values.shape[:-2])
        return found if found.ndim else float(found)


class SpaceTimeSimulator(Sampler):
    """Zero-mean movies of ``model`` on ``grid``, at times 0, ``time_step``, … Factor once, draw many.

    Time is wrapped onto a circle of 2·κ·``n_times`` steps. ``kappa="auto"`` takes the smallest κ that is
    exact within the memory budget. ``blend`` eases the padding so that the circle closes without a kink; it
    is on for "auto" and off for an integer κ unless given. If the result is not exact, an
    :class:`EmbeddingWarning` is issued and ``embedding`` holds the error.

    A :class:`Separable` model is factored in space and in time apart, and with "auto" is not wrapped.

    ``reserve`` is called with the bytes needed once a κ is chosen, for callers that share memory among jobs.
    """

    def __init__(
        self,
        model: SpaceTimeModel,
        grid: Grid,
        n_times: int,
        time_step: float = 1.0,
        kappa: Kappa = "auto",
        *,
        blend: bool | None = None,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
        reserve: Callable[[int], None] | None = None,
    ) -> None:
        checks.instance("model", model, SpaceTimeModel, "a space-time model, such as NegativeBinomial()")
        check_grid(grid)
        self.model = model
        self.n_times = checks.integer("n_times", n_times, 1)
        self.time_step = checks.real("time_step", time_step, checks.Interval(0, 1e150))
        kappa = check_kappa(kappa)
        if blend is not None:
            checks.instance("blend", blend, bool, "True, False or None")
        timing = Timing(self.n_times, self.time_step, kappa, blend=kappa == "auto" if blend is None else blend)
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        method = movie_class(model)
        method.footprint(grid, self.n_times, 1 if kappa == "auto" else kappa, work).require(work)
        self._movie = method(model, grid, timing, work, reserve)
        embedding = self._movie.embedding
        footprint = method.footprint(grid, self.n_times, embedding.kappa, work)
        super().__init__(self._movie, grid, (self.n_times, *grid.shape), embedding, footprint, work)
        if not embedding.exact:
            warnings.warn(
                f"the time embedding with kappa={embedding.kappa} is not positive semi-definite: covariances are off "
                f"by up to {embedding.max_error:.2g}. Use kappa='auto', a larger kappa or memory budget, or a shorter "
                "time scale.",
                EmbeddingWarning,
                stacklevel=2,
            )

    @property
    def times(self) -> Array:
        return self.time_step * np.arange(self.n_times)

    @property
    def variogram_in_time(self) -> Array:
        """At each of ``times`` as a lag, the γ(0, u) that the movies really have, as a mean over the cells."""
        return self._movie.variogram_in_time.copy()

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
        _require_room_for_check(self._footprint, self._work)
        return self._movie.covariance_error(self._work.reporting_to(progress))
