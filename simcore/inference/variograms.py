"""The empirical variogram of observations."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.diagnostics.pair_sums import check_edges, effective_edges
from simcore.diagnostics.variogram import SpaceTimeVariogram, Variogram, empirical_variogram
from simcore.grids.regular import EARTH_RADIUS_KM, great_circle
from simcore.scattered.neighbours import shuffled
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress, slices
from simcore.support.times import counted
from simcore.support.work import Work

from .accepting import as_data, is_labelled
from .lagged_pairs import lagged_sums
from .observations import Data, Stations, as_stations, some_of
from .series import moments_of

_PER_RADIAN = {"radians": 1.0, "degrees": 180 / np.pi, "km": EARTH_RADIUS_KM}
_MOST_STATIONS, _PAIRS_AT_ONCE = 20_000, 200_000
#: Of more stations than this, a variogram for a plot or a fit takes only so many.
SAMPLED_STATIONS = 5000
_USUAL_LAGS, _MOST_LAGS = 6, 50


def _in_time(data: Data, edges: Array, given: Array, lags: ArrayLike | None, work: Work) -> SpaceTimeVariogram:
    step = moments_of(data)[1]
    wanted = step * np.arange(_USUAL_LAGS) if lags is None else np.ravel(counted("lags", lags, "")[0])
    if not (0 < wanted.size <= _MOST_LAGS and (wanted >= 0).all() and np.isfinite(wanted).all()):
        raise checks.refusal("lags", lags, f"1 to {_MOST_LAGS} lengths of time, none negative")
    sums = lagged_sums(data, edges, wanted, step, work)
    gamma, counts = sums.mean(sums.halves), sums.counts
    return SpaceTimeVariogram(
        given, gamma[:, :-1], counts[:, :-1], wanted, gamma[:, -1], counts[:, -1], sample=sums.sample
    )


def station_variogram(
    stations: Data,
    bin_edges: ArrayLike,
    *,
    lags: ArrayLike | None = None,
    units: str = "radians",
    progress: Progress = None,
) -> Variogram:
    """The :class:`Variogram` of all pairs of up to 20,000 ``stations``. ``progress`` is called with the fraction done.

    ``bin_edges`` are in the ``units`` "radians", "degrees" or "km".

    Data with times, as stations or a gridded series of any size, give a :class:`SpaceTimeVariogram`. ``lags`` are in
    the unit of their times, and by default 0 to 5 usual steps. Each takes the pairs within half a step. Past ten
    million pairs, a sample is taken.

    >>> v = station_variogram(Stations(lon=[0, 10, 20], lat=[0, 0, 0], value=[1, 2, 4]), [5, 15, 25], units="degrees")
    >>> v.gamma, v.counts
    (array([1.25, 4.5 ]), array([2, 1]))
    """
    if is_labelled(stations):
        found = as_data(stations, None, in_time=lags is not None)
        stations = as_stations(found) if found.time is None else found
    given = checks.real_array("bin_edges", bin_edges)
    edges = check_edges(given / _PER_RADIAN[checks.choice("units", units, _PER_RADIAN)])
    if getattr(stations, "time", None) is not None:
        return _in_time(stations, edges, given.copy(), lags, Work(progress=progress))
    if not isinstance(stations, Stations):
        raise checks.refusal("stations", stations, "a Stations, a DataFrame or a DataArray")
    if lags is not None:
        raise InputError("lags are asked for, but the data have no times: give or read them with time=")
    if len(stations) > _MOST_STATIONS:
        raise InputError(
            f"{len(stations):,} stations are more than {_MOST_STATIONS:,}: use empirical_variogram on their to_cells()"
        )
    lon, lat, value = stations.lon, stations.lat, stations.value

    def strip(rows: slice) -> Array:
        rest = slice(rows.start, None)
        later = np.arange(rows.start, len(lon)) > np.arange(rows.start, rows.stop)[:, None]
        theta = great_circle(lat[rows, None], lat[rest], lon[rows, None] - lon[rest])[later]
        which = np.searchsorted(effective_edges(edges), theta, side="right")
        halves = (value[rows, None] - value[rest])[later] ** 2 / 2
        return np.stack([np.bincount(which, weights, len(edges) + 1)[1:-1] for weights in (halves, None)])

    sums, counts = np.sum(Work(progress=progress).map(strip, slices(len(lon), _PAIRS_AT_ONCE // len(lon))), axis=0)
    with np.errstate(invalid="ignore"):
        return Variogram(edges if units == "radians" else given.copy(), sums / counts, counts.astype(np.int64))


def data_extent(data: Data) -> float:
    """About the largest distance between two observations, in radians."""
    if isinstance(data, Stations):
        lat, lon = data.lat, data.lon
    else:
        ring, column = np.nonzero(data.distinct.reshape(-1, *data.grid.shape).any(axis=0))
        lat, lon = data.grid.lat[ring], data.grid.lon[column]
    far = great_circle(lat[0], lat, lon[0] - lon).argmax()
    return float(great_circle(lat[far], lat, lon[far] - lon).max())


def sample_note(data: Data) -> str:
    """Which of the data :func:`data_variogram` takes, if not all."""
    is_sampled = isinstance(data, Stations) and len(data) > SAMPLED_STATIONS
    return f"{SAMPLED_STATIONS:,} stations" if is_sampled else ""


def data_variogram(data: Data, bin_edges: ArrayLike, *, progress: Progress = None) -> Variogram:
    """The empirical variogram of either kind of data."""
    if not isinstance(data, Stations):
        return empirical_variogram(data.values, data.grid, bin_edges, progress=progress)
    sample = some_of(data, np.sort(shuffled(len(data))[:SAMPLED_STATIONS]))
    return station_variogram(sample, bin_edges, progress=progress)
