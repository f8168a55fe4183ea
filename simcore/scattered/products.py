"""A covariance matrix that is too large to hold, times a few columns."""

import itertools
import threading

import numpy as np

from simcore.models.base_sphere import IsotropicModel
from simcore.support.checks import Array
from simcore.support.parallel import slices
from simcore.support.work import Work

from .places import Covariance, Places

#: The side of a block that stays in the cache.
_SIDE = 256
#: Past this cosine, or its opposite, the arccosine has too few digits.
_CLOSE = 1 - 1e-10
#: A costly covariance is interpolated between this many values, evenly spaced in √θ.
_TABLE = 2**16


class Products:
    """It is quicker than :meth:`Covariance.between`, and good to about 1e-8 of the variance."""

    def __init__(self, covariance: Covariance) -> None:
        self._covariance, model = covariance, covariance.model
        self._table: tuple[Array, Array] | None = None
        if isinstance(model, IsotropicModel) and model._costly:
            values = model.covariance(np.pi * np.linspace(0, 1, _TABLE + 1) ** 2)
            slopes = np.append(np.diff(values), 0)
            self._table = values - slopes * np.arange(_TABLE + 1), slopes

    def _of_cosines(self, cosines: Array) -> Array:
        theta = np.arccos(cosines, out=cosines)
        if self._table is None:
            return self._covariance.of_distances(theta)
        at = np.sqrt(theta, out=theta)
        at *= _TABLE / np.sqrt(np.pi)
        step = at.astype(np.intp)
        at *= self._table[1].take(step, mode="clip")
        at += self._table[0].take(step, mode="clip")
        return at

    def _block(self, rows: Places, columns: Places) -> Array:
        if not isinstance(self._covariance.model, IsotropicModel):
            return self._covariance.between(rows, columns)
        cosines = rows.xyz @ columns.xyz.T
        if cosines.max() < _CLOSE and cosines.min() > -_CLOSE:
            return self._of_cosines(cosines)
        delicate = np.flatnonzero((np.abs(cosines) >= _CLOSE).any(axis=1))
        cosines[delicate] = 0
        block = self._of_cosines(cosines)
        block[delicate] = self._covariance.between(rows[delicate], columns)
        return block

    def between(self, rows: Places, places: Places, columns: Array, work: Work) -> Array:
        """The covariances of the ``rows`` with the ``places``, times ``columns`` ``(places, count)``."""
        lots = [(places[some], columns[some]) for some in slices(len(places), _SIDE)]

        def strip(some: slice) -> Array:
            own = rows[some]
            return np.sum([self._block(own, others) @ part for others, part in lots], axis=0)

        return np.concatenate(work.map(strip, slices(len(rows), _SIDE)))

    def among(self, places: Places, columns: Array, work: Work) -> Array:
        """The same where the rows are the places, at half the cost."""
        lots = [(some, places[some]) for some in slices(len(places), _SIDE)]
        product, guard = np.zeros_like(columns), threading.Lock()

        def strip(last: int) -> None:
            rows, own = lots[last]
            found = np.zeros((rows.stop, columns.shape[1]))
            for some, others in itertools.islice(lots, last + 1):
                block = self._block(own, others)
                found[rows] += block @ columns[some]
                if some != rows:
                    found[some] += block.T @ columns[rows]
            with guard:
                product[: rows.stop] += found

        work.map(strip, range(len(lots))[::-1])
        return product
