"""How much memory a simulation will take, from its sizes alone."""

from dataclasses import dataclass

from simcore.grid import Grid, check_grid
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.memory import Budget, require_memory
from simcore.support.parallel import thread_count

from .rings import Rings


@dataclass(frozen=True)
class Footprint:
    """Bytes for the factors, for the threads' scratch space, and for the noise and values of one draw."""

    factors: int
    scratch: int
    noise: int
    field: int
    #: For a refusal: what was asked for, and what to lower.
    request: str
    remedy: str

    def require(self, budget: Budget) -> None:
        require_memory(self.total(), budget, self.request, self.remedy)

    def total(self, size: int = 1) -> int:
        return self.factors + self.scratch + self.noise + size * self.field


def footprint(model: Model, grid: Grid, n_times: int, kappa: int, threads: int | None) -> Footprint:
    symmetric = model.symmetric if isinstance(model, SpatialModel) else True
    parts, height = Rings.layout(grid, symmetric)
    n_freq, pairs, entry = grid.n_lon // 2 + 1, height * (height + 1) // 2, 8 if symmetric else 16
    n_lags, noise_times, in_time = 1, 1, 0
    if isinstance(model, Separable):
        noise_times, in_time = 3 * n_times, 8 * (6 * n_times**2 + 12 * kappa * n_times)
    elif isinstance(model, SpaceTimeModel):
        n_lags, noise_times = kappa * n_times + 1, 2 * kappa * n_times
    per_thread = (
        min(12 * 10**6, 100 * n_freq * n_lags * parts * pairs)  # cache-sized chunks
        + 800 * n_freq * n_lags  # eight ring pairs
        + 6 * entry * height**2  # a block, its factor and its eigenvectors
        + 80 * noise_times * parts * height  # one frequency of the noise
        + 40 * grid.size  # one frame's Fourier transform
    )
    request = f"A grid of n_lat={grid.n_lat} by n_lon={grid.n_lon}"
    remedy = "Lower n_lat (M), since memory grows as N·M², or n_lon (N)"
    if isinstance(model, SpaceTimeModel):
        request += f" with n_times={n_times} and kappa={kappa}"
        remedy = "Lower n_lat (M), n_lon (N), n_times (T) or kappa (κ), since memory grows as κ·T·N·M²"
    return Footprint(
        request=request,
        remedy=remedy,
        factors=entry * n_freq * n_lags * parts * pairs + in_time,
        scratch=thread_count(threads) * per_thread + 80 * pairs,
        noise=16 * noise_times * n_freq * parts * height,
        field=8 * n_times * grid.size,
    )


def estimate_memory(
    model: Model, grid: Grid, *, n_times: int = 1, kappa: int = 1, size: int = 1, threads: int | None = None
) -> int:
    """The peak bytes needed to set up a simulator and draw ``size`` fields. Allocates nothing."""
    checks.instance("model", model, Model, "a covariance model, such as Exponential()")
    check_grid(grid)
    n_times, kappa = checks.integer("n_times", n_times, 1), checks.integer("kappa", kappa, 1)
    return footprint(model, grid, n_times, kappa, threads).total(checks.integer("size", size, 0))
