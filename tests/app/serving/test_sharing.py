"""The shared cache and the job runner, without a browser."""

import queue
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import pytest

import simcore as sc
from viz_app.serving.cache import SharedCache
from viz_app.serving.jobs import Runner


def run_of(scale):
    return sc.Run(sc.NegativeBinomial(temporal=sc.ExponentialTime(scale)), sc.Grid(60, 120), n_times=40)


def test_pages_share_factors_and_one_budget(monkeypatch):
    budget = run_of(1).memory() + 20 * 10**6
    monkeypatch.setenv("SPHEREFIELDS_MEMORY_BUDGET", str(budget))
    shared, lowest = SharedCache(), []

    def use(run):
        with shared.simulator(run, lambda done: None) as simulator, shared.changed:
            lowest.append(shared.free())
            return simulator

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(use, [run_of(1).replace(seed=seed) for seed in range(4)]))) == 1
        assert len(set(pool.map(use, map(run_of, range(2, 8))))) == 6
    assert min(lowest) >= 0
    shared.hold(page := object(), "movie", budget // 2)
    with pytest.raises(sc.MemoryBudgetError):
        use(run_of(9))
    shared.release(page)
    assert use(run_of(9)).embedding.exact


def test_stale_work_is_cancelled_and_the_latest_wins():
    loop, shown, started, ended = queue.Queue(), [], threading.Event(), threading.Event()
    session = types.SimpleNamespace(closed=False, soon=lambda callback, delay_ms=0: delay_ms or loop.put(callback))
    runner = Runner(session, lambda error: shown.append(f"finished with {error}"))

    def endless(job):
        started.set()
        try:
            while True:
                job.progress(0.5)
        finally:
            ended.set()

    runner.submit(endless)
    started.wait()
    for name in ("skipped", "latest"):
        runner.submit(lambda job, name=name: job.show(shown.append, name))
    while len(shown) < 2:
        loop.get(timeout=30)()
    assert shown == ["latest", "finished with None"]

    started.clear(), ended.clear()
    runner.submit(endless)
    started.wait()
    session.closed = True
    assert ended.wait(30)
