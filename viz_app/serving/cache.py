"""What all pages of a server share: one memory budget and one cache of factors."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import simcore as sc
from simcore._for_app import DRAWN, Sampler, format_bytes
from viz_app.state.limits import check_fits, showing_bytes

#: Factors that took less than this many seconds are kept only up to this count and these bytes in all.
_QUICK_SECONDS, _MAX_QUICK, _MAX_QUICK_BYTES = 1.5, 24, 250 * 10**6
#: Called while waiting and while working. It raises if the work is no longer wanted.
Pulse = Callable[[float], None]


@dataclass
class _Entry:
    simulator: Sampler | None = None  # None while it is being built
    users: int = 0
    seconds: float = 0.0


class Claim:
    """Memory set aside for one job."""

    def __init__(self, shared: "SharedCache", pulse: Pulse) -> None:
        self._shared, self._pulse, self.size = shared, pulse, 0

    def resize(self, size: int) -> None:
        """Wait for room. The old size is given up first, so two growing jobs cannot block each other."""
        shared = self._shared
        with shared.changed:
            self.size = 0
            shared.changed.notify_all()
            while not shared.make_room(size):
                if not any(claim.size for claim in shared.claims):
                    raise sc.MemoryBudgetError(
                        f"This needs about {format_bytes(size)}, but only {format_bytes(max(0, shared.free()))} of "
                        f"the server's {format_bytes(sc.memory_budget())} budget is free. Lower M, N or T."
                    )
                self._pulse(0)
                shared.changed.wait(0.1)
            self.size = size


class SharedCache:
    """The budget covers the cached factors, the running jobs' claims, and what open pages hold."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.claims: set[Claim] = set()
        self._cache: OrderedDict[sc.Run, _Entry] = OrderedDict()
        self._held: dict[tuple[int, str], int] = {}

    def hold(self, page: object, name: str, size: int) -> None:
        with self.changed:
            self._held[id(page), name] = size
            self.make_room(0)

    def release(self, page: object) -> None:
        """Forget a closed page, and factors that were conditioned on anyone's data."""
        with self.changed:
            self._held = {key: size for key, size in self._held.items() if key[0] != id(page)}
            for run in self._idle():
                if run.given is not None:
                    del self._cache[run]

    def free(self) -> int:
        cached = sum(entry.simulator.nbytes for entry in self._cache.values() if entry.simulator)
        return sc.memory_budget() - cached - sum(self._held.values()) - sum(claim.size for claim in self.claims)

    def _idle(self) -> dict[sc.Run, Sampler]:
        return {run: entry.simulator for run, entry in self._cache.items() if entry.simulator and not entry.users}

    def make_room(self, size: int) -> bool:
        # A dragged slider leaves many quick entries. They push out each other, not a movie that took seconds. Their
        # memory then serves the next one, which is quicker than memory that the process has never touched.
        quick = [(run, one.nbytes) for run, one in self._idle().items() if self._cache[run].seconds < _QUICK_SECONDS]
        held = 0
        for newer, (run, nbytes) in enumerate(reversed(quick)):
            held += nbytes
            if newer and (newer >= _MAX_QUICK or held > _MAX_QUICK_BYTES):
                del self._cache[run]
        for run in self._idle():
            if self.free() >= size:
                break
            del self._cache[run]
        return self.free() >= size

    @contextmanager
    def claim(self, size: int, pulse: Pulse) -> Iterator[Claim]:
        claim = Claim(self, pulse)
        with self.changed:
            self.claims.add(claim)
        try:
            claim.resize(size)
            yield claim
        finally:
            with self.changed:
                self.claims.discard(claim)
                self.changed.notify_all()

    @contextmanager
    def room_to_krige(self, run: sc.Run, pulse: Pulse) -> Iterator[None]:
        """For a run of the mean or the standard deviation, which needs no simulator."""
        check_fits(run)
        with self.claim(run.memory(), pulse):
            yield

    @contextmanager
    def simulator(self, run: sc.Run, pulse: Pulse, copies: int = 0) -> Iterator[Any]:
        """The run's simulator, built at most once however many pages ask, with room claimed to use it.

        The room covers a draw and its variogram, and ``copies`` more sets of factors.
        """
        statistic = run.statistic if run.statistic in DRAWN else "draw"
        key = run.replace(seed=0, statistic=statistic, mean=0.0 if run.given is None else run.mean)
        check_fits(key)
        working = showing_bytes(run)
        with self.changed:
            while (entry := self._cache.get(key)) and entry.simulator is None:
                pulse(0)
                self.changed.wait(0.1)
            entry = self._cache.setdefault(key, _Entry())
            self._cache.move_to_end(key)
            entry.users += 1
            available = max(1, sc.memory_budget() - sum(self._held.values()) - working)
        try:
            with self.claim(0 if entry.simulator else key.memory(), pulse) as claim:
                if entry.simulator is None:
                    is_movie = run.has_time and run.given is None
                    options = {"reserve": claim.resize, "memory_budget": available} if is_movie else {}
                    start = time.perf_counter()
                    simulator = key.simulator(progress=pulse, **options)
                    entry.seconds = time.perf_counter() - start
                    with self.changed:
                        entry.simulator, claim.size = simulator, 0
                claim.resize(working + entry.simulator.working_bytes + copies * entry.simulator.nbytes)
                yield entry.simulator
        finally:
            with self.changed:
                entry.users -= 1
                if entry.simulator is None:
                    del self._cache[key]
                self.changed.notify_all()


SHARED = SharedCache()
