"""Gaussian random fields on the sphere: the paper's Algorithm 1."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simcore.grid import Grid, check_grid
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import NotPositiveDefiniteError
from simcore.support.parallel import Progress, span

from .algebra import GridCovariance, check_field
from .blocks import largest_variance, spatial_blocks
from .factors import EXACT, Factors, factorise
from .footprint import footprint
from .realised_error import spatial_error
from .rings import Rings
from .sampler import Sampler
from .time_circle import Embedding


def spatial_factors(model: SpatialModel, grid: Grid, threads: int | None, progress: Progress) -> Factors:
    """The factors of a model on the sphere. On the sphere nothing is padded, so nothing may be mended."""
    rings = Rings.of(grid, model.symmetric)
    blocks = spatial_blocks(model, rings, threads, span(progress, 0, 0.5))
    variance = largest_variance(model, rings)
    factors = factorise(rings, blocks, variance, threads=threads, progress=span(progress, 0.5, 1))
    rounding = (1e-10 + 8 * np.finfo(float).eps * grid.size) * abs(variance)
    if factors.min_eigenvalue < -rounding or factors.max_error > EXACT * abs(variance):
        raise NotPositiveDefiniteError(
            f"{type(model).__name__} is not positive definite on the {grid.n_lon}×{grid.n_lat} grid: the most "
            f"negative eigenvalue of its covariance matrix is {factors.min_eigenvalue:.6g}",
            factors.min_eigenvalue,
        )
    return factors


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
        self.model, self.grid, self.shape = model, grid, grid.shape
        self._threads, self._budget = threads, memory.memory_budget(memory_budget)
        self._footprint = footprint(model, grid, 1, 1, threads)
        self._footprint.require(self._budget)
        self._factors = spatial_factors(model, grid, threads, progress)
        self.noise_size = math.prod(self._factors.rings.shape)
        self.embedding = Embedding(kappa=1, exact=True, max_error=self._factors.max_error)

    def _colour(self, noise: Array, out: Array, progress: Progress) -> None:
        white = noise.reshape(len(noise), 1, *self._factors.rings.shape)
        coefficients = self._factors.colour(white, 1, self._threads, span(progress, 0, 0.6))
        self._synthesise(coefficients, out, span(progress, 0.6, 1))

    def covariance_error(self, *, progress: Progress = None) -> float:
        """The largest |realised − model| covariance, measured by multiplying the factors out."""
        memory.require_memory(self._footprint.total() + self.nbytes, self._budget, "The check", "Lower n_lat (M)")
        return spatial_error(self._factors, self.model, self._threads, progress)

    @cached_property
    def _covariance(self) -> GridCovariance:
        return GridCovariance(self.model, self.grid, self._threads, self._budget)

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
