"""A simulation as a value: everything needed to make the same array again."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np

from simcore.circulant.spectra.time_circle import Kappa, check_kappa
from simcore.grids.domain import Domain, cells_of, check_domain
from simcore.grids.moments import Moments
from simcore.grids.points import has_times
from simcore.grids.regular import Grid, goes_around
from simcore.inference.accepting import for_model, has_own_latitudes, is_labelled
from simcore.inference.fitting.result import Fit
from simcore.inference.observations import Data, GriddedField, Stations
from simcore.inference.prediction.conditioning import (
    ConditionalSimulator,
    at_times,
    conditional_footprint,
    draw_notices,
    krige,
)
from simcore.inference.prediction.kriging import Kriging, kriged_map
from simcore.inference.prediction.like import LikeSimulator, like_footprint, wraps
from simcore.inference.problem import check_mean
from simcore.inference.transforms import check_transform
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.dense import MAX_DENSE
from simcore.simulation.footprint import Footprint
from simcore.simulation.planning import BLOCKS, Request, check_request, is_wrapped, plan, usual_blocks
from simcore.simulation.sampler import Sampler
from simcore.simulation.simulators import Simulator, SpaceTimeSimulator
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.support.memory import DEFAULT_BUDGET, Budget
from simcore.support.parallel import Progress, span
from simcore.support.work import Work

from .clock import Clock

#: Python turns no more than 4,300 digits into text.
_MOST_SEED_BITS = 14_280
#: The statistics that are random.
DRAWN = ("draw", "like")


@dataclass(frozen=True)
class Run:
    """Everything needed to make an array again: a ``model``, a ``grid``, an integer ``seed``, and these settings.

    - ``size``: the number of ensemble members, or None for a single draw.
    - ``mean``: added to the field. With given data, None estimates it.
    - ``blocks``, ``refinable``: as for :class:`Simulator`.
    - ``n_times``, ``time_step``, ``kappa``, ``blend``: for a space-time model, as for :class:`SpaceTimeSimulator`. The
      step may have a unit, as "6h" has. That becomes the ``time_unit``, in which the model's time scales count too.
      Files then hold real times, from the date ``start``.
    - ``given``: observations. The ``statistic`` is then a conditional "draw", the kriging "mean" or its "sd", or a new
      draw "like" the data. ``times``, ``trend``, ``smooth``, ``transform``, ``calibrate`` and ``covariates`` are as for
      :func:`krige`.

    :func:`write` and :func:`to_xarray` carry a run out, and :func:`read_run` gets it back from its file.
    """

    model: SpatialModel | SpaceTimeModel
    grid: Any
    _: KW_ONLY
    seed: int = 0
    n_times: int = 1
    time_step: Any = 1.0
    kappa: Kappa = "auto"
    blend: bool | None = None
    size: int | None = None
    mean: float | None = 0.0
    given: Data | None = None
    statistic: str = "draw"
    trend: str = "constant"
    smooth: bool = False
    refinable: bool = False
    time_unit: str | None = None
    start: Any = None
    transform: str | None = None
    calibrate: bool = False
    times: Any = None
    covariates: Any = dataclasses.field(default=None, compare=False)
    #: A run with "auto" equals one that names the grid's usual blocks, such as the one read back from its file.
    blocks: str = dataclasses.field(default="auto", compare=False)
    _banded: bool = dataclasses.field(init=False, repr=False)
    _point_blocks: str = dataclasses.field(init=False, repr=False)

    def __post_init__(self) -> None:
        checks.instance("model", self.model, (SpatialModel, SpaceTimeModel), "a covariance model")
        check_domain(self.grid)
        checks.instance("smooth", self.smooth, bool, "True or False")
        if self.given is None and (self.smooth or self.trend != "constant"):
            raise InputError("trend and smooth are about given data, and this run has none")
        checks.instance("calibrate", self.calibrate, bool, "True or False")
        if self.given is None and (check_transform(self.transform) or self.calibrate or self.covariates):
            raise InputError("transform, calibrate and covariates are about given data, and this run has none")
        if self.blend is not None:
            checks.instance("blend", self.blend, bool, "True, False or None")
        checks.choice(
            "statistic", self.statistic, ("draw", "mean", "sd", "like") if self.given is not None else ("draw",)
        )
        if self.given is not None:
            self._take(self.given)
        elif self.times is not None:
            raise InputError("times are those at which given data are kriged: for a movie alone, give n_times")
        if self.size is not None and self.statistic not in DRAWN:
            raise InputError(f"statistic={self.statistic!r} is one map, so size must be None")
        if self.statistic == "like" and (self.smooth or self.calibrate):
            raise InputError("smooth and calibrate are about kriging, and do not apply to a draw like the data")
        offered = BLOCKS if self.statistic == "like" else ("auto", "full")
        if self.given is None:
            check_request(self._request(self.blocks))
        elif checks.choice("blocks", self.blocks, BLOCKS) not in offered or self.refinable is not False:
            asked = "refinable=True" if self.refinable else f"blocks={self.blocks!r}"
            raise InputError(f"{asked} is not offered with given data: conditioning needs full blocks")
        clock = Clock.of(self.time_step, self.time_unit, self.start)
        if isinstance(self.seed, int) and self.seed.bit_length() > _MOST_SEED_BITS:
            raise InputError(f"the seed has more than {_MOST_SEED_BITS:,} bits, which a file cannot hold")
        cells = cells_of(self.grid)[0]
        usual = ["auto", "full" if isinstance(cells, Grid) else "banded"]
        if not goes_around(cells):
            usual.append("dense" if cells.size <= MAX_DENSE else "neighbours")
        checked = {
            "_banded": self.blocks == "banded" and "banded" not in usual,
            "_point_blocks": "" if self.blocks in (*usual, "banded") else self.blocks,
            "mean": checks.real("mean", self.mean)
            if self.given is None
            else check_mean(self.mean, self.trend, self.given),
            "transform": check_transform(self.transform),
            "seed": checks.integer("seed", self.seed, 0),
            "n_times": checks.integer("n_times", self.n_times, 1),
            "time_step": clock.step,
            "time_unit": clock.unit,
            "start": clock.start,
            "kappa": check_kappa(self.kappa),
            "size": None if self.size is None else checks.integer("size", self.size, 1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _take(self, data: Data) -> None:
        in_time = isinstance(self.model, SpaceTimeModel)
        if not is_labelled(data):
            checks.instance(
                "given", data, (Stations, GriddedField), "a Stations, a GriddedField, a DataFrame or a DataArray"
            )
        moves = is_labelled(data) or (isinstance(data, GriddedField) and has_own_latitudes(data))
        data = for_model(self.model, data, self.grid if isinstance(self.grid, Grid) else None, moves=moves)
        target = at_times(self.grid, self.times, data)
        object.__setattr__(self, "given", data)
        object.__setattr__(self, "times", tuple(target.times.ravel().tolist()) if isinstance(target, Moments) else None)
        if in_time and (self.n_times, self.time_step, self.time_unit, self.start) != (1, 1.0, None, None):
            raise InputError("a run on data in time takes times=, and no n_times, time_step, time_unit or start")
        if in_time and self.statistic != "like" and (self.kappa, self.blend) != ("auto", None):
            raise InputError("kappa and blend do not apply to a movie through data")

    @classmethod
    def of_fit(cls, fitted: Fit, grid: Any, **settings: Any) -> Self:
        """A run on ``grid`` with the model, data, trend and transform of ``fitted``. ``settings`` are any of the
        others.
        """
        checks.instance("fitted", fitted, Fit, "what fit() returns")
        how: dict[str, Any] = {"mean": None, "trend": fitted.trend, "transform": fitted.transform}
        return cls(fitted.model, grid, given=fitted._data(grid), **how | settings)

    @property
    def has_time(self) -> bool:
        """Whether its array has an axis of time."""
        return isinstance(self.model, SpaceTimeModel) and not has_times(self.grid)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the run's array: ``([size,] [n_times,] *grid.shape)``."""
        shape: tuple[int, ...] = self.grid.shape
        if self.has_time:
            shape = (len(self.times or ()) or self.n_times, *shape)
        if self.size is not None:
            shape = (self.size, *shape)
        return shape

    def replace(self, **changes: Any) -> Self:
        """A copy with the ``changes``, such as ``seed=2``."""
        return dataclasses.replace(self, **changes)

    def pinned(self, embedding: Embedding) -> "Run":
        """The run with the κ and the blocks that "auto" found for this ``embedding``, so that it repeats under any
        budget.
        """
        if self.statistic == "like":
            on_a_circle = wraps(self.model, target_of(self), embedding.blocks)
        else:
            on_a_circle = self.given is None and is_wrapped(self.model, self.grid, embedding.blocks, self.refinable)
        run = self.replace(blocks=embedding.blocks)
        if self.kappa == "auto" and on_a_circle:
            return run.replace(kappa=embedding.kappa, blend=embedding.blended)
        return run

    def simulator(self, **options: Any) -> Sampler:
        """The run's simulator. ``options`` are any of ``threads``, ``memory_budget`` and ``progress``."""
        if self.given is not None and self.statistic == "like":
            how = {name: getattr(self, name) for name in ("times", "trend", "transform", "covariates", "blocks")}
            if (self.kappa, self.blend) != ("auto", None):
                how |= {"kappa": self.kappa, "blend": self.blend}
            return LikeSimulator(self.model, self.grid, self.given, self.mean, **how, **options)
        if self.given is not None:
            return ConditionalSimulator(
                self.model, self.grid, self.given, self.mean, **conditioning_of(self), **options
            )
        if isinstance(self.model, SpaceTimeModel) and self.has_time:
            return SpaceTimeSimulator(
                self.model,
                self.grid,
                self.n_times,
                self.time_step,
                self.kappa,
                blend=self.blend,
                blocks=self.blocks,
                refinable=self.refinable,
                **options,
            )
        return Simulator(self.model, self.grid, blocks=self.blocks, refinable=self.refinable, **options)

    def sample(self, simulator: Sampler | None = None, *, progress: Progress = None) -> Array:
        """The run's array. Pass its ``simulator`` if that is already made. ``progress`` is called with the fraction
        done.
        """
        return carry_out(self, simulator, progress=progress).values

    def memory(self) -> int:
        """The bytes needed for one result: at κ = 1 for ``kappa="auto"``, with full blocks for ``blocks="auto"``."""
        blocks = usual_blocks(self.grid) if self.blocks == "auto" else self.blocks
        return self._footprint(blocks, Work(budget=DEFAULT_BUDGET), in_pieces=False).total()

    def check_memory(self, budget: Budget = None, *, threads: int | None = None, size: int = 1) -> None:
        """Raise :class:`MemoryBudgetError` if ``size`` draws at once, on so many ``threads``, do not fit the
        ``budget``.
        """
        work, size = Work(threads, budget), checks.integer("size", size, 1)
        first = self._footprint(self.blocks, work)
        what = first.request if size == 1 else f"Drawing size={size} fields"
        remedy = first.remedy if size == 1 else "Lower size and draw in turns"
        work.require_for(lambda trial: self._footprint(self.blocks, trial).total(size), what, remedy)

    def _footprint(self, blocks: str, work: Work, in_pieces: bool = True) -> Footprint:
        if self.given is not None and self.statistic == "like":
            kappa = 1 if self.kappa == "auto" else self.kappa
            return like_footprint(self.model, target_of(self), self.given, self.blocks, kappa, work)
        if self.given is not None:
            return conditional_footprint(self.model, target_of(self), self.given, self.statistic, work)
        return plan(self._request(blocks, in_pieces), work).footprint

    def _request(self, blocks: str, in_pieces: bool = True) -> Request:
        n_times, kappa = self.n_times if self.has_time else 1, 1 if self.kappa == "auto" else self.kappa
        return Request(self.model, self.grid, blocks, self.refinable, n_times, kappa, in_pieces=in_pieces)


def conditioning_of(run: Run) -> dict[str, Any]:
    return {name: getattr(run, name) for name in ("times", "trend", "smooth", "transform", "calibrate", "covariates")}


def target_of(run: Run) -> Domain:
    """The grid, at any times of a run on data."""
    return run.grid if run.times is None else Moments(run.grid, np.array(run.times))


def clock_of(run: Run) -> Clock | None:
    if run.given is not None and run.times is not None:
        return Clock.of_data(run.times, run.given.calendar)
    return Clock(run.time_step, run.time_unit, run.start) if run.has_time else None


def is_made_in_pieces(run: Run, work: Work) -> bool:
    """Whether its factors are too large to store, so that each batch of draws makes them anew."""
    return run._footprint(run.blocks, work).at_once > 0


@dataclass(frozen=True, eq=False)
class Outcome:
    """A run's array. ``embedding`` tells how accurate it is, and ``notices`` what was done to any data."""

    values: Array
    embedding: Embedding
    notices: tuple[str, ...] = ()

    @classmethod
    def kriged(cls, kriging: Kriging, statistic: str) -> Self:
        values, accuracy = kriged_map(kriging, statistic)
        return cls(values, accuracy, kriging.notices)


def kriging_of(run: Run, simulator: Sampler | None = None, *, progress: Progress = None, **options: Any) -> Kriging:
    """Of a conditional run. It takes the work of a ``simulator`` that is already made, and never makes one."""
    if isinstance(simulator, ConditionalSimulator):
        return simulator.kriging(progress=progress)
    assert run.given is not None
    return krige(run.model, run.grid, run.given, run.mean, **conditioning_of(run), progress=progress, **options)


def carry_out(run: Run, simulator: Sampler | None = None, *, progress: Progress = None, **options: Any) -> Outcome:
    """Without a ``simulator``, ``options`` go to the one that is made, or to :func:`krige`."""
    if simulator is None:  # all its stages at once, so that the figure in a refusal is enough
        run.check_memory(options.get("memory_budget"), threads=options.get("threads"), size=run.size or 1)
    if run.statistic not in DRAWN:
        return Outcome.kriged(kriging_of(run, simulator, progress=progress, **options), run.statistic)
    if simulator is None:
        simulator, progress = run.simulator(progress=span(progress, 0, 0.8), **options), span(progress, 0.8, 1)
    values = add_mean(run, simulator.sample(run.size, seed=run.seed, progress=progress))
    if isinstance(simulator, ConditionalSimulator):
        return Outcome(values, simulator.embedding, (*simulator.notices, *draw_notices(simulator, values)))
    return Outcome(values, simulator.embedding, simulator.notices if isinstance(simulator, LikeSimulator) else ())


def add_mean(run: Run, draws: Array) -> Array:
    """The simulator's ``draws`` about the run's mean, in place. Conditional draws hold it already."""
    if run.mean and run.given is None:
        draws += run.mean
    return draws
