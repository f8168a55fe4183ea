"""Validation in holes. A model can predict a point among its neighbours well, and one in a gap badly."""

import numpy as np

from simcore.grids.domain import Domain, check_domain
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import SAME_PLACE, Places
from simcore.support.checks import Array

from .observations import Data, Stations

_HOLES, _NEIGHBOURS = 1000, 60
#: With fewer observations, a hole would leave too few.
_FEWEST = 200
#: A place is in a gap if it is this many spacings from all observations, and at least this share of the map must be.
_IN_A_GAP, _OF_THE_MAP = 1.5, 0.1
#: A hole takes at most so many observations, and this share of all.
_MOST_REMOVED, _MOST_OF_ALL = 2000, 0.25
_SAMPLED = 20_000


def hole_sizes(data: Data, places: Places, target: Domain | None) -> Array:
    """The chords from places in the map's gaps to their nearest observations. None, if it has no gaps to speak of."""
    if len(places) < _FEWEST:
        return np.zeros(0)
    mapped = Places.of(check_domain(target or (data.region() if isinstance(data, Stations) else data.grid)))
    chords = places.tree.query(mapped.xyz[shuffled(len(mapped))[:_SAMPLED]])[0]
    spacing = np.median(places.tree.query(places.xyz[shuffled(len(places))[:_SAMPLED]], 5)[0][:, -1])
    unknown, gaps = np.count_nonzero(chords > SAME_PLACE), chords[chords > _IN_A_GAP * spacing]
    return gaps[: min(_HOLES, len(places))] if len(gaps) > _OF_THE_MAP * unknown else np.zeros(0)


def beyond_holes(places: Places, sizes: Array) -> Array:
    """For each hole, a set of the observations around it, and last the one at its centre."""
    count = min(_HOLES, len(places))
    centres, most = shuffled(len(places))[:count], min(_MOST_REMOVED, int(_MOST_OF_ALL * len(places)))
    removed = places.tree.query_ball_point(places.xyz[centres], 0.999 * np.resize(sizes, count), return_length=True)
    sets = np.empty((count, _NEIGHBOURS + 1), np.int32)
    for row, (centre, first) in enumerate(zip(centres, np.minimum(removed, most), strict=True)):
        # Every second one, since the nearest crowd on one side and screen each other.
        around = places.tree.query(places.xyz[centre], first + 2 * _NEIGHBOURS)[1][first::2]
        sets[row] = [*around[::-1], centre]
    return sets
