"""The paper's simulation study for any run: its numbers as tables, ready to plot or to save as CSV."""

import csv
import io
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import simcore as sc
from viz_app.display.variograms import Margin, bin_distances, model_curve, time_curve
from viz_app.state.choices import Bins

#: The residual surface is computed at no more time lags than this.
_MAX_LAGS = 16
_REPORT_EVERY = 0.4


@dataclass(frozen=True, eq=False)
class Curves:
    """One variogram for each draw, with the ``expected`` value of each bin. ``margin.gamma`` is their mean."""

    margin: Margin
    curves: np.ndarray
    expected: np.ndarray

    @property
    def residual(self) -> np.ndarray:
        return self.margin.gamma - self.expected

    @property
    def standard_error(self) -> np.ndarray:
        return self.curves.std(axis=0) / np.sqrt(max(len(self.curves) - 1, 1))

    def table(self, x_name: str) -> dict[str, np.ndarray]:
        columns = {
            x_name: self.margin.x,
            "pairs": self.margin.pairs,
            "expected": self.expected,
            "mean": self.margin.gamma,
        }
        columns |= {"residual": self.residual, "standard_error": self.standard_error}
        return columns | {f"draw_{index}": curve for index, curve in enumerate(self.curves)}


@dataclass(frozen=True, eq=False)
class Study:
    """``surface`` is the mean variogram less its expectation, by ``lags`` and bin, from ``surface_pairs`` pairs."""

    run: sc.Run
    bins: Bins
    embedding: sc.Embedding
    space: Curves
    time: Curves | None = None
    lags: np.ndarray = field(default_factory=lambda: np.zeros(1))
    surface: np.ndarray | None = None
    surface_pairs: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """Global envelopes by sampler, and the p-value for their agreement if there are two."""

    envelopes: dict[str, sc.Envelope]
    p_value: float | None


def run_study(
    run: sc.Run,
    simulator: Any,
    bins: Bins,
    draws: int,
    progress: Callable[[float], None] | None = None,
    partial: Callable[[Study], None] | None = None,
) -> Study:
    """The variograms of ``draws`` fields. ``partial`` receives the study so far, a few times a second."""
    steps = np.arange(0, run.n_times, -(-run.n_times // _MAX_LAGS))
    lags = run.time_step * steps if run.has_time else 0.0
    expected = sc.expected_variogram(
        run.model, run.grid, bins.edges, lags, progress=progress and (lambda _: progress(0))
    )
    x, curve, batches = bin_distances(run.grid, bins), model_curve(run.model, run.grid, bins), list[Any]()

    def summary() -> Study:
        gamma, pairs = np.concatenate([batch.gamma for batch in batches]), batches[0].counts[0]
        if not isinstance(run.model, sc.SpaceTimeModel):
            return Study(
                run, bins, simulator.embedding, Curves(Margin(x, gamma.mean(axis=0), pairs, *curve), gamma, expected)
            )
        mean, series = gamma.mean(axis=0), np.concatenate([batch.temporal[:, 1:] for batch in batches])
        u = run.time_step * np.arange(1, run.n_times)
        in_time = Margin(u, series.mean(axis=0), batches[0].temporal_counts[0, 1:], *time_curve(run))
        return Study(
            run, bins, simulator.embedding, Curves(Margin(x, mean[0], pairs[0], *curve), gamma[:, 0], expected[0]),
            Curves(in_time, series, run.model.variogram(0.0, u)), np.asarray(lags), mean - expected, pairs,
        )  # fmt: skip

    due = 0.0
    for batch in sc.variogram_batches(simulator, bins.edges, draws, lags=steps, seed=run.seed, progress=progress):
        batches.append(batch)
        if partial and time.perf_counter() > due:
            partial(summary())
            due = time.perf_counter() + _REPORT_EVERY
    return summary()


def compare_with_dense(study: Study, progress: Callable[[float], None] | None = None) -> Comparison:
    """Where the grid is small enough, repeat a spatial study with the dense Cholesky sampler."""
    run, sets = study.run, {"circulant": study.space.curves}
    if np.isnan(study.space.curves).all():
        return Comparison({}, None)
    if isinstance(run.model, sc.SpatialModel) and run.grid.size <= sc.MAX_DENSE_POINTS:
        dense, draws = sc.DenseSimulator(run.model, run.grid), len(study.space.curves)
        batches = sc.variogram_batches(dense, study.bins.edges, draws, seed=run.seed, progress=progress)
        sets["dense"] = np.concatenate([batch.gamma for batch in batches])
    p_value = sc.permutation_test(sets["circulant"], sets["dense"], seed=run.seed) if "dense" in sets else None
    return Comparison({name: sc.rank_envelope(curves) for name, curves in sets.items()}, p_value)


def as_csv(columns: Mapping[str, ArrayLike]) -> bytes:
    """NaN becomes an empty cell."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(columns)
    for row in zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True):
        writer.writerow("" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row)
    return stream.getvalue().encode()
