"""A fit and a comparison of families in words and rows, for the page and the command alike."""

from collections.abc import Sequence

import numpy as np

import simcore as sc
from simcore._for_app import Candidate

from .captions import model_title, symbol

RANKING_COLUMNS = ("Family", "ΔAIC", "RMSE", "Coverage")


def _estimate(name: str, value: float, error: float | None) -> str:
    return f"{name} = {value:.4g}" + ("" if error is None else f" ± {error:.2g}")


def fit_summary(fit: sc.Fit) -> str:
    """Such as "Fitted by maximum likelihood. Exponential: c = 0.05 ± 0.028, …"."""
    method = "maximum likelihood" if fit.method == "likelihood" else "least squares on the variogram"
    numbers = [
        _estimate(symbol(spec.label), getattr(fit.model, name), fit.errors.get(name))
        for name, spec in fit.model.parameters().items()
    ]
    mean = _estimate("mean", fit.mean, fit.errors.get("mean"))
    if fit.trend != "constant" and fit.data is not None:
        lat = fit.data.lat if isinstance(fit.data, sc.Stations) else fit.data.to_stations().lat
        ends = np.linspace(lat.min(), lat.max(), 3)
        mean = "the mean is " + ", ".join(f"{fit.mean_at(at):.4g} at {at:.3g}°" for at in ends)
    return f"Fitted by {method}. {model_title(fit.model)}: {', '.join(numbers)}; {mean}."


def ranking_rows(candidates: Sequence[Candidate]) -> list[tuple[str, ...]]:
    return [
        (
            model_title(one.fit.model),
            f"{one.aic - candidates[0].aic:.1f}",
            f"{one.validation.rmse:.4g}",
            f"{one.validation.coverage:.1%}",
        )
        for one in candidates
    ]


def ranking_caption(candidates: Sequence[Candidate]) -> str:
    exact = all(one.fit.exact and one.validation.exact for one in candidates)
    caption = "Best first, by the likelihood (AIC). RMSE and the coverage of 95% intervals are from leaving each out."
    return caption if exact else f"{caption} With so many observations, these are approximate."
