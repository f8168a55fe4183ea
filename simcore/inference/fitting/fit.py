"""Fitting a family to data: maximum likelihood on a complete grid, else least squares on the variogram."""

import dataclasses
import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from simcore.circulant.algebra import GridCovariance
from simcore.diagnostics.variogram import Variogram, empirical_variogram
from simcore.grid import Grid, great_circle
from simcore.models.base_sphere import IsotropicModel, SpatialModel
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError, SingularCovarianceError
from simcore.support.parallel import Progress
from simcore.support.work import Work

from ..observations import Data, GriddedField, Stations, as_data, is_labelled, prepare, station_variogram

_BINS, _SUB_BINS = 20, 20
_NUGGET_RATIOS = (1e-10, 100.0)
Family = TypeVar("Family", bound=SpatialModel)


@dataclass(frozen=True)
class Fit:
    """The fitted ``model`` and constant ``mean``, by ``method`` "likelihood" or "variogram"."""

    model: SpatialModel
    mean: float
    method: str
    log_likelihood: float | None = None
    notices: tuple[str, ...] = ()


def data_extent(data: Data) -> float:
    """About the largest distance between two observations, in radians."""
    if isinstance(data, GriddedField):
        ring, column = np.nonzero(data.distinct)
        lat, lon = data.grid.lat[ring], data.grid.lon[column]
    else:
        lat, lon = data.lat, data.lon
    far = great_circle(lat[0], lat, lon[0] - lon).argmax()
    return float(great_circle(lat[far], lat, lon[far] - lon).max())


def data_variogram(data: Data, bin_edges: ArrayLike, *, progress: Progress = None) -> Variogram:
    """The empirical variogram of either kind of data."""
    if isinstance(data, Stations):
        return station_variogram(data, bin_edges, progress=progress)
    return empirical_variogram(data.values, data.grid, bin_edges, progress=progress)


class _Search(Generic[Family]):
    """The unit cube mapped, on log scales, onto a family's free parameters and last the nugget's ratio."""

    def __init__(self, start: Family, fixed: Collection[str], nugget: bool) -> None:
        shapes = [name for name in start.parameters() if name not in ("variance", "nugget")]
        for name in fixed:
            checks.choice("fixed", name, shapes)
        self.start, self.nugget = start.replace(variance=1.0, nugget=0.0), nugget
        self.free = [name for name in shapes if name not in fixed]
        self.size = len(self.free) + 1 if nugget else len(self.free)

    def model(self, point: Array) -> Family:
        model = self.start
        for name, x in zip(self.free, point, strict=False):
            spec = model.parameters()[name]
            low = max(spec.slider[0] / (200 if name.endswith("scale") else 2), spec.valid.low)
            high = min(
                spec.slider[1] * 4, spec.valid.high if spec.valid.high in spec.valid else 0.9999 * spec.valid.high
            )
            model = model.nearest(**{name: float(np.clip(low * (high / low) ** x, low, high))})
        low, high = _NUGGET_RATIOS
        return model.replace(nugget=low * (high / low) ** point[-1]) if self.nugget else model

    def starts(self) -> list[Array]:
        levels = [np.linspace(0.1, 0.95, 7 if len(self.free) < 3 else 5)] * len(self.free)
        if self.nugget:
            levels.append(np.array([0.5, 0.75, 0.85]))
        return [np.array(point) for point in itertools.product(*levels)]

    def notices(self, point: Array) -> tuple[str, ...]:
        edge = [name for name, x in zip(self.free, point, strict=False) if not 1e-3 < x < 1 - 1e-3]
        return tuple(f"The fitted {name} is at the end of its range: the data may suit another model." for name in edge)


def _evenly_spread(field: GriddedField) -> GriddedField:
    """About as many cells per area on every ring. Otherwise the crowded polar caps supply most close pairs."""
    occupied = field.distinct.any(axis=1)
    width = np.cos(np.radians(field.grid.lat))
    share = np.minimum(1, width / width[occupied].max())[:, None]
    kept = np.diff(np.ceil(share * np.arange(field.grid.n_lon + 1)), axis=1) > 0
    return (
        GriddedField(np.where(kept, field.values, np.nan), field.grid) if (kept & field.distinct).sum() > 500 else field
    )


def _least_squares(search: _Search[IsotropicModel], data: Data, work: Work) -> tuple[Array, float]:
    """The best point and its variance. Residuals are relative, and weighted by pairs over distance²."""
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
        ratio = gamma / np.maximum((share * model.variogram(theta[used])).sum(axis=1), 1e-100)
        return ratio, float(weights @ ratio)

    def residuals(point: Array) -> Array:
        ratio, variance = ratios(point)
        return np.sqrt(weights) * (ratio / variance - 1)

    starts = sorted(search.starts(), key=lambda point: np.square(residuals(point)).sum())[:3]
    if search.size:
        found = [
            optimize.least_squares(residuals, x, bounds=(0, 1), xtol=1e-12, ftol=1e-12, gtol=1e-12) for x in starts
        ]
        starts = [min(found, key=lambda result: round(result.cost, 12)).x]
    return starts[0], ratios(starts[0])[1]


def _likelihood(
    search: _Search, field: GriddedField, start: Array, work: Work
) -> tuple[Array, float, float, float, bool]:
    """The best point with its variance, mean and log-likelihood, and whether the search converged.

    The mean and the variance have closed forms given the rest.
    """
    both, evaluations = np.stack([field.values, np.ones(field.grid.shape)]), 0

    def profile(point: Array) -> tuple[float, float, float]:
        covariance = GridCovariance(search.model(point), field.grid, work)
        values, ones = covariance.whiten(both)
        mean = float((values * ones).sum() / np.square(ones).sum())
        variance = float(np.square(values - mean * ones).sum()) / covariance.n_points
        return (
            variance,
            mean,
            -(covariance.n_points * (np.log(2 * np.pi * variance) + 1) + covariance.log_determinant) / 2,
        )

    def cost(point: Array) -> float:
        nonlocal evaluations
        evaluations += 1
        work.report(evaluations / (evaluations + 30 * search.size))
        try:
            return -profile(point)[2]
        except SingularCovarianceError:
            return 1e300

    point, converged = start, True
    if search.size:
        simplex = np.vstack([start, start + 0.08 * np.diag(np.where(start > 0.5, -1, 1))])
        options = {"initial_simplex": simplex, "xatol": 2e-4, "fatol": 2e-3, "maxfev": 250 * search.size}
        result = optimize.minimize(cost, start, method="Nelder-Mead", bounds=[(0, 1)] * search.size, options=options)
        point, converged = result.x, result.success
    return point, *profile(point), converged


def fit(
    model: SpatialModel,
    data: Data | ArrayLike,
    grid: Grid | None = None,
    *,
    nugget: bool = True,
    fixed: Collection[str] = (),
    progress: Progress = None,
) -> Fit:
    """Fit the family of ``model`` to :class:`Stations`, or to a field on ``grid`` with NaN in any gaps.

    A DataFrame or a DataArray is read as by :func:`read_data`.

    The mean, the variance, the nugget (unless ``nugget=False``) and every parameter not named in ``fixed``
    are estimated. The data are standardised first, so their units and offset do not matter.
    """
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    search: _Search = _Search(model, [fixed] if isinstance(fixed, str) else fixed, nugget)
    if is_labelled(data):
        data = as_data(data, grid)
        grid = data.grid if isinstance(data, GriddedField) else grid  # it is fitted where it lies
    ready, work = prepare(data, grid), Work(progress=progress)
    observed = ready.value if isinstance(ready, Stations) else ready.values[ready.distinct]
    centre, spread = float(observed.mean()), float(observed.std())
    if np.ptp(observed) == 0:
        raise InputError(f"every observation equals {observed[0]:g}, so there is no variation to fit")
    if isinstance(ready, Stations):
        ready = dataclasses.replace(ready, value=(ready.value - centre) / spread)
    else:
        ready = dataclasses.replace(ready, values=(ready.values - centre) / spread)
    complete = isinstance(ready, GriddedField) and not np.isnan(ready.values).any()
    if not complete and not isinstance(model, IsotropicModel):
        raise InputError(f"{type(model).__name__} is not isotropic, so it can be fitted only to a complete grid")

    notices, log_likelihood = ready.notices, None
    if complete and isinstance(ready, GriddedField):
        start = np.full(search.size, 0.7)
        if isinstance(model, IsotropicModel) and min(ready.grid.shape) >= 16:
            start = np.clip(_least_squares(search, ready, work.part(0, 0.05))[0], 0.05, 0.95)
        if nugget:
            start[-1] = max(start[-1], 0.6)  # the likelihood is flat in the ratio's logarithm below this
        point, variance, mean, log_likelihood, converged = _likelihood(search, ready, start, work.part(0.05, 1))
        log_likelihood = float(log_likelihood - len(observed) * np.log(spread))
        if not converged:
            notices += ("The search for the maximum stopped before it converged.",)
    else:
        point, variance = _least_squares(search, ready, work)
        weights = ready.grid.area_weights[ready.distinct] if isinstance(ready, GriddedField) else None
        mean = float(np.average((observed - centre) / spread, weights=weights))
    return Fit(
        search.model(point) * (variance * spread**2),
        centre + spread * mean,
        "likelihood" if complete else "variogram",
        log_likelihood,
        notices + search.notices(point),
    )
