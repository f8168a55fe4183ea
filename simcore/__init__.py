"""Exact Gaussian random fields on the sphere and on sphere × time, by block-circulant embedding.

The method is that of Cuevas, Allard and Porcu, arXiv:1807.04145. Distances are in radians and
coordinates in degrees. The names in ``__all__`` are the public interface; the modules are not.
"""

from .circulant.embedding import Embedding
from .circulant.planning import estimate_memory
from .circulant.simulators import Simulator, SpaceTimeSimulator
from .diagnostics.anatomy import block_diagonal, embedding_eigenvalues, partial_fields, wrapped_covariance
from .diagnostics.dense import MAX_DENSE_POINTS, DenseSimulator, covariance_matrix
from .diagnostics.envelopes import Envelope, envelope_test, extreme_rank_length, permutation_test, rank_envelope
from .diagnostics.excursions import excursion_share
from .diagnostics.study import PAPER_TIMES, time_method, variogram_batches
from .diagnostics.variogram import (
    SpaceTimeVariogram,
    Variogram,
    empirical_variogram,
    expected_variogram,
    mean_distances,
    spacetime_variogram,
)
from .grid import EARTH_RADIUS_KM, Grid, great_circle
from .inference.conditioning import ConditionalSimulator, krige
from .inference.fitting import Fit, fit
from .inference.kriging import Kriging
from .inference.observations import GriddedField, Stations, station_variogram
from .models.axial import LatitudeVarying
from .models.base import Model
from .models.base_spacetime import SpaceTimeModel
from .models.base_sphere import IsotropicModel, SpatialModel
from .models.catalogue import PAPER_MODELS, families, make_model, model_values
from .models.parameters import Parameter
from .models.spacetime import NegativeBinomial, Poisson, Separable, SpaceTimeMultiquadric, SpaceTimeSinePower
from .models.spatial import (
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
from .models.spectrum import angular_spectrum, solve_scale
from .models.temporal import CauchyTime, DampedCosineTime, ExponentialTime, GaussianTime, TemporalModel
from .models.user_functions import AxiallySymmetric, Isotropic
from .reading.any_file import read_data, read_field, read_stations
from .runs.files import read_run, write
from .runs.labelled import label, to_xarray
from .runs.record import as_python
from .runs.run import Run
from .support.checks import Interval
from .support.errors import (
    AmbiguousInputError,
    ConvergenceError,
    DataNotice,
    EmbeddingWarning,
    InputError,
    MemoryBudgetError,
    NotPositiveDefiniteError,
    SingularCovarianceError,
)
from .support.memory import memory_budget
from .version import __version__

__all__ = [
    "EARTH_RADIUS_KM",
    "MAX_DENSE_POINTS",
    "PAPER_MODELS",
    "PAPER_TIMES",
    "AmbiguousInputError",
    "Askey",
    "AxiallySymmetric",
    "CauchyTime",
    "ConditionalSimulator",
    "ConvergenceError",
    "Dagum",
    "DampedCosineTime",
    "DataNotice",
    "DenseSimulator",
    "Embedding",
    "EmbeddingWarning",
    "Envelope",
    "Exponential",
    "ExponentialTime",
    "Fit",
    "GaussianTime",
    "GeneralizedCauchy",
    "Grid",
    "GriddedField",
    "InputError",
    "Interval",
    "Isotropic",
    "IsotropicModel",
    "Kriging",
    "LatitudeVarying",
    "Matern",
    "MemoryBudgetError",
    "Model",
    "Multiquadric",
    "NegativeBinomial",
    "NotPositiveDefiniteError",
    "Parameter",
    "Poisson",
    "PoweredExponential",
    "Run",
    "Separable",
    "Simulator",
    "SinePower",
    "SingularCovarianceError",
    "SpaceTimeModel",
    "SpaceTimeMultiquadric",
    "SpaceTimeSimulator",
    "SpaceTimeSinePower",
    "SpaceTimeVariogram",
    "SpatialModel",
    "Spherical",
    "Stations",
    "TemporalModel",
    "Variogram",
    "WendlandC2",
    "WendlandC4",
    "__version__",
    "angular_spectrum",
    "as_python",
    "block_diagonal",
    "covariance_matrix",
    "embedding_eigenvalues",
    "empirical_variogram",
    "envelope_test",
    "estimate_memory",
    "excursion_share",
    "expected_variogram",
    "extreme_rank_length",
    "families",
    "fit",
    "great_circle",
    "krige",
    "label",
    "make_model",
    "mean_distances",
    "memory_budget",
    "model_values",
    "partial_fields",
    "permutation_test",
    "rank_envelope",
    "read_data",
    "read_field",
    "read_run",
    "read_stations",
    "solve_scale",
    "spacetime_variogram",
    "station_variogram",
    "time_method",
    "to_xarray",
    "variogram_batches",
    "wrapped_covariance",
    "write",
]
