"""Ensembles too large for memory, as Dask arrays, and their chunks in order from here or from a cluster."""

import bisect
import collections
import itertools
import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.simulation.sampler import Sampler
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError, MemoryBudgetError
from simcore.support.memory import REAL
from simcore.support.work import Work

from .run import Run, add_mean, is_made_in_pieces

if TYPE_CHECKING:
    import dask.array
    from distributed import Client, Future

_CHUNK_BYTES = 32 * 10**6
#: A member that shares a pass over the factors takes about this many times its own size.
_SHARING_A_PASS = 4
_lock = threading.Lock()
#: The latest simulators of this process, so that a worker factors once for all its chunks.
_simulators: collections.OrderedDict[str, Sampler] = collections.OrderedDict()


class _Source:
    """What a task carries: small, and enough to rebuild the simulator on any worker."""

    def __init__(self, run: Run, options: Mapping[str, Any]) -> None:
        from dask.base import tokenize

        self.run, self.options = run, dict(options)
        self.key = tokenize(run, {name: value for name, value in options.items() if name != "progress"})

    def simulator(self) -> Sampler:
        with _lock:
            if self.key not in _simulators:
                while len(_simulators) > 1:  # two stay, so that two ensembles can be combined
                    _simulators.popitem(last=False)
                _simulators[self.key] = self.run.simulator(**self.options)
            _simulators.move_to_end(self.key)
            return _simulators[self.key]

    def embedding(self) -> Embedding:
        return self.simulator().embedding

    def members(self, start: int, stop: int) -> Array:
        return add_mean(self.run, self.simulator().sample(stop - start, seed=self.run.seed, start=start))

    def pin(self, embedding: Embedding) -> None:
        """Every worker must use the κ just found, whatever its own memory budget."""
        self.run = self.run.pinned(embedding)
        self.options.pop("progress", None)

    def __call__(self, block_info: Mapping[None, Mapping[str, Any]]) -> Array:
        return self.members(*block_info[None]["array-location"][0])


def _most_that_fit(run: Run, wanted: int, options: Mapping[str, Any]) -> int:
    """Up to the ``wanted`` members, and at least one."""

    def is_refused(size: int) -> bool:
        try:
            run.check_memory(options.get("memory_budget"), threads=options.get("threads"), size=size)
        except MemoryBudgetError:
            return True
        return False

    return max(1, bisect.bisect_left(range(1, wanted), True, key=is_refused)) if is_refused(wanted) else wanted


def _members_per_chunk(run: Run, chunk_size: int | None, options: Mapping[str, Any]) -> int:
    if run.size is None:
        raise InputError("size=None is a single draw: a lazy ensemble needs a size")
    if chunk_size is None:
        if is_made_in_pieces(run, Work(options.get("threads"), options.get("memory_budget"))):
            # Each chunk makes the factors anew, so it takes all members that fit. Their noise needs room too.
            step = min(run.size, max(1, _most_that_fit(run, _SHARING_A_PASS * run.size, options) // _SHARING_A_PASS))
        else:
            step = _most_that_fit(run, max(1, _CHUNK_BYTES // (REAL * math.prod(run.shape[1:]))), options)
    else:
        step = checks.integer("chunk_size", chunk_size, 1)
    if run.size > 10**6 * step:
        raise InputError(f"size={run.size} makes more than a million chunks of {step}: lower size or raise chunk_size")
    return step


def lazy_members(run: Run, chunk_size: int | None, options: Mapping[str, Any]) -> tuple["dask.array.Array", Embedding]:
    """The Dask array, and its embedding as found by the current scheduler."""
    import dask
    import dask.array

    step, source = _members_per_chunk(run, chunk_size, options), _Source(run, options)
    embedding = dask.delayed(source.embedding, pure=False)().compute()
    source.pin(embedding)
    chunks = dask.array.core.normalize_chunks((step, *run.shape[1:]), run.shape)
    name = f"spherefields-{source.key}-{step}"
    members = dask.array.map_blocks(source, chunks=chunks, name=name, meta=np.empty((0,) * len(chunks)), dtype=float)
    return members, embedding


def _connect(address: str) -> "Client":
    try:
        from distributed import Client

        return Client(address, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError("a scheduler needs dask.distributed: install spherefields' 'distributed' extra") from None
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler={address!r} cannot be reached ({error})") from None


def _from_cluster(client: "Client", source: _Source, spans: Iterator[tuple[int, int]]) -> Iterator[Array]:
    """The cluster is kept only a few chunks ahead of the reader, so that memory stays level everywhere."""
    ahead: collections.deque[Future] = collections.deque()
    for start, stop in spans:
        ahead.append(client.submit(source.members, start, stop, pure=False))
        if len(ahead) > 2 * len(client.nthreads()):
            yield ahead.popleft().result()
    while ahead:
        yield ahead.popleft().result()


@contextmanager
def members_in_order(
    run: Run, chunk_size: int | None, scheduler: str | None, options: Mapping[str, Any]
) -> Iterator[tuple[Embedding, Iterator[Array]]]:
    """The embedding and the chunks, drawn in this thread or on a cluster.

    No Dask graph is built, since picking one chunk from it costs in proportion to all. No Dask setting is touched.
    """
    step, source, size = _members_per_chunk(run, chunk_size, options), _Source(run, options), run.shape[0]
    spans = ((start, min(start + step, size)) for start in range(0, size, step))
    if scheduler is None:
        yield source.embedding(), itertools.starmap(source.members, spans)
        return
    with closing(_connect(scheduler)) as client:
        embedding = client.submit(source.embedding, pure=False).result()
        source.pin(embedding)
        yield embedding, _from_cluster(client, source, spans)
