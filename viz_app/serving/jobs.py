"""The one place where work leaves the event loop, and where its results come back."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from bokeh.document import Document
from panel.io import hold
from panel.io.state import set_curdoc

import simcore as sc

from .cache import SHARED

# Long jobs have threads of their own, so that a slider never queues behind someone's movie.
_QUICK, _LONG = ThreadPoolExecutor(4, "quick"), ThreadPoolExecutor(4, "long")
_PROGRESS_AFTER_MS, _PROGRESS_EVERY_MS = 600, 250
_log = logging.getLogger("spherefields")


class Cancelled(Exception):
    """Raised inside work that is no longer wanted."""


class Session:
    """A page's link to its document, which ends when the page closes."""

    def __init__(self, document: Document) -> None:
        self._document, self._ended, self._was_connected = document, False, False
        self.on_close: list[Callable[[], None]] = []
        self._early: list[Callable[[], None]] | None = []
        self._lock, self._scheduled = threading.Lock(), 0
        document.on_session_destroyed(lambda context: self.close())
        #: Sends a batch of changes to the browser.
        self.after_changes: Callable[[], None] = lambda: None

    def start(self) -> None:
        """Panel drops changes made while the browser is still building the page, so they wait for this call."""
        with self._lock:
            early, self._early = self._early or [], None
        for callback in early:
            callback()

    def close(self) -> None:
        self._ended = True
        SHARED.release(self)
        while self.on_close:
            self.on_close.pop()()

    @property
    def closed(self) -> bool:
        """True as soon as the browser goes, which is well before the server discards the session."""
        session = None if self._ended else getattr(self._document.session_context, "session", None)
        connected = bool(session and session.connection_count)
        self._was_connected |= connected
        return self._ended or (self._was_connected and not connected) or not threading.main_thread().is_alive()

    @property
    def idle(self) -> bool:
        """Whether nothing more will change unasked. A running job always has its next report scheduled."""
        return not self._scheduled

    def soon(self, callback: Callable[[], None], delay_ms: int = 0) -> None:
        """Run ``callback`` on the event loop, with its changes sent to the browser together."""

        def batched() -> None:
            with self._lock:
                self._scheduled -= 1
            with set_curdoc(self._document), hold(self._document):
                callback()
                self.after_changes()

        with self._lock:
            if self._early is not None:
                self._early.append(callback)
            elif not self.closed:
                self._scheduled += 1
                if delay_ms:
                    self._document.add_timeout_callback(batched, delay_ms)
                else:
                    self._document.add_next_tick_callback(batched)


@dataclass(frozen=True)
class Headway:
    """The share of a job that is done, and the seconds that it has taken."""

    done: float
    seconds: float


class Job:
    """What running work sees. It reports through :meth:`progress`, which is also where it is cancelled."""

    def __init__(self, runner: "Runner") -> None:
        self._runner, self.started = runner, time.perf_counter()
        self.done = 0.0
        self.deadline: float | None = None

    @property
    def _unwanted(self) -> bool:
        return self._runner.session.closed or (self.deadline is not None and time.perf_counter() >= self.deadline)

    def progress(self, done: float) -> None:
        if self._unwanted:
            raise Cancelled
        self.done = min(done, 1.0)

    def part(self, start: float, stop: float) -> Callable[[float], None]:
        return lambda done: self.progress(start + (stop - start) * done)

    def show(self, callback: Callable[..., None], *arguments: Any) -> None:
        """Call ``callback`` on the event loop, unless the work is unwanted by then."""
        self._runner.session.soon(lambda: None if self._unwanted else callback(*arguments))


class Runner:
    """Runs one job at a time, and the latest request wins.

    A job that is overtaken may still finish within ``grace`` seconds of its start. Without that, a slider
    dragged faster than the work would show nothing until it stopped.

    ``on_progress`` is called a few times a second once a job proves slow, whether it computes or waits its turn.
    """

    def __init__(
        self,
        session: Session,
        on_end: Callable[[Exception | None], None],
        on_progress: Callable[[Headway], None] = lambda headway: None,
        grace: float = 0.0,
    ) -> None:
        self.session, self._on_end, self._on_progress, self._grace = session, on_end, on_progress, grace
        self._running: Job | None = None
        self._waiting: tuple[Callable[[Job], None], bool] | None = None

    def submit(self, work: Callable[[Job], None], *, long: bool = False) -> None:
        self._waiting = work, long
        if self._running is None:
            self._start()
        elif self._running.deadline is None:
            self._running.deadline = self._running.started + self._grace
            if self._future.cancel():  # it was still queued, perhaps behind other pages' long jobs
                self._start()

    def cancel(self) -> None:
        self._waiting = None
        if self._running:
            self._running.deadline = 0.0

    def _start(self) -> None:
        assert self._waiting
        (work, long), self._waiting = self._waiting, None
        job = self._running = Job(self)

        def attempt() -> None:
            failure: Exception | None = None
            try:
                job.progress(0)
                work(job)
            except Cancelled:
                pass
            except Exception as error:
                if not isinstance(error, sc.InputError):
                    _log.exception("A job failed")
                failure = error.with_traceback(None)
                failure.__context__ = None
            self.session.soon(lambda: self._finish(job, failure))

        self._future = (_LONG if long else _QUICK).submit(attempt)
        if long:
            self._report(job)
        else:
            self.session.soon(lambda: self._report(job), _PROGRESS_AFTER_MS)

    def _report(self, job: Job) -> None:
        if job is not self._running:
            return
        if job.deadline is None or self._waiting:
            self._on_progress(Headway(0.0 if self._waiting else job.done, time.perf_counter() - job.started))
        self.session.soon(lambda: self._report(job), _PROGRESS_EVERY_MS)

    def _finish(self, job: Job, failure: Exception | None) -> None:
        self._running = None
        if self._waiting:
            self._start()
        elif job.deadline is None:
            self._on_end(failure)


def is_long(run: sc.Run) -> bool:
    """Whether a run takes more than about a third of a second, too long to follow a dragged slider."""
    return run.memory() > 150 * 10**6
