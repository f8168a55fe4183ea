"""Cross-validation: each observation predicted from all the others."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from simcore.grids.domain import Domain
from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.conditionals import BYTES_PER_POINT, NEIGHBOURS, Conditionals
from simcore.scattered.dense import MAX_DENSE, evaluation_bytes, matrix_bytes
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import Places
from simcore.support import checks, memory
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress
from simcore.support.work import Work

from .calibration import LocalScale
from .dense import DenseSystem, Weights
from .holes import from_beyond_holes, hole_sizes
from .observations import Data, as_data, for_grid, prepare
from .problem import Problem, check_mean
from .transforms import transformed
from .vecchia import sparse_whitener

FEWER = "Use fewer"
_LEVEL = 0.95
_HALF_WIDTH = float(special.ndtri((1 + _LEVEL) / 2))
#: Coverage is off if it misses the level by this much, and by this many of its standard errors.
_OFF, _SURELY = 0.03, 2.5
#: Of many observations, up to this many are left out, and each is predicted from this many neighbours.
_MOST_LEFT_OUT, _NEIGHBOURS = 10_000, 60
_MOST_CALIBRATING = 200_000
#: Coverage is judged in bands of this many degrees of latitude, where they hold so many observations.
_BAND, _ENOUGH_IN_A_BAND = 15, 50
#: A band is off if it misses the level by this much, and by this many of its standard errors.
_BAND_OFF, _BAND_SURELY = 0.045, 3.2


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """``residuals`` are the observations at ``lon`` and ``lat`` less their predictions. ``sd`` is theirs."""

    residuals: Array = field(repr=False)
    sd: Array = field(repr=False)
    lon: Array = field(repr=False)
    lat: Array = field(repr=False)
    #: Whether each was predicted from all the others, and not only from its neighbours.
    exact: bool
    #: The same with the observations around each left out too, in holes like those that the map must fill.
    in_holes: "CrossValidation | None" = field(default=None, repr=False)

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
        return LocalScale(Places(self.lon, self.lat), self.standardised).helps()

    @property
    def warning(self) -> str:
        """What is wrong with the coverage, if anything is: overall, in a band of latitude, or in the holes."""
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
        if (
            (holes := self.in_holes)
            and holes.coverage < _LEVEL
            and _is_off(holes.coverage, len(holes.sd), _BAND_OFF, _BAND_SURELY)
        ):
            faults.append(f"In holes like the map's gaps they hold only {holes.coverage:.0%}.")
        return " ".join(faults)

    def __str__(self) -> str:
        how = (
            "" if self.exact else f" (approximate: {len(self.sd):,} observations, each from its {_NEIGHBOURS} nearest)"
        )
        words = f"Leaving each out{how}: RMSE {self.rmse:.4g}, and 95% intervals hold {self.coverage:.1%}."
        if holes := self.in_holes:
            words += f" In holes like the map's gaps: {holes.rmse:.4g} and {holes.coverage:.1%}."
        return words


def _is_off(coverage: float, count: int, by: float, surely: float) -> bool:
    return bool(abs(coverage - _LEVEL) > max(by, surely * np.sqrt(_LEVEL * (1 - _LEVEL) / count)))


def _from_all(problem: Problem, work: Work) -> tuple[Array, Array]:
    """All residuals follow from one inverse."""
    system = DenseSystem(problem, work)
    solved_basis = system.solve(problem.basis.T)
    trend = Weights(problem.basis, solved_basis)
    weights = trend.of(problem.residuals, system.solve(problem.residuals))[1]
    precision = np.einsum("ij,ij->j", system.whitener, system.whitener)
    precision -= np.einsum("ai,ab,bi->i", solved_basis, trend.uncertainty, solved_basis)
    return weights / precision, precision**-0.5


def _about_the_trend(problem: Problem, work: Work) -> Array:
    if not problem.trend.terms:
        return problem.residuals
    whitener = sparse_whitener(problem, work)
    return (
        problem.residuals - problem.basis @ np.linalg.lstsq(whitener @ problem.basis, whitener @ problem.residuals)[0]
    )


def from_neighbours(problem: Problem, residuals: Array, left_out: Array, count: int, work: Work) -> tuple[Array, Array]:
    sets = problem.places.tree.query(problem.places.xyz[left_out], count + 1)[1][:, ::-1]
    conditionals = Conditionals(problem.places, sets, pairs="each")
    whiteners = conditionals.whiteners(problem.covariance, problem.noise, work)
    return (whiteners * residuals[sets]).sum(axis=1) / whiteners[:, -1], 1 / whiteners[:, -1]


def local_scale(problem: Problem, work: Work) -> LocalScale:
    """From the residuals of leaving each observation out."""
    if len(problem) <= max(problem.trend.terms, 1):
        raise InputError("there are too few observations to calibrate with. Add observations")
    left_out = np.sort(shuffled(len(problem))[:_MOST_CALIBRATING])
    if len(problem) <= MAX_DENSE:
        residuals, sd = _from_all(problem, work)
    else:
        varying = _about_the_trend(problem, work.part(0, 0.5))
        residuals, sd = from_neighbours(problem, varying, left_out, NEIGHBOURS, work.part(0.5, 1))
    return LocalScale(problem.places[left_out], residuals / sd)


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
    transform: str | None = None,
    target: Domain | None = None,
    memory_budget: memory.Budget = None,
    progress: Progress = None,
) -> CrossValidation:
    """Predict each observation from the others, with the model as it is. ``data`` and ``grid`` are as for :func:`fit`.

    The mean or the ``trend`` is estimated, unless a ``mean`` is given. With a ``transform``, the residuals are those of
    the transformed values. The holes are as large as the gaps on ``target``: by default a field's own grid, or the
    stations' region.
    """
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    ready = prepare(transformed(as_data(data, None) if grid is None else for_grid(data, grid), transform), None)
    problem = Problem.of(model, ready, check_mean(mean, trend, ready), trend)
    problem = dataclasses.replace(problem, noise=problem.noise_under(model))
    count, work = len(problem), Work(budget=memory_budget, progress=progress)
    if count <= max(problem.trend.terms, 1):
        raise InputError("there are too few observations to leave one out. Add observations")
    exact = count <= MAX_DENSE
    work.require(validation_bytes(count, work), f"Cross-validating {count:,} observations", FEWER)
    left_out = np.sort(shuffled(count)[:_MOST_LEFT_OUT])
    varying, places, each = _about_the_trend(problem, work.part(0, 0.2)), problem.places, work.part(0.2, 0.8)
    residuals, sd = (
        _from_all(problem, each) if exact else from_neighbours(problem, varying, left_out, _NEIGHBOURS, each)
    )
    in_holes = None
    if (sizes := hole_sizes(ready, places, target)).size:
        centres, *found = from_beyond_holes(problem, varying, sizes, work.part(0.8, 1))
        in_holes = CrossValidation(found[0], found[1], places.lon[centres], places.lat[centres], False)
    return CrossValidation(residuals, sd, places.lon[left_out], places.lat[left_out], exact, in_holes)
