"""What Your data works out once for its data and trend: their variogram, to set beside any model's."""

from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import (
    Data,
    PairSums,
    Progress,
    Work,
    data_extent,
    data_variogram,
    lagged_sums,
    moments_of,
    prepare,
    sample_note,
    variation,
)
from viz_app.display.variograms import Margin, model_curve
from viz_app.state.choices import Bins

_BINS, _BINS_IN_TIME = 18, 12
#: In steps.
_LAGS = (0, 1, 4)
#: The data, the trend, the transform, and any fit that gives the trend.
Source = tuple[Data, str, str | None, sc.Fit | None]


@dataclass(frozen=True, eq=False)
class Summary:
    source: Source
    #: With one value for each place; but for a transform, which must come first, as they are.
    ready: Data
    #: What the model is to describe.
    varying: Data
    bins: Bins
    pairs: sc.Variogram | PairSums

    @classmethod
    def of(cls, source: Source, progress: Progress) -> "Summary":
        data, trend, transform, fit = source
        ready = data if transform else prepare(data)
        varying = fit.residuals() if fit else variation(ready, trend, transform)
        bins = Bins(_BINS if data.time is None else _BINS_IN_TIME, min(np.pi, max(data_extent(ready) * 0.75, 1e-7)))
        if data.time is None:
            return cls(source, ready, varying, bins, data_variogram(varying, bins.edges, progress=progress))
        step = moments_of(data)[1]
        sums = lagged_sums(varying, bins.edges, step * np.array(_LAGS), step, Work(progress=progress))
        return cls(source, ready, varying, bins, sums)

    def margins(self, run: sc.Run) -> dict[str, Margin]:
        """By name: one, or in time one for each lag."""
        found, trend = self.pairs, self.source[1]
        less = {"constant": "", "latitude": "less its trend", "cells": "standardised by place"}[trend]
        if isinstance(found, PairSums):
            return self._by_lag(run, found, ", ".join(filter(None, [less, found.sample])))
        curve = found.centres, np.full(_BINS, np.nan)
        if isinstance(run.model, sc.IsotropicModel):
            curve = model_curve(run.model, run.grid, self.bins)
        note = ", ".join(filter(None, [less, sample_note(self.varying)]))
        return {"Data": Margin(found.centres, found.gamma, found.counts, *curve, note)}

    def _by_lag(self, run: sc.Run, sums: PairSums, note: str) -> dict[str, Margin]:
        """Along a track, the pairs of a class have many lags, so the model's curve follows their mean."""
        assert isinstance(run.model, sc.SpaceTimeModel)
        data, theta, margins = self.source[0], self.bins.reach * np.linspace(1e-4, 1, 120) ** 2, {}
        gamma, distances, lags = (sums.mean(one)[:, :-1] for one in (sums.halves, sums.distances, sums.lags))
        for at, lag in enumerate(moments_of(data)[1] * np.array(_LAGS)):
            filled = sums.counts[at, :-1] > 0
            own = np.interp(theta, distances[at, filled], lags[at, filled]) if filled.any() else lag
            name = f"Lag {lag:.3g} d" if data.calendar else f"Lag {lag:,.6g}"
            curve = theta, run.model.variogram(theta, own)
            margins[name] = Margin(
                distances[at], gamma[at], sums.counts[at, :-1], *curve, note, f"Model, {name.lower()}"
            )
        return margins
