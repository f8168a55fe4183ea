"""An order of points that goes from coarse to fine, and each point's nearest neighbours earlier in it."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from simcore.support.checks import Array
from simcore.support.parallel import slices

from .places import Places

#: Boxes shrink by this factor from one level to the next, for at most this many levels.
_SHRINK, _LEVELS = np.sqrt(2), 38
#: These give each box a number of its own. With time there are too many, and a few boxes may share one.
_BOX_NUMBERS = np.array([1, 2**21, 2**42, 0x1E3779B97F4A7C15])
#: The points that are asked about at once, and the most answers.
_QUERIED_AT_ONCE, _MOST_FOUND = 4000, 4_000_000
#: With time, these shares of the neighbours are of the own series and moment: in any order, and in that of time.
_SHARES, _EARLIER_SHARES = (0.13, 0.2), (0.1, 0.3)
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
    coords = places.coords[order] - places.coords.min(axis=0)
    level, side = np.full(len(places), _LEVELS), max(coords.max(), 1e-300) * 1.001
    for step in range(_LEVELS):
        boxes = (coords / side).astype(np.int64) @ _BOX_NUMBERS[: coords.shape[1]]
        by_box = np.argsort(boxes)
        starts = np.flatnonzero(np.diff(boxes[by_box], prepend=-1))
        first = np.minimum.reduceat(np.where(level[by_box] < _LEVELS, -1, by_box), starts)  # −1 if it has given one
        level[first[first >= 0]] = step
        side /= _SHRINK
        if level.max() < _LEVELS:
            break
    return order[np.argsort(level, kind="stable")]


def moment_by_moment(places: Places) -> Array:
    """In order of time, and from coarse to fine within each moment."""
    assert places.time is not None
    first, which = places.in_space().distinct()
    return np.lexsort([np.argsort(coarse_to_fine(places.in_space()[first]))[which], places.time])


def _first_distinct(found: Array, count: int) -> Array:
    """Of each row, made up with −1."""
    order, is_spare = np.argsort(found, axis=1, kind="stable"), np.zeros(found.shape, bool)
    np.put_along_axis(is_spare, order[:, 1:], np.diff(np.take_along_axis(found, order, axis=1)) == 0, axis=1)
    is_spare |= found < 0
    first = np.argsort(is_spare, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(np.where(is_spare, -1, found), first, axis=1)


def neighbours_by(find: Callable[[Places, int], Array], places: Places, count: int) -> Array:
    """``count`` for each point, where ``find`` gives its so many nearest among the places, with −1 for any lacking.

    With time, a few are always of the point's own series and of its own moment. No single distance suits every model,
    and one that leaves out either kind can lose most of what the neighbours tell.
    """
    if places.time is None:
        return find(places, count)
    few = [find(view, max(1, round(share * count))) for view, share in zip(places.extremes, _SHARES, strict=True)]
    return _first_distinct(np.hstack([*few, find(places, count)]), count)


def earlier_neighbours(places: Places, rows: Array, count: int) -> Array:
    """For each of the ``rows``, ``count`` neighbours before it and then itself. Any lacking are −1.

    In order of time, those of its own moment each bring their last value, since it is what is new in them that tells.
    """
    if places.time is None or (np.diff(places.time) < 0).any():
        found = neighbours_by(lambda view, so_many: _by_stages(view, rows, so_many), places, count)
        return np.column_stack([found, rows.astype(np.int32)])
    series, moment = (
        _by_stages(view, rows, round(share * count))
        for view, share in zip(places.extremes, _EARLIER_SHARES, strict=True)
    )
    beside, which = np.unique(moment.clip(0), return_inverse=True)
    before = _by_stages(places.extremes[0], beside, 1)[which.reshape(moment.shape), 0]
    found = np.hstack([series, moment, before, _by_stages(places, rows, count)])
    return np.column_stack([_first_distinct(found, count), rows.astype(np.int32)])


def _by_stages(places: Places, rows: Array, count: int) -> Array:
    sets = np.empty((len(rows), count), np.int32)
    # In a tree of up to twice as many points as come before a row, half of what is found near it is usable.
    stage = np.log2(np.maximum(rows, count) / count).astype(int)
    for step in np.unique(stage):
        members = np.flatnonzero(stage == step)
        tree = KDTree(places.coords[: rows[members].max() + 1], balanced_tree=places.time is None)
        for some in slices(len(members), _QUERIED_AT_ONCE):
            sets[members[some]] = _nearest_earlier(tree, rows[members[some]], count, 2 * count)
    return sets


def nearest_allowed(
    tree: KDTree, points: Array, count: int, asked: int, allowed: Callable[[Array, Array], Array], workers: int = 1
) -> Array:
    """For each point, the ``count`` nearest in the tree that it may have, or −1. It first looks at ``asked`` of them.

    ``allowed`` takes a column of the points' indices, and a row of candidates for each.
    """
    sets, waiting = np.full((len(points), count), -1, np.int32), np.arange(len(points))
    while waiting.size:
        asked, lacking = min(asked, tree.n), []
        for some in (waiting[part] for part in slices(len(waiting), _MOST_FOUND // asked)):
            found = tree.query(points[some], asked, workers=workers)[1].reshape(len(some), asked)
            usable = allowed(some[:, None], found)
            first = np.argsort(~usable, axis=1, kind="stable")[:, :count]
            sets[some, : first.shape[1]] = np.take_along_axis(np.where(usable, found, -1), first, axis=1)
            lacking.append(some[(usable.sum(axis=1) < count) & (asked < tree.n)])
        waiting, asked = np.concatenate(lacking), 2 * asked
    return sets


def _nearest_earlier(tree: KDTree, rows: Array, count: int, asked: int, workers: int = 1) -> Array:
    """Among the points of ``tree``, which hold the ``rows``."""
    return nearest_allowed(tree, tree.data[rows], count, asked, lambda at, found: found < rows[at], workers)


class EarlierNeighbours:
    """:func:`earlier_neighbours` for millions of places that are asked for in order. It may break ties otherwise."""

    def __init__(self, places: Places, workers: int) -> None:
        self._places, self._workers, self._tree = places, workers, KDTree(places.coords[:1])

    def of(self, rows: Array, count: int) -> Array:
        if self._places.time is not None:
            return earlier_neighbours(self._places, rows, count)
        if rows[-1] >= self._tree.n:
            self._tree = KDTree(
                self._places.coords[: max(rows[-1] + 1, int(_TREE_GROWTH * rows[0]))], balanced_tree=False
            )
        nearby = KDTree(self._places.coords[rows], balanced_tree=False).indices  # such queries meet in the cache
        sets = np.empty((len(rows), count + 1), np.int32)
        sets[nearby, :-1] = _nearest_earlier(self._tree, rows[nearby], count, int(_ASKED * count), self._workers)
        sets[:, -1] = rows
        return sets
