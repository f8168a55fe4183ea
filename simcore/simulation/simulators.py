"""The public simulators: they check arguments and the budget, run an algorithm, and warn if it is not exact."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simcore.circulant.algebra import GridCovariance, check_field
from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.roots.realised_error import spatial_error
from simcore.circulant.spectra.time_circle import Kappa, check_kappa
from simcore.grids.labels import in_grid_order
from simcore.grids.regular import Grid, check_grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import EmbeddingWarning
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .footprint import Footprint
from .movie import Timing
from .planning import movie_class, plan
from .sampler import Sampler


def _require_room_for_check(footprint: Footprint, work: Work) -> None:
    """Multiplying the factors out takes their memory once more."""
    work.require(footprint.total() + footprint.factors, "The check", "Lower n_lat (M)")


class Simulator(Sampler):
    """Exact zero-mean fields of ``model`` on ``grid``. Factor once, draw many.

    ``blocks`` may be "full" or "banded". Both are exact, but they give a seed different fields. Banded blocks take far
    less time and memory on fine grids. "auto" takes full ones if they fit the memory budget.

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
        blocks: str = "auto",
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        checks.instance("model", model, SpatialModel, "a model on the sphere (for time, use SpaceTimeSimulator)")
        check_grid(grid)
        self.model = model
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        planned = plan(model, grid, 1, 1, blocks, work)
        planned.footprint.require(work)
        self._algorithm = Algorithm1(model, grid, work, planned.blocks)
        super().__init__(self._algorithm, grid, grid.shape, self._algorithm.embedding, planned.footprint, work)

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
        values = check_field("field", in_grid_order(field, self.grid), self.grid) - checks.real("mean", mean)
        found = self._covariance.log_likelihood(values.reshape(-1, *self.shape)).reshape(values.shape[:-2])
        return found if found.ndim else float(found)


class SpaceTimeSimulator(Sampler):
    """Zero-mean movies of ``model`` on ``grid``, at times 0, ``time_step``, … Factor once, draw many.

    Time is wrapped onto a circle of 2·κ·``n_times`` steps. ``kappa="auto"`` takes the smallest κ that is
    exact within the memory budget. ``blend`` eases the padding so that the circle closes without a kink. Unless it is
    given, an integer κ is not blended, and "auto" blends where that can be exact. If the result is not exact, an
    :class:`EmbeddingWarning` is issued and ``embedding`` holds the error.

    A :class:`Separable` model is factored in space and in time apart, and with "auto" is not wrapped. Only its
    ``blocks`` can be "banded"; see :class:`Simulator`.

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
        blocks: str = "auto",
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
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        planned = plan(model, grid, self.n_times, 1 if kappa == "auto" else kappa, blocks, work)
        planned.footprint.require(work)
        timing = Timing(self.n_times, self.time_step, kappa, blend)
        self._movie = movie_class(model)(model, grid, timing, planned.blocks, work, reserve)
        embedding = self._movie.embedding
        footprint = plan(model, grid, self.n_times, embedding.kappa, planned.blocks, work).footprint
        super().__init__(self._movie, grid, (self.n_times, *grid.shape), embedding, footprint, work)
        if not embedding.exact:
            remedy = "a larger memory budget, a coarser grid" if kappa == "auto" else "kappa='auto', a larger kappa"
            warnings.warn(
                f"the time embedding with kappa={embedding.kappa} is not positive semi-definite, so the movie is "
                f"{embedding}. Use {remedy}, or a shorter time scale.",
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
