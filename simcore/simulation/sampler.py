"""What every simulator offers: draws for a seed, in batches that fit the memory budget."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain
from simcore.support import checks
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.noise_map import NoiseMap
from simcore.support.parallel import Progress, slices
from simcore.support.seeds import Seed, Source, seed_entropy
from simcore.support.work import Work

from .footprint import Footprint

#: Noise coloured at once: this, or as much as the factors, so that each block meets many draws in one matrix product.
_BATCH_BYTES = 32 * 10**6


class Sampler:
    """Factors, made once, that turn white noise into any number of fields."""

    def __init__(
        self,
        noise_map: NoiseMap,
        grid: Domain,
        shape: tuple[int, ...],
        footprint: Footprint,
        work: Work,
    ) -> None:
        self.grid: Any = grid
        self.embedding = noise_map.embedding
        #: The shape of one draw.
        self.shape = shape
        #: The number of standard normal deviates behind one draw.
        self.noise_size = noise_map.noise_size
        self._noise_map, self._footprint = noise_map, footprint
        #: The threads and the budget, for subclasses too. Each call brings its own ``progress``.
        self._work = work.quiet()

    @property
    def blocks(self) -> str:
        """How the blocks are stored: "full" or "banded"; or at points, "dense" or "neighbours"."""
        return self.embedding.blocks

    @property
    def nbytes(self) -> int:
        """The memory that the factors hold, at the most."""
        return self._footprint.factors

    @property
    def working_bytes(self) -> int:
        """The memory that one draw takes beside the factors."""
        return self._footprint.total() - self.nbytes

    def _batches(self, size: int) -> list[slice]:
        """Slices of ``size`` draws whose noise fits beside the result, which must itself fit the budget."""
        needed = self._footprint.total(size)
        self._work.require(needed, f"Drawing size={size} fields", "Lower size and draw in turns")
        wanted = math.inf if self._footprint.at_once else max(_BATCH_BYTES, self.nbytes) / self._footprint.noise
        # A batch costs a pass over the factors however small it is, so a remainder is shared among the others.
        even = math.ceil(size / max(1, round(size / wanted)))
        return slices(size, min(even, (self._work.allowed_bytes - needed) // (2 * self._footprint.noise)))

    def transform(self, noise: ArrayLike) -> Array:
        """The linear map behind :meth:`sample`: from standard normal ``noise`` ``(..., noise_size)`` to
        ``(..., *shape)``.
        """
        white = checks.real_array("noise", noise)
        if white.shape[-1:] != (self.noise_size,):
            raise InputError(f"noise has shape {white.shape}: its last axis must have length {self.noise_size}")
        if not np.isfinite(white).all():
            raise InputError("noise holds NaN or infinity: it must be finite")
        size = math.prod(white.shape[:-1])
        batches = self._batches(size)
        rows, out = white.reshape(size, self.noise_size), np.empty((size, *self.shape))
        for batch in batches:
            self._noise_map.colour(self._noise_map.used(rows[batch]).copy(), out[batch], self._work)
        return out.reshape(*white.shape[:-1], *self.shape)

    def sample(self, size: int | None = None, *, seed: Seed = None, start: int = 0, progress: Progress = None) -> Array:
        """One draw as an array, or ``size`` of them along a new first axis.

        ``seed`` is an integer, a NumPy Generator, or None for fresh noise. The draws are members ``start``,
        ``start + 1``, … of the seed's endless ensemble, so a member is the same however the ensemble is cut up.
        ``progress`` is called with the fraction done.
        """
        count = 1 if size is None else checks.integer("size", size, 0)
        start = checks.integer("start", start, 0)
        batches, entropy = self._batches(count), seed_entropy(seed)
        work = self._work.reporting_to(progress)
        out = np.empty((count, *self.shape))
        buffer = np.empty((batches[0].stop if batches else 0, self._noise_map.used_size))

        def draw(member: tuple[int, Array]) -> None:
            self._noise_map.draw(Source(entropy, (member[0],)), member[1])

        with serial_blas():  # once for all stages
            for batch in batches:
                noise = buffer[: batch.stop - batch.start]
                self._work.map(draw, list(enumerate(noise, start + batch.start)))
                self._noise_map.colour(noise, out[batch], work.part(batch.start / count, batch.stop / count))
        return out[0] if size is None else out
