"""The built-in model that is axially symmetric but not isotropic."""

from dataclasses import dataclass

import numpy as np
from scipy.special import sindg

from simcore.grids.regular import great_circle
from simcore.support.checks import Array

from .base_sphere import SpatialModel
from .parameters import parameter


@dataclass(frozen=True)
class LatitudeVarying(SpatialModel):
    """C = σ₁σ₂ (c₁c₂/c̄²)^(3/2) exp(−d/c̄), with d the chord and c̄² = (c₁² + c₂²)/2.

    The scale c and the variance move geometrically, with sin²(latitude), from their values at the equator
    to those at the poles. This is a non-stationary exponential covariance in R³, restricted to the sphere.
    """

    name, title = "latitude-varying", "Varying with latitude"
    formula = r"C = \sigma_1\sigma_2\left(\dfrac{c_1 c_2}{\bar c^2}\right)^{3/2} e^{-2\sin(\theta/2)/\bar c}"
    citation = "Paciorek and Schervish (2006), Environmetrics 17, 483–506"
    scale: float = parameter(
        0.15,
        "Equator scale",
        "The size of features at the equator, in radians.",
        slider=(0.02, 5),
        log=True,
        radians=True,
    )
    polar_scale: float = parameter(
        0.8, "Polar scale", "The size of features at the poles, in radians.", slider=(0.02, 5), log=True, radians=True
    )
    polar_ratio: float = parameter(
        3.0, "Polar variance ratio", "The variance at the poles, as a multiple of that at the equator.",
        slider=(0.1, 10), log=True,
    )  # fmt: skip

    def kernel_between(self, lat1: Array, lat2: Array, dlon: Array) -> Array:
        p1, p2 = sindg(lat1) ** 2, sindg(lat2) ** 2
        c1, c2 = (self.scale ** (1 - p) * self.polar_scale**p for p in (p1, p2))
        mean = np.hypot(c1, c2) / np.sqrt(2)
        amplitude = self.polar_ratio ** ((p1 + p2) / 2) * ((c1 / mean) * (c2 / mean)) ** 1.5
        with np.errstate(all="ignore"):
            return amplitude * np.exp(-2 * np.sin(great_circle(lat1, lat2, dlon) / 2) / mean)
