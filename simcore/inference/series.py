"""The moments of data in time, and the parts of a gridded series that stand for one too large to take whole."""

import dataclasses

import numpy as np

from simcore.scattered.neighbours import shuffled
from simcore.scattered.places import Places
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.times import nearest_of, usual_step

from .observations import MAX_ROWS, MAX_SERIES, Data, GriddedField, count_places

#: A fit or a validation takes about this many values of a series, in boxes of so many steps, rings and columns.
SAMPLED_VALUES, _BOX = 200_000, (16, 24, 24)
#: Kriging takes at least so many steps to each side of a wanted time, and no more than the second.
_FEWEST_STEPS, _MOST_STEPS = 2, 50
#: Observations share their moments if one has so many on average. Otherwise their span is cut into so many steps.
_SHARING, _STEPS_OF_A_TRACK = 3, 48
#: Places are stations if they have this many observations on average. Those of a track have one.
_AT_A_STATION = 1.5
_HOURS = np.array([1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24])


def station_numbers(places: Places) -> Array | None:
    """A number for each observation's place, if there are several with a series each."""
    first, which = places.in_space().distinct()
    return which if 1 < len(first) <= len(places) / _AT_A_STATION else None


def has_station_series(data: Data) -> bool:
    return not isinstance(data, GriddedField) and station_numbers(Places(data.lon, data.lat)) is not None


def moments_of(data: Data) -> tuple[Array, float]:
    """The times at which to show the data, and the usual step between them. A track gets even, round steps."""
    times = np.unique(data.time)
    if isinstance(data, GriddedField) or len(times) == 1 or len(data) >= _SHARING * len(times):
        return times, usual_step(times)
    step = np.ptp(times) / _STEPS_OF_A_TRACK
    if data.calendar and _HOURS[0] <= 24 * step <= _HOURS[-1]:
        step = _HOURS[nearest_of(_HOURS, 24 * step)] / 24
    else:
        step = float(f"{step:.1g}")
    return step * np.arange(round(times[0] / step), round(times[-1] / step) + 1), float(step)


def even_times(data: Data, count: int | None = None) -> Array:
    """From the data's first moment at their usual step: ``count`` times, or up to their last."""
    moments, step = moments_of(data)
    count = round(np.ptp(moments) / step) + 1 if count is None else checks.integer("n_times", count, 1, MAX_SERIES)
    return moments[0] + step * np.arange(count)


def is_sampled(data: Data) -> bool:
    return isinstance(data, GriddedField) and data.time is not None and count_places(data) > SAMPLED_VALUES


def count_sampled(data: Data) -> int:
    return SAMPLED_VALUES if is_sampled(data) else count_places(data)


def sampled(data: Data) -> Data:
    """Whole boxes of a large series, so that its values keep their neighbours. The last notice says so."""
    if not isinstance(data, GriddedField) or not is_sampled(data):
        return data
    present = data.distinct
    boxes = [np.arange(length) // side for length, side in zip(present.shape, _BOX, strict=True)]
    counts = present
    for axis, side in enumerate(_BOX):
        counts = np.add.reduceat(counts, np.arange(0, present.shape[axis], side), axis, np.int32)
    order = shuffled(counts.size)
    taken = np.zeros(counts.shape, bool)
    taken.flat[order[counts.ravel()[order].cumsum() <= SAMPLED_VALUES]] = True
    kept = taken[np.ix_(*boxes)]
    notice = (
        f"A sample stands for the series: {np.count_nonzero(kept & present):,} of its {np.count_nonzero(present):,} "
        f"values, in boxes of {_BOX[0]} steps by {_BOX[1]} × {_BOX[2]} cells."
    )
    return dataclasses.replace(
        data, values=np.where(kept, data.values, np.nan), notices=(*data.notices, notice)
    ).to_stations()


def steps_around(series: GriddedField, times: Array) -> Array:
    """Which of its steps kriging at these ``times`` takes: all, or of a large series those that are near."""
    if count_places(series) <= MAX_ROWS:
        return np.ones(len(series.time), bool)
    filled = np.flatnonzero(~np.isnan(series.values).all(axis=(1, 2)))
    wanted, ranks = np.unique(nearest_of(series.time[filled], times)), np.arange(len(filled))
    apart = np.abs(ranks - wanted[nearest_of(wanted, ranks)])
    fitting = np.sort(apart)[min(MAX_ROWS // series.grid.size, len(apart) - 1)] - 1
    return np.isin(np.arange(len(series.time)), filled[apart <= np.clip(fitting, _FEWEST_STEPS, _MOST_STEPS)])


def count_around(data: Data, times: Array | None) -> int:
    if not isinstance(data, GriddedField) or times is None:
        return count_places(data)
    return min(count_places(data), int(steps_around(data, times).sum()) * data.grid.size)


def around(data: Data, times: Array | None) -> Data:
    if not isinstance(data, GriddedField) or times is None or (kept := steps_around(data, times)).all():
        return data
    notice = f"Of the series' {len(kept):,} steps, the {kept.sum():,} around the wanted times are used."
    return dataclasses.replace(data, values=data.values[kept], time=data.time[kept], notices=(*data.notices, notice))
