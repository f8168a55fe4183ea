"""What a page can show, and how."""

import math

import simcore as sc
from simcore._for_app import bandable

#: The most values that one picture may send to a browser (4 bytes each).
MAX_PICTURE = 30 * 10**6
MOST_FULL_LATITUDES = 480
#: The most latitudes, or coefficients of a spectrum, that a link has room for.
MAX_LISTED = 1000


def page_blocks(chosen: str, model: sc.Model, grid: sc.Grid) -> str:
    """Unlike the library's, the page's "auto" does not depend on the budget, so a link gives one field on any server.

    Changing this rule changes what links mean.
    """
    if (spatial := bandable(model)) is None:
        return "full"
    if chosen != "auto":
        return chosen
    if grid.n_lat <= MOST_FULL_LATITUDES:
        return "full"
    return min(("full", "banded"), key=lambda blocks: sc.estimate_memory(spatial, grid, threads=1, blocks=blocks))


def check_fits(run: sc.Run) -> None:
    run.check_memory()
    if math.prod(run.shape) > MAX_PICTURE:
        raise sc.InputError(
            f"{math.prod(run.shape):,} values are more than the {MAX_PICTURE:,} that a page can show. "
            "Lower M, N or T, or use 'spherefields simulate'."
        )
