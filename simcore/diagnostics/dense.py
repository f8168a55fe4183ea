"""The textbook sampler, as an independent check: the whole covariance matrix and its root."""

import numpy as np
from scipy import linalg

from simcore.grids.regular import Grid, check_grid
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError, NotPositiveDefiniteError
from simcore.support.parallel import Progress
from simcore.support.seeds import Seed, Source, seed_entropy

#: Covers the paper's largest dense grid, 120 × 40. The matrix then takes 200 MB.
MAX_DENSE_POINTS = 5000
#: Keeps a seed's dense draws independent of its circulant draws.
_OWN_STREAMS = 2**62


def covariance_matrix(model: SpatialModel, grid: Grid) -> Array:
    """The covariance under ``model`` of every pair of cells of ``grid``, in the order of a flattened field."""
    checks.instance("model", model, SpatialModel, "a model on the sphere")
    check_grid(grid)
    if grid.size > MAX_DENSE_POINTS:
        raise InputError(f"the grid has {grid.size:,} points: dense matrices are limited to {MAX_DENSE_POINTS:,}")
    lat, steps = grid.lat, np.arange(grid.n_lon)
    by_lag = model.between(lat[:, None, None], lat[:, None], 360 * steps / grid.n_lon)
    ring, lag = np.arange(grid.n_lat), (steps[:, None] - steps) % grid.n_lon
    return by_lag[ring[:, None, None, None], ring[:, None], lag[:, None]].reshape(grid.size, grid.size)


class DenseSimulator:
    """The textbook sampler of ``model`` on a ``grid`` of up to 5,000 points, to compare with.

    ``method`` names the root of the whole covariance matrix: "cholesky" or "eigen".
    """

    def __init__(self, model: SpatialModel, grid: Grid, method: str = "cholesky") -> None:
        checks.choice("method", method, ("cholesky", "eigen"))
        self.model, self.grid = model, grid
        matrix = covariance_matrix(model, grid)
        # The shift lets Cholesky pass a pole's repeated point, and smooth models.
        shift = 1e-10 * matrix.diagonal().max()
        matrix[np.diag_indices(grid.size)] += shift
        try:
            if method == "cholesky":
                self._root = linalg.cholesky(matrix.T, lower=True, overwrite_a=True)
            else:
                values, self._root = linalg.eigh(matrix.T, overwrite_a=True, driver="evd")
                if values[0] < 0:
                    raise linalg.LinAlgError
                self._root *= np.sqrt(values)
        except linalg.LinAlgError:
            raise NotPositiveDefiniteError(f"{type(model).__name__} is not positive definite on this grid") from None

    def sample(self, size: int | None = None, *, seed: Seed = None, start: int = 0, progress: Progress = None) -> Array:
        """Other draws, with ``size``, ``seed``, ``start`` and ``progress`` as for :meth:`Simulator.sample`."""
        count = 1 if size is None else checks.integer("size", size, 0, 10_000)
        entropy, first = seed_entropy(seed), _OWN_STREAMS + checks.integer("start", start, 0)
        noise = np.empty((count, self.grid.size))
        for member, row in enumerate(noise, first):
            Source(entropy, (member,)).stream().standard_normal(out=row)
        fields = (noise @ self._root.T).reshape(count, *self.grid.shape)
        if progress:
            progress(1.0)
        return fields[0] if size is None else fields
