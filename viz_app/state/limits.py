"""What a page can show, and how."""

import math

import simcore as sc
from simcore._for_app import bandable, require_memory

#: The most values that one picture may send to a browser (4 bytes each).
MAX_PICTURE = 30 * 10**6
MOST_FULL_LATITUDES = 480
#: The most latitudes, or coefficients of a spectrum, that a link has room for.
MAX_LISTED = 1000
#: A draw, its copy for the browser, and the variogram's spectra of it.
_SHOWING_BYTES_PER_VALUE = 48


def page_blocks(chosen: str, model: sc.Model, grid: sc.Grid) -> str:
    """Unlike the library's, the page's "auto" does not depend on the budget, so a link gives one field on any server.

    Changing this rule changes what links mean.
    """
    if not bandable(model):
        return "full"
    if chosen != "auto":
        return chosen
    if grid.n_lat <= MOST_FULL_LATITUDES:
        return "full"
    spatial = model.spatial if isinstance(model, sc.Separable) else model
    return min(("full", "banded"), key=lambda blocks: sc.estimate_memory(spatial, grid, threads=1, blocks=blocks))


def showing_bytes(run: sc.Run) -> int:
    return _SHOWING_BYTES_PER_VALUE * math.prod(run.shape)


def check_fits(run: sc.Run, shown: bool = True) -> None:
    """A run that is not ``shown`` needs no memory for its picture and its variogram."""
    count = math.prod(run.shape)
    if count > MAX_PICTURE:
        raise sc.InputError(
            f"{count:,} values are more than the {MAX_PICTURE:,} that a page can show. "
            "Lower M, N or T, or use 'spherefields simulate'."
        )
    in_time = "Lower M, N, T or κ" if run.given is None else "Show fewer steps"
    remedy = in_time if run.has_time else "Lower M or N"
    needed = run.memory() + (showing_bytes(run) if shown else 0)
    require_memory(
        needed, None, f"Showing {count:,} values", remedy if run.given is None else f"{remedy}, use less data"
    )
