"""What Your data works out once for its data and trend: their variogram, to set beside any model's."""

from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import (
    Data,
    PairSums,
    Progress,
    data_extent,
    data_variogram,
    prepare,
    sample_note,
    variation,
)
from viz_app.display.variograms import Margin, lag_margins, lag_sums, model_curve
from viz_app.state.choices import Bins

_BINS, _BINS_IN_TIME = 18, 12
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
        return cls(source, ready, varying, bins, lag_sums(varying, bins, progress))

    def margins(self, run: sc.Run) -> dict[str, Margin]:
        """By name: one, or in time one for each lag."""
        found, trend = self.pairs, self.source[1]
        less = {"constant": "", "latitude": "less its trend", "cells": "standardised by place"}[trend]
        if isinstance(found, PairSums):
            return lag_margins(self.source[0], found, run.model, self.bins, less)
        curve = found.centres, np.full(_BINS, np.nan)
        if isinstance(run.model, sc.IsotropicModel):
            curve = model_curve(run.model, run.grid, self.bins)
        note = ", ".join(filter(None, [less, sample_note(self.varying)]))
        return {"Data": Margin(found.centres, found.gamma, found.counts, *curve, note)}
