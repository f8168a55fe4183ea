"""Three ways to whiten observations under a model, which is all that a Gaussian likelihood needs."""

from abc import ABC, abstractmethod
from typing import cast

import numpy as np
from scipy import linalg

from simcore.circulant.algebra import GridCovariance
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.conditionals import NEIGHBOURS, Conditionals
from simcore.scattered.neighbours import coarse_to_fine, earlier_neighbours, shuffled
from simcore.scattered.places import AnyModel, Covariance, Pairs
from simcore.support.checks import Array
from simcore.support.work import Work

from ..dense import checked_root
from ..observations import GriddedField
from ..problem import Problem

#: The likelihood is exact for up to this many stations, or for a complete grid of up to this many rings.
MAX_EXACT, MAX_EXACT_RINGS = 1000, 400
#: Vecchia's likelihood is a sum over the observations. Past this many, a sample of its terms stands in for it.
MAX_TERMS = 40_000
#: The search starts on so few.
FIRST_TERMS = 1000


class Likelihood(ABC):
    def __init__(self, problem: Problem, work: Work) -> None:
        self.count, self._work, self._problem = len(problem), work.quiet(), problem
        #: The readings beyond the first at each place, and their squares about the places' means.
        self.repeats, self.scatter = 0, 0.0
        if problem.repeats is not None:
            self.repeats, self.scatter = int((problem.repeats[0] - 1).sum()), float(problem.repeats[1].sum())
        #: The share of the observations' information that it uses.
        self.share = 1.0

    @abstractmethod
    def whitened(self, model: AnyModel) -> tuple[Array, float]:
        """The values and then the trend's basis, as columns with inner products xᵀΣ⁻¹y; and log det Σ."""


class OnGrid(Likelihood):
    def __init__(self, problem: Problem, field: GriddedField, work: Work) -> None:
        super().__init__(problem, work)
        basis = problem.trend.basis(field.grid.lat).T[:, :, None]
        self._grid = field.grid
        self._fields = np.concatenate([field.values[None], np.broadcast_to(basis, (len(basis), *field.grid.shape))])

    def whitened(self, model: AnyModel) -> tuple[Array, float]:
        covariance = GridCovariance(cast(SpatialModel, model), self._grid, self._work)
        return covariance.whiten(self._fields).T, covariance.log_determinant


class Dense(Likelihood):
    def __init__(self, problem: Problem, work: Work) -> None:
        super().__init__(problem, work)
        self._lower = np.tri(len(problem), dtype=bool)
        self._pairs = Pairs(problem.places, *np.nonzero(self._lower))
        self._columns = np.column_stack([problem.values, problem.basis])

    def whitened(self, model: AnyModel) -> tuple[Array, float]:
        matrix = np.diag(self._problem.noise_under(model))
        matrix[self._lower] += Covariance(model).of_pairs(self._pairs)
        root = checked_root(matrix)
        white = linalg.solve_triangular(root, self._columns, lower=True, check_finite=False)
        return white, 2 * float(np.log(root.diagonal()).sum())


def in_order(problem: Problem) -> Problem:
    """In time, the order must not depend on the model, so that likelihoods with other neighbours can be compared."""
    places = problem.places
    return problem.at(coarse_to_fine(places) if places.time is None else shuffled(len(places)))


class Vecchia(Likelihood):
    """For a problem that is :func:`in_order`. A sample of terms keeps all the first, which see the long distances.

    ``pairs`` is as for :class:`Conditionals`.
    """

    def __init__(
        self, problem: Problem, terms: int, work: Work, neighbours: int = NEIGHBOURS, *, pairs: str = "kept"
    ) -> None:
        super().__init__(problem, work)
        terms = min(terms, self.count)
        first = terms // 5
        rows = np.append(np.arange(first), first + np.sort(shuffled(self.count - first)[: terms - first]))
        self.share = terms / self.count
        self._weights = np.where(rows < first, 1, (self.count - first) / (terms - first))
        self._conditionals = Conditionals(
            problem.places, earlier_neighbours(problem.places, rows, neighbours), pairs=pairs
        )
        self._columns = np.column_stack([problem.values, problem.basis])

    def whitened(self, model: AnyModel) -> tuple[Array, float]:
        whiteners = self._conditionals.whiteners(Covariance(model), self._problem.noise_under(model), self._work)
        white = self._conditionals.matrix(whiteners) @ self._columns
        return np.sqrt(self._weights)[:, None] * white, -2 * float(self._weights @ np.log(whiteners[:, -1]))
