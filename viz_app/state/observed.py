"""Where observations came from, which decides how a link can speak of them."""

import functools
import hashlib
import weakref

import simcore as sc
from simcore._for_app import Data
from viz_app.bundled import ASSETS

BY_HAND = "placed by hand"
#: Observations placed by hand travel in the link, up to this many. Uploaded data never do.
MAX_LINKED = 200
_FINGERPRINT_DIGITS = 12
_fingerprints: weakref.WeakKeyDictionary[Data, str] = weakref.WeakKeyDictionary()


@functools.cache
def example_stations() -> sc.Stations:
    return sc.read_stations(ASSETS / "example-stations.csv")


def is_linkable(data: Data) -> bool:
    """Whether a link can bring the data back by itself."""
    return data is example_stations() or (
        isinstance(data, sc.Stations) and data.name == BY_HAND and len(data) <= MAX_LINKED
    )


def fingerprint(data: Data) -> str:
    """A short hash, by which a page knows the data again. It cannot be turned back into them."""
    if data not in _fingerprints:
        digest = hashlib.sha256()
        for array in (data.lon, data.lat, data.value, data.error) if isinstance(data, sc.Stations) else (data.values,):
            digest.update(b"" if array is None else array.tobytes())
        _fingerprints[data] = digest.hexdigest()[:_FINGERPRINT_DIGITS]
    return _fingerprints[data]
