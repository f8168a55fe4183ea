"""The public simulators: they check arguments and the budget, run an algorithm, and warn if it is not exact."""

import dataclasses
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.circulant.algebra import GridCovariance, check_field
from simcore.circulant.spectra.time_circle import Kappa, check_kappa
from simcore.grids.domain import Domain, check_domain
from simcore.grids.labels import in_grid_order
from simcore.grids.points import has_times
from simcore.grids.regular import check_grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import EmbeddingWarning, InputError
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .footprint import Footprint
from .movie import Movie, Timing
from .movie_separable import SeparableMovie
from .movie_wrapped import WrappedMovie
from .planning import Request, plan
from .sampler import Sampler
from .spaces import OnRings, on_its_grid


def _require_room_for_check(stored: Footprint, work: Work) -> None:
    """Multiplying the factors out takes their memory once more."""
    work.require(stored.total() + stored.factors, "The check", "Use a coarser grid")


def warn_if_approximate(embedding: Embedding) -> None:
    """Of what is not exact in space."""
    if not embedding.exact:
        causes = {
            "neighbours": "each point follows from its nearest neighbours",
            "banded": "the model's spectrum along the rings does not end, as at a kink",
        }
        cause = causes.get(embedding.blocks, "the covariance matrix is singular to rounding")
        warnings.warn(f"{cause}, so the fields are {embedding}", EmbeddingWarning, stacklevel=3)


class Simulator(Sampler):
    """Random fields with mean 0 and the covariance ``model``. Set up once, then call :meth:`sample` for any number.

    - ``grid``: a :class:`Grid`, a :class:`RingGrid`, :class:`Points`, or what :func:`grid_of` gives. Points with times
      take a space-time model.
    - ``blocks``: the method, and each gives a seed another field. On a Grid, "auto" takes "full" blocks if they fit the
      memory budget, and else "banded" ones. At points it takes one "dense" factor for up to 5,000, and else draws each
      from its "neighbours".
    - ``refinable``: whether a seed gives the same picture on any grid of rings.
    - ``threads``: by default the number of cores, up to 8.
    - ``memory_budget``: bytes, or text such as "8GB". Work that needs more is refused at once. The default is that of
      :func:`memory_budget`.
    - ``progress``: a function that is called with the fraction done, and may raise to stop the work.

    The fields are exact unless ``embedding`` and an :class:`EmbeddingWarning` say otherwise, as for many points.

    >>> from simcore import Exponential, Grid
    >>> Simulator(Exponential(scale=0.5), Grid(n_lat=9, n_lon=18)).sample(size=3, seed=1).shape
    (3, 9, 18)
    """

    def __init__(
        self,
        model: SpatialModel | SpaceTimeModel,
        grid: Domain,
        *,
        blocks: str = "auto",
        refinable: bool = False,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        kinds = (SpatialModel, SpaceTimeModel) if has_times(grid) else SpatialModel
        checks.instance("model", model, kinds, "a model on the sphere (for time, use SpaceTimeSimulator)")
        self.model: Any = model
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        planned = plan(Request(model, check_domain(grid), blocks, refinable), work)
        planned.footprint.require(work)
        self._map = planned.space.build(self.model, work)
        super().__init__(on_its_grid(self._map, planned.space), grid, grid.shape, planned.footprint, work)
        warn_if_approximate(self.embedding)

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest difference between a realised covariance and the model's, measured from the factors.

        It covers all pairs, but on a RingGrid and with "neighbours" only those of a few points with all others.
        ``progress`` is called with the fraction done.
        """
        _require_room_for_check(self._footprint, self._work)
        return self._map.covariance_error(self._work.reporting_to(progress))

    @cached_property
    def _covariance(self) -> GridCovariance:
        return GridCovariance(self.model, check_grid(self.grid), self._work)

    def multiply(self, field: ArrayLike, power: int = 1) -> Array:
        """The covariance matrix to an integer ``power``, times ``field``; −1 solves with it. A pole counts once."""
        values, power = check_field("field", field, self._covariance.grid), checks.integer("power", power, -100, 100)
        return self._covariance.multiply(values.reshape(-1, *self.shape), power).reshape(values.shape)

    def log_determinant(self) -> float:
        """log det Σ. A pole counts once."""
        return self._covariance.log_determinant

    def log_likelihood(self, field: ArrayLike, mean: float = 0.0) -> float | Array:
        """The exact Gaussian log-density of a complete ``field`` about ``mean``, or of each along leading axes."""
        grid = self._covariance.grid
        values = check_field("field", in_grid_order(field, grid), grid) - checks.real("mean", mean)
        found = self._covariance.log_likelihood(values.reshape(-1, *self.shape)).reshape(values.shape[:-2])
        return found if found.ndim else float(found)


class SpaceTimeSimulator(Sampler):
    """Random movies ``(n_times, *grid.shape)`` with mean 0 and the covariance ``model``. Set up once, then
    :meth:`sample`.

    - ``grid``: a :class:`Grid`. A :class:`Separable` model, or a sum of such, takes any grid that :class:`Simulator`
      does, and its ``blocks`` and ``refinable`` too.
    - ``n_times``, ``time_step``: the frames are at 0, ``time_step``, …, in the unit of the model's time scale.
    - ``kappa``: time is wrapped onto a circle of 2·κ·``n_times`` steps. "auto" takes the smallest κ that is exact
      within the memory budget, and for a separable model needs no circle.
    - ``blend``: whether the padding is eased, so that the circle closes without a kink. By default an integer κ is not
      blended, and "auto" blends where that can be exact.
    - ``reserve``: called with the bytes needed once a κ is chosen, for callers that share memory among jobs.

    ``threads``, ``memory_budget`` and ``progress`` are as for :class:`Simulator`. Factors that do not fit the budget
    are made anew, piece by piece, for each batch of draws.

    If the movies are not exact, an :class:`EmbeddingWarning` is issued and ``embedding`` holds the error.
    """

    def __init__(
        self,
        model: SpaceTimeModel,
        grid: Domain,
        n_times: int,
        time_step: float = 1.0,
        kappa: Kappa = "auto",
        *,
        blend: bool | None = None,
        blocks: str = "auto",
        refinable: bool = False,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
        reserve: Callable[[int], None] | None = None,
    ) -> None:
        checks.instance("model", model, SpaceTimeModel, "a space-time model, such as NegativeBinomial()")
        if has_times(grid):
            raise InputError("the points have times of their own: use a Simulator, or leave out time=")
        self.model = model
        self.n_times = checks.integer("n_times", n_times, 1)
        self.time_step = checks.real("time_step", time_step, checks.Interval(0, 1e150))
        kappa = check_kappa(kappa)
        if blend is not None:
            checks.instance("blend", blend, bool, "True, False or None")
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        first_kappa = 1 if kappa == "auto" else kappa
        planned = plan(Request(model, check_domain(grid), blocks, refinable, self.n_times, first_kappa), work)
        planned.footprint.require(work)
        request, space = Request(model, grid, planned.space.blocks, refinable, self.n_times), planned.space
        timing = Timing(self.n_times, self.time_step, kappa, blend)

        def footprint(kappa: int) -> Footprint:
            return plan(dataclasses.replace(request, kappa=kappa), work).footprint

        self._movie: Movie
        if planned.is_wrapped and isinstance(space, OnRings):
            self._movie = WrappedMovie(model, space, timing, footprint, work, reserve)
        else:
            self._movie = SeparableMovie(model, space, timing, work)
        embedding, frames = self._movie.embedding, (self.n_times,)
        self._request = dataclasses.replace(request, kappa=embedding.kappa)
        movies = on_its_grid(self._movie, space, frames)
        super().__init__(movies, grid, (*frames, *grid.shape), footprint(embedding.kappa), work)
        if not embedding.min_eigenvalue and not planned.is_wrapped:
            warn_if_approximate(embedding)
        elif not embedding.exact:
            remedy = "a larger memory budget, a coarser grid" if kappa == "auto" else "kappa='auto', a larger kappa"
            warnings.warn(
                f"the time embedding with kappa={embedding.kappa} is not positive semi-definite, so the movie is "
                f"{embedding}. Use {remedy}, or a shorter time scale.",
                EmbeddingWarning,
                stacklevel=2,
            )

    def _stored_footprint(self) -> Footprint:
        return plan(dataclasses.replace(self._request, in_pieces=False), self._work).footprint

    @property
    def times(self) -> Array:
        """Of the frames, from 0."""
        return self.time_step * np.arange(self.n_times)

    @property
    def variogram_in_time(self) -> Array:
        """At each of ``times`` as a lag, the γ(0, u) that the movies really have, as a mean over the cells."""
        return self._movie.variogram_in_time.copy()

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest difference between a realised covariance and the model's, found by multiplying the factors out.

        ``progress`` is called with the fraction done.
        """
        _require_room_for_check(self._stored_footprint(), self._work)
        return self._movie.covariance_error(self._work.reporting_to(progress))
