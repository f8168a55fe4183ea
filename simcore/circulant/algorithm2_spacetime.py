"""The paper's Algorithm 2: Gaussian random fields on sphere × time, for a given κ."""

import math
from collections.abc import Iterator

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding, relative_error
from simcore.support.noise_map import NoiseMap
from simcore.support.parallel import slices
from simcore.support.seeds import Source
from simcore.support.work import Work

from .draws.dealing import deal_frames
from .draws.synthesis import synthesise
from .roots.movie_factors import Harm, MovieFactors, factorise_movie
from .spectra.blocks import assemble
from .spectra.few_lags import FewLags
from .spectra.rings import Rings


class Algorithm2(NoiseMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw.

    If only the blocks of ``at_once`` frequencies in longitude fit in memory, they are made, used and dropped in turn,
    and all five steps are taken for every batch of draws.
    """

    def __init__(
        self, model: SpaceTimeModel, rings: Rings, lags: FewLags, work: Work, at_once: int = 0, lon_start: float = 0.0
    ) -> None:
        self.rings, self.wrap, self._model, self._lags, self._lon_start = rings, lags.wrap, model, lags, lon_start
        self.noise_size = self.wrap.circle * rings.noise_size
        self._windows = slices(rings.n_freq, at_once or rings.n_freq)
        self._stored = self._factored(self._windows[0], work) if len(self._windows) == 1 else None
        harm = Harm.total(map(lambda factors: factors.harm, self.pieces(work)))  # noqa: C417  # it holds on to none
        wanted = model.variogram(0.0, self.wrap.lags[: self.wrap.n_times])
        self.variogram_in_time = wanted + harm.in_time[0] - harm.in_time[: len(wanted)]
        error, relative = harm.max_error, relative_error(self.variogram_in_time, wanted)
        self.embedding = Embedding(
            self.wrap.kappa, error <= EXACT * model.sill, error, self.wrap.blend, harm.lowest, relative
        )

    def _factored(self, window: slice, work: Work) -> MovieFactors:
        # 1. The blocks Ψ: the covariance between two rings at each lag in longitude and around the time circle.
        #    This is a function, of only those few time lags from which the others follow.
        covariance = self._lags.covariance(self.rings)
        # 2. The blocks Υ, one for each pair of frequencies: the Fourier transform of Ψ, here over the longitude …
        blocks = assemble(self.rings, covariance, work.part(0, 0.3), slots=self._lags.n_frequencies, window=window)
        # 3. … and here over time, with Υ^½: a square root of each block. Negative eigenvalues are dropped and counted.
        return factorise_movie(self.rings, blocks, window, self._lags, self._model.sill, work.part(0.3, 1))

    def pieces(self, work: Work) -> Iterator[MovieFactors]:
        """Let go of each before asking for the next."""
        for window in self._windows:
            share = work.part(window.start / self.rings.n_freq, window.stop / self.rings.n_freq)
            yield self._stored or self._factored(window, share)

    @property
    def used_size(self) -> int:
        return self.wrap.circle * math.prod(self.rings.shape)

    def used(self, noise: Array) -> Array:
        frames = noise.reshape(len(noise), self.wrap.circle, -1)
        return frames[..., : math.prod(self.rings.shape)].reshape(len(noise), -1)

    def draw(self, source: Source, out: Array) -> None:
        # 4. Z: the white noise, one frame of Fourier coefficients for each step of the time circle.
        frames = out.reshape(self.wrap.circle, *self.rings.shape)
        if self.rings.order == "refinable":
            deal_frames(self.rings, self._lon_start, source, frames)
        else:
            source.fill_starts(frames, self.rings.noise_size)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        coefficients = noise.reshape(len(noise), self.wrap.circle, *self.rings.shape)
        # 5. Y: multiply Z by Υ^½, transform back in time and keep the first T steps, then along the rings.
        for factors in self.pieces(work.part(0, 0.8)):
            factors.colour(coefficients, self.wrap.n_times, work.part(0, 0.8) if self._stored else work.quiet())
            del factors
        synthesise(self.rings, coefficients[:, : self.wrap.n_times], out, work.part(0.8, 1))
