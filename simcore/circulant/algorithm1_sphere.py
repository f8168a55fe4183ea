"""The paper's Algorithm 1: Gaussian random fields on the sphere."""

import math
from collections.abc import Callable

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.noise_map import NoiseMap
from simcore.support.work import Work

from .draws.synthesis import synthesise
from .roots.banded_factors import factorise_bands
from .roots.base import SphereRoots, require_positive_definite
from .roots.factors import factorise
from .spectra.banded_blocks import assemble_bands
from .spectra.blocks import assemble
from .spectra.ring_covariance import spatial_covariance
from .spectra.rings import Rings

#: Steps 2 and 3 for each way of storing the blocks.
_STORAGE: dict[str, tuple[Callable[..., object], Callable[..., SphereRoots]]] = {
    "full": (assemble, factorise),
    "banded": (assemble_bands, factorise_bands),
}


class Algorithm1(NoiseMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw."""

    def __init__(self, model: SpatialModel, grid: Grid, work: Work, blocks: str = "full") -> None:
        transform, take_roots = _STORAGE[blocks]
        self.model, self.grid = model, grid
        self.rings = rings = Rings.of(grid, model.symmetric, banded=blocks == "banded")
        self.noise_size = math.prod(rings.shape)
        # 1. The blocks Σᵢ: the covariance between two rings at each lag in longitude.
        #    This is a function, which step 2 evaluates a few ring pairs at a time.
        covariance = spatial_covariance(model, rings)
        # 2. The blocks Λᵢ, one for each frequency: the Fourier transform of Σᵢ over the lags.
        spectra = transform(rings, covariance, work.part(0, 0.4))
        # 3. Λ^½: a square root of each block.
        self.factors = take_roots(rings, spectra, covariance.variance, work.part(0.4, 1))
        require_positive_definite(self.factors, model, grid, covariance.variance)
        self.embedding = Embedding(kappa=1, exact=True, max_error=self.factors.max_error, blocks=blocks)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        # 4. Z: the white noise, taken as Fourier coefficients of a single frame.
        coefficients = noise.reshape(len(noise), *self.rings.shape)
        # 5. Y: multiply Z by Λ^½, and transform back along the rings.
        self.factors.colour(coefficients, work.part(0, 0.6))
        synthesise(self.rings, coefficients[:, None], out, work.part(0.6, 1))
