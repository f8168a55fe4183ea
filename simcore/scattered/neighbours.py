"""An order of points that goes from coarse to fine, and each point's nearest neighbours earlier in it."""

import numpy as np
from scipy.spatial import KDTree

from simcore.support.checks import Array
from simcore.support.parallel import slices

from .places import Places

#: Boxes shrink by this factor from one level to the next, for at most this many levels.
_SHRINK, _LEVELS = np.sqrt(2), 38
_QUERIED_AT_ONCE = 4000
#: A tree holds this many times the places before its first query, which asks for this many times those it needs.
_TREE_GROWTH, _ASKED = 1.25, 1.5


def shuffled(count: int) -> Array:
    """A fixed order that favours no part of a list. It uses no generator, whose stream might change."""
    return np.argsort(np.arange(count) * (np.sqrt(5) - 1) / 2 % 1, kind="stable")


def coarse_to_fine(places: Places) -> Array:
    """Close to the maximin order, in which each point is far from all before it (Guinness, 2018).

    Space is cut into ever smaller boxes, and each box that has no point yet gives one.
    """
    order = shuffled(len(places))
    xyz = places.xyz[order] - places.xyz.min(axis=0)
    level, side = np.full(len(places), _LEVELS), max(xyz.max(), 1e-300) * 1.001
    for step in range(_LEVELS):
        boxes = (xyz / side).astype(np.int64) @ np.array([1, 2**21, 2**42])
        by_box = np.argsort(boxes)
        starts = np.flatnonzero(np.diff(boxes[by_box], prepend=-1))
        first = np.minimum.reduceat(np.where(level[by_box] < _LEVELS, -1, by_box), starts)  # −1 if it has given one
        level[first[first >= 0]] = step
        side /= _SHRINK
        if level.max() < _LEVELS:
            break
    return order[np.argsort(level, kind="stable")]


def earlier_neighbours(places: Places, rows: Array, count: int) -> Array:
    """For each of the ``rows``, the ``count`` nearest places before it and then itself. Any lacking are −1."""
    sets = np.full((len(rows), count + 1), -1, np.int32)
    sets[:, -1] = rows
    # In a tree of up to twice as many points as come before a row, half of what is found near it is usable.
    stage = np.log2(np.maximum(rows, count) / count).astype(int)
    for step in np.unique(stage):
        members = np.flatnonzero(stage == step)
        tree = KDTree(places.xyz[: rows[members].max() + 1])
        for some in slices(len(members), _QUERIED_AT_ONCE):
            sets[members[some], :-1] = _nearest_earlier(tree, rows[members[some]], count, 2 * count)
    return sets


def _nearest_earlier(tree: KDTree, rows: Array, count: int, asked: int, workers: int = 1) -> Array:
    """Among the points of ``tree``, which hold the ``rows``. It starts by looking at ``asked`` of them."""
    sets, waiting = np.full((len(rows), count), -1, np.int32), np.arange(len(rows))
    while waiting.size:
        asked = min(asked, tree.n)
        found = tree.query(tree.data[rows[waiting]], asked, workers=workers)[1].reshape(len(waiting), asked)
        earlier = found < rows[waiting, None]
        first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
        sets[waiting, : first.shape[1]] = np.take_along_axis(np.where(earlier, found, -1), first, axis=1)
        waiting = waiting[(earlier.sum(axis=1) < count) & (asked < tree.n)]
        asked *= 2
    return sets


class EarlierNeighbours:
    """:func:`earlier_neighbours` for millions of places that are asked for in order. It may break ties otherwise."""

    def __init__(self, places: Places, workers: int) -> None:
        self._places, self._workers, self._tree = places, workers, KDTree(places.xyz[:1])

    def of(self, rows: Array, count: int) -> Array:
        if rows[-1] >= self._tree.n:
            self._tree = KDTree(self._places.xyz[: max(rows[-1] + 1, int(_TREE_GROWTH * rows[0]))], balanced_tree=False)
        nearby = KDTree(self._places.xyz[rows], balanced_tree=False).indices  # such queries meet in the cache
        sets = np.empty((len(rows), count + 1), np.int32)
        sets[nearby, :-1] = _nearest_earlier(self._tree, rows[nearby], count, int(_ASKED * count), self._workers)
        sets[:, -1] = rows
        return sets
