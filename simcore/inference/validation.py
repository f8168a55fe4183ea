"""Cross-validation: each observation predicted from the others, and how well its interval then holds."""

import dataclasses
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from simcore.grids.domain import Domain
from simcore.grids.regular import Grid
from simcore.scattered.conditionals import BYTES_PER_POINT, NEIGHBOURS
from simcore.scattered.dense import MAX_DENSE, evaluation_bytes, matrix_bytes
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import AnyModel, Pace, Places
from simcore.support import memory
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .accepting import for_model, prepare
from .calibration import LocalScale
from .holes import beyond_holes, hole_sizes
from .leaving_out import FromAll, Misses, from_sets, has_a_past, nearest_before, nearest_elsewhere, nearest_others
from .levels import levelled
from .observations import Data
from .problem import Problem, check_mean
from .series import count_sampled, sampled, station_numbers
from .vecchia import trend_coefficients

FEWER = "Use fewer"
_LEVEL = 0.95
_HALF_WIDTH = float(special.ndtri((1 + _LEVEL) / 2))
#: Coverage is off if it misses the level by this much, and by this many of its standard errors.
_OFF, _SURELY = 0.03, 2.5
#: Of many observations, up to this many are left out, and each is predicted from this many neighbours.
_MOST_LEFT_OUT, _NEIGHBOURS = 10_000, 60
_MOST_CALIBRATING = 200_000
#: The further validations, by their attributes.
_FURTHER = {
    "in_holes": "In holes like the map's gaps",
    "new_station": "At a station never seen",
    "next_step": "At the next step",
}
#: Coverage is judged in bands of this many degrees of latitude, where they hold so many observations.
_BAND, _ENOUGH_IN_A_BAND = 15, 50
#: A band is off if it misses the level by this much, and by this many of its standard errors.
_BAND_OFF, _BAND_SURELY = 0.045, 3.2


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """What :func:`cross_validate` returns. Print it for a summary.

    ``residuals`` are the observations at ``lon`` and ``lat`` (degrees) less their predictions, and ``sd`` is what the
    model expects of them. Both are in the units of the data, after any transform. ``exact`` is False if only neighbours
    were used. ``in_holes`` holds the same figures with the neighbours left out too, or is None.

    With a ``time``, each is a missing value among all the others. ``new_station`` then holds the same figures with all
    observations of its place left out, and ``next_step`` with all that are not earlier than it.
    """

    residuals: Array = field(repr=False)
    sd: Array = field(repr=False)
    lon: Array = field(repr=False)
    lat: Array = field(repr=False)
    #: Whether each was predicted from all the others, and not only from its neighbours.
    exact: bool
    #: The same with the observations around each left out too, in holes like those that the map must fill.
    in_holes: "CrossValidation | None" = field(default=None, repr=False)
    _: KW_ONLY
    time: Array | None = field(default=None, repr=False)
    new_station: "CrossValidation | None" = field(default=None, repr=False)
    next_step: "CrossValidation | None" = field(default=None, repr=False)
    _pace: Pace = field(default=Pace(), repr=False)

    @property
    def standardised(self) -> Array:
        """Standard normal, if the model is right."""
        return self.residuals / self.sd

    @property
    def rmse(self) -> float:
        """The root of the mean squared residual."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def coverage(self) -> float:
        """The share of observations within their 95% intervals."""
        return float(np.mean(np.abs(self.standardised) <= _HALF_WIDTH))

    @property
    def log_loss(self) -> float:
        """The mean negative log-density of the residuals, but for a constant. Lower is better."""
        return float(np.mean(self.standardised**2 / 2 + np.log(self.sd)))

    @property
    def by_latitude(self) -> dict[tuple[int, int], tuple[int, float]]:
        """For each band of 15° that has some, the number of observations and their coverage."""
        south, held = (
            np.minimum(self.lat // _BAND * _BAND, 90 - _BAND).astype(int),
            np.abs(self.standardised) <= _HALF_WIDTH,
        )
        return {
            (edge, edge + _BAND): (int((south == edge).sum()), float(held[south == edge].mean()))
            for edge in np.unique(south).tolist()
        }

    @property
    def calibration_helps(self) -> bool:
        """Whether each residual is surely better judged by those around it, as ``calibrate=True`` does."""
        return LocalScale(Places(self.lon, self.lat, None, self.time, self._pace), self.standardised).helps()

    @property
    def warning(self) -> str:
        """What is wrong with the coverage, if anything is: overall, in a band of latitude, or in a further test."""
        faults = []
        if _is_off(self.coverage, len(self.sd), _OFF, _SURELY):
            fault = "narrow, so the model is overconfident" if self.coverage < _LEVEL else "wide"
            faults.append(f"The 95% intervals hold {self.coverage:.0%} of the observations. They are too {fault}.")
        judged = {band: one for band, one in self.by_latitude.items() if one[0] >= _ENOUGH_IN_A_BAND}
        poor = [
            (held, band)
            for band, (count, held) in judged.items()
            if held < _LEVEL and _is_off(held, count, _BAND_OFF, _BAND_SURELY)
        ]
        if poor and len(judged) > 1:
            held, (south, north) = min(poor)
            faults.append(f"From latitude {south}° to {north}° the 95% intervals hold only {held:.0%}.")
        for words, other in further(self).items():
            if other.coverage < _LEVEL and _is_off(other.coverage, len(other.sd), _BAND_OFF, _BAND_SURELY):
                faults.append(f"{words} {'they' if faults else 'the 95% intervals'} hold only {other.coverage:.0%}.")
        return " ".join(faults)

    def __str__(self) -> str:
        how = (
            "" if self.exact else f" (approximate: {len(self.sd):,} observations, each from its {_NEIGHBOURS} nearest)"
        )
        words = f"Leaving each out{how}: RMSE {self.rmse:.4g}, and 95% intervals hold {self.coverage:.1%}."
        return words + "".join(
            f" {name}: {one.rmse:.4g} and {one.coverage:.1%}." for name, one in further(self).items()
        )


def further(validation: CrossValidation) -> dict[str, CrossValidation]:
    """Those that it has, by the words for them."""
    return {words: one for name, words in _FURTHER.items() if (one := getattr(validation, name))}


def _is_off(coverage: float, count: int, by: float, surely: float) -> bool:
    return bool(abs(coverage - _LEVEL) > max(by, surely * np.sqrt(_LEVEL * (1 - _LEVEL) / count)))


def _about_the_trend(problem: Problem, work: Work) -> Array:
    return problem.residuals - problem.basis @ trend_coefficients(problem, work)


def local_scale(problem: Problem, work: Work) -> LocalScale:
    """From the residuals of leaving each observation out."""
    if len(problem) <= max(problem.trend.terms, 1):
        raise InputError("there are too few observations to calibrate with. Add observations")
    if len(problem) <= MAX_DENSE:
        misses = FromAll(problem, work).each()
    else:
        sets = nearest_others(problem.places, np.sort(shuffled(len(problem))[:_MOST_CALIBRATING]), NEIGHBOURS)
        misses = from_sets(problem, _about_the_trend(problem, work.part(0, 0.5)), sets, work.part(0.5, 1))
    return LocalScale(problem.places[misses.rows], misses.residuals / misses.sd)


def _exactly(problem: Problem, work: Work) -> dict[str, Misses]:
    ways = FromAll(problem, work)
    found = {"": ways.each()}
    if problem.places.time is not None:
        if (station := station_numbers(problem.places)) is not None:
            found["new_station"] = ways.by_station(station)
        found["next_step"] = ways.from_the_past()
    return found


def _neighbour_sets(problem: Problem) -> dict[str, Array]:
    places, rows = problem.places, np.sort(shuffled(len(problem))[:_MOST_LEFT_OUT])
    sets = {"": nearest_others(places, rows, _NEIGHBOURS)}
    if places.time is not None:
        if (station := station_numbers(places)) is not None:
            sets["new_station"] = nearest_elsewhere(places, rows, _NEIGHBOURS, station)
        if (later := rows[has_a_past(places.time, problem.trend.terms)[rows]]).size:
            sets["next_step"] = nearest_before(places, later, _NEIGHBOURS)
    return sets


def validation_bytes(count: int, work: Work) -> int:
    held = 2 * matrix_bytes(count) if count <= MAX_DENSE else BYTES_PER_POINT * (count + _MOST_LEFT_OUT)
    return held + evaluation_bytes(work)


def cross_validate(
    model: AnyModel,
    data: Data | ArrayLike,
    grid: Grid | None = None,
    *,
    mean: float | None = None,
    trend: str = "constant",
    transform: str | None = None,
    target: Domain | None = None,
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> CrossValidation:
    """Predict each observation from the others, with ``model`` as it is, and give a :class:`CrossValidation`.

    ``data``, ``grid``, ``trend``, ``transform``, ``memory_budget`` and ``progress`` are as for :func:`fit`. The mean is
    estimated, unless a ``mean`` is given.

    The observations are also predicted in holes as large as the gaps on the map ``target``: by default a field's own
    grid, or the stations' region. Data in time are validated at a new station and at the next step instead.
    """
    ready, work = prepare(for_model(model, data, grid), transform), Work(budget=memory_budget, progress=progress)
    if target is not None and ready.time is not None:
        raise InputError("target= sizes the holes of data without time, and does not apply to these")
    count = count_sampled(ready)
    work.require(validation_bytes(count, work), f"Cross-validating {count:,} observations", FEWER)
    ready, levels = levelled(ready, trend)
    problem = Problem.of(model, sampled(ready), check_mean(mean, trend, ready), trend)
    problem = dataclasses.replace(problem, noise=problem.noise_under(model))
    if len(problem) <= max(problem.trend.terms, 1):
        raise InputError("there are too few observations to leave one out. Add observations")
    places, is_small = problem.places, len(problem) <= MAX_DENSE
    exact = _exactly(problem, work.part(0, 0.6)) if is_small else {}
    misses, sets = dict(exact), {} if is_small else _neighbour_sets(problem)
    if places.time is None and (sizes := hole_sizes(ready, places, target)).size:
        sets["in_holes"] = beyond_holes(places, sizes)
    start = 0.6 if is_small else 0.2
    varying = _about_the_trend(problem, work.part(0.6 * is_small, start)) if sets else problem.residuals
    for index, name in enumerate(sets):
        stage = work.part(start, 1).part(index / len(sets), (index + 1) / len(sets))
        misses[name] = from_sets(problem, varying, sets[name], stage)

    def result(name: str, **others: Any) -> CrossValidation:
        own, where = misses[name], places[misses[name].rows]
        spread = levels.at(where)[1] if levels else 1
        columns = spread * own.residuals, spread * own.sd, where.lon, where.lat
        return CrossValidation(*columns, name in exact, time=where.time, _pace=places.pace, **others)

    return result("", **{name: result(name) for name in _FURTHER if name in misses and misses[name].rows.size})
