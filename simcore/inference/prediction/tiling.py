"""Cutting the places to be kriged into tiles, each with the stations around it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from simcore.scattered.neighbours import neighbours_by
from simcore.scattered.places import Places
from simcore.support.checks import Array

MOST_PLACES = 4096


@dataclass(frozen=True)
class Reach:
    """A tile has so many ``stations``, with the ``nearest`` to each of its places as a ``core`` of at most so many."""

    stations: int
    nearest: int
    core: int
    #: It reaches this share of its radius past its own places, but no further than a place is from a station.
    overlap: float = 0.35
    #: If the mean is then off by more standard errors than this, the next reach is tried.
    shift: float = 0.3


#: Noisy data need more, so the first is taken that does well in a trial. A movie has many more places than a map.
IN_SPACE = (Reach(1000, 30, 600), Reach(1000, 150, 700), Reach(1000, 500, 900))
IN_TIME = (Reach(400, 20, 280, 0.15, 0.5), Reach(1000, 40, 700, 0.15))


@dataclass(frozen=True, eq=False)
class Tile:
    places: Array
    stations: Array
    #: What it has of each of its places, where tiles overlap.
    shares: Array | float = 1.0
    #: Simple kriging's weights ``(places, stations)``, times the shares, if they were kept.
    weights: Array | None = None


def around(stations: Places, coords: Array, core: Array, count: int) -> Array:
    """The ``core`` stations, made up to ``count`` with those nearest to the tile's middle."""
    nearest = stations.tree.query(coords.mean(axis=0), min(count, len(stations)))[1]
    return np.append(core, nearest[~np.isin(nearest, core)])[:count]


def _nearest(stations: Places, targets: Places, count: int, workers: int) -> Array:
    def find(view: Places, so_many: int) -> Array:
        return view.tree.query(view.coords_of(targets), so_many, workers=workers)[1].reshape(len(targets), so_many)

    return neighbours_by(find, stations, count)


def split(
    stations: Places, targets: Places, some: Array, reach: Reach, workers: int, nearest: Array | None = None
) -> Iterator[Tile]:
    coords = targets.coords[some]
    if len(some) <= MOST_PLACES:
        nearest = _nearest(stations, targets[some], reach.nearest, workers) if nearest is None else nearest
        if len(core := np.unique(nearest)) <= reach.core:
            yield Tile(some, around(stations, coords, core, reach.stations))
            return
    for half in np.array_split(np.argsort(coords[:, np.ptp(coords, axis=0).argmax()], kind="stable"), 2):
        yield from split(stations, targets, some[half], reach, workers, None if nearest is None else nearest[half])


def overlapping(tiles: list[Tile], stations: Places, targets: Places, overlap: float, workers: int) -> list[Tile]:
    """Each tile's share falls smoothly to 0 outside it, and the shares of a place add up to 1."""
    clearance, total, wider = stations.tree.query(targets.coords, workers=workers)[0], np.zeros(len(targets)), []
    for tile in tiles:
        own = targets.coords[tile.places]
        radius = np.linalg.norm(own - own.mean(axis=0), axis=1).max()
        near = np.array(targets.tree.query_ball_point(own.mean(axis=0), (1 + overlap) * radius), int)
        near = np.union1d(near[clearance[near] > 0], tile.places)
        margin = np.maximum(np.minimum(overlap * radius, clearance[near]), 1e-300)
        depth = KDTree(own).query(targets.coords[near], distance_upper_bound=margin.max() + 1e-9)[0] / margin
        near, depth = near[depth < 1], depth[depth < 1]
        wider.append((near, tile.stations, 1 - depth**2 * (3 - 2 * depth)))
        total[near] += wider[-1][2]
    return [Tile(near, used, shares / total[near]) for near, used, shares in wider]
