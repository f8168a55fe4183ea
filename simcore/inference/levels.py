"""Each place's own mean and spread over time, which ``trend="cells"`` takes out and puts back."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .observations import Data, GriddedField, Stations, some_of

#: A place needs so many values for a spread of its own. With fewer than the second, it is noticeably unsure.
_FEWEST, _ENOUGH = 5, 30
#: A spread below this share of the typical one is rounding.
_CONSTANT = 1e-9


@dataclass(frozen=True, eq=False)
class Levels:
    places: Places
    mean: Array
    spread: Array

    def at(self, targets: Places) -> tuple[Array, Array]:
        """Those of the nearest place that has any."""
        nearest = self.places.tree.query(targets.xyz)[1]
        return self.mean[nearest], self.spread[nearest]


def _settled(counts: Array, squares: Array) -> tuple[Array, tuple[str, ...]]:
    """The spreads, and what is to be said of them."""
    typical = int(np.median(counts))
    if typical < _FEWEST:
        raise InputError(
            f"trend='cells' needs {_FEWEST} values or more at a place, and most have {typical}: use another trend"
        )
    spread = np.sqrt(squares / np.maximum(counts - 1, 1))
    varying = spread[(counts >= _FEWEST) & (spread > _CONSTANT * spread.max())]
    if not varying.size:
        raise InputError("no place's values change in time, so trend='cells' leaves nothing to fit")
    spread = np.where(counts < _FEWEST, np.median(varying), np.where(spread < varying.min(), 0, spread))
    notices = []
    if typical < _ENOUGH:
        notices.append(f"Each place's mean and spread come from only {typical} values, so error bars are too narrow.")
    if constant := np.count_nonzero(spread == 0):
        notices.append(f"Places whose value never changes, and is taken as known: {constant:,}.")
    return spread, tuple(notices)


def _of_cells(series: GriddedField) -> tuple[Data, Levels]:
    flat = series.values.reshape(len(series.values), -1)
    counts = np.count_nonzero(~np.isnan(flat), axis=0)
    seen, mean = counts > 0, np.nansum(flat, axis=0) / np.maximum(counts, 1)
    left, divisor = flat - mean, np.full(len(counts), np.nan)
    spread, notices = _settled(counts[seen], np.nansum(left**2, axis=0)[seen])
    divisor[seen] = np.where(spread > 0, spread, np.nan)
    left /= divisor
    standard = dataclasses.replace(series, values=left.reshape(series.values.shape), notices=series.notices + notices)
    return standard, Levels(Places.of(series.grid)[seen], mean[seen], spread)


def _of_stations(stations: Stations) -> tuple[Data, Levels]:
    places = Places(stations.lon, stations.lat)
    first, which = places.distinct()
    counts = np.bincount(which)
    mean = np.bincount(which, stations.value) / counts
    left = stations.value - mean[which]
    spread, notices = _settled(counts, np.bincount(which, left**2))
    divisor = np.where(spread > 0, spread, 1)[which]
    standard = dataclasses.replace(
        stations,
        value=left / divisor,
        error=None if stations.error is None else stations.error / divisor,
        notices=stations.notices + notices,
        _repeats=None if stations._repeats is None else stations._repeats / [np.ones(len(divisor)), divisor**2],
    )
    return some_of(standard, spread[which] > 0), Levels(places[first], mean, spread)


def levelled(data: Data, trend: str) -> tuple[Data, Levels | None]:
    """For merged data. With any other trend than "cells", they stay as they are."""
    if trend != "cells":
        return data, None
    if data.time is None:
        raise InputError("trend='cells' takes out each place's mean over time, and the data have no times")
    return _of_stations(data) if isinstance(data, Stations) else _of_cells(data)
