"""From a seed to the random stream of each member of its ensemble."""

import numpy as np

from . import checks
from .errors import InputError

Seed = int | np.random.Generator | None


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
