"""A few families, fitted to the same data and ranked."""

from dataclasses import dataclass

from simcore.models.spatial import Exponential, GeneralizedCauchy, Matern, Spherical
from simcore.support.memory import Budget
from simcore.support.parallel import Progress, span
from simcore.support.work import Work

from ..observations import Data, count_places
from ..validation import FEWER, CrossValidation, validation_bytes
from .fit import Fit, fit
from .footprint import fit_bytes

#: Rough, of any smoothness, with a long tail, and with a range.
FAMILIES = (Exponential(), Matern(nu=1, distance="chordal"), GeneralizedCauchy(distance="chordal"), Spherical())


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    validation: CrossValidation

    @property
    def aic(self) -> float:
        """Akaike's criterion: lower is better, and a further parameter must earn its place."""
        assert self.fit.log_likelihood is not None
        return 2 * (self.fit.n_estimated - self.fit.log_likelihood)


def require_room_to_fit(data: Data, symmetric: bool, method: str, budget: Budget = None) -> int:
    """The bytes for a fit and then its cross-validation, which are refused together if they pass the budget."""
    count = count_places(data)

    def needs(work: Work) -> int:
        return max(fit_bytes(data, symmetric, method, work), validation_bytes(count, work))

    work = Work(budget=budget)
    work.require(needs(work), f"Fitting and cross-validating {count:,} observations", FEWER)
    return needs(work)


def compare_families(data: Data, trend: str, progress: Progress = None, budget: Budget = None) -> list[Candidate]:
    """The best by AIC comes first."""
    require_room_to_fit(data, True, "likelihood", budget)
    candidates = []
    for index, family in enumerate(FAMILIES):
        part = span(progress, index / len(FAMILIES), (index + 1) / len(FAMILIES))
        fitted = fit(family, data, trend=trend, memory_budget=budget, progress=span(part, 0, 0.9))
        validation = fitted.cross_validate(memory_budget=budget, progress=span(part, 0.9, 1))
        candidates.append(Candidate(fitted, validation))
    return sorted(candidates, key=lambda candidate: candidate.aic)
