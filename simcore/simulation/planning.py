"""Before any work is done: which method simulates a model, and how much memory that will take."""

import dataclasses
from dataclasses import dataclass

from simcore.circulant.spectra.banded_blocks import stored_rows
from simcore.circulant.spectra.rings import Rings
from simcore.grids.regular import Grid, check_grid
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.errors import InputError
from simcore.support.work import Work

from .footprint import Footprint, TimeSizes, banded_footprint, full_footprint
from .movie import Movie
from .movie_separable import SeparableMovie
from .movie_wrapped import WrappedMovie

BLOCKS = ("auto", "full", "banded")
#: The bands of a grid with up to this many rings and longitudes are measured in a moment.
_ALWAYS_MEASURED = 8000
_NOT_NARROW = "This model's blocks are not narrow, so banding them saves nothing."


@dataclass(frozen=True)
class Plan:
    """``blocks`` is "full" or "banded"."""

    blocks: str
    footprint: Footprint


def movie_class(model: SpaceTimeModel) -> type[Movie]:
    return SeparableMovie if isinstance(model, Separable) else WrappedMovie


def bandable(model: Model) -> SpatialModel | None:
    """The model on the sphere whose blocks may be banded, if ``model`` has one."""
    spatial = movie_class(model).frame_model(model) if isinstance(model, SpaceTimeModel) else model
    return spatial if isinstance(spatial, SpatialModel) and spatial.symmetric else None


def check_blocks(blocks: object, model: Model) -> str:
    chosen = checks.choice("blocks", blocks, BLOCKS)
    if chosen == "banded" and bandable(model) is None:
        raise InputError(
            f"blocks='banded' is for separable movies, and for models on the sphere that are mirror-symmetric. "
            f"{type(model).__name__} is neither: use blocks='full'"
        )
    return chosen


def plan(model: Model, grid: Grid, n_times: int, kappa: int, blocks: str, work: Work) -> Plan:
    """With "auto": full blocks if they fit the budget, else banded ones if those are smaller."""
    time = movie_class(model).sizes(n_times, kappa) if isinstance(model, SpaceTimeModel) else TimeSizes(n_times)
    full = full_footprint(grid, not isinstance(model, SpatialModel) or model.symmetric, time, work)
    spatial = bandable(model)
    if check_blocks(blocks, model) == "full" or spatial is None:
        return Plan("full", full)
    if blocks == "auto" and full.total() <= work.allowed_bytes:
        return Plan("full", full)
    # Measuring the bands takes memory too. A huge grid that even the narrowest would not fit is counted at the widest.
    height, n_freq = Rings.layout(grid, True)[1], grid.n_lon // 2 + 1
    narrowest = banded_footprint(grid, height + n_freq - 1, time, work)
    is_measured = max(grid.shape) <= _ALWAYS_MEASURED or narrowest.total() <= work.allowed_bytes
    banded = banded_footprint(grid, stored_rows(spatial, grid) if is_measured else height * n_freq, time, work)
    if blocks == "auto" and banded.total() >= full.total():
        return Plan("full", dataclasses.replace(full, remedy=f"{_NOT_NARROW} {full.remedy}") if is_measured else full)
    return Plan("banded", banded)


def estimate_memory(
    model: Model,
    grid: Grid,
    *,
    n_times: int = 1,
    kappa: int = 1,
    size: int = 1,
    threads: int | None = None,
    blocks: str = "full",
) -> int:
    """The peak bytes needed to set up a simulator and draw ``size`` fields.

    For full blocks this allocates nothing. For banded ones it evaluates the model on a few rings.
    """
    checks.instance("model", model, Model, "a covariance model, such as Exponential()")
    check_grid(grid)
    n_times, kappa = checks.integer("n_times", n_times, 1), checks.integer("kappa", kappa, 1)
    return plan(model, grid, n_times, kappa, blocks, Work(threads)).footprint.total(checks.integer("size", size, 0))
