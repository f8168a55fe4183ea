"""The paper's Algorithm 1: Gaussian random fields on the sphere."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.embedding import Embedding
from simcore.support.noise_map import SpaceMap
from simcore.support.seeds import Source
from simcore.support.work import Work

from .draws.dealing import deal
from .draws.synthesis import synthesise
from .roots.banded_factors import factorise_bands
from .roots.base import SphereRoots, require_positive_definite
from .roots.factors import Factors, factorise
from .roots.realised_error import spatial_error
from .roots.thin_factors import thinned
from .spectra.banded_blocks import assemble_bands
from .spectra.blocks import assemble
from .spectra.cutoff import NOTHING
from .spectra.ring_covariance import spatial_covariance
from .spectra.rings import Rings, row_order

#: Steps 2 and 3 for each way of storing the blocks.
_STORAGE: dict[str, tuple[Callable[..., object], Callable[..., SphereRoots]]] = {
    "full": (assemble, factorise),
    "banded": (assemble_bands, factorise_bands),
}


class Algorithm1(SpaceMap):
    """Steps 1 to 3 are taken once, and steps 4 and 5 for every draw."""

    def __init__(
        self,
        model: SpatialModel,
        grid: Grid,
        work: Work,
        blocks: str = "full",
        refinable: bool = False,
        top: int | None = None,
    ) -> None:
        """``top`` counts the frequencies that matter, for a model so smooth that not all do."""
        transform, take_roots = _STORAGE[blocks]
        self.model, self.grid, self.shape = model, grid, grid.shape
        self.rings = rings = Rings.of(grid, model.symmetric, row_order(blocks, refinable), top)
        self.noise_size = rings.noise_size
        # 1. The blocks Σᵢ: the covariance between two rings at each lag in longitude.
        #    This is a function, which step 2 evaluates a few ring pairs at a time.
        covariance = spatial_covariance(model, rings)
        # 2. The blocks Λᵢ, one for each frequency: the Fourier transform of Σᵢ over the lags.
        spectra = transform(rings, covariance, work.part(0, 0.4))
        # 3. Λ^½: a square root of each block.
        self.factors = take_roots(rings, spectra, covariance.variance, work.part(0.4, 1))
        require_positive_definite(self.factors, model, grid, covariance.variance)
        if top and isinstance(self.factors, Factors):
            self.factors = thinned(self.factors, covariance.variance, work.quiet())
        error = self.factors.max_error + (NOTHING * covariance.variance if top else 0)
        self.embedding = Embedding(kappa=1, exact=True, max_error=error, blocks=blocks)

    @property
    def used_size(self) -> int:
        return math.prod(self.rings.shape)

    def draw(self, source: Source, out: Array) -> None:
        # 4. Z: the white noise, taken as Fourier coefficients of a single frame.
        if self.rings.order == "refinable":
            deal(self.rings, self.grid.lon[0], source, out.reshape(self.rings.shape))
        else:
            super().draw(source, out)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        # 5. Y: multiply Z by Λ^½, and transform back along the rings.
        synthesise(self.rings, self.coefficients(noise, work.part(0, 0.6))[:, None], out, work.part(0.6, 1))

    def coefficients(self, noise: Array, work: Work) -> Array:
        coefficients = noise.reshape(len(noise), *self.rings.shape)
        self.factors.colour(coefficients, work)
        return coefficients

    @property
    def white_size(self) -> int:
        return self.noise_size

    def add_white(self, noise: Array, fields: Array, work: Work) -> None:
        white, rings = np.empty_like(fields), dataclasses.replace(self.rings, top=None)
        synthesise(rings, noise.reshape(len(noise), 1, *rings.shape), white, work)
        fields += white

    def covariance_error(self, work: Work) -> float:
        return spatial_error(self.factors, self.model, work)
