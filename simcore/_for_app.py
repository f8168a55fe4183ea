"""The part of simcore's face that only ``viz_app`` may use. It ships with the app, and promises users nothing.

The app imports ``simcore`` and this module, and nothing deeper, so the library's inside is free to change.
"""

from .circulant.sampler import Sampler
from .grid import LAYOUTS
from .inference.fitting import data_extent, data_variogram
from .inference.observations import MAX_STATIONS, Data, prepare
from .models.spatial import DISTANCES
from .reading.global_grid import on_global_grid
from .reading.netcdf import MAX_CELLS
from .runs.files import WRITERS, store
from .support import checks
from .support.atomic import atomic_path
from .support.checks import Array
from .support.memory import BUDGET_VARIABLE, format_bytes
from .support.parallel import Progress, span

__all__ = [
    "BUDGET_VARIABLE",
    "DISTANCES",
    "LAYOUTS",
    "MAX_CELLS",
    "MAX_STATIONS",
    "WRITERS",
    "Array",
    "Data",
    "Progress",
    "Sampler",
    "atomic_path",
    "checks",
    "data_extent",
    "data_variogram",
    "format_bytes",
    "on_global_grid",
    "prepare",
    "span",
    "store",
]
