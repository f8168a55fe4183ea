"""Draws in which each point follows from its nearest neighbours among those before it (Vecchia's approximation)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from simcore.support.checks import Array
from simcore.support.work import Work

from .conditionals import Conditionals
from .places import Covariance, Places

#: Added to each point's variance, as a share of it, since a smooth model makes close neighbours singular.
_SHIFT = 1e-9
#: Points whose realised covariance with all others is checked against the model.
CHECKED_POINTS = 8
#: A stage holds this share of the points before it, within these bounds, so that few of its points need each other.
_STAGE_SHARE, _SMALLEST_STAGE, _LARGEST_STAGE = 8, 2000, 100_000


@dataclass(frozen=True, eq=False)
class _Stage:
    """``within`` · x[rows] = ``spread`` · z − ``before`` · x[: rows.start], and ``within`` has ones on its diagonal."""

    rows: slice
    before: sparse.csr_array
    within: sparse.csr_array
    spread: Array


class Following:
    """The ``places`` from ``start`` on. ``neighbours`` gives the sets of some, as ``earlier_neighbours`` does."""

    def __init__(
        self, covariance: Covariance, places: Places, start: int, neighbours: Callable[[Array], Array], work: Work
    ) -> None:
        self._covariance, self._places, self._start = covariance, places, start
        self._stages: list[_Stage] = []
        shift = _SHIFT * covariance.variances(places.lat).max()
        first, count = start, len(places)
        while first < count:
            rows = slice(first, min(first + min(max(first // _STAGE_SHARE, _SMALLEST_STAGE), _LARGEST_STAGE), count))
            conditionals = Conditionals(places, neighbours(np.arange(rows.start, rows.stop)), pairs="each")
            whiteners = conditionals.whiteners(covariance, shift, work.part(first / count, rows.stop / count))
            matrix = conditionals.matrix(whiteners / whiteners[:, -1:])
            self._stages.append(_Stage(rows, matrix[:, :first], matrix[:, rows], 1 / whiteners[:, -1:]))
            first = rows.stop

    def follow(self, values: Array) -> None:
        """``values`` ``(places, batch)`` hold the field before ``start`` and white noise after, which is replaced."""
        for stage in self._stages:
            known = stage.spread * values[stage.rows] - stage.before @ values[: stage.rows.start]
            values[stage.rows] = spsolve_triangular(stage.within, known, unit_diagonal=True)

    def _follow_back(self, weights: Array) -> None:
        """The transpose of :meth:`follow`."""
        for stage in reversed(self._stages):
            solved = spsolve_triangular(stage.within.T, weights[stage.rows], lower=False, unit_diagonal=True)
            weights[: stage.rows.start] -= stage.before.T @ solved
            weights[stage.rows] = stage.spread * solved

    def largest_error(self, times_covariance: Callable[[Array], Array], work: Work) -> float:
        """In the covariances of a few points with all. ``times_covariance`` multiplies by that of the first places."""
        places, start = self._places, self._start
        # The early points have their neighbours furthest away, so they are checked more closely.
        checked = start - 1 + np.unique(np.geomspace(1, len(places) - start, CHECKED_POINTS).round().astype(int))
        realised = np.zeros((len(places), len(checked)))
        realised[checked, np.arange(len(checked))] = 1
        self._follow_back(realised)
        realised[:start] = times_covariance(realised[:start])
        self.follow(realised)

        def error(column: int) -> float:
            wanted = self._covariance.between(places, places[checked[column : column + 1]])[:, 0]
            return float(np.abs(realised[:, column] - wanted).max())

        return max(work.map(error, range(len(checked))))
