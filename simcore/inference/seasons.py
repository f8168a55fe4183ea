"""Noticing a cycle in data over time, which a model with a constant mean would take for memory."""

import numpy as np

from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import Places
from simcore.support.checks import Array
from simcore.support.times import YEARS, usual_step

from .observations import Data, Stations

#: So many places are looked at, and each needs so many values.
_PLACES, _FEWEST = 500, 12
#: A cycle is strong if it explains this share of the places' variance over time, beyond chance.
_STRONG = 0.3
#: The usual cycles of times that are no dates, in steps. The data must span so many, and of dates one.
_CYCLES, _REPEATS = (4, 12, 24, 52, 365), 2
#: A cycle needs this many steps to be seen.
_STEPS_IN_A_CYCLE = 3.5


def _series(data: Data) -> tuple[Array, Array, Array]:
    """For the values of some places: which place, the time and the value."""
    if isinstance(data, Stations):
        first, which = Places(data.lon, data.lat).distinct()
        rows = np.isin(which, shuffled(len(first))[:_PLACES])
        return which[rows], data.time[rows], data.value[rows]
    flat = data.values.reshape(len(data.values), -1)
    seen = np.flatnonzero(~np.isnan(flat).all(axis=0))
    some = flat[:, seen[shuffled(len(seen))[:_PLACES]]]
    frame, cell = np.nonzero(~np.isnan(some))
    return cell, data.time[frame], some[frame, cell]


def _share(which: Array, phase: Array, values: Array) -> float:
    """Of the variance about each place's mean, what a wave of its own explains."""
    counts = np.bincount(which)

    def centred(column: Array) -> Array:
        return column - (np.bincount(which, column) / np.maximum(counts, 1))[which]

    columns = [centred(column) for column in (np.cos(phase), np.sin(phase), values)]
    products = np.array([[np.bincount(which, one * other) for other in columns] for one in columns]).T
    products, counts = products[counts >= _FEWEST], counts[counts >= _FEWEST]
    with_values, total = products[:, :2, 2], products[:, 2, 2]
    explained = np.einsum("pa,pab,pb->p", with_values, np.linalg.pinv(products[:, :2, :2]), with_values)
    return float((explained - 2 * total / counts).sum() / total.sum()) if total.any() else 0.0


def cycle_notices(data: Data) -> tuple[str, ...]:
    if data.time is None:
        return ()
    which, time, values = _series(data)
    step, time = usual_step(data.time), time - time.min()
    if data.calendar:
        periods, repeats = {"A seasonal cycle": YEARS[data.calendar], "A daily cycle": 1}, 1
    else:
        periods, repeats = {f"A seasonal cycle of {steps} steps": steps * step for steps in _CYCLES}, _REPEATS
    shares = {
        name: _share(which, 2 * np.pi * time / period, values)
        for name, period in periods.items()
        if _STEPS_IN_A_CYCLE * step <= period <= 1.01 * (time.max() + step) / repeats
    }
    return tuple(
        f"{name} explains {share:.0%} of the variation over time. The model takes it for chance, so forecasts miss it: "
        "subtract each place's usual value for that part of the cycle first."
        for name, share in shares.items()
        if share > _STRONG
    )
