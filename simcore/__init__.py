"""Exact Gaussian random fields on the sphere and on sphere × time, by block-circulant embedding.

The method is that of Cuevas, Allard and Porcu, arXiv:1807.04145. Distances are in radians and
coordinates in degrees. The names in ``__all__`` are the public interface; the modules are not.
"""

from .axial import LatitudeVarying
from .catalogue import PAPER_MODELS, families, make_model, model_values
from .checks import Interval
from .composite import AxiallySymmetric, Isotropic
from .embedding import Embedding
from .errors import EmbeddingWarning, InputError, MemoryBudgetError, NotPositiveDefiniteError
from .footprint import estimate_memory
from .grid import EARTH_RADIUS_KM, Grid, great_circle
from .memory import memory_budget
from .models import IsotropicModel, Model, SpaceTimeModel, SpatialModel
from .movie import SpaceTimeSimulator
from .parameters import Parameter
from .run import Run
from .simulator import Simulator
from .spacetime import NegativeBinomial, Poisson, Separable, SpaceTimeMultiquadric, SpaceTimeSinePower
from .spatial import (
    Askey,
    Dagum,
    Exponential,
    GeneralizedCauchy,
    Matern,
    Multiquadric,
    PoweredExponential,
    SinePower,
    Spherical,
    WendlandC2,
    WendlandC4,
)
from .spectrum import angular_spectrum, solve_scale
from .temporal import CauchyTime, DampedCosineTime, ExponentialTime, GaussianTime, TemporalModel
from .variogram import (
    SpaceTimeVariogram,
    Variogram,
    empirical_variogram,
    expected_variogram,
    mean_distances,
    spacetime_variogram,
)

__version__ = "1.0.0"

__all__ = [
    "Askey",
    "AxiallySymmetric",
    "CauchyTime",
    "Dagum",
    "DampedCosineTime",
    "EARTH_RADIUS_KM",
    "Embedding",
    "EmbeddingWarning",
    "Exponential",
    "ExponentialTime",
    "GaussianTime",
    "GeneralizedCauchy",
    "Grid",
    "InputError",
    "Interval",
    "Isotropic",
    "IsotropicModel",
    "LatitudeVarying",
    "Matern",
    "MemoryBudgetError",
    "Model",
    "Multiquadric",
    "NegativeBinomial",
    "NotPositiveDefiniteError",
    "PAPER_MODELS",
    "Parameter",
    "Poisson",
    "PoweredExponential",
    "Run",
    "Separable",
    "Simulator",
    "SinePower",
    "SpaceTimeModel",
    "SpaceTimeMultiquadric",
    "SpaceTimeSimulator",
    "SpaceTimeSinePower",
    "SpaceTimeVariogram",
    "SpatialModel",
    "Spherical",
    "TemporalModel",
    "Variogram",
    "WendlandC2",
    "WendlandC4",
    "angular_spectrum",
    "empirical_variogram",
    "estimate_memory",
    "expected_variogram",
    "families",
    "great_circle",
    "make_model",
    "mean_distances",
    "memory_budget",
    "model_values",
    "solve_scale",
    "spacetime_variogram",
]
