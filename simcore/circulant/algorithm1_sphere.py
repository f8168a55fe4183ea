"""The paper's Algorithm 1: Gaussian random fields on the sphere."""

import math

from simcore.grid import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.work import Work

from .blocks import assemble, largest_variance, spatial_covariance
from .embedding import Embedding
from .factors import factorise, require_positive_definite
from .noise_map import NoiseMap
from .rings import Rings
from .synthesis import synthesise


class Algorithm1(NoiseMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw."""

    def __init__(self, model: SpatialModel, grid: Grid, work: Work) -> None:
        self.model, self.grid = model, grid
        self.rings = rings = Rings.of(grid, model.symmetric)
        self.noise_size = math.prod(rings.shape)
        # 1. The blocks Σᵢ: the covariance between two rings at each lag in longitude.
        #    This is a function, which step 2 evaluates a few ring pairs at a time.
        covariance = spatial_covariance(model, rings)
        # 2. The blocks Λᵢ, one for each frequency: the Fourier transform of Σᵢ over the lags.
        blocks = assemble(rings, covariance, work.part(0, 0.5), hermitian=not model.symmetric)
        # 3. Λ^½: a square root of each block.
        variance = largest_variance(model, rings)
        self.factors = factorise(rings, blocks, variance, work.part(0.5, 1))
        require_positive_definite(self.factors, model, grid, variance)
        self.embedding = Embedding(kappa=1, exact=True, max_error=self.factors.max_error)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        # 4. Z: the white noise, taken as Fourier coefficients of a single frame.
        white = noise.reshape(len(noise), 1, *self.rings.shape)
        # 5. Y: multiply Z by Λ^½, and transform back along the rings.
        coefficients = self.factors.colour(white, 1, work.part(0, 0.6))
        synthesise(self.rings, coefficients, out, work.part(0.6, 1))
