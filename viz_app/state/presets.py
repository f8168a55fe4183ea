"""The paper's settings, as changes to a page's."""

from typing import Any

import simcore as sc

from .settings import grid_settings

_STUDY = {
    **grid_settings(sc.Grid(30, 60, "paper")),
    "mean": 0.0,
    "n_times": 16,
    "time_step": 0.5,
    "padding": "auto",
    "blocks": "auto",
}
_ONE_DEGREE = {**_STUDY, **grid_settings(sc.Grid(180, 360)), "n_times": 81, "time_step": 0.1}
_TITLES = {
    "exponential": "Exponential",
    "generalized-cauchy": "Cauchy",
    "matern": "Matérn",
    "exponential-time": "Exponential time",
    "cauchy-time": "Cauchy time",
}
#: The five settings of the paper's simulation study.
STUDIES: dict[str, dict[str, Any]] = {_TITLES[key]: _STUDY | {"model": model} for key, model in sc.PAPER_MODELS.items()}
PRESETS: dict[str, dict[str, Any]] = {
    **{f"Paper: {title}": {"model": study["model"], "mean": 0.0} for title, study in STUDIES.items()},
    "Paper: 1° field": _ONE_DEGREE | {"model": sc.PAPER_MODELS["exponential"]},
    "Paper: movie 1 (1°, 81 steps)": _ONE_DEGREE | {"model": sc.PAPER_MODELS["exponential-time"]},
    "Paper: movie 2 (1°, 81 steps)": _ONE_DEGREE | {"model": sc.PAPER_MODELS["cauchy-time"]},
    "Gaussian (chordal)": {"model": sc.PoweredExponential(0.3, 2, distance="chordal"), "mean": 0.0},
    "Smooth Matérn (chordal)": {"model": sc.Matern(0.15, 1.5, distance="chordal"), "mean": 0.0},
}
