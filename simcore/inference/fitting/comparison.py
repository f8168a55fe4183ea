"""A few families, fitted to the same data and ranked."""

from dataclasses import dataclass

from simcore.models.spatial import Exponential, GeneralizedCauchy, Matern, Spherical
from simcore.support.parallel import Progress, span

from ..observations import Data
from ..validation import CrossValidation
from .fit import Fit, fit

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


def compare_families(data: Data, trend: str, progress: Progress = None) -> list[Candidate]:
    """The best by AIC comes first."""
    candidates = []
    for index, family in enumerate(FAMILIES):
        part = span(progress, index / len(FAMILIES), (index + 1) / len(FAMILIES))
        fitted = fit(family, data, trend=trend, progress=span(part, 0, 0.9))
        candidates.append(Candidate(fitted, fitted.cross_validate(progress=span(part, 0.9, 1))))
    return sorted(candidates, key=lambda candidate: candidate.aic)
