"""The isotropic families on the sphere. In the formulas h = θ/c, or 2 sin(θ/2)/c with chordal distance."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from simcore.support import checks
from simcore.support.checks import POSITIVE, Array, Interval

from .base_sphere import IsotropicModel
from .common_parameters import UP_TO_1, UP_TO_2, concentration, decay, roughness
from .parameters import Parameter, parameter

DISTANCES = ("great-circle", "chordal")
GNEITING = "Gneiting (2013), Bernoulli 19, 1327–1349"


def _scale(default: float) -> float:
    help = "The distance, in radians, over which correlation fades: larger values give broader features."
    return parameter(default, "Scale c", help, slider=(0.02, 5), log=True, radians=True)


def _support(default: float, *, valid: Interval = POSITIVE, chordal: Interval | None = None) -> float:
    help = "The distance, in radians, beyond which values are independent."
    return parameter(default, "Support c", help, slider=(0.05, 5), log=True, radians=True, valid=valid, chordal=chordal)


def _taper(lowest: float) -> float:
    help = "How early correlation falls inside the support: larger values give smaller features."
    return parameter(lowest, "Shape τ", help, slider=(lowest, 20), valid=Interval(lowest, ends="[)"))


def inverse_power(x: Array, power: float) -> Array:
    """(1 + x)^−power, accurate when x is tiny and the power huge."""
    return np.exp(-power * np.log1p(x))


def matern_correlation(h: Array, nu: float) -> Array:
    h = np.minimum(h, 1e4)  # r has underflowed by here for every allowed ν

    def direct(order: float) -> Array:
        value = 2 * special.rgamma(order) * (h / 2) ** order * special.kv(order, h)
        return np.where(np.isfinite(value), value, 1.0)  # K overflows only where r is 1

    if nu <= 2:
        return direct(nu)
    # K_ν overflows at high orders, so climb to them by a recurrence whose terms are all positive.
    steps = int(np.ceil(nu - 2))
    order = nu - steps
    below, current = direct(order - 1), direct(order)
    for rung in order + np.arange(steps):
        below, current = current, current + h * h / (4 * rung * (rung - 1)) * below
    return current


@dataclass(frozen=True)
class ScaledFamily(IsotropicModel):
    """A function of h = distance / scale. Chordal distance admits every model that is valid in R³."""

    citation = GNEITING
    scale: float = _scale(0.5)
    distance: str = field(default="great-circle", kw_only=True)

    def __post_init__(self) -> None:
        checks.choice("distance", self.distance, DISTANCES)
        super().__post_init__()

    def _valid(self, name: str, spec: Parameter) -> Interval:
        return spec.chordal if spec.chordal and self.distance == "chordal" else spec.valid

    @abstractmethod
    def _profile(self, h: Array) -> Array:
        """The correlation as a function of h ≥ 0."""
        raise NotImplementedError

    def kernel(self, theta: Array) -> Array:
        return self._profile((2 * np.sin(theta / 2) if self.distance == "chordal" else theta) / self.scale)


@dataclass(frozen=True)
class Exponential(ScaledFamily):
    """r = exp(−h).

    >>> round(float(Exponential(scale=0.5243).covariance(np.pi / 2)), 4)
    0.05
    """

    name, title, formula = "exponential", "Exponential", r"r = e^{-h}"
    scale: float = _scale(0.5243)

    def _profile(self, h: Array) -> Array:
        return np.exp(-h)


@dataclass(frozen=True)
class PoweredExponential(ScaledFamily):
    """r = exp(−h^α). With chordal distance and α = 2 it is the Gaussian covariance."""

    name, title, formula = "powered-exponential", "Powered exponential", r"r = \exp(-h^{\alpha})"
    alpha: float = roughness(0.75, "α", valid=UP_TO_1, chordal=UP_TO_2)

    def _profile(self, h: Array) -> Array:
        return np.exp(-(h**self.alpha))


@dataclass(frozen=True)
class Matern(ScaledFamily):
    """r = 2^(1−ν)/Γ(ν) · h^ν K_ν(h)."""

    name, title = "matern", "Matérn"
    formula = r"r = \dfrac{2^{1-\nu}}{\Gamma(\nu)}\, h^{\nu} K_{\nu}(h)"
    _costly = True
    scale: float = _scale(0.7079)
    nu: float = parameter(
        0.25, "Smoothness ν", "Low values are rough; above 1 the field has a slope everywhere.",
        slider=(0.05, 5), log=True, valid=Interval(0, 0.5, "(]"), chordal=Interval(0, 1000, "(]"),
    )  # fmt: skip

    def _profile(self, h: Array) -> Array:
        return matern_correlation(h, self.nu)


@dataclass(frozen=True)
class GeneralizedCauchy(ScaledFamily):
    """r = (1 + h^α)^(−β/α)."""

    name, title = "generalized-cauchy", "Generalized Cauchy"
    formula = r"r = (1 + h^{\alpha})^{-\beta/\alpha}"
    scale: float = _scale(1.0)
    alpha: float = roughness(0.75, "α", valid=UP_TO_1, chordal=UP_TO_2)
    beta: float = decay(2.5626, "β")

    def _profile(self, h: Array) -> Array:
        return np.exp(-self.beta * (np.log1p(h**self.alpha) / self.alpha))


@dataclass(frozen=True)
class Dagum(ScaledFamily):
    """r = 1 − (h^τ / (1 + h^τ))^(α/τ), with α below τ."""

    name, title = "dagum", "Dagum"
    formula = r"r = 1 - \left(\dfrac{h^{\tau}}{1 + h^{\tau}}\right)^{\alpha/\tau}"
    tau: float = parameter(
        1.0, "Decay τ", "How quickly correlation dies away at long distances; α must stay below it.",
        slider=(0.1, 1), valid=UP_TO_1,
    )  # fmt: skip
    alpha: float = roughness(0.5, "α", valid=Interval(0, 1))

    def _valid(self, name: str, spec: Parameter) -> Interval:
        return Interval(0, self.tau) if name == "alpha" else spec.valid

    def _profile(self, h: Array) -> Array:
        return -np.expm1(-self.alpha / self.tau * np.log1p(h**-self.tau))


@dataclass(frozen=True)
class Multiquadric(IsotropicModel):
    """r = (1 − δ)^(2τ) / (1 + δ² − 2δ cos θ)^τ."""

    name, title, citation = "multiquadric", "Multiquadric", GNEITING
    formula = r"r = \dfrac{(1-\delta)^{2\tau}}{(1 + \delta^2 - 2\delta\cos\theta)^{\tau}}"
    delta: float = concentration(0.5)
    tau: float = decay(1.0, "τ")

    def kernel(self, theta: Array) -> Array:
        return inverse_power(4 * self.delta / (1 - self.delta) ** 2 * np.sin(theta / 2) ** 2, self.tau)


@dataclass(frozen=True)
class SinePower(IsotropicModel):
    """r = 1 − sin(θ/2)^α."""

    name, title, citation = "sine-power", "Sine power", GNEITING
    formula = r"r = 1 - \sin^{\alpha}(\theta/2)"
    alpha: float = roughness(1.0, "α", valid=UP_TO_2)

    def kernel(self, theta: Array) -> Array:
        return 1 - np.sin(theta / 2) ** self.alpha


@dataclass(frozen=True)
class CompactFamily(ScaledFamily):
    """A family that is 0 from h = 1 on."""

    scale: float = _support(1.5)

    @abstractmethod
    def _inside(self, h: Array) -> Array:
        """The correlation for h in [0, 1], which must reach 0 at 1."""
        raise NotImplementedError

    def _profile(self, h: Array) -> Array:
        return self._inside(np.minimum(h, 1))

    def _kinks(self) -> tuple[float, ...]:
        return (2 * np.arcsin(min(self.scale / 2, 1)) if self.distance == "chordal" else self.scale,)


def _fade(h: Array, tau: float) -> Array:
    return inverse_power(-h, -tau)


@dataclass(frozen=True)
class Spherical(CompactFamily):
    """r = (1 + h/2)(1 − h)₊²."""

    name, title, formula = "spherical", "Spherical", r"r = (1 + h/2)\,(1 - h)_+^2"

    def _inside(self, h: Array) -> Array:
        return (1 + h / 2) * (1 - h) ** 2


@dataclass(frozen=True)
class Askey(CompactFamily):
    """r = (1 − h)₊^τ."""

    name, title, formula = "askey", "Askey", r"r = (1 - h)_+^{\tau}"
    tau: float = _taper(2.0)

    def _inside(self, h: Array) -> Array:
        return _fade(h, self.tau)


@dataclass(frozen=True)
class WendlandC2(CompactFamily):
    """r = (1 + τh)(1 − h)₊^τ."""

    name, title, formula = "wendland-c2", "Wendland C²", r"r = (1 + \tau h)\,(1 - h)_+^{\tau}"
    scale: float = _support(1.5, valid=Interval(0, np.pi, "(]"), chordal=POSITIVE)
    tau: float = _taper(4.0)

    def _inside(self, h: Array) -> Array:
        return (1 + self.tau * h) * _fade(h, self.tau)


@dataclass(frozen=True)
class WendlandC4(CompactFamily):
    """r = (1 + τh + (τ² − 1)h²/3)(1 − h)₊^τ."""

    name, title = "wendland-c4", "Wendland C⁴"
    formula = r"r = \left(1 + \tau h + \dfrac{\tau^2 - 1}{3} h^2\right)(1 - h)_+^{\tau}"
    scale: float = _support(1.5, valid=Interval(0, np.pi, "(]"), chordal=POSITIVE)
    tau: float = _taper(6.0)

    def _inside(self, h: Array) -> Array:
        return (1 + self.tau * h + ((self.tau * h) ** 2 - h * h) / 3) * _fade(h, self.tau)
