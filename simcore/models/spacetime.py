"""The families on sphere × time. In the formulas z = g(u) cos θ, for any temporal correlation g."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array

from .base import Combination, Model, join, scaled
from .base_spacetime import SpaceTimeModel
from .base_sphere import IsotropicModel, bulk_covariance
from .common_parameters import UP_TO_2, concentration, decay, roughness
from .parameters import parameter
from .spatial import Exponential, inverse_power
from .temporal import ExponentialTime, TemporalModel

PORCU = "Porcu, Bevilacqua and Genton (2016), JASA 111, 888–898"


@dataclass(frozen=True)
class TemporalFamily(SpaceTimeModel):
    """A space-time family built on a temporal correlation."""

    temporal: TemporalModel = field(default=ExponentialTime(), kw_only=True)

    def __post_init__(self) -> None:
        checks.instance("temporal", self.temporal, TemporalModel, "a temporal model, such as CauchyTime()")
        super().__post_init__()


@dataclass(frozen=True)
class PowerSeriesFamily(TemporalFamily):
    """A power series in z with non-negative coefficients, which is valid for every g."""

    citation = PORCU

    @abstractmethod
    def _profile(self, gap: Array) -> Array:
        """The correlation as a function of 1 − z."""
        raise NotImplementedError

    def kernel(self, theta: Array, u: Array) -> Array:
        gap = self.temporal.complement(u) * np.cos(theta)
        gap += 2 * np.sin(theta / 2) ** 2
        return self._profile(np.abs(gap))  # rounding can leave −1e-16 where g = −1 and θ = π


@dataclass(frozen=True)
class NegativeBinomial(PowerSeriesFamily):
    """r = ((1 − δ) / (1 − δz))^τ, the paper's family."""

    name, title = "negative-binomial", "Negative binomial"
    formula = r"r = \left(\dfrac{1-\delta}{1 - \delta\, g(u)\cos\theta}\right)^{\tau}"
    delta: float = concentration(0.95)
    tau: float = decay(0.25, "τ")

    def _profile(self, gap: Array) -> Array:
        return inverse_power(self.delta / (1 - self.delta) * gap, self.tau)


@dataclass(frozen=True)
class SpaceTimeMultiquadric(PowerSeriesFamily):
    """r = ((1 − δ)² / (1 + δ² − 2δz))^τ."""

    name, title = "spacetime-multiquadric", "Multiquadric"
    formula = r"r = \left(\dfrac{(1-\delta)^2}{1 + \delta^2 - 2\delta\, g(u)\cos\theta}\right)^{\tau}"
    delta: float = concentration(0.7)
    tau: float = decay(1.0, "τ")

    def _profile(self, gap: Array) -> Array:
        return inverse_power(2 * self.delta / (1 - self.delta) ** 2 * gap, self.tau)


@dataclass(frozen=True)
class SpaceTimeSinePower(PowerSeriesFamily):
    """r = 1 − ((1 − z)/2)^(α/2)."""

    name, title = "spacetime-sine-power", "Sine power"
    formula = r"r = 1 - \left(\dfrac{1 - g(u)\cos\theta}{2}\right)^{\alpha/2}"
    alpha: float = roughness(1.0, "α", valid=UP_TO_2)

    def _profile(self, gap: Array) -> Array:
        return 1 - np.sqrt(gap / 2) ** self.alpha


@dataclass(frozen=True)
class Poisson(PowerSeriesFamily):
    """r = exp(λ(z − 1))."""

    name, title, formula = "poisson", "Poisson", r"r = \exp(\lambda\,(g(u)\cos\theta - 1))"
    rate: float = parameter(
        5.0, "Rate λ", "Larger values give smaller features that change faster.", slider=(0.2, 100), log=True
    )

    def _profile(self, gap: Array) -> Array:
        return np.exp(-self.rate * gap)


@dataclass(frozen=True)
class Separable(TemporalFamily):
    """C = C_spatial(θ) · g(u).

    A nugget on ``spatial`` persists in time as g does. This model's own nugget is new at every step.
    """

    name, title, formula = "separable", "Separable", r"C = \sigma^2\, r(\theta)\, g(u)"
    citation = "A product of covariances is a covariance (Schur, 1911)"
    spatial: IsotropicModel = Exponential()

    def __post_init__(self) -> None:
        checks.instance("spatial", self.spatial, IsotropicModel, "an isotropic model, such as Exponential()")
        super().__post_init__()

    def kernel(self, theta: Array, u: Array) -> Array:
        return self.spatial.covariance(theta) * self.temporal.correlation(u)


def separable_terms(model: Model) -> list[Separable]:
    """The terms of a separable model or of a sum of them, each with its share of the variance; else none."""
    if isinstance(model, Separable):
        return [model]
    if not isinstance(model, Combination) or model.operation != "+":
        return []
    left, right = separable_terms(model.left), separable_terms(model.right)
    if not (left and right):
        return []
    first, *others = (model.variance * term for term in left + right)
    return [first.replace(nugget=first.nugget + model.nugget), *others]


def bulk_spacetime_covariance(model: SpaceTimeModel, shortest: float) -> Callable[[Array, Array], Array]:
    """C(θ, u) for millions of pairs with u ≥ 0, as :func:`bulk_covariance` gives C(θ)."""
    if isinstance(model, Combination):
        left, right = (bulk_spacetime_covariance(part, shortest) for part in (model.left, model.right))
    elif type(model) is Separable:
        in_space = bulk_covariance(model.spatial, shortest)
    else:
        return model.covariance

    def covariance(theta: Array, u: Array) -> Array:
        if isinstance(model, Separable):
            kernel = in_space(theta) * model.temporal.correlation(u)
        else:
            assert isinstance(model, Combination)
            kernel = join(model, left(theta, u), right(theta, u))
        return scaled(model, kernel, lambda: (theta == 0) & (u == 0))

    return covariance
