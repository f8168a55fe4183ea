"""What can be told of a model beside its data in a moment, for every map."""

import numpy as np

from simcore.grids.domain import Domain
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.conditionals import NEIGHBOURS
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.work import Work

from .observations import Data
from .problem import Problem, detrended, flattened
from .transforms import transformed
from .validation import from_neighbours

_FEWEST, _TRIED = 20, 400
#: A model fits if its errors are at most this many times those that it states, and at least one over its square.
_FITTING = 1.6


def misfit(model: SpatialModel, data: Data, trend: str, transform: str | None) -> str:
    """In a sentence, if leaving some observations out shows that the model does not fit them."""
    ready = transformed(data, transform).merged()
    if len(flattened(ready)[1]) < _FEWEST:
        return ""
    problem = Problem.of(model, detrended(ready, trend)[0], None, "constant")
    count = min(NEIGHBOURS, len(problem) - 1)
    try:
        residuals, sd = from_neighbours(problem, problem.values, shuffled(len(problem))[:_TRIED], count, Work(1))
    except SingularCovarianceError:  # which kriging will say itself
        return ""
    ratio = max(float(np.sqrt(np.mean((residuals / sd) ** 2))), 1e-9)
    if 1 / _FITTING**2 <= ratio <= _FITTING:
        return ""
    fault = f"{ratio:,.1f} times too narrow" if ratio > 1 else f"{1 / ratio:,.1f} times too wide"
    return f"This model does not fit the data: its error bars are {fault}."


def share_known(model: SpatialModel, data: Data, target: Domain) -> Array:
    """At each place, the share of the field's variance, less the nugget, that the nearest observation explains."""
    places, observed, smooth = Places.of(target), flattened(data)[0], model.replace(nugget=0.0)
    nearest = observed[observed.tree.query(places.xyz)[1]]
    variances = smooth.between(places.lat, places.lat, 0.0) * smooth.between(nearest.lat, nearest.lat, 0.0)
    return (smooth.between(places.lat, nearest.lat, places.lon - nearest.lon) ** 2 / variances).reshape(target.shape)
