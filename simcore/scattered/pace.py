"""How far a step in time counts, beside a distance, when neighbours are sought."""

import dataclasses

import numpy as np

from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.times import usual_step

from .neighbours import shuffled
from .places import Pace, Places

#: The places' spacing is judged from so many, by the distance to the neighbour of this rank.
_SAMPLED, _RANK = 5000, 5
_ANGLES = np.geomspace(1e-8, np.pi, 400)
#: In steps.
_LAGS = np.geomspace(1e-6, 1e9, 700)
#: A step counts as a chord within these bounds. It is rounded to so many values an octave, whatever the unit of time.
_SHORTEST, _LONGEST, _PER_OCTAVE = 1e-7, 4, 4


def _spacing(places: Places) -> float:
    some = places[shuffled(len(places))[:_SAMPLED]].in_space()
    some = some[some.distinct()[0]]
    return float(np.median(some.tree.query(some.xyz, [min(_RANK + 1, len(some))])[0])) or np.pi


def paced(places: Places, model: Model) -> Places:
    """With a lag and a distance made alike if the model's variogram rises alike over them, near the places' spacing.

    Where time is one more distance, as in the space-time Matérn, that is the ratio of the two scales.
    """
    if places.time is None or not isinstance(model, SpaceTimeModel):
        return places
    step = usual_step(places.time)
    in_space, in_time = (
        np.maximum.accumulate(gamma - gamma[0])  # less any jump at 0
        for gamma in (model.variogram(_ANGLES), model.variogram(0.0, step * _LAGS))
    )
    level = min(np.interp(_spacing(places), _ANGLES, in_space), in_space[-1] / 2, in_time[-1] / 2 or np.inf)
    angle, lag = (
        along[min(np.searchsorted(gamma, level), len(along) - 1)]
        for along, gamma in ((_ANGLES, in_space), (_LAGS, in_time))
    )
    length = 2 ** (np.round(_PER_OCTAVE * np.log2(np.clip(angle / lag, _SHORTEST, _LONGEST))) / _PER_OCTAVE)
    pace = Pace(float(places.time.min()), step, float(length))
    return places if pace == places.pace else dataclasses.replace(places, pace=pace)
