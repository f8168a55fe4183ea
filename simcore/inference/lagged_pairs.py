"""Pairs of observations, summed by their distance and their lag in time."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from simcore.diagnostics.pair_sums import effective_edges, pair_means
from simcore.grids.regular import great_circle
from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import SAME_PLACE
from simcore.support.checks import Array
from simcore.support.parallel import slices
from simcore.support.work import Work

from .observations import Data, Stations, as_stations

_MOST_PAIRS, _PAIRS_AT_ONCE = 10_000_000, 200_000
#: Of a gridded series, so many cells are taken, and so many values in all.
_MOST_CELLS, _MOST_VALUES = 1000, 500_000


@dataclass(frozen=True, eq=False)
class PairSums:
    """Each is ``(lags, bins + 1)``. The last column counts the pairs at one place once more."""

    halves: Array
    counts: Array
    #: Of the pairs' own distances and lags.
    distances: Array
    lags: Array
    #: Which pairs were taken, if not all.
    sample: str

    def mean(self, sums: Array) -> Array:
        return pair_means(sums, self.counts)


def _thinned(data: Data) -> tuple[Stations, str]:
    """Of a large gridded series, some cells that are spread evenly by area, at its last steps."""
    if isinstance(data, Stations):
        return data, ""
    present = data.distinct
    seen = np.flatnonzero(present.any(axis=0))
    if len(seen) <= _MOST_CELLS and data.values.size <= _MOST_VALUES:
        return as_stations(data), ""
    turns = (np.argsort(shuffled(len(seen))) + 0.5) / data.grid.area_weights.ravel()[seen]
    cells = seen[np.argsort(turns)[:_MOST_CELLS]]
    steps = np.flatnonzero(present.any(axis=(1, 2)))[-(_MOST_VALUES // len(cells)) :]
    kept = np.isin(np.arange(data.grid.size), cells).reshape(data.grid.shape)
    some = dataclasses.replace(data, values=np.where(kept, data.values[steps], np.nan), time=data.time[steps])
    return some.to_stations(), f"{len(cells):,} cells"


def lagged_sums(data: Data, edges: Array, lags: Array, width: float, work: Work) -> PairSums:
    """A pair counts for each of the ``lags`` that its own is within half the ``width`` of."""
    stations, sample = _thinned(data)
    order = np.argsort(stations.time, kind="stable")
    lon, lat, time, value = (column[order] for column in (stations.lon, stations.lat, stations.time, stations.value))
    starts, stops = (np.searchsorted(time, time + lags[:, None] + side * width / 2) for side in (-1, 1))
    starts = np.maximum(starts, np.arange(len(time)) + 1)
    partners = np.maximum(stops - starts, 0)
    rows = shuffled(len(time))
    rows = rows[: np.searchsorted(partners.sum(axis=0)[rows].cumsum(), _MOST_PAIRS) + 1]
    if len(rows) < len(time):
        sample = sample or f"the pairs of {len(rows):,} observations"
    columns, bounds = len(edges), effective_edges(edges)

    def strip(part: tuple[int, slice]) -> Array:
        lag, some = part[0], rows[part[1]]
        counts = partners[lag, some]
        first = np.repeat(some, counts)
        second = np.arange(len(first)) + np.repeat(starts[lag, some] - counts.cumsum() + counts, counts)
        theta = great_circle(lat[first], lat[second], lon[first] - lon[second])
        which, same = np.searchsorted(bounds, theta, side="right"), theta < SAME_PLACE
        sums = np.zeros((4, len(lags), columns))
        terms = (value[first] - value[second]) ** 2 / 2, np.ones(len(first)), theta, time[second] - time[first]
        for total, term in zip(sums, terms, strict=True):
            total[lag] = *np.bincount(which, term, columns + 1)[1:-1], term[same].sum()
        return sums

    step = _PAIRS_AT_ONCE // max(int(partners.max()), 1)
    parts = [(lag, some) for lag in range(len(lags)) for some in slices(len(rows), step)]
    halves, counts, distances, own_lags = np.sum(work.map(strip, parts), axis=0)
    return PairSums(halves, counts.astype(np.int64), distances, own_lags, sample)
