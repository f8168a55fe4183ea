"""Correlations g(u) in time, for the space-time families."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.support import checks
from simcore.support.checks import NON_NEGATIVE, Array

from .parameters import Parametric, parameter

PAPER = "Cuevas, Allard and Porcu (2018), arXiv:1807.04145"
YAGLOM = "Yaglom (1987), Correlation Theory of Stationary and Related Random Functions"


def _time_scale(default: float) -> float:
    help = "How long the field remembers: larger values give a slower movie."
    return parameter(default, "Time scale cₜ", help, slider=(0.1, 10), log=True, duration=True)


@dataclass(frozen=True)
class TemporalModel(Parametric):
    """A correlation in time, whose ``scale`` is in your unit of time. A family supplies :meth:`complement`."""

    scale: float = _time_scale(1.5)

    @abstractmethod
    def complement(self, u: Array) -> Array:
        """1 − g(u), for an unchecked array of lags ``u`` ≥ 0. Unlike g, it keeps its digits at short lags."""
        raise NotImplementedError

    def correlation(self, u: ArrayLike) -> Array:
        """g(u) at the lags ``u``, which are in the unit of the scale."""
        with np.errstate(all="ignore"):
            return 1 - self.complement(np.abs(checks.real_array("u", u)))


@dataclass(frozen=True)
class ExponentialTime(TemporalModel):
    """g = exp(−u/c)."""

    name, title, formula, citation = "exponential-time", "Exponential", r"g = e^{-u/c_t}", PAPER
    scale: float = _time_scale(1.8951)

    def complement(self, u: Array) -> Array:
        return -np.expm1(-u / self.scale)


@dataclass(frozen=True)
class CauchyTime(TemporalModel):
    """g = 1 / (1 + (u/c)²)."""

    name, title, formula, citation = "cauchy-time", "Cauchy", r"g = 1/(1 + (u/c_t)^2)", PAPER
    scale: float = _time_scale(1.525)

    def complement(self, u: Array) -> Array:
        return 1 / (1 + (self.scale / u) ** 2)


@dataclass(frozen=True)
class GaussianTime(TemporalModel):
    """g = exp(−(u/c)²)."""

    name, title, formula, citation = "gaussian-time", "Gaussian", r"g = \exp(-(u/c_t)^2)", YAGLOM

    def complement(self, u: Array) -> Array:
        return -np.expm1(-((u / self.scale) ** 2))


@dataclass(frozen=True)
class DampedCosineTime(TemporalModel):
    """g = exp(−u/c) cos(ωu)."""

    name, title, citation = "damped-cosine-time", "Damped cosine", YAGLOM
    formula = r"g = e^{-u/c_t}\cos(\omega u)"
    omega: float = parameter(
        2.0, "Frequency ω", "How fast the field swings back and forth, in radians per unit of time.",
        slider=(0, 10), valid=NON_NEGATIVE, frequency=True,
    )  # fmt: skip

    def complement(self, u: Array) -> Array:
        return -np.expm1(-u / self.scale) + 2 * np.exp(-u / self.scale) * np.sin(self.omega * u / 2) ** 2
