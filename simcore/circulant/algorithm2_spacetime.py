"""The paper's Algorithm 2: Gaussian random fields on sphere × time, for a given κ."""

import math

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.checks import Array
from simcore.support.work import Work

from .blocks import assemble
from .factors import factorise
from .noise_map import NoiseMap
from .rings import Rings
from .synthesis import synthesise
from .time_circle import TimeWrap, spread_around_circle, wrapped_ring_covariance


class Algorithm2(NoiseMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw."""

    def __init__(self, model: SpaceTimeModel, rings: Rings, wrap: TimeWrap, work: Work) -> None:
        self.rings, self.wrap = rings, wrap
        self.noise_size = wrap.circle * math.prod(rings.shape)
        # 1. The blocks Ψ: the covariance between two rings at each lag in longitude and around the time circle.
        #    This is a function, which step 2 evaluates a few ring pairs at a time.
        covariance = wrapped_ring_covariance(model, rings, wrap)
        # 2. The blocks Υ, one for each pair of frequencies: the Fourier transform of Ψ over both lags.
        blocks = assemble(rings, covariance, work.part(0, 0.55), circle=wrap.circle)
        # 3. Υ^½: a square root of each block. Negative eigenvalues are dropped, and counted in its max_error.
        self.factors = factorise(rings, blocks, model.sill, work.part(0.55, 1), circle=wrap.circle)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        # 4. Z: the white noise, one frame of Fourier coefficients for each step of the time circle.
        white = noise.reshape(len(noise), self.wrap.circle, *self.rings.shape)
        spread_around_circle(white, self.wrap.n_times)
        # 5. Y: multiply Z by Υ^½, transform back in time and keep the first T steps, then along the rings.
        coefficients = self.factors.colour(white, self.wrap.n_times, work.part(0, 0.8))
        synthesise(self.rings, coefficients, out, work.part(0.8, 1))
