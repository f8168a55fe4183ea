"""Cross-validation: each observation predicted from all the others."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.conditionals import BYTES_PER_POINT, Conditionals
from simcore.scattered.dense import MAX_DENSE, evaluation_bytes, matrix_bytes
from simcore.scattered.neighbours import shuffled
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .dense import DenseSystem, Weights
from .observations import Data, prepare
from .problem import Problem, check_mean
from .vecchia import sparse_whitener

FEWER = "Use fewer"
_LEVEL = 0.95
_HALF_WIDTH = float(special.ndtri((1 + _LEVEL) / 2))
#: Coverage is off if it misses the level by this much, and by this many of its standard errors.
_OFF, _SURELY = 0.03, 2.5
#: Of many observations, up to this many are left out, and each is predicted from this many neighbours.
_MOST_LEFT_OUT, _NEIGHBOURS = 10_000, 60


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """``residuals`` are the observations at ``lon`` and ``lat`` less their predictions. ``sd`` is theirs."""

    residuals: Array = field(repr=False)
    sd: Array = field(repr=False)
    lon: Array = field(repr=False)
    lat: Array = field(repr=False)
    #: Whether each was predicted from all the others, and not only from its neighbours.
    exact: bool

    @property
    def standardised(self) -> Array:
        """Standard normal, if the model is right."""
        return self.residuals / self.sd

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def coverage(self) -> float:
        """The share of observations within their 95% intervals."""
        return float(np.mean(np.abs(self.standardised) <= _HALF_WIDTH))

    @property
    def warning(self) -> str:
        """What is wrong with the coverage, if anything is."""
        chance = np.sqrt(_LEVEL * (1 - _LEVEL) / len(self.residuals))
        if abs(self.coverage - _LEVEL) <= max(_OFF, _SURELY * chance):
            return ""
        fault = "narrow, so the model is overconfident" if self.coverage < _LEVEL else "wide"
        return f"The 95% intervals hold {self.coverage:.0%} of the observations. They are too {fault}."

    def __str__(self) -> str:
        how = (
            "" if self.exact else f" (approximate: {len(self.sd):,} observations, each from its {_NEIGHBOURS} nearest)"
        )
        return f"Leaving each out{how}: RMSE {self.rmse:.4g}, and 95% intervals hold {self.coverage:.1%}."


def _from_all(problem: Problem, work: Work) -> tuple[Array, Array]:
    """All residuals follow from one inverse."""
    system = DenseSystem(problem, work)
    solved_basis = system.solve(problem.basis.T)
    trend = Weights(problem.basis, solved_basis)
    weights = trend.of(problem.residuals, system.solve(problem.residuals))[1]
    precision = np.einsum("ij,ij->j", system.whitener, system.whitener)
    precision -= np.einsum("ai,ab,bi->i", solved_basis, trend.uncertainty, solved_basis)
    return weights / precision, precision**-0.5


def _from_neighbours(problem: Problem, left_out: Array, work: Work) -> tuple[Array, Array]:
    residuals = problem.residuals
    if problem.trend.terms:
        whitener = sparse_whitener(problem, work.part(0, 0.5))
        residuals = residuals - problem.basis @ np.linalg.lstsq(whitener @ problem.basis, whitener @ residuals)[0]
    sets = problem.places.tree.query(problem.places.xyz[left_out], _NEIGHBOURS + 1)[1][:, ::-1]
    whiteners = Conditionals(problem.places, sets).whiteners(problem.covariance, problem.noise, work.part(0.5, 1))
    return (whiteners * residuals[sets]).sum(axis=1) / whiteners[:, -1], 1 / whiteners[:, -1]


def validation_bytes(count: int, work: Work) -> int:
    held = 2 * matrix_bytes(count) if count <= MAX_DENSE else BYTES_PER_POINT * (count + _MOST_LEFT_OUT)
    return held + evaluation_bytes(work)


def cross_validate(
    model: SpatialModel,
    data: Data | ArrayLike,
    grid: Grid | None = None,
    *,
    mean: float | None = None,
    trend: str = "constant",
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> CrossValidation:
    """Predict each observation from the others, with the model as it is. ``data`` and ``grid`` are as for :func:`fit`.

    The mean or the ``trend`` is estimated, unless a ``mean`` is given.
    """
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    problem = Problem.of(model, prepare(data, grid), check_mean(mean, trend), trend)
    count, work = len(problem), Work(budget=memory_budget, progress=progress)
    if count <= max(problem.trend.terms, 1):
        raise InputError("there are too few observations to leave one out. Add observations")
    exact = count <= MAX_DENSE
    work.require(validation_bytes(count, work), f"Cross-validating {count:,} observations", FEWER)
    left_out = np.sort(shuffled(count)[:_MOST_LEFT_OUT])
    residuals, sd = _from_all(problem, work) if exact else _from_neighbours(problem, left_out, work)
    return CrossValidation(residuals, sd, problem.places.lon[left_out], problem.places.lat[left_out], exact)
