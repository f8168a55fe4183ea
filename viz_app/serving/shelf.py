"""A page's uploaded data, kept so that Back and Forward find them, and so does the page when it reconnects."""

import secrets
import threading

import simcore as sc
from simcore._for_app import Data
from viz_app.state.observed import fingerprint

from .cache import SHARED

#: Earlier data go when there are more than this many, or they take more than this. The latest always stay.
_MAX_KEPT, _MAX_BYTES = 30, 100 * 10**6
#: How long the data outlast their page.
KEEP_SECONDS = 600
_shelves: dict[str, "Shelf"] = {}


def _size(data: Data) -> int:
    return 3 * data.value.nbytes if isinstance(data, sc.Stations) else data.values.nbytes


class Shelf:
    """``ticket`` is a secret that lets one later page take over the data. It never enters a link that is shown."""

    def __init__(self, earlier_ticket: str = "") -> None:
        self.ticket = secrets.token_urlsafe()
        self._kept: dict[str, Data] = {}
        if earlier := _shelves.get(earlier_ticket):
            for data in earlier._kept.values():
                self.put(data)
            earlier._discard()

    def put(self, data: Data) -> None:
        self._kept.pop(fingerprint(data), None)
        self._kept[fingerprint(data)] = data
        while len(self._kept) > 1 and (len(self._kept) > _MAX_KEPT or self._bytes() > _MAX_BYTES):
            del self._kept[next(iter(self._kept))]
        _shelves[self.ticket] = self
        SHARED.hold(self, "uploads", self._bytes())

    def get(self, wanted: str) -> Data | None:
        """By fingerprint."""
        return self._kept.get(wanted)

    def close(self) -> None:
        if self._kept:
            timer = threading.Timer(KEEP_SECONDS, self._discard)
            timer.daemon = True
            timer.start()

    def _bytes(self) -> int:
        return sum(map(_size, self._kept.values()))

    def _discard(self) -> None:
        _shelves.pop(self.ticket, None)
        self._kept = {}
        SHARED.release(self)
