"""Ensembles too large for memory, as Dask arrays, and their chunks in order from here or from a cluster."""

import collections
import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.circulant.embedding import Embedding
from simcore.circulant.sampler import Sampler
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.memory import REAL

from .run import Run, add_mean

if TYPE_CHECKING:
    import dask.array
    from distributed import Client, Future

_CHUNK_BYTES = 32 * 10**6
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

    def __call__(self, block_info: Mapping[None, Mapping[str, Any]]) -> Array:
        start, stop = block_info[None]["array-location"][0]
        members = self.simulator().sample(stop - start, seed=self.run.seed, start=start)
        return add_mean(self.run, members)


def lazy_members(run: Run, chunk_size: int | None, options: Mapping[str, Any]) -> tuple["dask.array.Array", Embedding]:
    """The Dask array, and its embedding as found by the current scheduler."""
    import dask
    import dask.array

    if run.size is None:
        raise InputError("size=None is a single draw: a lazy ensemble needs a size")
    default = max(1, _CHUNK_BYTES // (REAL * math.prod(run.shape[1:])))
    step = default if chunk_size is None else checks.integer("chunk_size", chunk_size, 1)
    if run.size > 10**6 * step:
        raise InputError(f"size={run.size} makes more than a million chunks of {step}: lower size or raise chunk_size")
    source = _Source(run, options)
    embedding = dask.delayed(source.embedding, pure=False)().compute()
    # Every worker must use the κ just found, whatever its own memory budget.
    source.run = run.pinned(embedding)
    source.options.pop("progress", None)
    chunks = dask.array.core.normalize_chunks((step, *run.shape[1:]), run.shape)
    name = f"spherefields-{source.key}-{step}"
    members = dask.array.map_blocks(source, chunks=chunks, name=name, meta=np.empty((0,) * len(chunks)), dtype=float)
    return members, embedding


@contextmanager
def scheduled(address: str | None) -> Iterator["Client | None"]:
    """Compute on the ``dask.distributed`` scheduler at ``address`` (giving its client), or else in this thread."""
    import dask

    with ExitStack() as stack:
        if address is None:
            stack.enter_context(dask.config.set(scheduler="synchronous"))
            yield None
            return
        try:
            from distributed import Client

            client = stack.enter_context(Client(address, timeout=10))
        except ImportError:
            raise InputError("a scheduler needs dask.distributed: install spherefields' 'distributed' extra") from None
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler={address!r} cannot be reached ({error})") from None
        yield client


def chunks_in_order(members: "dask.array.Array", client: "Client | None") -> Iterator[Array]:
    """A cluster is kept only a few chunks ahead of the reader, so that memory stays level everywhere."""
    ahead: collections.deque[Future] = collections.deque()
    for index in range(members.numblocks[0]):
        if client is None:
            yield members.blocks[index].compute()
            continue
        ahead.append(client.compute(members.blocks[index]))
        if len(ahead) > 2 * len(client.nthreads()):
            yield ahead.popleft().result()
    while ahead:
        yield ahead.popleft().result()
