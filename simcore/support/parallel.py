"""Chunks of work on a few threads, with BLAS held to one thread, progress and cancellation."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from . import checks
from .blas import serial_blas

#: Numbers handled at once: few enough to stay in the cache, many enough that threads seldom meet at the GIL.
CHUNK = 120_000
#: Called with the fraction done, possibly from a worker thread. An exception it raises stops the work.
Progress = Callable[[float], None] | None
T = TypeVar("T")
R = TypeVar("R")


def thread_count(threads: int | None) -> int:
    """``threads``, or by default the usable cores up to 8, past which the chunks mostly wait for memory."""
    if threads is not None:
        return checks.integer("threads", threads, 1, 256)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def slices(length: int, step: int) -> list[slice]:
    step = max(1, step)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def span(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for a stage that takes the whole from ``start`` to ``stop``."""
    return None if progress is None else lambda done: progress(start + (stop - start) * done)


def parallel_map(
    function: Callable[[T], R], items: Sequence[T], threads: int | None = None, progress: Progress = None
) -> list[R]:
    """``[function(item) for item in items]``. Each call has its own threads, so no job waits for a long one."""
    results: dict[int, R] = {}
    failures: list[BaseException] = []
    waiting = iter(range(len(items)))
    guard = threading.Lock()
    finished = 0

    def drain() -> None:
        nonlocal finished
        try:
            while not failures:
                with guard:
                    index = next(waiting, None)
                if index is None:
                    return
                results[index] = function(items[index])
                if progress:
                    with guard:
                        finished += 1
                        progress(finished / len(items))
        except BaseException as error:
            failures.append(error)

    def help_out() -> None:
        with serial_blas():
            drain()

    others = [threading.Thread(target=help_out) for _ in range(min(thread_count(threads), len(items)) - 1)]
    with serial_blas():
        for thread in others:
            thread.start()
        drain()
        for thread in others:
            thread.join()
    if failures:
        try:
            raise failures[0]
        finally:
            failures.clear()  # the traceback would otherwise keep the work's arrays alive in a cycle
    return [results[index] for index in range(len(items))]
