"""A few families, fitted to the same data and ranked."""

from dataclasses import dataclass

import numpy as np

from simcore.models.axial import LatitudeVarying
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.catalogue import families as listed
from simcore.models.spacetime import Separable
from simcore.models.spacetime_chordal import SpaceTimeMatern
from simcore.models.spatial import Exponential, GeneralizedCauchy, Matern, Spherical
from simcore.models.temporal import ExponentialTime
from simcore.scattered.places import AnyModel
from simcore.support.memory import Budget
from simcore.support.parallel import Progress, span
from simcore.support.work import Work

from ..observations import Data
from ..problem import flattened
from ..series import count_sampled
from ..validation import FEWER, CrossValidation, further, validation_bytes
from .fit import fit
from .footprint import fit_bytes
from .result import Fit

#: Rough, of any smoothness, with a long tail, and with a range.
FAMILIES = (Exponential(), Matern(nu=1, distance="chordal"), GeneralizedCauchy(distance="chordal"), Spherical())
#: In time, all listed families are tried, and this sum of what passes and what lasts.
_PASSING_AND_LASTING = SpaceTimeMatern() + Separable(Exponential(1.0), temporal=ExponentialTime(100))
#: A family that changes with latitude is tried too, if the data's distances from the equator span so many degrees.
_VARYING = 30


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    validation: CrossValidation

    @property
    def aic(self) -> float:
        """Akaike's criterion: lower is better, and a further parameter must earn its place."""
        assert self.fit.log_likelihood is not None
        return 2 * (self.fit.n_estimated - self.fit.log_likelihood)

    @property
    def loss(self) -> float:
        """For one observation: how badly the likelihood predicts it, and how badly the further validations do."""
        assert self.fit.data is not None
        losses = [one.log_loss for one in further(self.validation).values()]
        return self.aic / (2 * count_sampled(self.fit.data)) + float(np.mean(losses or [0]))


def require_room_to_fit(data: Data, model: Model, method: str, budget: Budget = None) -> int:
    """The bytes for a fit and then its cross-validation, which are refused together if they pass the budget."""
    count = count_sampled(data)

    def needs(work: Work) -> int:
        return max(fit_bytes(data, model, method, work), validation_bytes(count, work))

    work = Work(budget=budget)
    work.require(needs(work), f"Fitting and cross-validating {count:,} observations", FEWER)
    return needs(work)


def _families(data: Data) -> list[AnyModel]:
    if data.time is not None:
        return [*(family() for family in listed(SpaceTimeModel).values()), _PASSING_AND_LASTING]
    return [*FAMILIES, *[LatitudeVarying()] * bool(np.ptp(np.abs(flattened(data)[0].lat)) > _VARYING)]


def compare_families(
    data: Data, trend: str, progress: Progress = None, budget: Budget = None, transform: str | None = None
) -> list[Candidate]:
    """The best comes first."""
    families = _families(data)
    require_room_to_fit(data, families[0], "likelihood", budget)
    candidates = []
    for index, family in enumerate(families):
        part = span(progress, index / len(families), (index + 1) / len(families))
        fitted = fit(family, data, trend=trend, transform=transform, memory_budget=budget, progress=span(part, 0, 0.9))
        validation = fitted.cross_validate(memory_budget=budget, progress=span(part, 0.9, 1))
        candidates.append(Candidate(fitted, validation))
    return sorted(candidates, key=lambda candidate: candidate.loss)
