"""Kriging and conditional simulation, from stations or from a grid with gaps."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simcore.circulant.algebra import GridCovariance
from simcore.circulant.algorithm1_sphere import Simulator
from simcore.circulant.footprint import Footprint, footprint
from simcore.circulant.sampler import Sampler
from simcore.grid import Grid, check_grid
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.parallel import Progress, span, thread_count

from .given_gaps import GapSystem
from .given_stations import StationSystem
from .observations import MAX_STATIONS, Data, Stations, prepare

#: Conditional draws behind a variance that is too large a problem to compute exactly.
VARIANCE_DRAWS = 20


class Kriging:
    """The best linear prediction ``mean`` of a field, its ``variance``, and the constant ``level`` used.

    With more than 5,000 observed cells, ``variance`` is estimated on first use from ``variance_draws``
    conditional draws, and each value has a relative standard error of √(2 / variance_draws). Otherwise
    it is exact and ``variance_draws`` is 0.
    """

    def __init__(
        self, mean: Array, variance: Callable[[], Array], level: float, notices: tuple[str, ...], draws: int = 0
    ) -> None:
        self.mean, self._variance, self.level, self.variance_draws = mean, variance, level, draws
        estimated = (
            f"The variance is approximate: it is estimated from {draws} conditional draws, with a standard error "
            f"of {np.sqrt(2 / max(draws, 1)):.0%} in each cell."
        )
        self.notices = (*notices, estimated) if draws else notices

    @cached_property
    def variance(self) -> Array:
        return self._variance()


def conditional_footprint(model: SpatialModel, grid: Grid, stations: int | None, threads: int | None) -> Footprint:
    """For conditioning on so many ``stations``, or with None on a grid with gaps."""
    base = footprint(model, grid, 1, 1, threads)
    if stations is None:
        held, scratch = 6 * base.factors, base.factors + thread_count(threads) * 128 * base.field
    else:
        held, scratch = stations * base.noise + 24 * stations**2, 24 * stations**2
        scratch += thread_count(threads) * 48 * stations * grid.n_lon
    request = f"Conditioning the {grid.n_lon}×{grid.n_lat} grid" + (f" on {stations:,} stations" if stations else "")
    remedy = "Use a coarser grid or fewer stations"
    return Footprint(base.factors + held, base.scratch + scratch, 4 * base.noise, base.field, request, remedy)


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
        self.model, self.grid, self.shape = model, grid, grid.shape
        self._threads, self._budget = threads, memory.memory_budget(memory_budget)
        self._prior = Simulator(
            model, grid, threads=threads, memory_budget=self._budget, progress=span(progress, 0, 0.1)
        )
        self._factors, self.embedding = self._prior._factors, self._prior.embedding
        self._data = ready = prepare(data, grid)
        self.notices = ready.notices
        count = len(ready) if isinstance(ready, Stations) else None
        self._footprint = conditional_footprint(model, grid, count, threads)
        self._footprint.require(self._budget)
        self.noise_size = self._prior.noise_size + (count or 0)
        self._system: StationSystem | GapSystem
        if isinstance(ready, Stations):
            self._system = StationSystem(model, grid, ready, threads, span(progress, 0.1, 0.2))
            self._coupling, self._rest = self._system.coupling(self._factors, span(progress, 0.2, 1))
        else:
            self._system = GapSystem(GridCovariance(model, grid, threads, self._budget), ready, max_iterations, threads)
        self._base = float(self._system.values.mean()) if self.mean is None else self.mean

    def _colour(self, noise: Array, out: Array, progress: Progress) -> None:
        """An unconditional draw, plus the kriged difference between the data and that draw."""
        system, unknown = self._system, self.mean is None
        if isinstance(system, StationSystem):
            white, extra = noise[:, : self._prior.noise_size], noise[:, self._prior.noise_size :]
            drawn = white @ self._coupling.T + extra @ self._rest
            level, weights = system.weights(system.values - self._base - drawn, unknown)
            self._prior._colour(white + weights @ self._coupling, out, progress)  # since Σgs·w = A·W·w
            out += level[:, None, None]
        else:
            self._prior._colour(noise, out, None)
            out += system.krige(system.values - self._base - out[:, system.cells], unknown, progress)[0]
        out += self._base
        system.honour(out)

    def kriging(self, *, progress: Progress = None) -> Kriging:
        """The mean and variance of the draws."""
        system = self._system
        if isinstance(system, StationSystem):
            return _from_stations(system, self.mean, self.notices, progress)
        fields, level = system.krige(system.values[None] - self._base, self.mean is None, progress)
        prediction = fields[0] + self._base
        system.honour(prediction)
        draws = VARIANCE_DRAWS if len(system.values) > MAX_STATIONS else 0

        def variance() -> Array:
            if draws:
                return np.mean((self.sample(draws, seed=0, progress=progress) - prediction) ** 2, axis=0)
            assert not isinstance(self._data, Stations)
            dense = StationSystem(self.model, self.grid, self._data.to_stations(), self._threads, progress)
            return dense.krige(self.mean, progress)[1]

        return Kriging(prediction, variance, self._base + float(level[0]), self.notices, draws)


def _from_stations(system: StationSystem, mean: float | None, notices: tuple[str, ...], progress: Progress) -> Kriging:
    prediction, variance, level = system.krige(mean, progress)
    return Kriging(prediction, lambda: variance, level, notices)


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

    ``stations`` may also be an array on ``grid`` with NaN in the gaps.
    """
    mean = _checked_mean(model, grid, mean)
    count = min(len(stations), MAX_STATIONS) if isinstance(stations, Stations) else 1
    needed = 64 * grid.size + 32 * count**2 + thread_count(threads) * 48 * count * grid.n_lon
    memory.require_memory(needed, memory_budget, "Kriging", "Use a coarser grid or fewer stations")
    ready = prepare(stations, grid)
    if isinstance(ready, Stations):
        system = StationSystem(model, grid, ready, threads, span(progress, 0, 0.1))
        return _from_stations(system, mean, ready.notices, span(progress, 0.1, 1))
    simulator = ConditionalSimulator(
        model, grid, ready, mean, max_iterations=max_iterations, threads=threads, memory_budget=memory_budget
    )
    return simulator.kriging(progress=progress)
