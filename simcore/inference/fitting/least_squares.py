"""Fitting a variogram by weighted least squares. It cannot see smoothness, and is kept for teaching."""

import numpy as np
from scipy import optimize

from simcore.models.base_sphere import IsotropicModel
from simcore.scattered.places import AnyModel
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.work import Work

from ..observations import Data, GriddedField
from ..variograms import data_extent, data_variogram
from .search import Search, rescaled

_BINS, _SUB_BINS = 20, 20


def _evenly_spread(field: GriddedField) -> GriddedField:
    """About as many cells per area on every ring. Otherwise the crowded polar caps supply most close pairs."""
    occupied = field.distinct.any(axis=1)
    width = np.cos(np.radians(field.grid.lat))
    share = np.minimum(1, width / width[occupied].max())[:, None]
    kept = np.diff(np.ceil(share * np.arange(field.grid.n_lon + 1)), axis=1) > 0
    return (
        GriddedField(np.where(kept, field.values, np.nan), field.grid) if (kept & field.distinct).sum() > 500 else field
    )


def least_squares(search: Search, data: Data, work: Work) -> tuple[Array, AnyModel]:
    """The best point and its model. Residuals are relative, and weighted by pairs over distance²."""
    data = _evenly_spread(data) if isinstance(data, GriddedField) else data
    fine_edges = np.linspace(0, max(data_extent(data) / 2, 1e-9), _BINS * _SUB_BINS + 1)
    fine = data_variogram(data, fine_edges, progress=work.progress)
    counts, theta = fine.counts.reshape(_BINS, -1), fine.centres.reshape(_BINS, -1)
    used = counts.sum(axis=1) > 0
    if used.sum() < search.size + 1:
        raise InputError(
            f"the data fill only {used.sum()} distance bins: this fit needs {search.size + 1}. Add observations"
        )
    share = counts[used] / counts[used].sum(axis=1, keepdims=True)
    gamma = (share * np.nan_to_num(fine.gamma).reshape(_BINS, -1)[used]).sum(axis=1)
    if not gamma.any():
        raise InputError("nearby observations are all equal, so there is no variogram to fit")
    weights = counts[used].sum(axis=1) / (share * theta[used]).sum(axis=1) ** 2
    weights /= weights.sum()

    def ratios(point: Array) -> tuple[Array, float]:
        model = search.model(point)
        assert isinstance(model, IsotropicModel)
        ratio = gamma / np.maximum((share * model.variogram(theta[used])).sum(axis=1), 1e-100)
        return ratio, float(weights @ ratio) if search.profiled else 1.0

    def residuals(point: Array) -> Array:
        ratio, variance = ratios(point)
        return np.sqrt(weights) * (ratio / variance - 1)

    starts = sorted(search.lattice(), key=lambda point: np.square(residuals(point)).sum())[:3]
    if search.size:
        found = [
            optimize.least_squares(residuals, x, bounds=(0, 1), xtol=1e-12, ftol=1e-12, gtol=1e-12) for x in starts
        ]
        starts = [min(found, key=lambda result: round(result.cost, 12)).x]
    return starts[0], rescaled(search.model(starts[0]), ratios(starts[0])[1])
