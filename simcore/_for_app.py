"""The part of simcore's face that only ``viz_app`` may use. It ships with the app, and promises users nothing.

The app imports ``simcore`` and this module, and nothing deeper, so the library's inside is free to change.
"""

from simcore.diagnostics.envelopes import prediction_band
from simcore.diagnostics.harmonics import cut_field, cut_model
from simcore.diagnostics.typical import typical_pairs, usual_straying
from simcore.grids.domain import Domain, cells_of, check_domain, in_words
from simcore.grids.labels import is_array, is_frame
from simcore.grids.regular import CUSTOM, LAYOUTS, covers, goes_around, holes
from simcore.inference.accepting import prepare
from simcore.inference.fitting.comparison import Candidate, compare_families, require_room_to_fit
from simcore.inference.fitting.fit import METHODS
from simcore.inference.glance import misfit, share_known, variation
from simcore.inference.lagged_pairs import PairSums, lagged_sums
from simcore.inference.observations import Data, count_places, values_of
from simcore.inference.problem import TRENDS
from simcore.inference.series import even_times, has_station_series, moments_of
from simcore.inference.transforms import TRANSFORMS
from simcore.inference.variograms import data_extent, data_variogram, sample_note
from simcore.models.base import Combination
from simcore.models.margins import band_covariances, separable_twin
from simcore.models.spatial import DISTANCES
from simcore.models.spectrum import practical_range
from simcore.reading.arrays.frames import Frames, on_a_raster
from simcore.reading.arrays.values import MAX_CELLS
from simcore.runs.clock import Clock
from simcore.runs.files import WRITERS, store
from simcore.runs.run import DRAWN, Outcome, carry_out, kriging_of
from simcore.runs.stream import write_stream
from simcore.runs.stream_files import APPENDERS
from simcore.scattered.dense import MAX_DENSE
from simcore.simulation.planning import BLOCKS, bandable
from simcore.simulation.sampler import Sampler
from simcore.support import checks
from simcore.support.atomic import atomic_path, check_target
from simcore.support.checks import Array
from simcore.support.helptext import shorten_signatures
from simcore.support.memory import BUDGET_VARIABLE, format_bytes, require_all, require_memory
from simcore.support.parallel import Progress, span
from simcore.support.times import counted, time_labels
from simcore.support.units import distance
from simcore.support.work import Work

from .support.errors import NoRecordError

__all__ = [
    "APPENDERS",
    "BLOCKS",
    "BUDGET_VARIABLE",
    "CUSTOM",
    "DISTANCES",
    "DRAWN",
    "LAYOUTS",
    "MAX_CELLS",
    "MAX_DENSE",
    "METHODS",
    "TRANSFORMS",
    "TRENDS",
    "WRITERS",
    "Array",
    "Candidate",
    "Clock",
    "Combination",
    "Data",
    "Domain",
    "Frames",
    "NoRecordError",
    "Outcome",
    "PairSums",
    "Progress",
    "Sampler",
    "Work",
    "atomic_path",
    "band_covariances",
    "bandable",
    "carry_out",
    "cells_of",
    "check_domain",
    "check_target",
    "checks",
    "compare_families",
    "count_places",
    "counted",
    "covers",
    "cut_field",
    "cut_model",
    "data_extent",
    "data_variogram",
    "distance",
    "even_times",
    "format_bytes",
    "goes_around",
    "has_station_series",
    "holes",
    "in_words",
    "is_array",
    "is_frame",
    "kriging_of",
    "lagged_sums",
    "misfit",
    "moments_of",
    "on_a_raster",
    "practical_range",
    "prediction_band",
    "prepare",
    "require_all",
    "require_memory",
    "require_room_to_fit",
    "sample_note",
    "separable_twin",
    "share_known",
    "shorten_signatures",
    "span",
    "store",
    "time_labels",
    "typical_pairs",
    "usual_straying",
    "values_of",
    "variation",
    "write_stream",
]
