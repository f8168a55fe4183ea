"""Fitting a family to data."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain
from simcore.grids.points import has_times
from simcore.grids.regular import Grid
from simcore.models.base_sphere import IsotropicModel, kinks
from simcore.scattered.conditionals import NEIGHBOURS
from simcore.scattered.places import AnyModel, Places
from simcore.support import checks, memory
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import InputError, SingularCovarianceError
from simcore.support.parallel import Progress
from simcore.support.times import usual_step
from simcore.support.work import Work

from ..accepting import for_model, is_labelled, prepare
from ..covariates import names_of
from ..levels import levelled
from ..observations import Data, GriddedField
from ..prediction.conditioning import ConditionalSimulator, krige
from ..prediction.kriging import Kriging
from ..prediction.like import LikeSimulator
from ..problem import Problem, Trend, detrended, flattened, less_trend
from ..seasons import cycle_notices
from ..series import count_sampled, even_times, sampled
from ..transforms import transformed
from ..validation import FEWER, CrossValidation, cross_validate
from ..variograms import data_extent, sample_note
from . import likelihoods, maximum
from .footprint import fit_bytes, is_exact_on_grid, kept_pairs
from .in_time import maximum_in_time
from .least_squares import least_squares
from .likelihoods import Likelihood
from .search import Search, Spans, is_size, rescaled, valid_range, value_at

METHODS = ("likelihood", "variogram")
#: Places whose distance to their nearest neighbour gives the typical spacing.
_SPACINGS = 2000
#: The terms and the neighbours of a trial of the likelihood, and an allowance for the neighbours beyond those.
_TRIAL_TERMS, _MANY, _BEYOND_TRIAL = 600, 120, 1.5
_SQUARABLE = checks.Interval(1e-140, 1e140)
#: The data look like noise if the model gains less log-likelihood than this over independence. Without that figure,
#: they do if nearest neighbours correlate less than this over √n.
_NO_GAIN, _BY_CHANCE = 3, 2.5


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


@dataclass(frozen=True, eq=False)
class _Found:
    """For the standardised data."""

    point: Array
    model: AnyModel
    coefficients: Array
    log_likelihood: float | None = None
    errors: dict[str, float] = field(default_factory=dict)
    approximation: tuple[str, ...] = ()
    converged: bool = True
    furthest: dict[str, float] = field(default_factory=dict)


def _by_variogram(search: Search, problem: Problem, data: Data, work: Work) -> _Found:
    if data.time is not None:
        raise InputError("method='variogram' is for data without time: use the likelihood")
    if not isinstance(search.start, IsotropicModel):
        raise InputError(f"{type(search.start).__name__} is not isotropic, so it has no variogram: use the likelihood")
    if problem.noise.any():
        raise InputError("method='variogram' cannot use the stations' errors: use the likelihood")
    varying, coefficients = detrended(data, "constant" if problem.trend.powers == 1 else "latitude")
    point, model = least_squares(search, varying, work)
    sampled = (f"The variogram is that of a sample of {sample_note(data)}.",) if sample_note(data) else ()
    return _Found(point, model, coefficients, approximation=sampled)


def _vecchia_notice(search: Search, ordered: Problem, point: Array, terms: int, work: Work) -> str:
    notice = f"The likelihood is approximate (Vecchia's): each observation is given {NEIGHBOURS} neighbours"
    if terms < len(ordered):
        notice += f", and {terms:,} of the {len(ordered):,} stand for all"
    trials = (likelihoods.Vecchia(ordered, _TRIAL_TERMS, work, count, pairs="again") for count in (NEIGHBOURS, _MANY))
    try:
        few, many = (trial.whitened(search.model(point))[1] for trial in trials)
    except SingularCovarianceError:
        return f"{notice}. With {_MANY} the model is singular, so it needs a nugget."
    # Half the difference of the log-determinants is what is lost on average, and twice that loss is its variance.
    lost = _BEYOND_TRIAL * max(few - many, 0) / 2
    off = float(f"{lost + 2 * np.sqrt(2 * lost):.2g}")
    return f"{notice}. By a trial with {_MANY}, its logarithm may be off by up to {off:,g}."


def _maximum_in_space(
    search: Search, problem: Problem, data: Data, work: Work
) -> tuple[Problem, Likelihood, Array, bool]:
    likelihood: Likelihood
    first: Likelihood
    if isinstance(data, GriddedField) and is_exact_on_grid(data):
        likelihood = first = likelihoods.OnGrid(problem, data, work)
    elif len(problem) <= likelihoods.MAX_EXACT:
        likelihood = first = likelihoods.Dense(problem, work)
    else:
        problem = likelihoods.in_order(problem)
        first = likelihoods.Vecchia(problem, likelihoods.FIRST_TERMS, work)
        likelihood = likelihoods.Vecchia(problem, likelihoods.MAX_TERMS, work, pairs=kept_pairs(len(problem), work))
    point, end = maximum.scan(first, search, search.first_guess(), work.part(0, 0.1)), 1 if first is likelihood else 0.2
    point, converged = maximum.climb(first, search, point, maximum.WIDE, work.part(0.1, end))
    if first is not likelihood:
        point, converged = maximum.climb(likelihood, search, point, maximum.NARROW, work.part(end, 1))
    if isinstance(search.start, IsotropicModel) and kinks(search.start):
        point = maximum.other_peaks(likelihood, search, point, work.part(1, 1))
    return problem, likelihood, point, converged


def _by_likelihood(search: Search, problem: Problem, data: Data, work: Work) -> _Found:
    if data.time is None:
        problem, likelihood, point, converged = _maximum_in_space(search, problem, data, work.part(0, 0.9))
    else:
        problem, likelihood, point, converged = maximum_in_time(
            likelihoods.in_order(problem), search, work.part(0, 0.9)
        )
    approximation: tuple[str, ...] = ()
    if isinstance(likelihood, likelihoods.Vecchia):
        approximation = (_vecchia_notice(search, problem, point, round(likelihood.share * len(problem)), work),)
    best = maximum.profile(likelihood, search, point)
    errors, furthest = maximum.standard_errors(likelihood, search, point, best, work.part(0.9, 1))
    average = problem.basis.mean(axis=0)
    errors["mean"] = float(np.sqrt(average @ best.uncertainty @ average))
    return _Found(point, best.model, best.coefficients, best.log_likelihood, errors, approximation, converged, furthest)


def _looks_like_noise(found: _Found, problem: Problem) -> bool:
    left = problem.values - problem.basis @ np.linalg.lstsq(problem.basis, problem.values)[0]
    if found.log_likelihood is not None and not problem.noise.any() and problem.repeats is None:
        return bool(found.log_likelihood + len(left) * (np.log(2 * np.pi * np.mean(left**2)) + 1) / 2 < _NO_GAIN)
    places = problem.paced_by(found.model).places
    nearest = places.tree.query(places.coords, 2)[1][:, 1]
    return bool(left @ left[nearest] < _BY_CHANCE * (left @ left) / np.sqrt(len(left)))


def _spans(places: Places, data: Data) -> Spans:
    """It refuses data that span no space, or no time."""
    distinct = places if places.time is None else places.in_space()[places.in_space().distinct()[0]]
    if len(distinct) == 1:
        where = f"latitude {places.lat[0]:g}°, longitude {places.lon[0]:g}°"
        raise InputError(f"all rows are at one place ({where}), so there is no variation in space to fit")
    spacing = float(np.median(distinct.tree.query(distinct.xyz[:: -(-len(distinct) // _SPACINGS)], 2)[0][:, 1]))
    if places.time is None:
        return Spans(spacing, data_extent(data))
    if not (duration := float(np.ptp(places.time))):
        raise InputError("all rows are at one time, so there is no variation in time to fit: leave out time=")
    return Spans(spacing, data_extent(data), usual_step(places.time), duration, 2 * len(distinct) <= len(places))


def _check_variation(observed: Array) -> None:
    if np.ptp(observed) == 0:
        raise InputError(f"every observation equals {observed[0]:g}, so there is no variation to fit")
    if np.ptp(observed) not in _SQUARABLE:
        raise InputError(
            f"the observations span {np.ptp(observed):.3g}, whose square a float cannot hold: rescale them"
        )


def fit(
    model: AnyModel,
    data: Data | ArrayLike,
    grid: Grid | None = None,
    *,
    method: str = "likelihood",
    trend: str = "constant",
    transform: str | None = None,
    nugget: bool = True,
    fixed: Collection[str] = (),
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> Fit:
    """Estimate the mean and the parameters of ``model``'s family from ``data``, and give a :class:`Fit`.

    - ``model``: any model of the family. Only what is ``fixed`` keeps its value. Data with times take a space-time
      model, whose time scale comes out in their unit, or for dates in days.
    - ``data``: :class:`Stations`, a :class:`GriddedField`, a DataFrame, a DataArray, or an array on ``grid`` with NaN
      in any gaps. Their units and offset do not matter. The stations' covariates enter the trend.
    - ``method``: "likelihood", or for teaching "variogram".
    - ``trend``: "constant"; "latitude", for a line or a parabola; or for a series "cells", which takes out each place's
      own mean and spread.
    - ``transform``: "log" or "sqrt", to model the transformed values.
    - ``nugget``: False for none. The scatter of readings at one place counts towards it.
    - ``fixed``: names such as "nu". A part's are named as "left.scale" or "temporal.scale".
    - ``memory_budget``, ``progress``: as for :class:`Simulator`.
    """
    checks.choice("method", method, METHODS)
    data = for_model(model, data, grid, moves=not is_labelled(data))  # a labelled object is fitted where it lies
    ready, work = prepare(data, transform), Work(budget=memory_budget, progress=progress)
    work.require(fit_bytes(ready, model, method, work), f"Fitting {count_sampled(ready):,} observations", FEWER)
    varying, levels = levelled(ready, trend)
    used = sampled(varying)
    places, observed, _ = flattened(used)
    spans = _spans(places, used)
    _check_variation(observed)
    centre, spread = float(observed.mean()), float(observed.std())
    standard = less_trend(used, Trend(1), np.array([centre]), spread)
    problem = dataclasses.replace(Problem.of(model, standard, None, trend), base=0.0)
    names = [fixed] if isinstance(fixed, str) else fixed
    search = Search(rescaled(model, spread**-2), names, nugget, spans, bool(problem.noise.any()))
    if "nugget" not in search.estimated and not search.start.nugget:  # there is nothing for the scatter to tell of
        problem = dataclasses.replace(problem, repeats=None)
    n_estimated = len(search.estimated) + problem.trend.terms
    if len(problem) <= n_estimated:
        raise InputError(f"{len(problem)} observations are too few for {n_estimated} parameters. Add observations")

    by_method = _by_likelihood if method == "likelihood" else _by_variogram
    with serial_blas():  # its threads would spend more time waiting for each other than on matrices so small
        found = by_method(search, problem, standard, work)
    notices = [*used.notices, *found.approximation, *cycle_notices(ready)]
    if _looks_like_noise(found, problem):
        notices.append(
            "The data show no clear spatial correlation: they may be pure noise, and the scale means little."
        )
    else:
        notices += search.notices(found.point)
    if not found.converged:
        notices.append("The search for the maximum stopped before it converged.")
    coefficients = spread * found.coefficients + centre * (np.arange(problem.trend.terms) == 0)
    powers = {name: 1 if name == "mean" else 2 * is_size(name) for name in found.errors}
    fitted, intervals = search.with_held(rescaled(found.model, spread**2), model), {}
    for name in found.errors.keys() - {"mean"}:
        if (value := value_at(found.model, name)) > 0:
            ends = np.multiply(
                maximum.interval(value, found.errors[name], found.furthest[name]), spread ** powers[name]
            )
            intervals[name] = float(ends[0]), min(float(ends[1]), valid_range(fitted, name).high)
    slopes = coefficients[problem.trend.powers :] / np.array([size for _, size in problem.trend.scales])
    readings = len(problem) if problem.repeats is None else problem.repeats[0].sum()
    stretch = readings * np.log(spread) + (np.log(levels.at(places)[1]).sum() if levels else 0)
    return Fit(
        fitted,
        problem.level(coefficients),
        method,
        None if found.log_likelihood is None else float(found.log_likelihood - stretch),
        tuple(notices),
        trend=trend,
        exact=not found.approximation and used is varying,
        n_estimated=n_estimated,
        errors={name: error * spread ** powers[name] for name, error in found.errors.items()},
        data=data if transform else ready,
        transform=transform,
        intervals={name: intervals[name] for name in found.errors if name in intervals},
        slopes=dict(zip(names_of(ready), slopes.tolist(), strict=True)),
        _polynomial=(problem.trend, tuple(coefficients.tolist())),
    )
