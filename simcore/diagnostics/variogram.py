"""Empirical variograms over all pairs of a grid's cells, and what a model expects of them."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain, cells_of, check_domain
from simcore.grids.labels import in_grid_order
from simcore.grids.regular import Grid, goes_around, great_circle
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.scattered.places import Places
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.parallel import Progress, slices
from simcore.support.work import Work

from .pair_sums import PairBins, check_edges, pair_means
from .sampled_pairs import sampled_variogram


@dataclass(frozen=True, eq=False)
class Variogram:
    """Half the mean squared difference ``gamma`` of ``counts`` unordered pairs, between ``bin_edges`` of distance.

    The edges are in the unit that they were given in. A bin holds its lower edge, and the last its upper edge too. An
    empty bin's ``gamma`` is NaN. If not all pairs were taken, ``sample`` says which.
    """

    bin_edges: Array
    gamma: Array
    counts: Array
    sample: str = field(default="", kw_only=True)

    @property
    def exact(self) -> bool:
        """Whether all pairs were taken."""
        return not self.sample

    @property
    def centres(self) -> Array:
        """The middle of each bin."""
        return (self.bin_edges[1:] + self.bin_edges[:-1]) / 2


@dataclass(frozen=True, eq=False)
class SpaceTimeVariogram(Variogram):
    """A :class:`Variogram` over distance and time lag, with the same ``bin_edges`` and ``sample``.

    ``gamma`` and ``counts`` end in the axes (lag, bin), for the ``lags`` in steps. ``temporal`` and ``temporal_counts``
    are those of each place with itself, at every lag from 0 to T − 1. From :func:`station_variogram`, the lags are in
    the data's unit of time, and the last two are at those alone.
    """

    lags: Array
    temporal: Array
    temporal_counts: Array


def _centred(name: str, values: ArrayLike, grid: Domain, has_time: bool) -> tuple[Array, tuple[int, ...]]:
    """``(batch, times, size)`` less each member's mean, whose size would cancel the digits."""
    check_domain(grid)
    array = checks.real_array(name, in_grid_order(values, grid) if isinstance(grid, Grid) else values)
    axes = len(grid.shape) + has_time
    if array.ndim < axes or array.shape[-len(grid.shape) :] != grid.shape or array.size == 0:
        wanted = f"({', '.join(['n_times'] * has_time + [str(length) for length in grid.shape])})"
        raise InputError(f"{name} has shape {array.shape}: on this grid its shape must end in {wanted}")
    if np.isinf(array).any():
        raise InputError(f"{name} holds infinite values: mark missing cells with NaN")
    stack = array.reshape(-1, array.shape[-axes] if has_time else 1, grid.size)
    present = ~np.isnan(stack)
    total = np.sum(stack, axis=(1, 2), keepdims=True, where=present)
    return stack - total / np.maximum(present.sum(axis=(1, 2), keepdims=True), 1), array.shape[:-axes]


def _at_lags(bins: PairBins, movies: Array, lags: Array, work: Work) -> tuple[Array, Array]:
    """γ and counts ``(batch, lags, bins)``."""
    n_times, quiet = movies.shape[1], work.quiet()
    present = ~np.isnan(movies)
    complete = bool(present.all())
    if complete:
        neighbours, squares = bins.neighbours(quiet), np.einsum("btij,btij->bti", movies, movies)
    else:
        movies = np.where(present, movies, 0)
        mask, squared = bins.spectra(present.astype(float)), bins.spectra(movies**2)
    values = bins.spectra(movies)

    def products(left: Array, right: Array, lag: int, work: Work) -> Array:
        """Σ left(p, t)·right(q, t ± lag) over ordered pairs."""
        if lag == 0 and left is right:
            return bins.products(left, right, work)
        early, late = slice(2 * (n_times - lag)), slice(2 * lag, None)
        halves = [(left[..., early], right[..., late])]
        if lag:
            halves.append((left[..., late], right[..., early]))
        if left is not right:
            halves += [(b, a) for a, b in halves]
        first, second = (np.concatenate(side, axis=-1) for side in zip(*halves, strict=True))
        return bins.products(first, second, work) / (1 if left is right else 2)

    gamma, counts = np.empty((2, len(movies), len(lags), len(bins.at_zero)))
    for index, lag in enumerate(lags):
        if complete:
            times = np.r_[: n_times - lag, lag:n_times] if lag else np.arange(n_times)
            ordered = len(times) * bins.grid.n_lon * neighbours.sum(axis=0)
            own = squares[:, times].sum(axis=1) @ neighbours
        else:
            ordered, own = np.round(products(mask, mask, lag, quiet)), products(squared, mask, lag, quiet)
        if lag == 0:
            ordered = ordered - present.sum(axis=(1, 2, 3))[:, None] * bins.at_zero
        cross = products(values, values, lag, work.part(index / len(lags), (index + 1) / len(lags)))
        gamma[:, index], counts[:, index] = pair_means(np.maximum(own - cross, 0), ordered), ordered / 2
    return gamma, counts.astype(np.int64)


def _in_batches(bins: PairBins, movies: Array, lags: Array, work: Work) -> tuple[Array, Array]:
    done = [
        _at_lags(bins, movies[some], lags, work.part(some.start / len(movies), some.stop / len(movies)))
        for some in slices(len(movies), min(10**6 // movies[0].size, 200_000 // bins.grid.size))
    ]
    return np.concatenate([gamma for gamma, _ in done]), np.concatenate([counts for _, counts in done])


def _of_movies(movies: Array, grid: Domain, bin_edges: ArrayLike, lags: Array, work: Work) -> Variogram:
    """With γ and counts as ``(batch, lags, bins)``."""
    cells, index = cells_of(grid)
    if not goes_around(cells):
        edges = check_edges(bin_edges)
        sums, counts, sample = sampled_variogram(Places.of(grid), movies, edges, lags, work)
        return Variogram(edges, pair_means(sums, counts), counts.astype(np.int64), sample=sample)
    if index is not None:
        own, movies = movies, np.full((*movies.shape[:2], cells.size), np.nan)
        movies[..., index.ravel()] = own
    bins = PairBins(cells, bin_edges)
    return Variogram(bins.edges, *_in_batches(bins, movies.reshape(*movies.shape[:2], *cells.shape), lags, work))


def empirical_variogram(
    field: ArrayLike,
    grid: Domain,
    bin_edges: ArrayLike,
    *,
    threads: int | None = None,
    progress: Progress = None,
) -> Variogram:
    """The :class:`Variogram` of all pairs of cells of ``field`` on ``grid``, between ``bin_edges`` in radians.

    NaN marks a missing cell. Leading axes are separate fields, each with its own variogram. Every cell of a pole's ring
    counts. On a region, a RingGrid or Points, more than five million pairs give way to those of a sample of the points.
    ``threads`` and ``progress`` are as for :class:`Simulator`.

    >>> v = empirical_variogram([[0, 0], [2, 2]], Grid(n_lat=2, n_lon=2), [0, 2, np.pi])
    >>> v.gamma.round(9), v.counts
    (array([1., 2.]), array([4, 2]))
    """
    fields, leading = _centred("field", field, grid, has_time=False)
    found = _of_movies(fields, grid, bin_edges, np.zeros(1, int), Work(threads, progress=progress))
    return replace(found, gamma=found.gamma.reshape(*leading, -1), counts=found.counts.reshape(*leading, -1))


def spacetime_variogram(
    movie: ArrayLike,
    grid: Domain,
    bin_edges: ArrayLike,
    lags: ArrayLike | None = None,
    *,
    threads: int | None = None,
    progress: Progress = None,
) -> SpaceTimeVariogram:
    """The :class:`SpaceTimeVariogram` of ``movie`` ``(..., n_times, *grid.shape)``, at the ``lags`` in steps; by
    default all.

    ``grid``, ``bin_edges``, ``threads`` and ``progress`` are as for :func:`empirical_variogram`. Lag 0 is the spatial
    margin, so ``lags=[0]`` gives both margins at little cost.
    """
    series, leading = _centred("movie", movie, grid, has_time=True)
    n_times = series.shape[1]
    wanted = range(n_times) if lags is None else np.ravel(lags)
    steps = np.array([checks.integer("lags", lag, 0, n_times - 1) for lag in wanted], int)
    found = _of_movies(series, grid, bin_edges, steps, Work(threads, progress=progress))

    present = ~np.isnan(series)
    if present.all():
        cross = series @ series.swapaxes(1, 2)
        own = np.broadcast_to(np.einsum("btt->bt", cross)[:, :, None], cross.shape)
        pairs = np.broadcast_to(float(grid.size), cross.shape)
    else:
        series, mask = np.where(present, series, 0), present.astype(float).swapaxes(1, 2)
        cross, own, pairs = series @ series.swapaxes(1, 2), series**2 @ mask, mask.swapaxes(1, 2) @ mask
    halves = np.maximum((own + own.swapaxes(1, 2)) / 2 - cross, 0)
    sums, cells = (np.stack([x.trace(lag, 1, 2) for lag in range(n_times)], axis=-1) for x in (halves, pairs))
    shape = (*leading, len(steps), len(found.centres))
    return SpaceTimeVariogram(
        found.bin_edges,
        found.gamma.reshape(shape),
        found.counts.reshape(shape),
        steps,
        pair_means(sums, cells).reshape(*leading, n_times),
        cells.astype(np.int64).reshape(*leading, n_times),
        sample=found.sample,
    )


def _distinct_pairs(bins: PairBins) -> Array:
    return bins.grid.n_lon * bins.neighbours(Work()).sum(axis=0) - bins.grid.size * bins.at_zero


def mean_distances(grid: Grid, bin_edges: ArrayLike, *, progress: Progress = None) -> Array:
    """The mean distance of the pairs of ``grid`` between ``bin_edges``, all in radians: where a bin's estimate belongs.

    ``progress`` is called with the fraction done.
    """
    bins = PairBins(grid, bin_edges)
    return pair_means(bins.totals(great_circle, 1, Work(progress=progress))[0], _distinct_pairs(bins))


def expected_variogram(
    model: SpatialModel | SpaceTimeModel,
    grid: Grid,
    bin_edges: ArrayLike,
    u: ArrayLike = 0.0,
    *,
    progress: Progress = None,
) -> Array:
    """The mean of ``model``'s γ over the pairs of ``grid`` in each bin, which is what the empirical variogram
    estimates.

    ``bin_edges`` are in radians. The model need not be isotropic. For a space-time model, ``u`` gives time lags (not
    steps), and the result has shape ``(*u.shape, bins)``. ``progress`` is called with the fraction done.
    """
    checks.instance("model", model, (SpatialModel, SpaceTimeModel), "a covariance model")
    bins, lags = PairBins(grid, bin_edges), checks.real_array("u", u)
    if isinstance(model, SpatialModel) and (lags.ndim or lags != 0):
        raise checks.refusal("u", u, "0 for a model on the sphere")
    if np.isnan(lags).any():
        raise checks.refusal("u", u, "time lags, of which none is missing")

    def gamma(lat1: Array, lat2: Array, dlon: Array) -> Array:
        if isinstance(model, SpaceTimeModel):
            return model.variogram(great_circle(lat1, lat2, dlon), lags.reshape(-1, 1, 1, 1))
        cross = model.between(lat1, lat2, dlon)
        if not model.symmetric:
            cross = (cross + model.between(lat1, lat2, -dlon)) / 2
        return (model.between(lat1, lat1, 0.0) + model.between(lat2, lat2, 0.0)) / 2 - cross

    # At another time, a cell also pairs with itself.
    pairs = _distinct_pairs(bins) + np.where(lags.reshape(-1, 1) != 0, grid.size * bins.at_zero, 0)
    return pair_means(bins.totals(gamma, lags.size, Work(progress=progress)), pairs).reshape(*lags.shape, -1)
