"""Observations, a model and a trend, as the one system that fitting, kriging and validation all solve."""

import dataclasses
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.models.base import Combination
from simcore.scattered.pace import paced
from simcore.scattered.places import AnyModel, Covariance, Places, variances_of
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import DataNotice, InputError

from .observations import Data, Stations

#: With "cells", each place's own mean and spread are taken out first, and what is left has a constant mean.
TRENDS = ("constant", "latitude", "cells")
#: Over more degrees of latitude than this, a trend is a parabola and not a line.
_CURVED = 30
#: Data whose mean is further than this many standard deviations from a given mean do not go with it.
_FAR = 3
#: Fewer observations than this may all be positive by chance.
_ENOUGH_FOR_A_SIGN = 10
#: A value is negative beyond rounding if it is further below 0 than this share of the largest observation.
_ROUNDING = 1e-6
#: The trend's terms are dependent if a singular value is below this share of the largest.
_DEPENDENT = 1e-7


@dataclass(frozen=True)
class Trend:
    """What has its coefficients estimated: ``powers`` of (latitude − ``centre``) / ``reach``, and any covariates.

    A known mean has nothing.
    """

    powers: int
    centre: float = 0.0
    reach: float = 1.0
    #: The mean and the spread of each covariate.
    scales: tuple[tuple[float, float], ...] = ()

    @classmethod
    def named(cls, name: str, places: Places) -> "Trend":
        lat, trend = places.lat, cls(1)
        if checks.choice("trend", name, TRENDS) == "latitude":
            powers = 3 if np.ptp(lat) > _CURVED else 2
            if len(np.unique(lat)) <= powers:
                raise InputError(f"a trend in latitude needs observations at more than {powers} latitudes")
            trend = cls(powers, float(lat.min() + lat.max()) / 2, float(np.ptp(lat)) / 2)
        if places.covariates is None:
            return trend
        scales = tuple((float(one.mean()), float(one.std()) or 1.0) for one in places.covariates.T)
        trend = dataclasses.replace(trend, scales=scales)
        if np.linalg.matrix_rank(trend.at(places), rtol=_DEPENDENT) < trend.terms:
            raise InputError("a covariate is constant, or follows from the others or the trend: leave it out")
        return trend

    @property
    def terms(self) -> int:
        return self.powers + len(self.scales)

    def basis(self, lat: ArrayLike) -> Array:
        """The powers alone, along a new last axis."""
        return ((np.asarray(lat, float) - self.centre) / self.reach)[..., None] ** np.arange(self.powers)

    def at(self, places: Places) -> Array:
        """``(places, terms)``."""
        if not self.scales:
            return self.basis(places.lat)
        means, spreads = np.transpose(self.scales)
        return np.column_stack([self.basis(places.lat), (places.covariates - means) / spreads])


def flattened(data: Data) -> tuple[Places, Array, Array]:
    """The places, the values, and the variances of their errors."""
    if isinstance(data, Stations):
        covariates = np.column_stack(list(data.covariates.values())) if data.covariates else None
        places = Places(data.lon, data.lat, covariates, data.time)
        return places, data.value, np.zeros(len(data)) if data.error is None else data.error**2
    *frame, ring, column = np.nonzero(present := data.distinct)
    places = Places(data.grid.lon[column], data.grid.lat[ring], time=data.time[frame[0]] if frame else None)
    return places, data.values[present], np.zeros(len(ring))


def less_trend(data: Data, trend: Trend, coefficients: Array, spread: float = 1.0) -> Data:
    """The data less a trend, and divided by ``spread``."""
    if not isinstance(data, Stations):
        mean = trend.basis(data.grid.lat) @ coefficients
        return dataclasses.replace(data, values=(data.values - mean[:, None]) / spread)
    return dataclasses.replace(
        data,
        value=(data.value - trend.at(flattened(data)[0]) @ coefficients) / spread,
        error=None if data.error is None else data.error / spread,
        _repeats=None if data._repeats is None else data._repeats / [[1], [spread**2]],
    )


def detrended(data: Data, name: str) -> tuple[Data, Array]:
    """The data less their trend by ordinary least squares, with cells weighted by area; and its coefficients."""
    if not isinstance(data, Stations) and name != "latitude":  # a large series need not be flattened for this
        weights = np.where(data.distinct, data.grid.area_weights, 0)
        mean = np.array([np.nansum(weights * data.values) / weights.sum()])
        return less_trend(data, Trend(1), mean), mean
    places, values, _ = flattened(data)
    trend = Trend.named(name, places)
    weights = np.ones(len(values))
    if not isinstance(data, Stations):
        weights = np.sqrt(np.broadcast_to(data.grid.area_weights, data.values.shape)[data.distinct])
    coefficients = np.linalg.lstsq(weights[:, None] * trend.at(places), weights * values)[0]
    return less_trend(data, trend, coefficients), coefficients


def without_nugget(model: AnyModel) -> AnyModel:
    if isinstance(model, Combination):
        return model.replace(nugget=0.0, left=without_nugget(model.left), right=without_nugget(model.right))
    return model.replace(nugget=0.0)


def check_mean(mean: float | None, trend: str, data: object = None) -> float | None:
    """None if the mean is to be estimated. A trend always is, so the default of 0 gives way to it."""
    known = None if mean is None else checks.real("mean", mean, hint=", or None to estimate it")
    if checks.choice("trend", trend, TRENDS) == "constant" and not (isinstance(data, Stations) and data.covariates):
        return known
    if known:
        what = "a trend in covariates" if trend == "constant" else f"trend={trend!r}"
        raise InputError(f"{what} is estimated from the data, so mean={known:g} cannot be given with it")
    return None


@dataclass(frozen=True, eq=False)
class Problem:
    """Each of the ``values`` is the field at its place, plus an independent error with the variance ``noise``.

    The field has ``covariance`` about a mean of ``base`` plus the ``trend``.
    """

    covariance: Covariance
    places: Places
    values: Array
    noise: Array
    trend: Trend
    base: float
    notices: tuple[str, ...] = ()
    #: Two rows, as in :class:`Stations`, if some values are the means of several readings.
    repeats: Array | None = None

    @classmethod
    def of(cls, model: AnyModel, data: Data, mean: float | None, trend: str, smooth: bool = False) -> "Problem":
        """``data`` have one value for each place. With ``smooth``, the nugget is noise and not part of the field."""
        places, values, noise = flattened(data)
        places, variances, notices = paced(places, model), variances_of(model, places.lat), data.notices
        repeats = data._repeats if isinstance(data, Stations) else None
        if smooth:
            model = without_nugget(model)
            noise = noise + np.maximum(variances - variances_of(model, places.lat), 0)
        if mean is None:
            return cls(
                Covariance(model), places, values, noise, Trend.named(trend, places), values.mean(), notices, repeats
            )
        if (off := abs(values.mean() - mean) / np.sqrt((variances + noise).mean())) > _FAR:
            notices += (
                f"The data average {values.mean():.4g}, which is {off:.3g} standard deviations from the given mean of "
                f"{mean:g}. Away from them the map falls to {mean:g}: estimate the mean, with mean=None.",
            )
            warnings.warn(notices[-1], DataNotice, stacklevel=3)
        return cls(Covariance(model), places, values, noise, Trend(0), mean, notices, repeats)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def residuals(self) -> Array:
        return self.values - self.base

    @property
    def basis(self) -> Array:
        return self.trend.at(self.places)

    def at(self, some: Array) -> "Problem":
        repeats = None if self.repeats is None else self.repeats[:, some]
        own: dict[str, Any] = {name: getattr(self, name)[some] for name in ("places", "values", "noise")}
        return dataclasses.replace(self, **own, repeats=repeats)

    def paced_by(self, model: AnyModel) -> "Problem":
        """With neighbours as another model would have them. It is the same object if they stay."""
        places = paced(self.places, model)
        return self if places is self.places else dataclasses.replace(self, places=places)

    def noise_under(self, model: AnyModel) -> Array:
        """Each reading has a nugget of its own, so the mean of several has less than the covariance gives it."""
        return self.noise if self.repeats is None else self.noise - model.nugget * (1 - 1 / self.repeats[0])

    def level(self, coefficients: Array) -> float:
        """The mean that these coefficients of the trend give, averaged over the observations."""
        return float(self.base + self.basis.mean(axis=0) @ coefficients)

    def negative_notices(self, fields: Array, what: str) -> tuple[str, ...]:
        """A notice if ``fields`` go below zero, although the observations never do."""
        if len(self) < _ENOUGH_FOR_A_SIGN or self.values.min() < 0 or not fields.size:
            return ()
        zero, lowest = -_ROUNDING * self.values.max(), fields.min()
        if lowest >= zero:
            return ()
        share = sum(np.count_nonzero(row < zero) for row in np.atleast_2d(fields)) / fields.size
        return (
            f"The data are never negative, but {f'{share:.0%}' if share >= 0.01 else 'under 1%'} of the values of "
            f"{what} are, down to −{-lowest:.3g}. If the quantity cannot be negative, fit the square root or the "
            "logarithm of the values, with the transform 'sqrt' or 'log'.",
        )

    def exact_at(self, targets: Places) -> Array:
        """For each target, the observation without error that lies on it, or −1."""
        index = self.places.index_of(targets)
        return np.where(self.noise[index] == 0, index, -1)

    def honour(self, fields: Array, exact_at: Array) -> None:
        """Remove the rounding from flat ``fields`` where they are known."""
        fields[..., exact_at >= 0] = self.values[exact_at[exact_at >= 0]]
