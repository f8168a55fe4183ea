"""Two views of an isotropic model: its Legendre coefficients, and its range."""

import numpy as np
from scipy.optimize import brentq

from simcore.support import checks
from simcore.support.checks import Array, Interval
from simcore.support.errors import InputError

from .base_sphere import IsotropicModel, kinks

#: The correlation that marks the practical range.
PRACTICAL = 0.05
_ISOTROPIC = "an isotropic model on the sphere, such as Exponential()"


def angular_spectrum(model: IsotropicModel, l_max: int) -> Array:
    """The coefficients bₗ of an isotropic ``model``, C(θ) = Σ bₗ Pₗ(cos θ), for l = 0 … ``l_max``, without the nugget.

    bₗ is the variance that degree l carries; the power per harmonic is Cₗ = 4π bₗ / (2l + 1). A function is a
    covariance on the whole sphere exactly when no bₗ is negative.

    >>> from simcore import SinePower
    >>> angular_spectrum(SinePower(alpha=2), 1).round(12)
    array([0.5, 0.5])
    """
    checks.instance("model", model, IsotropicModel, _ISOTROPIC)
    l_max = checks.integer("l_max", l_max, 0, 10_000)
    # Gauss-Legendre panels, halved again and again towards the cusp at 0, and broken at any kink.
    even = np.linspace(0, np.pi, max(64, l_max // 2) + 1)
    breaks = [kink for kink in kinks(model) if kink < np.pi]
    edges = np.unique(np.concatenate([even, even[1] / 2.0 ** np.arange(1, 40), breaks]))
    nodes, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(edges)[:, None] / 2
    theta = (edges[:-1, None] + half * (nodes + 1)).ravel()
    integrand = (half * weights).ravel() * np.sin(theta) * model.covariance(theta)
    x, below, legendre = np.cos(theta), np.zeros_like(theta), np.ones_like(theta)
    coefficients = np.empty(l_max + 1)
    for degree in range(l_max + 1):
        coefficients[degree] = (degree + 0.5) * (integrand * legendre).sum()
        below, legendre = legendre, ((2 * degree + 1) * x * legendre - degree * below) / (degree + 1)
    return coefficients


def solve_scale(
    model: IsotropicModel, distance: float, correlation: float = 0.05, *, parameter: str = "scale"
) -> float:
    """The scale at which ``model``, without its nugget, has ``correlation`` at ``distance`` radians.

    For a family with no scale, name another ``parameter``.

    >>> from simcore import Exponential
    >>> round(solve_scale(Exponential(), np.pi / 2), 4)
    0.5243
    """
    checks.instance("model", model, IsotropicModel, _ISOTROPIC)
    distance = checks.real("distance", distance, Interval(0, np.pi, "(]"))
    correlation = checks.real("correlation", correlation, Interval(0, 1))
    specs = model.parameters()
    valid = specs[checks.choice("parameter", parameter, specs)].valid
    low, high = max(valid.low, 1e-100), min(valid.high, 1e100)
    high = high if high in valid else high * (1 - 1e-12)

    def value(logarithm: float) -> float:
        return float(np.clip(np.exp(logarithm), low, high))

    def miss(logarithm: float) -> float:
        trial = model.replace(**{parameter: value(logarithm), "nugget": 0.0})
        return float(trial.covariance(distance)) / trial.sill - correlation

    if not miss(np.log(low)) * miss(np.log(high)) <= 0:
        raise InputError(f"no {parameter} in {valid} gives correlation={correlation:g} at distance={distance:g}")
    return value(brentq(miss, np.log(low), np.log(high), xtol=1e-14, maxiter=500))


def practical_range(model: IsotropicModel) -> float | None:
    """The distance at which the correlation, without the nugget, first falls to 0.05; None if it never does."""
    plain = model.replace(nugget=0.0)
    theta = np.append(0, np.geomspace(1e-9, np.pi, 200))
    below = np.flatnonzero(plain.covariance(theta) <= PRACTICAL * plain.sill)
    if not below.size:
        return None
    bracket = theta[below[0] - 1], theta[below[0]]
    return float(brentq(lambda distance: plain.covariance(distance) - PRACTICAL * plain.sill, *bracket, xtol=1e-15))
