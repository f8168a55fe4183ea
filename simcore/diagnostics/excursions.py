"""Excursion sets: where a field exceeds a level."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.labels import in_grid_order
from simcore.grids.regular import Grid, check_grid
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError


def excursion_share(field: ArrayLike, grid: Grid, level: float) -> Array:
    """The share of the observed area of ``grid`` on which ``field`` exceeds ``level``; with leading axes, for each
    field.

    A cell with NaN counts neither way, and a field with no other has the share NaN.
    """
    check_grid(grid)
    level, values = checks.real("level", level), in_grid_order(field, grid)
    if type(values) is not np.ndarray or values.dtype != np.float32:  # a long movie is not copied
        values = checks.real_array("field", values)
    if values.shape[-2:] != grid.shape:
        raise InputError(f"field has shape {values.shape}: on this grid its shape must end in {grid.shape}")
    weights = grid.area_weights[:, 0]
    above = np.count_nonzero(values > level, axis=-1) @ weights
    observed = (grid.n_lon - np.count_nonzero(np.isnan(values), axis=-1)) @ weights
    with np.errstate(invalid="ignore"):
        return above / observed
