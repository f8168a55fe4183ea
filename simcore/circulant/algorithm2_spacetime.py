"""The paper's Algorithm 2: Gaussian random fields on sphere × time, for a given κ."""

import math

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.embedding import relative_error
from simcore.support.noise_map import NoiseMap
from simcore.support.work import Work

from .draws.synthesis import synthesise
from .roots.movie_factors import factorise_movie
from .spectra.blocks import assemble
from .spectra.few_lags import FewLags
from .spectra.rings import Rings


class Algorithm2(NoiseMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw."""

    def __init__(self, model: SpaceTimeModel, rings: Rings, lags: FewLags, work: Work) -> None:
        self.rings, self.wrap = rings, lags.wrap
        self.noise_size = self.wrap.circle * math.prod(rings.shape)
        # 1. The blocks Ψ: the covariance between two rings at each lag in longitude and around the time circle.
        #    This is a function, of only those few time lags from which the others follow.
        covariance = lags.covariance(rings)
        # 2. The blocks Υ, one for each pair of frequencies: the Fourier transform of Ψ, here over the longitude …
        blocks = assemble(rings, covariance, work.part(0, 0.3), slots=lags.n_frequencies)
        # 3. … and here over time, with Υ^½: a square root of each block. Negative eigenvalues are dropped and counted.
        self.factors = factorise_movie(rings, blocks, lags, model.sill, work.part(0.3, 1))
        wanted, excess = model.variogram(0.0, self.wrap.lags[: self.wrap.n_times]), self.factors.excess_in_time
        self.variogram_in_time = wanted + excess[0] - excess[: len(wanted)]
        self.relative_error = relative_error(self.variogram_in_time, wanted)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        # 4. Z: the white noise, one frame of Fourier coefficients for each step of the time circle.
        coefficients = noise.reshape(len(noise), self.wrap.circle, *self.rings.shape)
        # 5. Y: multiply Z by Υ^½, transform back in time and keep the first T steps, then along the rings.
        self.factors.colour(coefficients, self.wrap.n_times, work.part(0, 0.8))
        synthesise(self.rings, coefficients[:, : self.wrap.n_times], out, work.part(0.8, 1))
