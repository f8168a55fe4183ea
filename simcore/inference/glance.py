"""What can be told of a model beside its data in a moment, for every map."""

import numpy as np

from simcore.grids.domain import Domain
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.conditionals import NEIGHBOURS
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import AnyModel, Places
from simcore.support.checks import Array
from simcore.support.errors import SingularCovarianceError
from simcore.support.work import Work

from .leaving_out import from_sets, nearest_others
from .levels import levelled
from .observations import Data, count_places
from .problem import Problem, detrended, flattened
from .series import sampled
from .transforms import transformed

_FEWEST, _TRIED = 20, 400
#: A model fits if its errors are at most this many times those that it states, and at least one over its square.
_FITTING = 1.6


def variation(data: Data, trend: str, transform: str | None) -> Data:
    """What a model is to describe: the data, transformed and merged, and roughly less their trend."""
    return detrended(levelled(transformed(data, transform).merged(), trend)[0], trend)[0]


def misfit(model: AnyModel, varying: Data) -> str:
    """In a sentence, if leaving some observations out shows that the model does not fit :func:`variation`'s data."""
    if count_places(varying) < _FEWEST:
        return ""
    problem = Problem.of(model, sampled(varying), None, "constant")
    sets = nearest_others(problem.places, shuffled(len(problem))[:_TRIED], min(NEIGHBOURS, len(problem) - 1))
    try:
        misses = from_sets(problem, problem.values, sets, Work(1))
    except SingularCovarianceError:  # which kriging will say itself
        return ""
    ratio = max(float(np.sqrt(np.mean((misses.residuals / misses.sd) ** 2))), 1e-9)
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
