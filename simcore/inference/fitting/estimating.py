"""The estimates for standardised data, by the likelihood or by the variogram."""

from dataclasses import dataclass, field

import numpy as np

from simcore.models.base_sphere import IsotropicModel, kinks
from simcore.scattered.conditionals import NEIGHBOURS
from simcore.scattered.places import AnyModel
from simcore.support.checks import Array
from simcore.support.errors import InputError, SingularCovarianceError
from simcore.support.work import Work

from ..observations import Data, GriddedField
from ..problem import Problem, detrended
from ..variograms import sample_note
from . import likelihoods, maximum
from .footprint import is_exact_on_grid, kept_pairs
from .in_time import maximum_in_time
from .least_squares import least_squares
from .likelihoods import Likelihood
from .search import Search

#: The terms and the neighbours of a trial of the likelihood, and an allowance for the neighbours beyond those.
_TRIAL_TERMS, _MANY, _BEYOND_TRIAL = 600, 120, 1.5
#: The data look like noise if the model gains less log-likelihood than this over independence. Without that figure,
#: they do if nearest neighbours correlate less than this over √n.
_NO_GAIN, _BY_CHANCE = 3, 2.5


@dataclass(frozen=True, eq=False)
class Found:
    """For the standardised data."""

    point: Array
    model: AnyModel
    coefficients: Array
    log_likelihood: float | None = None
    errors: dict[str, float] = field(default_factory=dict)
    approximation: tuple[str, ...] = ()
    converged: bool = True
    furthest: dict[str, float] = field(default_factory=dict)


def by_variogram(search: Search, problem: Problem, data: Data, work: Work) -> Found:
    if data.time is not None:
        raise InputError("method='variogram' is for data without time: use the likelihood")
    if not isinstance(search.start, IsotropicModel):
        raise InputError(f"{type(search.start).__name__} is not isotropic, so it has no variogram: use the likelihood")
    if problem.noise.any():
        raise InputError("method='variogram' cannot use the stations' errors: use the likelihood")
    varying, coefficients = detrended(data, "constant" if problem.trend.powers == 1 else "latitude")
    point, model = least_squares(search, varying, work)
    sampled = (f"The variogram is that of a sample of {sample_note(data)}.",) if sample_note(data) else ()
    return Found(point, model, coefficients, approximation=sampled)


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


def by_likelihood(search: Search, problem: Problem, data: Data, work: Work) -> Found:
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
    return Found(point, best.model, best.coefficients, best.log_likelihood, errors, approximation, converged, furthest)


def looks_like_noise(found: Found, problem: Problem) -> bool:
    left = problem.values - problem.basis @ np.linalg.lstsq(problem.basis, problem.values)[0]
    if found.log_likelihood is not None and not problem.noise.any() and problem.repeats is None:
        return bool(found.log_likelihood + len(left) * (np.log(2 * np.pi * np.mean(left**2)) + 1) / 2 < _NO_GAIN)
    places = problem.paced_by(found.model).places
    nearest = places.tree.query(places.coords, 2)[1][:, 1]
    return bool(left @ left[nearest] < _BY_CHANCE * (left @ left) / np.sqrt(len(left)))
