"""The empirical variogram of observations."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from simcore.diagnostics.pair_sums import check_edges, effective_edges
from simcore.diagnostics.variogram import Variogram, empirical_variogram
from simcore.grids.regular import EARTH_RADIUS_KM, great_circle
from simcore.scattered.neighbours import shuffled
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress, slices
from simcore.support.work import Work

from .observations import Data, Stations, as_data, is_labelled
from .problem import flattened

_PER_RADIAN = {"radians": 1.0, "degrees": 180 / np.pi, "km": EARTH_RADIUS_KM}
_MOST_STATIONS, _PAIRS_AT_ONCE = 20_000, 200_000
#: Of more stations than this, a variogram for a plot or a fit takes only so many.
SAMPLED_STATIONS = 5000


def station_variogram(
    stations: Stations, bin_edges: ArrayLike, *, units: str = "radians", progress: Progress = None
) -> Variogram:
    """The variogram of all pairs of up to 20,000 stations, with edges in "radians", "degrees" or "km".

    >>> v = station_variogram(Stations(lon=[0, 10, 20], lat=[0, 0, 0], value=[1, 2, 4]), [5, 15, 25], units="degrees")
    >>> v.gamma, v.counts
    (array([1.25, 4.5 ]), array([2, 1]))
    """
    if is_labelled(stations):
        found = as_data(stations, None)
        stations = found if isinstance(found, Stations) else found.merged().to_stations()
    checks.instance("stations", stations, Stations, "a Stations, a DataFrame or a DataArray")
    given = checks.real_array("bin_edges", bin_edges)
    edges = check_edges(given / _PER_RADIAN[checks.choice("units", units, _PER_RADIAN)])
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
    places = flattened(data)[0]
    lat, lon = places.lat, places.lon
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
    some = np.sort(shuffled(len(data))[:SAMPLED_STATIONS])
    sample = dataclasses.replace(
        data, lon=data.lon[some], lat=data.lat[some], value=data.value[some], error=None, covariates={}
    )
    return station_variogram(sample, bin_edges, progress=progress)
