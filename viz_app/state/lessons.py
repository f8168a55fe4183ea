"""Short lessons: each is a preset, a few sentences, and something to try."""

from dataclasses import dataclass
from typing import Any

import simcore as sc

from .settings import RUN, Settings

_RESET = (*RUN, "pinned", "show", "point", "band", "gaussian", "tab", "bins", "reach", "zoom", "frame")


@dataclass(frozen=True)
class Lesson:
    title: str
    text: str
    task: str
    changes: dict[str, Any]


def start_lesson(settings: Settings, key: str) -> None:
    settings.apply(**settings.defaults(_RESET) | LESSONS[key].changes | {"lesson": key})


LESSONS = {
    "range": Lesson(
        "Range",
        "The scale c sets how far apart two places can be and still resemble each other. The contours show the "
        "covariance with the yellow point. For this model it falls to 0.05 at three times c.",
        "Drag c. The noise stays the same, so features merge and grow while the variogram rises more slowly.",
        {"model": sc.Exponential(scale=0.2), "point": (10.0, 10.0)},
    ),
    "roughness": Lesson(
        "Roughness",
        "The variogram's shape near zero decides how rough a field looks. Both maps share their noise and their "
        "range. A variogram that starts flat gives a smooth field; one that starts steeply gives grain.",
        "Lower ν towards 0.25 and watch the start of the blue curve.",
        {
            "model": sc.Matern(0.169, 2.5, distance="chordal"),
            "pinned": sc.Matern(0.5, 0.25, distance="chordal"),
            "reach": 90.0,
        },
    ),
    "ensemble": Lesson(
        "One draw against the ensemble",
        "The model's variogram is an average over all possible fields. A sphere holds only a few independent large "
        "features, so one field's variogram strays from it at long distances. The band shows how far.",
        "Press New draw a few times. Raise M and N: the band stays. Lower c: it narrows.",
        {"model": sc.Exponential(), "band": True, "n_lat": 45, "n_lon": 90},
    ),
    "gaussian": Lesson(
        "Why not a Gaussian covariance?",
        "Each Legendre coefficient is the variance of one family of spherical harmonics, so none may be negative. "
        "exp(−(θ/c)²) with great-circle θ has negative ones (orange). With chordal distance it has none (blue).",
        "Lower c. The negative coefficients sink below rounding, so a numerical check would miss them.",
        {
            "model": sc.PoweredExponential(2.0, 2, distance="chordal"),
            "tab": "how",
            "step": "spectrum",
            "gaussian": True,
        },
    ),
    "kappa": Lesson(
        "What κ is for",
        "The FFT needs time to run in a circle, here of 2κT steps. If correlation has not died away half-way round, "
        "the circle has a kink and some eigenvalues turn negative. Dropping them causes the error in the status line.",
        "Raise κ and watch the error fall. Then tick Blend, or choose Auto. Step 7 of How it works shows why.",
        {"model": sc.PAPER_MODELS["cauchy-time"], "n_lat": 36, "n_lon": 72, "n_times": 20, "padding": "manual"},
    ),
    "separable": Lesson(
        "Separable or not",
        "A single frame has the same covariance in both movies. In the "
        "separable one (pinned), features of every size fade at one rate. In the other, small ones fade faster.",
        "Press Play and follow one large patch, then the fine detail, in each map.",
        {
            "model": sc.SpaceTimeMultiquadric(0.8, 0.5, temporal=sc.GaussianTime(scale=4)),
            "pinned": sc.Separable(sc.Multiquadric(0.8, 0.5), temporal=sc.CauchyTime(1.0)),
            "n_lat": 60,
            "n_lon": 120,
        },
    ),
}
