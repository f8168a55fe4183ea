"""Fitting a family to data."""

import dataclasses
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.regular import Grid
from simcore.scattered.places import AnyModel, Places
from simcore.support import checks, memory
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress
from simcore.support.times import usual_step
from simcore.support.work import Work

from ..accepting import for_model, is_labelled, prepare
from ..covariates import names_of
from ..levels import levelled
from ..observations import Data
from ..problem import Problem, Trend, flattened, less_trend
from ..seasons import cycle_notices
from ..series import count_sampled, sampled, station_numbers
from ..validation import FEWER
from ..variograms import data_extent
from . import maximum
from .estimating import by_likelihood, by_variogram, looks_like_noise
from .footprint import fit_bytes
from .result import Fit
from .search import Search, Spans, is_size, rescaled, valid_range, value_at

METHODS = ("likelihood", "variogram")
#: Places whose distance to their nearest neighbour gives the typical spacing.
_SPACINGS = 2000
_SQUARABLE = checks.Interval(1e-140, 1e140)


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
    return Spans(spacing, data_extent(data), usual_step(places.time), duration, station_numbers(places) is not None)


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

    by_method = by_likelihood if method == "likelihood" else by_variogram
    with serial_blas():  # its threads would spend more time waiting for each other than on matrices so small
        found = by_method(search, problem, standard, work)
    notices = [*used.notices, *found.approximation, *cycle_notices(ready)]
    if looks_like_noise(found, problem):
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
