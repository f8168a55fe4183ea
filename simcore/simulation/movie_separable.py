"""Movies of a separable model or a sum of them, each factored in space and in time apart."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz

from simcore.circulant.spectra.fourier import even_transform
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.spacetime import Separable
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding, relative_error
from simcore.support.memory import REAL
from simcore.support.seeds import Source
from simcore.support.work import Work

from .footprint import TimeSizes
from .movie import Movie, Timing
from .spaces import OnRings, Space
from .terms import Terms

#: Frames of noise for each time: the field's, the nugget's, and the field's again once it is correlated in time.
_NOISE_FRAMES = 3
#: T × T matrices held while the root in time is made.
_TIME_MATRICES = 6
#: Real numbers held for each of the κT lags while the correlation in time is wrapped and transformed.
_REALS_PER_LAG = 12


def separable_sizes(n_times: int, kappa: int) -> TimeSizes:
    root = REAL * (_TIME_MATRICES * n_times**2 + _REALS_PER_LAG * kappa * n_times)
    return TimeSizes(n_times, kappa, noise_frames=_NOISE_FRAMES * n_times, root_bytes=root)


@dataclass(frozen=True, eq=False)
class _TimeRoot:
    """``root`` holds the term's variance. ``surplus`` is what its correlation has over the model's at each lag."""

    root: Array
    surplus: Array
    #: The most of that, with what rounding adds; and the lowest eigenvalue that was dropped.
    excess: float
    lowest: float

    @classmethod
    def of(cls, term: Separable, timing: Timing) -> "_TimeRoot":
        """With "auto", G is the model's own and time is not wrapped. An integer κ gives Algorithm 2's G."""
        in_time = wanted = term.temporal.correlation(timing.times)
        lowest = 0.0
        if timing.kappa != "auto":
            wrap = timing.wrap(timing.kappa)
            spectrum = even_transform(wrap.padded(term.temporal.correlation(wrap.lags)[:, None]).T, wrap.circle)
            lowest = min(0.0, float(spectrum.min()))
            in_time = even_transform(np.maximum(spectrum, 0), wrap.circle)[0, : timing.n_times] / wrap.circle
        if not np.isfinite(in_time).all():
            raise checks.refusal("temporal", term.temporal, "finite at every lag")
        values, vectors = np.linalg.eigh(toeplitz(in_time))
        excess = float(in_time[0] - wanted[0] + (vectors**2 @ np.maximum(-values, 0)).max())
        root = (vectors * np.sqrt(term.variance * np.maximum(values, 0))) @ vectors.T
        return cls(root, in_time - wanted, excess, lowest)


class SeparableMovie(Movie):
    """For each term Σ = G ⊗ Σ_space, so its root is the Kronecker product of two small roots.

    The noise holds all frames of each term in turn, and then those of the nugget.
    """

    def __init__(self, model: SpaceTimeModel, space: Space, timing: Timing, work: Work) -> None:
        self._timing, self._terms = timing, Terms(model, space, work)
        terms, self._times = self._terms, [_TimeRoot.of(term, timing) for term in self._terms.models]
        #: One term on whole rings takes all its noise from one stream, as released seeds did.
        self._has_one_stream = isinstance(space, OnRings) and not space.refinable and len(terms.maps) == 1
        self._sizes = [(one.noise_size, one.used_size) for one in terms.maps] + [(terms.white_size,) * 2]
        self.noise_size = timing.n_times * sum(whole for whole, _ in self._sizes)
        sills = [term.sill for term in terms.models]
        surplus = np.dot(sills, [time.surplus for time in self._times])
        wanted = model.variogram(0.0, timing.times)
        self.variogram_in_time = wanted + surplus[0] - surplus
        in_space, blocks = terms.embedding_in_space()
        excess = [time.excess for time in self._times]
        error = float(np.dot(sills, excess)) + (1 + max(excess)) * in_space
        kappa, lowest = 1 if timing.kappa == "auto" else timing.kappa, min(time.lowest for time in self._times)
        relative = relative_error(self.variogram_in_time, wanted)
        is_exact = error <= EXACT * model.sill and all(one.embedding.exact for one in terms.maps)
        self.embedding = Embedding(kappa, is_exact, error, timing.wrap(kappa).blend, lowest, relative, blocks)

    @property
    def used_size(self) -> int:
        return self._timing.n_times * sum(used for _, used in self._sizes)

    def _split(self, noise: Array, sizes: list[int]) -> list[Array]:
        """As ``(batch, n_times, size)`` for each term and the nugget."""
        n_times = self._timing.n_times
        parts = np.split(noise, n_times * np.cumsum(sizes[:-1]), axis=1)
        return [part.reshape(len(noise), n_times, size) for part, size in zip(parts, sizes, strict=True)]

    def used(self, noise: Array) -> Array:
        parts = zip(self._split(noise, [whole for whole, _ in self._sizes]), self._sizes, strict=True)
        return np.hstack([part[..., :used].reshape(len(noise), -1) for part, (_, used) in parts])

    def draw(self, source: Source, out: Array) -> None:
        *terms, white = (part[0] for part in self._split(out[None], [used for _, used in self._sizes]))
        if self._has_one_stream:
            source.fill_starts(terms[0], self._sizes[0][0]).standard_normal(out=white)
            return
        for term, (one, frames) in enumerate(zip(self._terms.maps, terms, strict=True)):
            for index, frame in enumerate(frames):
                one.draw(source.child(term, index), frame)
        source.stream().standard_normal(out=white)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        *terms, white = self._split(noise, [used for _, used in self._sizes])
        count = len(noise) * self._timing.n_times
        noises = [(time.root @ frames).reshape(count, -1) for time, frames in zip(self._times, terms, strict=True)]
        self._terms.colour(noises, white.reshape(count, white.shape[-1]), out.reshape(count, *out.shape[2:]), work)

    def covariance_error(self, work: Work) -> float:
        """The sum, over the terms, of what their roots in time and their maps in space are measured to be off."""
        error, count = 0.0, len(self._times)
        for index, (term, one, time) in enumerate(zip(self._terms.models, self._terms.maps, self._times, strict=True)):
            realised = time.root @ time.root.T
            wanted = term.variance * toeplitz(term.temporal.correlation(self._timing.times))
            in_space = one.covariance_error(work.part(index / count, (index + 1) / count))
            error += float(np.abs(realised - wanted).max() * term.spatial.sill + realised.max() * in_space)
        return error
