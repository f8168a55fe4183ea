"""What goes into one dot of a variogram, and how far the dots of one draw usually stray."""

import functools

import numpy as np

from simcore.grids.regular import Grid, great_circle
from simcore.models.base_sphere import IsotropicModel
from simcore.simulation.simulators import Simulator
from simcore.support.checks import Array

from .variogram import empirical_variogram, expected_variogram, mean_distances

_CANDIDATES = 200_000
#: Of pairs whose ranks are within one in this many, one is preferred that a map does not stretch much.
_ALIKE, _LEGIBLE_LATITUDE = 200, 60
#: The large features make a draw stray, and this grid has them.
_COARSE, _DRAWS, _HELD = Grid(30, 60), 60, 0.9


@functools.lru_cache(maxsize=2)
def _candidates(grid: Grid) -> tuple[Array, Array, Array]:
    """The rings and the columns of random pairs of cells, and their distances."""
    rng = np.random.default_rng(0)
    rings, columns = (rng.integers(count, size=(2, _CANDIDATES), dtype=np.int32) for count in grid.shape)
    return rings, columns, great_circle(grid.lat[rings[0]], grid.lat[rings[1]], np.subtract(*grid.lon[columns]))


def typical_pairs(field: Array, grid: Grid, near: float, far: float, count: int) -> tuple[Array, Array]:
    """Pairs of cells from ``near`` up to ``far`` apart, whose squared differences are spread as those of all are.

    It gives their ends' lon, lat and value as ``(count, 2, 3)``, and their distances. A narrow bin may have fewer.
    """
    rings, columns, theta = _candidates(grid)
    inside = np.flatnonzero((theta >= max(near - 1e-9, 1e-9)) & (theta < far - 1e-9))
    by_size = inside[np.argsort(np.abs(np.subtract(*field[rings[:, inside], columns[:, inside]])))]
    count = min(count, len(by_size))
    ranks = ((np.arange(count) + 0.5) * len(by_size) / max(count, 1)).astype(int)
    alike = by_size[np.minimum(ranks[:, None] + np.arange(1 + len(by_size) // _ALIKE), len(by_size) - 1)]
    is_legible = (np.abs(grid.lat[rings[:, alike]]) < _LEGIBLE_LATITUDE).all(axis=0)
    chosen = alike[np.arange(count), is_legible.argmax(axis=1)]
    ring, column = rings[:, chosen].T, columns[:, chosen].T
    return np.stack([grid.lon[column], grid.lat[ring], field[ring, column]], axis=-1), theta[chosen]


def usual_straying(model: IsotropicModel, reach: float) -> tuple[Array, Array]:
    """Distances, and ``(2, distances)``: the shares of γ that enclose 9 dots in 10 there, or on a fine grid more."""
    rounded = {"variance": 1.0, "nugget": _rounded(model.nugget / model.variance)}
    for name, spec in model.parameters().items():
        if name not in rounded and spec.log and (value := _rounded(getattr(model, name))) in spec.valid:
            rounded[name] = value
    return _straying(model.nearest(**rounded), reach)


def _rounded(value: float) -> float:
    """The shares change slowly with a parameter, so models within a factor of √2 share them."""
    return float(2 ** (np.round(2 * np.log2(value)) / 2)) if value > 0 else value


@functools.lru_cache(maxsize=256)
def _straying(model: IsotropicModel, reach: float) -> tuple[Array, Array]:
    edges = np.linspace(0, reach, 16)
    theta, expected = mean_distances(_COARSE, edges), expected_variogram(model, _COARSE, edges)
    fields = Simulator(model, _COARSE, threads=1).sample(_DRAWS, seed=2**64)
    found, known = empirical_variogram(fields, _COARSE, edges, threads=1).gamma, expected > 0
    return theta[known], np.quantile(found[:, known] / expected[known], [(1 - _HELD) / 2, (1 + _HELD) / 2], axis=0)
