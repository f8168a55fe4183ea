"""Where observations came from, which decides how a link can speak of them."""

import functools
import hashlib
import weakref
from typing import TypeGuard

import simcore as sc
from simcore._for_app import Data, has_station_series
from viz_app.bundled import ASSETS

BY_HAND = "placed by hand"
#: Observations placed by hand travel in the link, up to this many. Uploaded data never do.
MAX_LINKED = 200
_FINGERPRINT_DIGITS = 12
_MOVIE_SIDE = 48
_fingerprints: weakref.WeakKeyDictionary[Data, str] = weakref.WeakKeyDictionary()


@functools.cache
def example_stations() -> sc.Stations:
    return sc.read_stations(ASSETS / "example-stations.csv")


@functools.cache
def example_series() -> sc.Stations:
    return sc.read_stations(ASSETS / "example-series.csv", time="date")


def is_example(data: Data) -> bool:
    return data is (example_stations() if data.time is None else example_series())


def has_time(data: Data | None) -> TypeGuard[Data]:
    return data is not None and data.time is not None


def usual_model(data: Data) -> sc.SpatialModel | sc.SpaceTimeModel:
    """To fit first. Stations with series of their own have lasting differences, which a separable model holds."""
    if data.time is None:
        return sc.Exponential()
    return sc.Separable() if has_station_series(data) else sc.SpaceTimeMatern()


def region_of(stations: sc.Stations) -> sc.Grid:
    """That a regional map shows."""
    return stations.region() if stations.time is None else stations.region(_MOVIE_SIDE, _MOVIE_SIDE)


def is_linkable(data: Data) -> bool:
    """Whether a link can bring the data back by itself."""
    return is_example(data) or (isinstance(data, sc.Stations) and data.name == BY_HAND and len(data) <= MAX_LINKED)


def fingerprint(data: Data) -> str:
    """A short hash, by which a page knows the data again. It cannot be turned back into them."""
    if data not in _fingerprints:
        digest = hashlib.sha256()
        columns = (data.lon, data.lat, data.value, data.error) if isinstance(data, sc.Stations) else (data.values,)
        for array in (*columns, data.time):
            digest.update(b"" if array is None else array.tobytes())
        _fingerprints[data] = digest.hexdigest()[:_FINGERPRINT_DIGITS]
    return _fingerprints[data]
