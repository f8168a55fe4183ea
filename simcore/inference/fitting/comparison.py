"""A few families, fitted to the same data and ranked."""

from dataclasses import dataclass

import numpy as np

from simcore.models.axial import LatitudeVarying
from simcore.models.spatial import Exponential, GeneralizedCauchy, Matern, Spherical
from simcore.support.memory import Budget
from simcore.support.parallel import Progress, span
from simcore.support.work import Work

from ..observations import Data, count_places
from ..problem import flattened
from ..validation import FEWER, CrossValidation, validation_bytes
from .fit import Fit, fit
from .footprint import fit_bytes

#: Rough, of any smoothness, with a long tail, and with a range.
FAMILIES = (Exponential(), Matern(nu=1, distance="chordal"), GeneralizedCauchy(distance="chordal"), Spherical())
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
        """For one observation: how badly the likelihood predicts it, and how badly it is predicted in a hole."""
        assert self.fit.data is not None
        in_holes = self.validation.in_holes
        return self.aic / (2 * count_places(self.fit.data)) + (in_holes.log_loss if in_holes else 0)


def require_room_to_fit(data: Data, symmetric: bool, method: str, budget: Budget = None) -> int:
    """The bytes for a fit and then its cross-validation, which are refused together if they pass the budget."""
    count = count_places(data)

    def needs(work: Work) -> int:
        return max(fit_bytes(data, symmetric, method, work), validation_bytes(count, work))

    work = Work(budget=budget)
    work.require(needs(work), f"Fitting and cross-validating {count:,} observations", FEWER)
    return needs(work)


def compare_families(
    data: Data, trend: str, progress: Progress = None, budget: Budget = None, transform: str | None = None
) -> list[Candidate]:
    """The best comes first."""
    require_room_to_fit(data, True, "likelihood", budget)
    families = [*FAMILIES, *[LatitudeVarying()] * bool(np.ptp(np.abs(flattened(data)[0].lat)) > _VARYING)]
    candidates = []
    for index, family in enumerate(families):
        part = span(progress, index / len(families), (index + 1) / len(families))
        fitted = fit(family, data, trend=trend, transform=transform, memory_budget=budget, progress=span(part, 0, 0.9))
        validation = fitted.cross_validate(memory_budget=budget, progress=span(part, 0.9, 1))
        candidates.append(Candidate(fitted, validation))
    return sorted(candidates, key=lambda candidate: candidate.loss)
