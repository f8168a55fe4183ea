"""The maximum of a likelihood, and the standard errors that its curvature there gives."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from simcore.scattered.places import AnyModel
from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.work import Work

from .likelihoods import Likelihood
from .search import EDGE, Search, is_size, rescaled, value_at

#: In the unit cube: the first steps of a search and of one that only refines, its last, and that of a derivative.
WIDE, NARROW, _LAST_STEP, _DERIVATIVE_STEP = 0.08, 0.02, 3e-4, EDGE
#: Of an interval: its half-width in standard errors, and the most that is in e-folds.
_HALF_WIDTH, _WIDEST = 1.96, 50
#: A scale whose error is more than this share of it is followed upwards, to these multiples of that error.
_UNSURE, _WALK = 0.1, (1, 2, 2.5, 3, 4, 5, 6.5, 8, 12, 20)
_SCANNED = np.linspace(0.15, 0.95, 5)
_ACROSS_PEAKS, _CLIMBED_PEAKS = np.linspace(-0.2, 0.2, 49), 3
_EVALUATIONS_PER_PARAMETER, _MOST_PER_PARAMETER = 25, 200
_ROUNDS_OF_PATIENCE = 3
#: A search sees so many decimals of the log-likelihood, so that it takes the same path in any unit.
_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Profile:
    """The likelihood at one point of a search, with the best trend and, if it is profiled, the best overall size."""

    log_likelihood: float
    model: AnyModel
    coefficients: Array
    #: The covariance of the coefficients.
    uncertainty: Array


def profile(likelihood: Likelihood, search: Search, point: Array) -> Profile:
    model = search.model(point)
    white, log_determinant = likelihood.whitened(model)
    values, basis, count = white[:, 0], white[:, 1:], likelihood.count + likelihood.repeats
    uncertainty = np.linalg.inv(basis.T @ basis)
    coefficients = uncertainty @ (basis.T @ values)
    squares = max(float(np.square(values - basis @ coefficients).sum()), 1e-30)
    if likelihood.repeats:
        squares += likelihood.scatter / model.nugget
        log_determinant += likelihood.repeats * np.log(model.nugget)
    size = squares / count if search.profiled else 1.0
    found = -(count * np.log(2 * np.pi * size) + log_determinant + squares / size) / 2
    return Profile(float(found), rescaled(model, size), coefficients, size * uncertainty)


def _cost(likelihood: Likelihood, search: Search, work: Work) -> Callable[[Array], float]:
    """Less than the log-likelihood. Where the model is singular, it is a little worse than any seen."""
    seen: list[float] = []
    calls = itertools.count(1)

    def cost(point: Array) -> float:
        done = next(calls)
        work.report(done / (done + _EVALUATIONS_PER_PARAMETER * search.size))
        try:
            seen.append(round(-profile(likelihood, search, np.clip(point, 0, 1)).log_likelihood, _DECIMALS))
        except SingularCovarianceError:
            return max(seen) + 1 if seen else np.inf
        return seen[-1]

    return cost


def scan(likelihood: Likelihood, search: Search, point: Array, work: Work) -> Array:
    """A point to start from: this one, bettered along one axis after another. Its time scales stay."""
    cost = _cost(likelihood, search, work)
    best = cost(point)
    for axis in sorted(set(range(search.size)) - set(search.time_scales)):
        for x in _SCANNED[2:4] if search.free[axis].endswith("nugget") else _SCANNED:  # a tiny nugget is a flat trap
            trial = np.where(np.arange(search.size) == axis, x, point)
            if (found := cost(trial)) < best:
                best, point = found, trial
    return point


def climb(
    likelihood: Likelihood, search: Search, start: Array, step: float, work: Work, gain: float = 0.0
) -> tuple[Array, bool]:
    """The maximum, and whether the search converged. It has, once several rounds ``gain`` less than this together."""
    if not search.size:
        return start, True
    options = {"initial_tr_radius": step, "final_tr_radius": _LAST_STEP, "maxfev": _MOST_PER_PARAMETER * search.size}
    bounds, lowest, patience = [(0, 1)] * search.size, list[float](), _ROUNDS_OF_PATIENCE * (search.size + 1)

    def has_stalled() -> bool:
        return len(lowest) > patience + 2 * search.size and lowest[-1 - patience] - lowest[-1] < gain

    def watch(intermediate_result: optimize.OptimizeResult) -> None:
        lowest.append(min([intermediate_result.fun, *lowest[-1:]]))
        if has_stalled():
            raise StopIteration

    cost = _cost(likelihood, search, work)
    found = optimize.minimize(cost, start, method="COBYQA", bounds=bounds, options=options, callback=watch)
    return np.clip(found.x, 0, 1), bool(found.success) or has_stalled()


def other_peaks(likelihood: Likelihood, search: Search, point: Array, work: Work) -> Array:
    """The best of several maxima along a scale. A model with a range has one wherever that passes between pairs."""
    cost = _cost(likelihood, search, work)
    best = cost(point)
    for axis in search.scales:
        line = np.tile(point, (len(_ACROSS_PEAKS), 1))
        line[:, axis] = np.clip(point[axis] + _ACROSS_PEAKS, 0, 1)
        for nugget in [at for at, path in enumerate(search.free) if path == "nugget"] * search.profiled:
            line[:, nugget] = search.nugget_following(point, line, axis)
        costs = np.array([cost(trial) for trial in line])
        is_peak = (costs <= np.append(np.inf, costs[:-1])) & (costs <= np.append(costs[1:], np.inf))
        for start in sorted(np.flatnonzero(is_peak), key=costs.__getitem__)[:_CLIMBED_PEAKS]:
            peak = climb(likelihood, search, line[start], _ACROSS_PEAKS[1] - _ACROSS_PEAKS[0], work.quiet())[0]
            if (found := cost(peak)) < best:
                best, point = found, peak
    return point


def standard_errors(
    likelihood: Likelihood, search: Search, point: Array, best: Profile, work: Work
) -> tuple[dict[str, float], dict[str, float]]:
    """By the delta method. None is given for a parameter at the end of its range, or where the maximum is flat.

    With them comes the largest value of each that goes with a scale that the data still allow.
    """
    steps = _DERIVATIVE_STEP * np.eye(search.size)[(point > EDGE) & (point < 1 - EDGE)]

    def rises(step: Array) -> tuple[float, Array]:
        """The second difference of the log-likelihood, and the first of the parameters."""
        work.report(0)
        up, down = (profile(likelihood, search, point + sign * step) for sign in (1, -1))
        slopes = [(value_at(up.model, path) - value_at(down.model, path)) / 2 for path in search.estimated]
        return up.log_likelihood + down.log_likelihood - 2 * best.log_likelihood, np.array(slopes)

    try:
        # Along a flat axis, such as that of a nugget near 0, the others are judged as if it were known.
        along = [(step, *found) for step in steps if (found := rises(step))[0] < -(_DERIVATIVE_STEP**2) * 50]
        curvature = np.diag([second for _, second, _ in along])
        for i, j in itertools.combinations(range(len(along)), 2):
            curvature[i, j] = curvature[j, i] = (rises(along[i][0] + along[j][0])[0] - along[i][1] - along[j][1]) / 2
        root = np.linalg.cholesky(-curvature)
    except (SingularCovarianceError, np.linalg.LinAlgError):
        return {}, {}
    slopes = np.reshape([first for _, _, first in along], (len(along), len(search.estimated)))
    variances = np.square(np.linalg.solve(root, slopes)).sum(axis=0)
    curved = {search.free[int(step.argmax())] for step, _, _ in along}
    errors = {}
    for path, variance in zip(search.estimated, variances, strict=True):
        if search.profiled and is_size(path):
            variance += 2 * value_at(best.model, path) ** 2 / (likelihood.count + likelihood.repeats)
        if path in curved or path not in search.free:
            errors[path] = float(np.sqrt(variance / likelihood.share))
    axes = np.reshape([step for step, _, _ in along], (len(along), search.size))
    covariance, models = axes.T @ np.linalg.inv(-curvature) @ axes / likelihood.share, [best.model]
    for axis in search.scales:
        if errors.get(search.free[axis], 0) > _UNSURE * value_at(best.model, search.free[axis]):
            models.append(
                _furthest(likelihood, search, point, covariance[axis] / np.sqrt(covariance[axis, axis]), best)
            )
    return errors, {path: max(value_at(model, path) for model in models) for path in errors}


def _furthest(likelihood: Likelihood, search: Search, point: Array, step: Array, best: Profile) -> AnyModel:
    """The first model along a ridge that the restricted likelihood rejects.

    An estimated mean hides the largest features, so the plain likelihood bounds a scale too tightly from above.
    """

    def restricted(found: Profile) -> float:
        return found.log_likelihood + float(np.linalg.slogdet(found.uncertainty)[1]) / 2

    highest = restricted(best)
    with contextlib.suppress(SingularCovarianceError):
        for multiple in _WALK:
            best = profile(likelihood, search, np.clip(point + multiple * step, 0, 1))
            highest = max(highest, restricted(best))
            if likelihood.share * (highest - restricted(best)) > _HALF_WIDTH**2 / 2:
                break
    return best.model


def interval(value: float, error: float, furthest: float) -> tuple[float, float]:
    """Of 95%, for a positive parameter. It is even on a log scale, but reaches up to the ``furthest``."""
    factor = float(np.exp(min(_HALF_WIDTH * error / value, _WIDEST)))
    return value / factor, max(value * factor, furthest)
