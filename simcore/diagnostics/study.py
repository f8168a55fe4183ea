"""The paper's simulation study: variograms of many draws, and its table of running times."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from types import MappingProxyType

from numpy.typing import ArrayLike

from simcore.grids.regular import Grid
from simcore.models.base_sphere import SpatialModel
from simcore.models.catalogue import PAPER_EXPONENTIAL
from simcore.simulation.simulators import Simulator, SpaceTimeSimulator
from simcore.support import checks
from simcore.support.parallel import Progress, slices, span
from simcore.support.seeds import Seed, seed_entropy

from .dense import DenseSimulator
from .variogram import Variogram, empirical_variogram, spacetime_variogram

METHODS = ("circulant", "cholesky", "eigen")
#: In seconds. After a large product BLAS's threads spin for about half of this, and slow whatever follows.
_OUTLASTING = 0.25
#: The paper's Table 1: seconds on a 32-core Xeon E5-2630 v3 server, by (n_lat, n_lon) and method.
PAPER_TIMES: Mapping[tuple[int, int], Mapping[str, float]] = MappingProxyType(
    {
        (6, 18): {"circulant": 0.016, "cholesky": 0.008, "eigen": 0.032},
        (13, 40): {"circulant": 0.021, "cholesky": 0.541, "eigen": 1.047},
        (20, 60): {"circulant": 0.057, "cholesky": 2.397, "eigen": 5.832},
        (40, 120): {"circulant": 0.121, "cholesky": 24.781, "eigen": 278.228},
        (180, 360): {"circulant": 16.433},
    }
)


def variogram_batches(
    simulator: Simulator | SpaceTimeSimulator | DenseSimulator,
    bin_edges: ArrayLike,
    size: int = 100,
    *,
    lags: ArrayLike | None = None,
    seed: Seed = None,
    progress: Progress = None,
) -> Iterator[Variogram]:
    """Yield the variograms of ``size`` draws of ``simulator`` from ``seed``, a batch at a time, so that memory stays
    level.

    ``bin_edges`` are in radians. A space-time simulator gives :class:`SpaceTimeVariogram` batches, at the ``lags`` in
    steps; by default all. ``progress`` is called with the fraction done.
    """
    size, entropy = checks.integer("size", size, 1), seed_entropy(seed)
    n_times = simulator.n_times if isinstance(simulator, SpaceTimeSimulator) else 1
    estimate = (
        partial(spacetime_variogram, lags=lags) if isinstance(simulator, SpaceTimeSimulator) else empirical_variogram
    )
    for batch in slices(size, min(25, 500_000 // (n_times * simulator.grid.size))):
        part = span(progress, batch.start / size, batch.stop / size)
        fields = simulator.sample(
            batch.stop - batch.start, seed=entropy, start=batch.start, progress=span(part, 0, 0.3)
        )
        yield estimate(fields, simulator.grid, bin_edges, progress=span(part, 0.3, 1))


def time_method(method: str, grid: Grid, model: SpatialModel | None = None) -> float:
    """Seconds from ``model`` to its first field on ``grid``, by the ``method`` "circulant", "cholesky" or "eigen".

    Quick cases are run many times, and the best time counts. The default model is the paper's exponential.
    """
    checks.choice("method", method, METHODS)
    chosen = model or PAPER_EXPONENTIAL
    times: list[float] = []
    while sum(times) < _OUTLASTING:
        start = time.perf_counter()
        if method == "circulant":
            Simulator(chosen, grid).sample(seed=0)
        else:
            DenseSimulator(chosen, grid, method).sample(seed=0)
        times.append(time.perf_counter() - start)
    return min(times)
