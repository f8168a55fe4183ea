"""A simulation as a value: everything needed to make the same array again."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any

from simcore.circulant.algorithm1_sphere import Simulator
from simcore.circulant.algorithm2_spacetime import Kappa, SpaceTimeSimulator, check_kappa
from simcore.circulant.footprint import Footprint, footprint
from simcore.circulant.sampler import Sampler
from simcore.circulant.time_circle import Embedding
from simcore.grid import Grid, check_grid
from simcore.inference.conditioning import ConditionalSimulator, conditional_footprint
from simcore.inference.observations import MAX_STATIONS, Data, GriddedField, Stations
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.memory import Budget
from simcore.support.parallel import Progress


@dataclass(frozen=True)
class Run:
    """A model, a grid and a seed. The time settings count only for a space-time model.

    ``size`` is the number of ensemble members, or None for a single draw. With ``given`` data, the
    ``statistic`` is a conditional "draw", the kriging "mean" or its "sd", and ``mean`` may be None.
    """

    model: SpatialModel | SpaceTimeModel
    grid: Grid
    _: KW_ONLY
    seed: int = 0
    n_times: int = 1
    time_step: float = 1.0
    kappa: Kappa = "auto"
    blend: bool | None = None
    size: int | None = None
    mean: float | None = 0.0
    given: Data | None = None
    statistic: str = "draw"

    def __post_init__(self) -> None:
        checks.instance("model", self.model, (SpatialModel, SpaceTimeModel), "a covariance model")
        check_grid(self.grid)
        if self.blend is not None:
            checks.instance("blend", self.blend, bool, "True, False or None")
        checks.choice("statistic", self.statistic, ("draw", "mean", "sd") if self.given is not None else ("draw",))
        if self.given is not None:
            checks.instance("given", self.given, (Stations, GriddedField), "a Stations or a GriddedField")
            checks.instance("model", self.model, SpatialModel, "a model on the sphere when data are given")
        if self.size is not None and self.statistic != "draw":
            raise InputError(f"statistic={self.statistic!r} is one map, so size must be None")
        checked = {
            "mean": None if self.mean is None and self.given is not None else checks.real("mean", self.mean),
            "seed": checks.integer("seed", self.seed, 0),
            "n_times": checks.integer("n_times", self.n_times, 1),
            "time_step": checks.real("time_step", self.time_step, checks.POSITIVE),
            "kappa": check_kappa(self.kappa),
            "size": None if self.size is None else checks.integer("size", self.size, 1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def has_time(self) -> bool:
        return isinstance(self.model, SpaceTimeModel)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the run's array: ``([size,] [n_times,] n_lat, n_lon)``."""
        return (*[self.size or 0] * bool(self.size), *[self.n_times] * self.has_time, *self.grid.shape)

    def replace(self, **changes: Any) -> "Run":
        return dataclasses.replace(self, **changes)

    def pinned(self, embedding: Embedding) -> "Run":
        """The run with the κ that "auto" found, so that it repeats under any memory budget."""
        if not self.has_time or self.kappa != "auto" or isinstance(self.model, Separable):
            return self
        return self.replace(kappa=embedding.kappa, blend=embedding.blended)

    def simulator(self, **options: Any) -> Sampler:
        """The simulator, given any of ``threads``, ``memory_budget`` and ``progress``."""
        if isinstance(self.model, SpaceTimeModel):
            return SpaceTimeSimulator(
                self.model, self.grid, self.n_times, self.time_step, self.kappa, blend=self.blend, **options
            )
        if self.given is None:
            return Simulator(self.model, self.grid, **options)
        return ConditionalSimulator(self.model, self.grid, self.given, self.mean, **options)

    def sample(self, simulator: Sampler | None = None, *, progress: Progress = None) -> Array:
        """The run's array. Pass its ``simulator`` if that is already made."""
        simulator = simulator or self.simulator()
        if isinstance(simulator, ConditionalSimulator) and self.statistic != "draw":
            kriging = simulator.kriging(progress=progress)
            return kriging.mean if self.statistic == "mean" else kriging.variance**0.5
        return self._shifted(simulator.sample(self.size, seed=self.seed, progress=progress))

    def _shifted(self, draws: Array) -> Array:
        if self.mean and self.given is None:
            draws += self.mean
        return draws

    def memory(self) -> int:
        """The bytes needed for one draw; with ``kappa="auto"``, the least that it can need."""
        return self._footprint().total()

    def check_memory(self, budget: Budget = None) -> None:
        """Raise :class:`MemoryBudgetError` if :meth:`memory` is past the budget."""
        self._footprint().require(budget)

    def _footprint(self) -> Footprint:
        if isinstance(self.model, SpatialModel) and self.given is not None:
            few = isinstance(self.given, Stations) and len(self.given) <= MAX_STATIONS
            count = len(self.given.value) if few and isinstance(self.given, Stations) else None
            return conditional_footprint(self.model, self.grid, count, None)
        kappa = 1 if self.kappa == "auto" else self.kappa
        return footprint(self.model, self.grid, self.n_times if self.has_time else 1, kappa, None)
