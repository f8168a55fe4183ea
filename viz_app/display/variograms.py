"""A draw's variograms beside its model's, ready to plot on the page or in a file."""

import functools
import math
from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import Data, PairSums, Progress, Work, lagged_sums, moments_of
from viz_app.state.choices import UNITS, Bins

#: The variogram of all pairs costs as M²·N, so of more rings than this only some are taken.
_MOST_RINGS, _RINGS_TAKEN = 256, 160
#: Of data in time, the variogram is shown at these lags, in steps.
_LAGS = np.array([0, 1, 4])


def distance_label(units: str) -> str:
    return f"Distance θ ({UNITS[units].symbol})"


@functools.lru_cache(maxsize=64)
def bin_distances(grid: sc.Grid, bins: Bins) -> np.ndarray:
    """Where each bin is plotted: at the mean distance of its pairs, or its centre if it has none."""
    means, edges = sc.mean_distances(grid, bins.edges), bins.edges
    return np.where(np.isnan(means), (edges[1:] + edges[:-1]) / 2, means)


@dataclass(frozen=True, eq=False)
class Margin:
    """Estimates ``gamma`` from ``pairs`` pairs at ``x``, and the model's curve."""

    x: np.ndarray
    gamma: np.ndarray
    pairs: np.ndarray
    model_x: np.ndarray
    model_gamma: np.ndarray
    #: Which of the rings the pairs are from, if not all.
    note: str = ""
    #: What to call the curve, if not the usual.
    model_name: str = ""


def _along(bins: Bins) -> np.ndarray:
    """The distances of a curve's points, which crowd where it bends most."""
    return bins.reach * np.linspace(1e-4, 1, 120) ** 2


def model_curve(model: sc.Model, grid: sc.Grid, bins: Bins) -> tuple[np.ndarray, np.ndarray]:
    """γ(θ); for a model that is not isotropic, each bin's true expected value on this grid."""
    if isinstance(model, sc.IsotropicModel | sc.SpaceTimeModel):
        return _along(bins), model.variogram(_along(bins))
    assert isinstance(model, sc.SpatialModel)
    return bin_distances(grid, bins), sc.expected_variogram(model, grid, bins.edges)


def time_curve(run: sc.Run) -> tuple[np.ndarray, np.ndarray]:
    assert isinstance(run.model, sc.SpaceTimeModel)
    lags = run.time_step * max(run.n_times - 1, 1) * np.linspace(1e-4, 1, 200) ** 2
    return lags, run.model.variogram(0.0, lags)


def thinned(run: sc.Run) -> tuple[sc.Run, slice]:
    """The run on the evenly spread rings that its variogram is taken from, and which those are."""
    grid = run.grid
    if grid.n_lat <= _MOST_RINGS:
        return run, slice(None)
    step = math.ceil(grid.n_lat / _RINGS_TAKEN)
    rings = slice((grid.n_lat - 1) % step // 2, None, step)
    return run.replace(grid=sc.Grid.from_axes(grid.lat[rings], grid.lon)), rings


def rings_note(run: sc.Run) -> str:
    step = thinned(run)[1].step
    return f"1 ring in {step}" if step else ""


def margins(run: sc.Run, values: np.ndarray, bins: Bins, progress: Progress = None) -> list[Margin]:
    """The variogram in space, followed for a movie by that in time."""
    note, (run, rings) = rings_note(run), thinned(run)
    values = values[..., rings, :]
    x, curve = bin_distances(run.grid, bins), model_curve(run.model, run.grid, bins)
    if not run.has_time:
        found = sc.empirical_variogram(values, run.grid, bins.edges, progress=progress)
        return [Margin(x, found.gamma, found.counts, *curve, note)]
    both = sc.spacetime_variogram(values, run.grid, bins.edges, [0], progress=progress)
    return [Margin(x, both.gamma[0], both.counts[0], *curve, note), time_margin(run, both, note)]


def time_margin(run: sc.Run, found: sc.SpaceTimeVariogram, note: str = "") -> Margin:
    lags = run.time_step * np.arange(1, run.n_times)
    return Margin(lags, found.temporal[1:], found.temporal_counts[1:], *time_curve(run), note)


def lag_sums(data: Data, bins: Bins, progress: Progress = None) -> PairSums:
    step = moments_of(data)[1]
    return lagged_sums(data, bins.edges, step * _LAGS, step, Work(progress=progress))


def lag_margins(data: Data, sums: PairSums, model: sc.Model, bins: Bins, note: str = "") -> dict[str, Margin]:
    """By their lags' names. Along a track the pairs of a class have many lags, so the curve follows their mean."""
    assert isinstance(model, sc.SpaceTimeModel)
    theta, note, margins = _along(bins), ", ".join(filter(None, [note, sums.sample])), {}
    gamma, distances, lags = (sums.mean(one)[:, :-1] for one in (sums.halves, sums.distances, sums.lags))
    for at, lag in enumerate(moments_of(data)[1] * _LAGS):
        counts, name = sums.counts[at, :-1], f"Lag {lag:.3g} d" if data.calendar else f"Lag {lag:,.6g}"
        own = np.interp(theta, distances[at, counts > 0], lags[at, counts > 0]) if counts.any() else lag
        curve = theta, model.variogram(theta, own)
        margins[name] = Margin(distances[at], gamma[at], counts, *curve, note, f"Model, {name.lower()}")
    return margins
