"""Algorithm 1 on rings of unequal length.

A ring correlates with the others only below some frequency. Take it at a multiple of its own points that resolves that
frequency. Between rings, the blocks then hold the true Fourier coefficients, and on the diagonal each ring's own DFT,
which is no smaller, so they stay positive semi-definite. Folding a drawn ring back onto its points is exact.
"""

import dataclasses

import numpy as np
from scipy import sparse

from simcore.models.base_sphere import SpatialModel
from simcore.support.checks import Array
from simcore.support.embedding import EXACT, Embedding
from simcore.support.errors import NotPositiveDefiniteError
from simcore.support.noise_map import SpaceMap
from simcore.support.parallel import slices
from simcore.support.seeds import Source
from simcore.support.work import Work

from .draws.dealing import dealt
from .draws.folding import Folding
from .roots.sparse_factors import sparse_factors
from .spectra.refined_blocks import Reach, assemble_refined
from .spectra.ring_covariance import spatial_covariance

#: Draws that meet each factor together.
_AT_ONCE = 4
#: Rings on which one point is set against all points, to measure the error.
_CHECKED_RINGS = 24
#: A model is refused if its blocks had to be raised by this many times what the missing frequencies explain.
_UNEXPLAINED = 10


class UnequalRings(SpaceMap):
    """Fields as one list of the rings' points, from south to north."""

    def __init__(
        self, model: SpatialModel, reach: Reach, counts: Array, starts: Array, refinable: bool, work: Work
    ) -> None:
        self._model, self._counts, self._starts, self._is_dealt = model, counts, starts, refinable
        self.rings, self.shape = reach.rings, (int(counts.sum()),)
        covariance = spatial_covariance(model, self.rings)
        blocks = assemble_refined(reach, covariance, counts[self.rings.rows], work.part(0, 0.6))
        self._live, refined, dropped = blocks.live, blocks.refined, blocks.bands.dropped
        self._factors, added = sparse_factors(blocks, covariance.variance, refinable, work.part(0.6, 1))
        del blocks  # makes room
        self._folding = Folding(self.rings, refined, self._live, counts, starts)
        self.noise_size = 2 * int(self._live.sum())
        allowed = EXACT * abs(covariance.variance)
        if added > max(allowed, _UNEXPLAINED * dropped):
            raise NotPositiveDefiniteError(
                f"{type(model).__name__} is not positive definite on these rings: its variance would have to be "
                f"raised by {added:.2g}"
            )
        self.embedding = Embedding(1, added + dropped <= allowed, added + dropped, blocks="banded")

    def draw(self, source: Source, out: Array) -> None:
        if self._is_dealt:
            noise = dealt(dataclasses.replace(self.rings, top=len(self._live)), source)
            out.reshape(-1, 2)[...] = np.moveaxis(noise, 1, -1)[self._live]
        else:
            super().draw(source, out)

    def _multiply(self, pairs: Array, work: Work, transposed: bool = False) -> None:
        """``pairs`` ``(batch, coefficients)`` are complex, and real factors act on both their parts."""

        def multiply(piece: tuple[slice, sparse.csr_array]) -> None:
            where, factor = piece
            columns = np.ascontiguousarray(pairs[:, where].T).view(float)
            pairs[:, where] = ((factor.T if transposed else factor) @ columns).view(complex).T

        work.map(multiply, self._factors)

    def colour(self, noise: Array, out: Array, work: Work) -> None:
        pairs = np.ascontiguousarray(noise).view(complex)
        for some in slices(len(pairs), _AT_ONCE):
            part = work.part(some.start / len(pairs), some.stop / len(pairs))
            self._multiply(pairs[some], part.part(0, 0.6))
            self._folding.synthesise(pairs[some], out[some], part.part(0.6, 1))

    def covariance_error(self, work: Work) -> float:
        """Between a point on each of some rings, and all points."""
        rings = np.unique(np.linspace(0, len(self._counts) - 1, _CHECKED_RINGS).round().astype(int))
        first = np.cumsum(self._counts) - self._counts
        lat, counts = np.repeat(self.rings.lat, self._counts), np.repeat(self._counts, self._counts)
        lon = (
            np.repeat(self._starts, self._counts)
            + 360 * (np.arange(len(lat)) - np.repeat(first, self._counts)) / counts
        )
        realised, worst = np.empty((1, *self.shape)), 0.0
        for done, ring in enumerate(rings):
            work.report(done / len(rings))
            weights, point = self._folding.weights_of_first_point(ring)[None], first[ring]
            self._multiply(weights, work.quiet(), transposed=True)
            self.colour(weights.view(float), realised, work.quiet())
            worst = max(worst, float(np.abs(realised - self._model.between(lat, lat[point], lon - lon[point])).max()))
        return worst
