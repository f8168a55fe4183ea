"""A fitted model with its data, and the ways to use them."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain
from simcore.grids.points import has_times
from simcore.scattered.places import AnyModel
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..levels import levelled
from ..observations import Data, GriddedField
from ..prediction.conditioning import ConditionalSimulator, krige
from ..prediction.kriging import Kriging
from ..prediction.like import LikeSimulator
from ..problem import Trend, less_trend
from ..series import even_times
from ..transforms import transformed
from ..validation import CrossValidation, cross_validate


@dataclass(frozen=True)
class Fit:
    """What :func:`fit` returns: the fitted ``model`` and ``mean``, with the ``data`` and the ways to use them.

    - ``intervals``: of 95%, by the parameters' names. For a scale or a variance, these are truer than ± 2 errors.
    - ``errors``: standard errors, by those names and "mean".
    - ``slopes``: each covariate's coefficient, in the data's units for one of its own.
    - ``log_likelihood``: at the maximum, or None if the ``method`` was "variogram". ``exact`` is False if it was
      approximated, and ``n_estimated`` counts its parameters, those of the mean included.
    - ``notices``: sentences on whatever was assumed, approximated or doubtful.
    - ``trend``, ``transform``: as they were given. With a trend in latitude, ``mean`` is its average over the data.

    With a transform, all figures are about the transformed values. With ``trend="cells"``, they are about the values
    less each place's mean and over its spread.
    """

    model: AnyModel
    mean: float
    method: str
    log_likelihood: float | None = None
    notices: tuple[str, ...] = ()
    _: KW_ONLY
    trend: str = "constant"
    exact: bool = True
    #: The number of parameters that were estimated, those of the mean included.
    n_estimated: int = 0
    errors: Mapping[str, float] = field(default_factory=dict, compare=False)
    data: Data | None = field(default=None, compare=False, repr=False)
    transform: str | None = None
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False, repr=False)
    slopes: Mapping[str, float] = field(default_factory=dict, compare=False)
    _polynomial: tuple[Trend, tuple[float, ...]] | None = field(default=None, repr=False)

    def mean_at(self, lat: ArrayLike) -> Array:
        """The fitted mean at the latitudes ``lat``, in degrees, with any covariates at their averages."""
        trend, coefficients = self._polynomial or (Trend(1), (self.mean,))
        return trend.basis(checks.real_array("lat", lat)) @ np.array(coefficients[: trend.powers])

    def residuals(self) -> Data:
        """The data, transformed, less the fitted mean."""
        trend, coefficients = self._polynomial or (Trend(1), (self.mean,))
        ready = levelled(transformed(self._data(), self.transform).merged(), self.trend)[0]
        return less_trend(ready, trend, np.array(coefficients))

    def _data(self, target: Domain | None = None) -> Data:
        if self.data is None:
            raise InputError("this Fit holds no data: use the one that fit() returns")
        if isinstance(self.data, GriddedField) and self.data.time is None and target not in (None, self.data.grid):
            return self.data.to_stations()
        return self.data

    def krige(self, grid: Domain, **options: Any) -> Kriging:
        """:func:`krige` onto ``grid`` with the fitted model, trend and data. ``options``, such as ``times``, are passed
        on.
        """
        return krige(self.model, grid, self._data(grid), None, trend=self.trend, transform=self.transform, **options)

    def simulator(self, grid: Domain, **options: Any) -> ConditionalSimulator:
        """A :class:`ConditionalSimulator` on ``grid`` with the fitted model, trend and data, and any further
        ``options``.
        """
        return ConditionalSimulator(
            self.model, grid, self._data(grid), None, trend=self.trend, transform=self.transform, **options
        )

    def like(self, grid: Domain | None = None, *, n_times: int | None = None, **options: Any) -> LikeSimulator:
        """A simulator of new fields or movies with the data's statistics and units, which do not pass through them.

        ``grid`` is by default the data's own, or the stations' region. A movie has ``n_times`` frames at the data's
        usual step, and by default is as long as they are. ``options``, such as ``times`` or ``threads``, are passed on.
        """
        data = self._data()
        grid = grid or (data.grid if isinstance(data, GriddedField) else data.region())
        if n_times is not None and (data.time is None or "times" in options):
            raise InputError("n_times is for data in time, and stands in place of times=")
        if data.time is not None and "times" not in options and not has_times(grid):
            options["times"] = even_times(data, n_times)
        return LikeSimulator(self.model, grid, self._data(grid), trend=self.trend, transform=self.transform, **options)

    def cross_validate(self, **options: Any) -> CrossValidation:
        """:func:`cross_validate` with the fitted model, trend and data, and any further ``options``."""
        return cross_validate(self.model, self._data(), trend=self.trend, transform=self.transform, **options)
