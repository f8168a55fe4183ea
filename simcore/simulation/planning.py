"""Before any work is done: which method simulates a model on a grid, and how much memory that will take.

What "auto" takes decides a seed's field, so these rules are part of what a release promises.
"""

import dataclasses
import math
from dataclasses import dataclass

from simcore.grids.domain import Domain, cells_of, check_domain, in_words
from simcore.grids.points import has_times
from simcore.grids.regular import Grid, goes_around
from simcore.grids.unequal import RingGrid
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import IsotropicModel, SpatialModel, kinks
from simcore.models.spacetime import Separable, separable_terms
from simcore.scattered.dense import MAX_DENSE
from simcore.support import checks
from simcore.support.errors import InputError
from simcore.support.memory import REAL
from simcore.support.work import Work

from .footprint import Footprint, TimeSizes, full_footprint, summed
from .movie_separable import separable_sizes
from .movie_wrapped import wrapped_footprint, wrapped_sizes
from .spaces import AtPoints, OnRings, OnUnequalRings, Space, is_always_measured, whole_rings

BLOCKS = ("auto", "full", "banded", "dense", "neighbours")
_AT_POINTS = ("dense", "neighbours")
_NOT_NARROW = "This model's blocks are not narrow, so banding them saves nothing."
#: A small region whose whole rings would take more than this has one dense factor instead.
_WORTH_RINGS = 200 * 10**6
#: A stream of smooth models takes full blocks up to this size, since little of their factors is kept.
_WORTH_THINNING = 500 * 10**6


@dataclass(frozen=True)
class Request:
    """``time`` is given for a stream. With ``in_pieces``, factors that do not fit the budget need not be stored."""

    model: Model
    grid: Domain
    blocks: str = "auto"
    refinable: bool = False
    n_times: int = 1
    kappa: int = 1
    time: TimeSizes | None = None
    in_pieces: bool = True


@dataclass(frozen=True)
class Plan:
    """If ``is_wrapped``, it is for Algorithm 2 on the space's rings. Otherwise the space draws each frame model."""

    space: Space
    footprint: Footprint
    is_wrapped: bool = False


def frame_models(model: Model) -> list[SpatialModel]:
    """The models on the sphere alone that it can be drawn from; none if its space and time do not separate."""
    return [model] if isinstance(model, SpatialModel) else [term.spatial for term in separable_terms(model)]


def bandable(model: Model) -> bool:
    return bool(frames := frame_models(model)) and all(one.symmetric for one in frames)


def is_wrapped(model: Model, grid: Domain, blocks: str, refinable: bool) -> bool:
    """Whether Algorithm 2 makes its movies. A sum of separable models takes that way only where released seeds did."""
    if not isinstance(model, SpaceTimeModel) or isinstance(model, Separable) or has_times(grid):
        return False
    return not frame_models(model) or (goes_around(grid) and blocks == "full" and not refinable)


def _check_timed_points(request: Request) -> None:
    if not isinstance(request.model, SpaceTimeModel):
        raise InputError(
            f"the points have times, so they need a space-time model, and not {type(request.model).__name__}"
        )
    if request.n_times > 1 or request.time:
        raise InputError(
            "the points have times of their own, so they make no movie: use a Simulator, or leave out time="
        )
    if request.refinable or request.blocks not in ("auto", *_AT_POINTS):
        raise InputError("points with times are drawn with blocks='dense' or 'neighbours', and are not refinable")


def check_request(request: Request) -> None:
    """Refuse by name what is not offered."""
    model, cells, name = request.model, cells_of(request.grid)[0], type(request.model).__name__
    blocks = checks.choice("blocks", request.blocks, BLOCKS)
    checks.instance("refinable", request.refinable, bool, "True or False")
    if has_times(request.grid):
        return _check_timed_points(request)
    has_rings = isinstance(cells, Grid) and whole_rings(cells) is not None
    if blocks in ("banded", *_AT_POINTS) and not (bandable(model) if blocks == "banded" else frame_models(model)):
        models = "that are mirror-symmetric" if blocks == "banded" else "alone"
        raise InputError(
            f"blocks={blocks!r} is for separable movies, and for models on the sphere {models}. "
            f"{name} is neither: use blocks='full'"
        )
    if not has_rings and not frame_models(model):
        raise InputError(
            f"{name} is not separable, and such movies are not offered on {in_words(cells)}: they need rings of one "
            "length. Use a Grid, or a sum of Separable models"
        )
    has_unequal_rings = isinstance(cells, RingGrid) and bandable(model)
    if not has_rings and (blocks == "full" or (blocks == "banded" and not has_unequal_rings)):
        raise InputError(f"blocks={blocks!r} is not offered on {in_words(cells)}: use blocks='auto'")
    if request.refinable and (blocks in _AT_POINTS or (blocks == "banded" if has_rings else not has_unequal_rings)):
        where = f"with blocks={blocks!r}" if has_rings or has_unequal_rings else f"for this model on {in_words(cells)}"
        raise InputError(f"refinable=True is not offered {where}: it needs full blocks, or a RingGrid's own")


def _by_frames(request: Request, space: Space, work: Work) -> Plan:
    time = request.time or TimeSizes(request.n_times)
    if request.time is None and isinstance(request.model, SpaceTimeModel):
        time = separable_sizes(request.n_times, request.kappa)
    time = dataclasses.replace(time, has_nugget=any(term.nugget for term in separable_terms(request.model)))
    return Plan(space, summed([space.footprint(model, time, work) for model in frame_models(request.model)]))


def _at_points(request: Request, work: Work) -> Plan:
    by_size = "dense" if cells_of(request.grid)[0].size <= MAX_DENSE else "neighbours"
    space = AtPoints(request.grid, request.blocks if request.blocks in _AT_POINTS else by_size)
    if has_times(request.grid):
        return Plan(space, space.footprint(request.model, TimeSizes(), work))
    return _by_frames(request, space, work)


def _on_rings(request: Request, whole: Grid, stride: int, work: Work) -> Plan:
    """With "auto": full blocks if all their frequencies would fit the budget, else banded ones if those are smaller."""
    model = request.model
    is_new = request.time is not None or len(frame_models(model)) > 1

    def planned(blocks: str) -> Plan:
        space = OnRings(request.grid, whole, stride, blocks, request.refinable, is_new)
        if request.time or not is_wrapped(model, request.grid, blocks, request.refinable):
            return _by_frames(request, space, work)
        time = wrapped_sizes(request.n_times, request.kappa)
        return Plan(space, wrapped_footprint(whole, time, space.top(model), work, request.in_pieces), True)

    if request.blocks != "auto" or request.refinable or not bandable(model):
        return planned("banded" if request.blocks == "banded" else "full")
    full = planned("full")
    if request.time:
        is_smooth = all(OnRings(request.grid, whole, stride, "full", False).top(one) for one in frame_models(model))
        if is_smooth and full.footprint.factors <= _WORTH_THINNING:
            return full
        return min(full, planned("banded"), key=lambda one: one.footprint.factors)
    time = TimeSizes(request.n_times)
    if isinstance(model, SpaceTimeModel):
        time = (wrapped_sizes if full.is_wrapped else separable_sizes)(request.n_times, request.kappa)
    nominal = full_footprint(whole, True, time, work).total()
    if nominal <= work.allowed_bytes:
        return full
    banded = planned("banded")
    if banded.footprint.total() < nominal and (
        banded.footprint.total() <= work.allowed_bytes or banded.footprint.total() < full.footprint.total()
    ):
        return banded
    if not is_always_measured(whole):
        return full
    remedy = f"{_NOT_NARROW} {full.footprint.remedy}"
    return dataclasses.replace(full, footprint=dataclasses.replace(full.footprint, remedy=remedy))


def _on_a_region(request: Request, region: Grid, work: Work) -> Plan:
    if not (rings := whole_rings(region)):
        return _at_points(request, work)
    on_rings = _with_gathering(_on_rings(request, *rings, work), request, math.prod(rings[0].shape))
    if request.blocks != "auto" or request.refinable or on_rings.is_wrapped:
        return on_rings
    nominal = full_footprint(rings[0], True, TimeSizes(), work).factors
    at_points = _at_points(request, work)
    if region.size <= MAX_DENSE and nominal > _WORTH_RINGS:
        return at_points
    fits = on_rings.footprint.total() <= max(work.allowed_bytes, at_points.footprint.total())
    return on_rings if fits else at_points


def _on_unequal_rings(request: Request, rings: RingGrid, work: Work) -> Plan:
    """A spectrum that does not end, as at a kink, cannot be kept whole. A small grid then has one dense factor."""
    space, models = OnUnequalRings(request.grid, rings, request.refinable), frame_models(request.model)
    if not bandable(request.model):
        return _at_points(request, work)
    if request.blocks == "auto" and not request.refinable and rings.size <= MAX_DENSE:
        has_kinks = any(isinstance(model, IsotropicModel) and kinks(model) for model in models)
        if has_kinks or not all(space.reach(model).is_complete and space.reach(model).rings.split for model in models):
            return _at_points(request, work)
    return _by_frames(request, space, work)


def _with_gathering(found: Plan, request: Request, drawn: int) -> Plan:
    """With room for what is ``drawn`` beside the fields that are taken from it."""
    frames = request.time.frames if request.time else request.n_times
    noise, field = found.footprint.noise + REAL * frames * drawn, REAL * frames * request.grid.size
    return dataclasses.replace(found, footprint=dataclasses.replace(found.footprint, noise=noise, field=field))


def plan(request: Request, work: Work) -> Plan:
    check_request(request)
    cells = cells_of(request.grid)[0]
    if request.blocks in _AT_POINTS or not isinstance(cells, Grid | RingGrid):
        found = _at_points(request, work)
    elif isinstance(cells, RingGrid):
        found = _on_unequal_rings(request, cells, work)
    elif cells.lon_span < 360:
        found = _on_a_region(request, cells, work)
    else:
        found = _on_rings(request, cells, 1, work)
    is_drawn_as_it_is = goes_around(request.grid) and isinstance(found.space, OnRings)
    return found if is_drawn_as_it_is else _with_gathering(found, request, cells.size)


def usual_blocks(grid: Domain) -> str:
    """For an estimate: on a whole Grid, full ones, which need no measuring."""
    return "full" if goes_around(cells_of(grid)[0]) else "auto"


def estimate_memory(
    model: Model,
    grid: Domain,
    *,
    n_times: int = 1,
    kappa: int = 1,
    size: int = 1,
    threads: int | None = None,
    blocks: str = "full",
    refinable: bool = False,
) -> int:
    """The peak bytes needed to set up a simulator of ``model`` on ``grid``, store its factors and draw ``size`` fields.

    ``n_times``, ``kappa``, ``threads``, ``blocks`` and ``refinable`` are as for the simulators. On a grid that has no
    full blocks, "full" stands for "auto".
    """
    checks.instance("model", model, Model, "a covariance model, such as Exponential()")
    n_times, kappa = checks.integer("n_times", n_times, 1), checks.integer("kappa", kappa, 1)
    blocks = usual_blocks(check_domain(grid)) if blocks == "full" else blocks
    request = Request(model, check_domain(grid), blocks, refinable, n_times, kappa, in_pieces=False)
    return plan(request, Work(threads)).footprint.total(checks.integer("size", size, 0))
