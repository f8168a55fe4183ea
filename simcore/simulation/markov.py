"""Frames without end: each term's noise follows from the last frame's, and is coloured in space afterwards.

With g = exp(−u/c), Xₜ = φXₜ₋₁ + √(1 − φ²)·Wₜ, where φ = exp(−Δt/c). The damped cosine is the real part of the same with
a complex φ.
"""

import cmath
import math

import numpy as np

from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.spacetime import Separable, separable_terms
from simcore.models.temporal import DampedCosineTime, ExponentialTime
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.errors import InputError
from simcore.support.noise_map import SpaceMap
from simcore.support.seeds import Source
from simcore.support.work import Work

from .footprint import TimeSizes
from .spaces import Space, gather
from .terms import Terms

#: Frames of noise: the state and the new deviates, each perhaps complex, the copy that is coloured, and the nugget's.
STREAM_SIZES = TimeSizes(noise_frames=6)
#: After this many time scales, nothing of a state is left in double precision.
_FORGOTTEN = 40
_LONG_MOVIE = "For a long movie use SpaceTimeSimulator, which makes its factors piece by piece if they do not fit"


def check_streams(model: Model) -> None:
    if not isinstance(model, SpaceTimeModel):
        raise InputError(f"{type(model).__name__} has no time: give it one, as in Separable(model, temporal=…)")
    if not (terms := separable_terms(model)):
        raise InputError(
            f"{type(model).__name__} cannot be a stream: it is not a sum of separable models, so a frame depends on "
            f"all earlier ones. {_LONG_MOVIE}"
        )
    for term in terms:
        if type(term.temporal) not in (ExponentialTime, DampedCosineTime):
            raise InputError(
                f"{type(term.temporal).__name__} cannot be a stream: only with exponential or damped-cosine time does "
                f"a frame follow from the last alone. {_LONG_MOVIE}"
            )


class _Chain:
    """One term. ``state`` has unit variance: one row, or for a complex φ its real and its imaginary part."""

    def __init__(self, term: Separable, space: SpaceMap, time_step: float) -> None:
        decay, turn = time_step / term.temporal.scale, getattr(term.temporal, "omega", 0.0) * time_step
        phi = cmath.exp(complex(-decay, turn))
        self._step = np.array([[phi.real, -phi.imag], [phi.imag, phi.real]] if turn else [[phi.real]])
        self._fresh, self.spread = math.sqrt(-math.expm1(-2 * decay)), math.sqrt(term.variance)
        self.space, self.memory = space, _FORGOTTEN / decay if decay else math.inf
        self.state = np.zeros((len(self._step), space.used_size))

    def deviates(self, source: Source) -> Array:
        noise = np.empty_like(self.state)
        for part, row in enumerate(noise):
            self.space.draw(source.child(part), row)
        return noise

    def followed(self, state: Array, deviates: Array, is_first: bool) -> Array:
        """The next state, in place of the ``deviates``. The first is stationary already."""
        if not is_first:
            deviates *= self._fresh
            deviates += self._step @ state if len(state) > 1 else self._step * state
        return deviates


class Markov:
    """``position`` counts the frames so far. Frame n of a term takes its noise from the source's child (term, n)."""

    def __init__(self, model: SpaceTimeModel, space: Space, time_step: float, source: Source, work: Work) -> None:
        self._terms, self._source, self._work = Terms(model, space, work), source, work.quiet()
        self._drawn_shape, self._index = space.shape, space.index()
        pairs = zip(self._terms.models, self._terms.maps, strict=True)
        self.chains, self.position = [_Chain(term, one, time_step) for term, one in pairs], 0
        error, blocks = self._terms.embedding_in_space()
        self.embedding = Embedding(1, all(one.embedding.exact for one in self._terms.maps), error, blocks=blocks)
        self._sizes = [len(chain.state) * chain.space.noise_size for chain in self.chains]
        self.noise_size = sum(self._sizes) + self._terms.white_size

    def _colour(self, states: list[Array], white: Array, out: Array) -> None:
        noises = [chain.spread * state[:1] for chain, state in zip(self.chains, states, strict=True)]
        drawn = out[None] if self._index is None else np.empty((1, *self._drawn_shape))
        self._terms.colour(noises, white[None], drawn, self._work)
        if self._index is not None:
            gather(drawn, self._index, out)

    def advance(self, out: Array) -> None:
        """Fill ``out`` with the next frame. If that is interrupted, nothing has changed."""

        def next_state(term: int) -> Array:
            chain = self.chains[term]
            return chain.followed(
                chain.state, chain.deviates(self._source.child(term, self.position)), not self.position
            )

        states = self._work.map(next_state, range(len(self.chains)))
        white = self._source.child(len(states), self.position).stream().standard_normal(self._terms.white_size)
        self._colour(states, white, out)
        self.go_to(self.position + 1, states)

    def go_to(self, position: int, states: list[Array]) -> None:
        for chain, state in zip(self.chains, states, strict=True):
            chain.state = state
        self.position = position

    def replay_to(self, position: int, work: Work) -> None:
        """Find the states after so many frames from the noise alone, going back only as far as each remembers."""

        def replayed(term: int) -> Array:
            chain = self.chains[term]
            state, first = chain.state, int(max(0, position - 1 - chain.memory))
            for frame in range(first, position):
                work.report((frame - first) / (position - first))
                state = chain.followed(state, chain.deviates(self._source.child(term, frame)), frame == first)
            return state

        self.go_to(position, [replayed(term) for term in range(len(self.chains))])

    def transform(self, noise: Array, out: Array) -> None:
        """The first frames that ``noise`` ``(frames, noise_size)`` would give."""
        states = [chain.state for chain in self.chains]
        for frame, row in enumerate(noise):
            *parts, white = np.split(row.copy(), np.cumsum(self._sizes))
            states = [
                chain.followed(state, chain.space.used(part.reshape(len(state), -1)), not frame)
                for chain, state, part in zip(self.chains, states, parts, strict=True)
            ]
            self._colour(states, white, out[frame])
