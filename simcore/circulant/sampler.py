"""What both simulators share: seeds, batches, and the linear map from noise to fields."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simcore.grid import Grid
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.memory import require_memory
from simcore.support.parallel import Progress, parallel_map, slices, span

from .blocks import CHUNK
from .factors import Factors
from .footprint import Footprint
from .time_circle import Embedding

Seed = int | np.random.Generator | None
#: Noise coloured at once. Large enough that each block meets many draws in one matrix product.
_BATCH_BYTES = 32 * 10**6


def seed_entropy(seed: Seed) -> int:
    """The integer that stands for ``seed``. A Generator is advanced, and None is fresh entropy."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int.from_bytes(np.random.default_rng(seed).bytes(16), "little")
    try:
        return checks.integer("seed", seed, 0)
    except InputError:
        raise checks.refusal("seed", seed, "an integer ≥ 0, a numpy.random.Generator or None") from None


def member_stream(entropy: int, member: int) -> np.random.Generator:
    """Each member has a stream of its own, so it depends on neither the batch nor the thread."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(member,))))


class Sampler:
    """Factors, made once, that turn white noise into any number of fields."""

    grid: Grid
    embedding: Embedding
    #: The shape of one draw.
    shape: tuple[int, ...]
    #: The number of standard normal deviates behind one draw.
    noise_size: int
    _factors: Factors
    _footprint: Footprint
    _threads: int | None
    _budget: int

    @property
    def nbytes(self) -> int:
        """The memory that the factors hold."""
        return self._footprint.factors

    @property
    def working_bytes(self) -> int:
        """The memory that one draw takes beside the factors."""
        return self._footprint.total() - self.nbytes

    def _colour(self, noise: Array, out: Array, progress: Progress) -> None:
        """Fill ``out`` from ``noise`` ``(batch, noise_size)``, which is used up."""
        raise NotImplementedError

    def _synthesise(self, coefficients: Array, out: Array, progress: Progress) -> None:
        """Coefficients ``(batch, times, *rings.shape)`` into ``out``, a few frames at a time."""
        batch, n_times = coefficients.shape[:2]
        frames = out.reshape(batch, n_times, *self.grid.shape)
        step = CHUNK // self.grid.size

        def fill(where: tuple[slice, slice]) -> None:
            frames[where] = self._factors.rings.synthesise(coefficients[where])

        chunks = [(members, times) for members in slices(batch, step // n_times) for times in slices(n_times, step)]
        parallel_map(fill, chunks, self._threads, progress)

    def _batches(self, size: int) -> list[slice]:
        """Slices of ``size`` draws whose noise fits beside the result, which must itself fit the budget."""
        needed = self._footprint.total(size)
        require_memory(needed, self._budget, f"Drawing size={size} fields", "Lower size and draw in turns")
        room = min(_BATCH_BYTES, (self._budget - needed) // 2)
        return slices(size, room // self._footprint.noise)

    def transform(self, noise: ArrayLike) -> Array:
        """The linear map behind :meth:`sample`: real ``(..., noise_size)`` to ``(..., *shape)``."""
        white = checks.real_array("noise", noise)
        if white.shape[-1:] != (self.noise_size,):
            raise InputError(f"noise has shape {white.shape}: its last axis must have length {self.noise_size}")
        if not np.isfinite(white).all():
            raise InputError("noise holds NaN or infinity: it must be finite")
        size = math.prod(white.shape[:-1])
        batches = self._batches(size)
        rows, out = white.reshape(size, self.noise_size), np.empty((size, *self.shape))
        for batch in batches:
            self._colour(rows[batch].copy(), out[batch], None)
        return out.reshape(*white.shape[:-1], *self.shape)

    def sample(self, size: int | None = None, *, seed: Seed = None, start: int = 0, progress: Progress = None) -> Array:
        """One draw, or ``size`` of them along a new first axis.

        They are members ``start``, ``start + 1``, … of the seed's endless ensemble, so a member is the same
        however the ensemble is cut up.
        """
        count = 1 if size is None else checks.integer("size", size, 0)
        start = checks.integer("start", start, 0)
        batches, entropy = self._batches(count), seed_entropy(seed)
        out = np.empty((count, *self.shape))
        buffer = np.empty((batches[0].stop if batches else 0, self.noise_size))

        def draw(member: tuple[int, Array]) -> None:
            member_stream(entropy, member[0]).standard_normal(out=member[1])

        for batch in batches:
            noise = buffer[: batch.stop - batch.start]
            parallel_map(draw, list(enumerate(noise, start + batch.start)), self._threads)
            self._colour(noise, out[batch], span(progress, batch.start / count, batch.stop / count))
        return out[0] if size is None else out
