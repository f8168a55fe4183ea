"""The library leaves the process as it found it, and its workers are held to one BLAS thread meanwhile."""

import contextlib
import os
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import simcore as sc
from simcore.support import blas
from simcore.support.parallel import parallel_map


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def three_threads():
    """As the process's own setting. Within a ``with`` block, threadpoolctl would let no other thread change it."""
    before = threadpool_info()
    with ThreadPoolExecutor(1) as other:
        other.submit(threadpool_limits, 3, "blas").result()
    yield
    with ThreadPoolExecutor(1) as other:
        other.submit(threadpool_limits, before).result()


def test_the_first_thread_to_come_need_not_be_the_last_to_go(three_threads):
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with blas.serial_blas():
            first_in.set()
            second_in.wait()
        first_out.set()

    def second():
        first_in.wait()
        with blas.serial_blas():
            second_in.set()
            first_out.wait()
            return blas_threads()

    with ThreadPoolExecutor(2) as pool:  # its threads live on, as Dask's do
        _, meanwhile = pool.submit(first), pool.submit(second).result()
        assert meanwhile == {1} and blas_threads() == {3}
        with threadpool_limits(2, "blas"):  # and none of ours still claims the right to set it
            assert blas_threads() == {2}


def test_a_lazy_ensemble_leaves_the_process_as_it_was(three_threads):
    def state():
        ours = [thread for thread in threading.enumerate() if "spherefields" in thread.name]
        return blas_threads(), ours, list(warnings.filters), np.geterr(), dict(os.environ), repr(dask.config.config)

    def spread():
        lazy = sc.to_xarray(sc.Run(sc.Exponential(), sc.Grid(45, 90), size=200), lazy=True, chunk_size=10)
        return lazy.std("member").compute(num_workers=4)

    spread()  # importing Dask's arrays changes some of this
    before = state()
    assert spread().mean() == pytest.approx(1, abs=0.1)
    assert state() == before and blas_threads() == {3}


def test_the_limit_is_lifted_when_work_fails(three_threads):
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda number: 1 / number, [1, 0, 2], threads=2)
    assert blas_threads() == {3}


class PerThreadBlas(threading.local):
    """Like MKL, or OpenBLAS on OpenMP."""

    num_threads = 8

    @property
    def lib_controllers(self):
        return [self]

    @contextlib.contextmanager
    def limit(self, limits):
        before, self.num_threads = self.num_threads, limits
        yield
        self.num_threads = before


def test_where_a_limit_covers_one_thread_each_worker_has_its_own(monkeypatch):
    library, together = PerThreadBlas(), threading.Barrier(3)
    monkeypatch.setattr(blas, "_libraries", lambda: library)

    def seen(item):
        together.wait(30)
        return library.num_threads

    assert parallel_map(seen, range(3), threads=3) == [1, 1, 1]
    assert library.num_threads == 8
