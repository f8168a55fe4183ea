"""Families of R³ × R, which hold on the sphere with chordal distance. In the formulas h = 2 sin(θ/2)/c."""

import functools
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.support.checks import Array, Interval

from .base import Model, scaled
from .base_spacetime import SpaceTimeModel
from .common_parameters import UP_TO_2
from .lookup_table import tabulate
from .parameters import parameter
from .spatial import matern_correlation

#: From this many values on, the Bessel function comes from a table, which runs over this range of its argument.
_WORTH_A_TABLE, _NEAREST, _FURTHEST = 5000, 1e-14, 1e4
_CLOSED_FORMS: dict[float, Callable[[Array], Array]] = {
    0.5: lambda h: np.exp(-h),
    1.5: lambda h: (1 + h) * np.exp(-h),
    2.5: lambda h: (1 + h + h * h / 3) * np.exp(-h),
}


@functools.lru_cache(maxsize=8)
def _table(nu: float) -> Callable[[Array], Array]:
    return tabulate(lambda x: matern_correlation(x * _FURTHEST, nu), _NEAREST / _FURTHEST)


def _matern(h: Array, nu: float) -> Array:
    h = np.minimum(h, _FURTHEST)
    if nu in _CLOSED_FORMS:
        return _CLOSED_FORMS[nu](h)
    return _table(nu)(h / _FURTHEST) if np.size(h) >= _WORTH_A_TABLE else matern_correlation(h, nu)


@dataclass(frozen=True)
class _Chordal(SpaceTimeModel):
    scale: float = parameter(
        0.3, "Scale c", "The distance, in radians, over which correlation fades: larger values give broader features.",
        slider=(0.02, 5), log=True, radians=True,
    )  # fmt: skip
    time_scale: float = parameter(
        1.0, "Time scale cₜ", "How long the field remembers: larger values give a slower movie.",
        slider=(0.1, 10), log=True, duration=True,
    )  # fmt: skip
    nu: float = parameter(
        0.5, "Smoothness ν", "Low values are rough; above 1 the field has a slope everywhere.",
        slider=(0.2, 5), log=True, valid=Interval(0, 1000, "(]"),
    )  # fmt: skip

    @abstractmethod
    def _of_h(self, h: Array, u: Array) -> Array:
        raise NotImplementedError

    def kernel(self, theta: Array, u: Array) -> Array:
        return self._of_h(2 * np.sin(theta / 2) / self.scale, u)


@dataclass(frozen=True)
class SpaceTimeMatern(_Chordal):
    """C = M_ν(√(h² + (u/cₜ)²)), with M the Matérn correlation: time is one more distance."""

    name, title = "spacetime-matern", "Space-time Matérn"
    formula = r"C = \sigma^2 M_\nu\left(\sqrt{h^2 + (u/c_t)^2}\right),\quad h = 2\sin(\theta/2)/c"
    citation = "The Matérn covariance of R⁴, as in the R package GpGp"

    def _of_h(self, h: Array, u: Array) -> Array:
        return _matern(np.sqrt(h**2 + (u / self.time_scale) ** 2), self.nu)


@dataclass(frozen=True)
class Gneiting(_Chordal):
    """C = M_ν(h / ψ^(β/2)) / ψ^(3/2), with ψ = 1 + (u/cₜ)^α. β changes neither margin, and at 0 it is separable."""

    name, title = "gneiting", "Gneiting"
    formula = r"C = \sigma^2 \psi^{-3/2} M_\nu(h/\psi^{\beta/2}),\quad \psi = 1 + (u/c_t)^\alpha"
    citation = "Gneiting (2002), JASA 97, 590–600"
    alpha: float = parameter(
        1.0,
        "Smoothness in time α",
        "Low values make the movie flicker; at 2 it glides.",
        slider=(0.1, 2),
        valid=UP_TO_2,
    )
    beta: float = parameter(
        0.5, "Interaction β", "At 0 all features fade alike; towards 1, small ones fade sooner than large ones.",
        slider=(0, 1), valid=Interval(0, 1, "[]"),
    )  # fmt: skip

    def _of_h(self, h: Array, u: Array) -> Array:
        fading = 1 / (1 + (u / self.time_scale) ** self.alpha)
        return fading**1.5 * _matern(h * fading ** (self.beta / 2), self.nu)


def by_chord(model: Model) -> Callable[[Array, Array], Array] | None:
    """For these families, C as a function of the chord and the lag u ≥ 0. That saves finding angles."""
    if not isinstance(model, _Chordal) or type(model) not in (SpaceTimeMatern, Gneiting):
        return None

    def covariance(chord: Array, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return scaled(model, model._of_h(chord / model.scale, u), lambda: (chord == 0) & (u == 0))

    return covariance
