"""A fit and a comparison of families in words and rows, for the page and the command alike."""

from collections.abc import Sequence

import numpy as np

import simcore as sc
from simcore._for_app import Candidate
from viz_app.state.choices import UNITS, Unit
from viz_app.state.families import label_of, numbers_of

from .captions import model_title

FIT_COLUMNS = ("", "Estimate", "95% interval")
CALIBRATED = "The errors differ from place to place, so the error bars now follow those of the stations nearby."


def fit_heading(fit: sc.Fit) -> str:
    method = "maximum likelihood" if fit.method == "likelihood" else "least squares on the variogram"
    of = {None: "", "log": " to the logarithms", "sqrt": " to the square roots"}[fit.transform]
    of += ", less each place's mean and over its spread" * (fit.trend == "cells")
    return f"Fitted by {method}{of}: {model_title(fit.model)}."


def fit_rows(fit: sc.Fit, unit: Unit = UNITS["radians"]) -> list[tuple[str, str, str]]:
    """Each estimate's name, its value, and any 95% interval."""
    rows = []
    days = " days" if fit.data is not None and fit.data.calendar else ""
    for path, (spec, value) in numbers_of(fit.model).items():
        factor, suffix = (unit.per_radian, unit.suffix) if spec.radians else (1, days * spec.duration)
        ends = " to ".join(_number(factor * end, 3) for end in fit.intervals.get(path, ()))
        rows.append((label_of(path, spec), _number(factor * value, 4) + suffix, ends))
    if fit.trend == "latitude" and fit.data is not None:
        lat = (
            fit.data.lat
            if isinstance(fit.data, sc.Stations)
            else fit.data.grid.lat[fit.data.distinct.any(axis=-1).reshape(-1, fit.data.grid.n_lat).any(axis=0)]
        )
        rows += [
            (f"Mean at {at:.3g}°", _number(fit.mean_at(at).item(), 4), "")
            for at in np.linspace(lat.min(), lat.max(), 3)
        ]
    else:
        ends = " to ".join(
            _number(fit.mean + side * 2 * fit.errors["mean"], 3) for side in (-1, 1) if "mean" in fit.errors
        )
        rows.append(("Mean", _number(fit.mean, 4), ends))
    return rows + [(f"Slope in {name}", _number(slope, 4), "") for name, slope in fit.slopes.items()]


def _number(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):,.6g}"


def as_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """For a terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip() for name, *cells in rows]


def ranking_rows(candidates: Sequence[Candidate]) -> Sequence[tuple[str, ...]]:
    """The heading comes first."""
    in_time = candidates[0].validation.time is not None
    harder = [one.validation.next_step if in_time else one.validation.in_holes for one in candidates]
    return [("Family", "ΔAIC", "RMSE", "Coverage", "Next step" if in_time else "Holes")] + [
        (
            model_title(one.fit.model),
            f"{one.aic - min(other.aic for other in candidates):.1f}",
            f"{one.validation.rmse:.4g}",
            f"{one.validation.coverage:.1%}",
            f"{test.rmse:.4g}" if test else "–",
        )
        for one, test in zip(candidates, harder, strict=True)
    ]


def ranking_caption(candidates: Sequence[Candidate]) -> str:
    exact = all(one.fit.exact and one.validation.exact for one in candidates)
    caption = "Best first, by the likelihood (AIC). RMSE and the coverage of 95% intervals are from leaving each out."
    if candidates[0].validation.in_holes:
        caption = caption.replace(
            "(AIC)", "(AIC) and by predictions in holes like the map's gaps, whose RMSE stands last"
        )
    if candidates[0].validation.next_step:
        caption = caption.replace("(AIC)", "(AIC) and by predictions at any new station and at the next step")
    return caption if exact else f"{caption} With so many observations, these are approximate."
