"""A simulation as a value: everything needed to make the same array again."""

from dataclasses import dataclass
from typing import Any

from . import checks
from .footprint import estimate_memory
from .grid import Grid, check_grid
from .models import SpaceTimeModel, SpatialModel
from .movie import Kappa, SpaceTimeSimulator, check_kappa
from .simulator import Simulator


@dataclass(frozen=True)
class Run:
    """A model, a grid and a seed. The time settings count only for a space-time model.

    ``size`` is the number of ensemble members, or None for a single draw.
    """

    model: SpatialModel | SpaceTimeModel
    grid: Grid
    seed: int = 0
    n_times: int = 1
    time_step: float = 1.0
    kappa: Kappa = "auto"
    blend: bool | None = None
    size: int | None = None

    def __post_init__(self) -> None:
        checks.instance("model", self.model, (SpatialModel, SpaceTimeModel), "a covariance model")
        check_grid(self.grid)
        if self.blend is not None:
            checks.instance("blend", self.blend, bool, "True, False or None")
        checked = {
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

    def simulator(self, **options: Any) -> Simulator | SpaceTimeSimulator:
        """The simulator, given any of ``threads``, ``memory_budget`` and ``progress``."""
        if isinstance(self.model, SpatialModel):
            return Simulator(self.model, self.grid, **options)
        return SpaceTimeSimulator(
            self.model, self.grid, self.n_times, self.time_step, self.kappa, blend=self.blend, **options
        )

    def memory(self) -> int:
        """The bytes needed for one draw; with ``kappa="auto"``, the least that it can need."""
        kappa = 1 if self.kappa == "auto" else self.kappa
        return estimate_memory(self.model, self.grid, n_times=self.n_times if self.has_time else 1, kappa=kappa)
