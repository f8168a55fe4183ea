"""A sum of separable models as a sum of independent fields, each drawn in space by its own cheap way."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.circulant.algorithm1_sphere import Algorithm1
from simcore.circulant.draws.synthesis import synthesise
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.spacetime import separable_terms
from simcore.support.checks import Array
from simcore.support.noise_map import SpaceMap
from simcore.support.work import Work

from .spaces import Space


class Terms:
    """``models`` have no nugget of their own: ``nugget`` is the whole sum's, and is new at every step."""

    def __init__(self, model: SpaceTimeModel, space: Space, work: Work) -> None:
        terms = separable_terms(model)
        self.models, self.nugget = [term.replace(nugget=0.0) for term in terms], sum(term.nugget for term in terms)
        self.maps: list[SpaceMap] = [
            space.build(term.spatial, work.part(index / len(terms), (index + 1) / len(terms)))
            for index, term in enumerate(terms)
        ]
        self.white_size = self.maps[0].white_size if self.nugget else 0

    def embedding_in_space(self) -> tuple[float, str]:
        """The most that the maps are off together, and how they are stored."""
        errors = (term.variance * one.embedding.max_error for term, one in zip(self.models, self.maps, strict=True))
        return sum(errors), self.maps[0].embedding.blocks

    def colour(self, noises: Sequence[Array], white: Array, out: Array, work: Work) -> None:
        """Fill ``out`` ``(fields, *shape)`` from each map's ``(fields, used_size)``, and the nugget's ``white``."""
        parts = [work.part(0.7 * at / len(noises), 0.7 * (at + 1) / len(noises)) for at in range(len(noises))]
        on_rings = [one for one in self.maps if isinstance(one, Algorithm1)]
        if on_rings:  # they share one transform along the rings
            found = [one.coefficients(noise, part) for one, noise, part in zip(on_rings, noises, parts, strict=True)]
            total, *others = sorted(found, key=lambda coefficients: -coefficients.shape[1])
            for other in others:
                total[:, : other.shape[1]] += other
            rings = next(one.rings for one in on_rings if one.rings.n_freq == total.shape[1])
            synthesise(rings, total[:, None], out, work.part(0.7, 1))
        else:
            self.maps[0].colour(noises[0], out, parts[0])
            for one, noise, part in zip(self.maps[1:], noises[1:], parts[1:], strict=True):
                one.colour(noise, field := np.empty_like(out), part)
                out += field
        if self.nugget:
            white *= math.sqrt(self.nugget)
            self.maps[0].add_white(white, out, work.quiet())
