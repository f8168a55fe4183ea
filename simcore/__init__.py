"""Exact Gaussian random fields on the sphere and on sphere × time, by block-circulant embedding.

The method is that of Cuevas, Allard and Porcu, arXiv:1807.04145. Distances are in radians and
coordinates in degrees. The names in ``__all__`` are the public interface; the modules are not.
"""

from simcore.diagnostics.anatomy import block_diagonal, embedding_eigenvalues, partial_fields, wrapped_covariance
from simcore.diagnostics.dense import MAX_DENSE_POINTS, DenseSimulator, covariance_matrix
from simcore.diagnostics.envelopes import Envelope, envelope_test, extreme_rank_length, permutation_test, rank_envelope
from simcore.diagnostics.excursions import excursion_share
from simcore.diagnostics.study import PAPER_TIMES, time_method, variogram_batches
from simcore.diagnostics.variogram import (
    SpaceTimeVariogram,
    Variogram,
    empirical_variogram,
    expected_variogram,
    mean_distances,
    spacetime_variogram,
)
from simcore.grids.points import Points
from simcore.grids.regular import EARTH_RADIUS_KM, Grid, great_circle, km
from simcore.grids.unequal import RingGrid
from simcore.inference.fitting.fit import fit
from simcore.inference.fitting.result import Fit
from simcore.inference.observations import GriddedField, Stations
from simcore.inference.prediction.conditioning import ConditionalSimulator, krige
from simcore.inference.prediction.kriging import Kriging
from simcore.inference.validation import CrossValidation, cross_validate
from simcore.inference.variograms import station_variogram
from simcore.models.axial import LatitudeVarying
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import IsotropicModel, SpatialModel
from simcore.models.catalogue import PAPER_MODELS, families, make_model, model_values
from simcore.models.heat_kernel import HeatKernel
from simcore.models.parameters import REGISTRY, Parameter, document_families, parameter
from simcore.models.spacetime import NegativeBinomial, Poisson, Separable, SpaceTimeMultiquadric, SpaceTimeSinePower
from simcore.models.spacetime_chordal import Gneiting, SpaceTimeMatern
from simcore.models.spatial import (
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
from simcore.models.spectrum import angular_spectrum, solve_scale
from simcore.models.temporal import CauchyTime, DampedCosineTime, ExponentialTime, GaussianTime, TemporalModel
from simcore.models.user_functions import AxiallySymmetric, Isotropic
from simcore.reading.any_file import grid_of, read_data, read_field, read_stations
from simcore.runs.files import read_run, write
from simcore.runs.labelled import label, to_xarray
from simcore.runs.run import Run
from simcore.runs.snippet import as_python
from simcore.runs.stream import Stream
from simcore.simulation.planning import estimate_memory
from simcore.simulation.simulators import Simulator, SpaceTimeSimulator
from simcore.support.checks import Interval
from simcore.support.embedding import Embedding
from simcore.support.errors import (
    AmbiguousInputError,
    ConvergenceError,
    DataNotice,
    EmbeddingWarning,
    InputError,
    MemoryBudgetError,
    NotPositiveDefiniteError,
    SingularCovarianceError,
)
from simcore.support.helptext import shorten_signatures
from simcore.support.memory import memory_budget
from simcore.support.provenance import Decision, Reading

from .models.from_spectrum import FromSpectrum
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
    "CrossValidation",
    "Dagum",
    "DampedCosineTime",
    "DataNotice",
    "Decision",
    "DenseSimulator",
    "Embedding",
    "EmbeddingWarning",
    "Envelope",
    "Exponential",
    "ExponentialTime",
    "Fit",
    "FromSpectrum",
    "GaussianTime",
    "GeneralizedCauchy",
    "Gneiting",
    "Grid",
    "GriddedField",
    "HeatKernel",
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
    "Points",
    "Poisson",
    "PoweredExponential",
    "Reading",
    "RingGrid",
    "Run",
    "Separable",
    "Simulator",
    "SinePower",
    "SingularCovarianceError",
    "SpaceTimeMatern",
    "SpaceTimeModel",
    "SpaceTimeMultiquadric",
    "SpaceTimeSimulator",
    "SpaceTimeSinePower",
    "SpaceTimeVariogram",
    "SpatialModel",
    "Spherical",
    "Stations",
    "Stream",
    "TemporalModel",
    "Variogram",
    "WendlandC2",
    "WendlandC4",
    "__version__",
    "angular_spectrum",
    "as_python",
    "block_diagonal",
    "covariance_matrix",
    "cross_validate",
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
    "grid_of",
    "km",
    "krige",
    "label",
    "make_model",
    "mean_distances",
    "memory_budget",
    "model_values",
    "parameter",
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

shorten_signatures(globals()[name] for name in __all__)
document_families(REGISTRY.values())
