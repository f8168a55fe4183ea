"""Holding BLAS to one thread while ours work, and leaving it as it was.

A limit covers the whole process with some builds of BLAS, and only the calling thread with others (OpenMP, MKL). Either
kind must be lifted by the thread that set it. So one thread of its own keeps the first kind for as long as anyone
works, and within that time each worker keeps the second kind for itself.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from threadpoolctl import ThreadpoolController


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


class _Keeper(threading.Thread):
    """Holds the limit from :meth:`hold` to :meth:`release`, which any thread may call."""

    def __init__(self) -> None:
        super().__init__(name="spherefields-blas", daemon=True)
        self._held, self._released = threading.Event(), threading.Event()

    def run(self) -> None:
        try:
            with _libraries().limit(limits=1):
                self._held.set()
                self._released.wait()
        finally:
            self._held.set()

    def hold(self) -> None:
        self.start()
        self._held.wait()

    def release(self) -> None:
        self._released.set()
        if self.is_alive():
            self.join()


class _SharedLimit:
    """The first user starts a keeper, and the last one stops it."""

    def __init__(self) -> None:
        self._lock, self._users, self._keeper = threading.Lock(), 0, _Keeper()

    @contextmanager
    def kept(self) -> Iterator[None]:
        try:
            with self._lock:
                self._users += 1
                if self._users == 1:
                    self._keeper = _Keeper()
                    self._keeper.hold()
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._keeper.release()


_SHARED = _SharedLimit()


def _own_limit() -> AbstractContextManager[object]:
    is_serial = all(library.num_threads == 1 for library in _libraries().lib_controllers)
    return nullcontext() if is_serial else _libraries().limit(limits=1)


@contextmanager
def serial_blas() -> Iterator[None]:
    """For the calling thread. Calls may nest, and may overlap with those of other threads."""
    with _SHARED.kept(), _own_limit():
        yield
