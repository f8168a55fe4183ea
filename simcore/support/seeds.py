"""From a seed to the random streams of its ensemble."""

from dataclasses import dataclass

import numpy as np

from . import checks
from .checks import Array
from .errors import InputError

Seed = int | np.random.Generator | None
#: The constants of SplitMix64 (Steele, Lea and Flood 2014), which turns consecutive numbers into unrelated ones.
_GOLDEN, _MIXERS = np.uint64(0x9E3779B97F4A7C15), ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def seed_entropy(seed: Seed) -> int:
    """The integer that stands for ``seed``. A Generator is advanced, and None is fresh entropy."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int.from_bytes(np.random.default_rng(seed).bytes(16), "little")
    try:
        return checks.integer("seed", seed, 0)
    except InputError:
        raise checks.refusal("seed", seed, "an integer ≥ 0, a numpy.random.Generator or None") from None


@dataclass(frozen=True)
class Source:
    """A seed's noise for one purpose. The ``key`` starts with the member, so no draw depends on a batch or a thread."""

    entropy: int
    key: tuple[int, ...]

    def child(self, *key: int) -> "Source":
        """An independent one, such as for a term of a sum or for a frame."""
        return Source(self.entropy, (*self.key, *key))

    def _sequence(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.entropy, spawn_key=self.key)

    def stream(self) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self._sequence()))

    def fill_starts(self, frames: Array, length: int) -> np.random.Generator:
        """Fill each of the ``frames`` with the first of ``length`` deviates from one stream, and give that stream."""
        stream, unused = self.stream(), np.empty(length - frames[0].size)
        for frame in frames if unused.size else [frames]:
            stream.standard_normal(out=frame)
            stream.standard_normal(out=unused)
        return stream

    def fill_rows(self, numbers: Array, out: Array) -> None:
        """Fill each row of ``out`` with normal deviates from the stream of its number.

        A generator for each would take longer to seed than to use, so one is given each stream's state in turn.
        """
        words = self._sequence().generate_state(4, np.uint64) + _GOLDEN * numbers.astype(np.uint64)[:, None]
        for shift, factor in _MIXERS:
            words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
        bits = np.random.SFC64(0)
        generator, state = np.random.Generator(bits), bits.state
        for row, own in zip(out, words, strict=True):
            state["state"]["state"] = own
            bits.state = state
            generator.standard_normal(out=row)
