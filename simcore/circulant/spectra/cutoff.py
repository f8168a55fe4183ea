"""The frequency past which a smooth model holds nothing."""

import numpy as np

from simcore.grids.regular import Grid, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import IsotropicModel

from .fourier import even_transform, multiplicity

#: The frequencies that are left out hold no more than this share of the variance.
NOTHING = 1e-11
#: To leave out fewer than these shares of them saves too little.
_WORTH_KEEPING = 0.85


def cutoff(model: object, grid: Grid) -> int | None:
    """How many frequencies in longitude matter; None if nearly all do.

    No entry of a block exceeds those on its diagonal, and of all rings the longest has the widest spectrum.
    """
    if not isinstance(model, IsotropicModel | SpaceTimeModel):
        return None
    lat, n_freq = np.abs(grid.lat).min(), grid.n_lon // 2 + 1
    with np.errstate(all="ignore"):
        along = model.covariance(great_circle(lat, lat, 360 * np.arange(n_freq) / grid.n_lon))
        shares = np.abs(even_transform(along, grid.n_lon)) * multiplicity(grid.n_lon) / grid.n_lon
        needed = n_freq - np.count_nonzero(np.cumsum(shares[::-1]) <= NOTHING * along[0])
    return int(needed) if 0 < needed <= _WORTH_KEEPING * n_freq else None
