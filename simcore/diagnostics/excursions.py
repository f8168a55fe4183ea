"""Excursion sets: where a field exceeds a level."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.grid import Grid, check_grid
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError


def excursion_share(field: ArrayLike, grid: Grid, level: float) -> Array:
    """The share of the sphere's area on which ``field``, or each field along leading axes, exceeds ``level``."""
    check_grid(grid)
    above = np.greater(field, checks.real("level", level))
    if above.shape[-2:] != grid.shape:
        raise InputError(f"field has shape {above.shape}: on this grid its shape must end in {grid.shape}")
    return np.count_nonzero(above, axis=-1) @ grid.area_weights[:, 0]
