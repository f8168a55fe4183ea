"""The lessons, in order. Each is a preset, a claim, something to try, and one prediction to make.

``tests/app/lessons`` computes every claim made here from the numbers behind the lesson's picture.
"""

import math
from dataclasses import dataclass
from typing import Any

import simcore as sc

from .settings import COLOURS, RUN, Settings

_RESET = (
    *RUN, *COLOURS, "pinned", "show", "point", "ring", "band", "hold", "cut", "degree", "twin", "plot", "gaussian",
    "tab", "bins", "reach", "zoom", "frame", "present", "asking", "answer",
)  # fmt: skip


@dataclass(frozen=True)
class Question:
    """Once the student has chosen, ``changes`` are made to the lesson's preset, and ``reason`` tells what they show."""

    prompt: str
    options: tuple[str, ...]
    right: int
    reason: str
    changes: dict[str, Any]


@dataclass(frozen=True)
class Lesson:
    """``controls`` are the keys of those that stay in view. The first is the one to move."""

    title: str
    text: str
    task: str
    controls: tuple[str, ...]
    changes: dict[str, Any]
    question: Question

    @property
    def tab(self) -> str:
        return self.changes.get("tab", "explore")


def lesson_settings(settings: Settings, key: str) -> dict[str, Any]:
    return settings.defaults(_RESET) | LESSONS[key].changes | {"lesson": key}


def start_lesson(settings: Settings, key: str) -> None:
    settings.apply(**lesson_settings(settings, key))


def ask(settings: Settings, key: str, answer: int | None = None) -> None:
    """Pose the lesson's question beside its preset, or with an ``answer``, show what happens."""
    outcome = {} if answer is None else LESSONS[key].question.changes
    settings.apply(**lesson_settings(settings, key) | outcome | {"asking": True, "answer": answer})


def _matern(nu: float) -> sc.Matern:
    """With a practical range of 45°."""
    model = sc.Matern(nu=nu, distance="chordal")
    return model.replace(scale=sc.solve_scale(model, math.radians(45)))


_SMOOTH = sc.Matern(0.15, 2.5, distance="chordal")
_FADING = sc.SpaceTimeMultiquadric(0.8, 0.5, temporal=sc.GaussianTime(4))

LESSONS = {
    "variogram": Lesson(
        "What a variogram is",
        "Take all pairs of points whose distance falls in one bin, square the difference within each pair, and halve "
        "the mean. That is one dot. The bright ring holds the points that this bin pairs with the yellow one.",
        "Move along the dots, or drag the bin. A wider ring holds values less like its centre, so the dots rise.",
        ("ring",),
        {"model": sc.Exponential(0.4), "point": (10.0, 10.0), "ring": 3, "bins": 15, "reach": 90.0},
        Question(
            "Add 2 to every value. What happens to the dots?",
            ("They rise by 2", "They rise by 4", "They stay"),
            2,
            "A constant cancels in every difference. Only the numbers on the colour bar have changed.",
            {"mean": 2.0},
        ),
    ),
    "range": Lesson(
        "Range",
        "The scale c sets how far apart two places can be and still resemble each other. The contours show the "
        "covariance with the yellow point. It falls to 0.05 at three times c, which is the practical range.",
        "Raise c. The noise stays the same, so features merge and grow while the variogram rises more slowly.",
        ("p.scale",),
        {"model": sc.Exponential(scale=0.2), "point": (10.0, 10.0)},
        Question(
            "Double c. What happens to the height at which the model's variogram levels off?",
            ("It doubles", "It stays", "It halves"),
            1,
            "That height is the variance. The curve only takes twice the distance to get there.",
            {"model": sc.Exponential(scale=0.4)},
        ),
    ),
    "roughness": Lesson(
        "Roughness",
        "Both maps have the same noise and the same practical range. They differ in how the variogram starts: a flat "
        "start gives a smooth field, and a steep one gives grain.",
        "Lower ν to 0.25. The scale c follows by itself to hold the range, and the two maps become one.",
        ("p.nu", "hold"),
        {"model": _matern(2.5), "pinned": _matern(0.25), "hold": True, "reach": 90.0},
        Question(
            "Zoom in on both maps with a grid twice as fine. Does the rough field turn smooth?",
            ("Yes, like the other", "No, it stays grainy"),
            1,
            "Halving the step cuts the squared difference of neighbours by only about 30% in the rough field, and to "
            "a quarter in the smooth one. It is rough at every scale.",
            {"n_lat": 180, "n_lon": 360, "zoom": 2.0},
        ),
    ),
    "nugget": Lesson(
        "What the nugget is",
        "A nugget is noise that no two points share, however close: an error of measurement, or detail finer than the "
        "grid. It shows as speckle, and as a jump at the very start of the variogram.",
        "Drag the nugget. The broad pattern stays, and the whole variogram lifts by just that amount.",
        ("p.nugget",),
        {"model": _SMOOTH.replace(nugget=0.3), "reach": 60.0},
        Question(
            "Make the grid twice as fine, so that neighbours lie closer. What happens to the jump?",
            ("It halves", "It stays"),
            1,
            "Each new point brings noise of its own, so the speckle is finer but no weaker.",
            {"n_lat": 180, "n_lon": 360},
        ),
    ),
    "ensemble": Lesson(
        "One draw against the ensemble",
        "The model's variogram is an average over all possible fields. A sphere holds only a few independent large "
        "features, so one field strays from it at long distances. About 95 draws in 100 stay inside the band.",
        "Press New draw a few times. Then lower c: more features fit, and the band narrows at long distances.",
        ("draw", "p.scale"),
        {"model": sc.Exponential(), "band": True, "n_lat": 45, "n_lon": 90},
        Question(
            "Use four times as many points. What happens to the band's width?",
            ("It falls to a quarter", "It halves", "It stays about the same"),
            2,
            "More points describe the same few features more finely. They add no new ones.",
            {"n_lat": 90, "n_lon": 180},
        ),
    ),
    "gaussian": Lesson(
        "Why not a Gaussian covariance?",
        "Each Legendre coefficient is the variance of one degree of spherical harmonics, so none may be negative. "
        "exp(−(θ/c)²) with great-circle θ has negative ones (orange). With chordal distance it has none (blue).",
        "Lower c to 0.5. The negative coefficients sink below rounding, so a numerical check would miss them.",
        ("p.scale",),
        {
            "model": sc.PoweredExponential(2.0, 2, distance="chordal"),
            "tab": "how",
            "step": "spectrum",
            "gaussian": True,
        },
        Question(
            "Raise c to 3, so that the function is still steep at the antipode. Are its negative coefficients gone?",
            ("Yes", "No"),
            1,
            "A slope at θ = π is a kink on the sphere, and that kink makes every other coefficient negative.",
            {"model": sc.PoweredExponential(3.0, 2, distance="chordal")},
        ),
    ),
    "harmonics": Lesson(
        "Why not spherical harmonics?",
        "Many methods add up spherical harmonics and stop at some degree. The second map is the exact field of the "
        "paper's Matérn, cut off in that way. It has lost its grain, and its variogram lies too low.",
        "Raise the degree. Even at 80, more than a tenth of the variance is missing.",
        ("degree",),
        {"model": sc.PAPER_MODELS["matern"], "cut": True, "degree": 20, "n_lat": 120, "n_lon": 240, "reach": 90.0},
        Question(
            "Degree 20 loses 26% of the variance. How much does twice that degree, with four times the terms, lose?",
            ("About 19%", "About 13%", "About 6%"),
            0,
            "With ν = ¼ the loss falls only as the square root of the degree. Circulant embedding has no degree.",
            {"degree": 40},
        ),
    ),
    "separable": Lesson(
        "Separable or not",
        "Both movies have the same covariance within a frame, and the same at one place over time. In the separable "
        "one, features of every size fade at one rate. In the other, small ones fade faster than large ones.",
        "Play the movies. Then raise the time scale: all three curves stretch alike.",
        ("p.temporal.scale", "plot"),
        {"model": _FADING, "twin": True, "plot": "fading", "n_lat": 48, "n_lon": 96, "n_times": 30},
        Question(
            "Can the model's variograms in space and in time tell the two movies apart?",
            ("Yes, the one in time can", "No"),
            1,
            "The solid and the dashed curves coincide. The two differ only where distance and time lag meet.",
            {"plot": "margins"},
        ),
    ),
    "kappa": Lesson(
        "What κ is for",
        "The FFT needs time to run in a circle, here of 2κT steps. If correlation has not died away half-way round, "
        "the circle has a kink. Mending that adds flicker: frames differ more than the model says.",
        "Raise κ until the dots meet the curve, and on until the status line says “exact”.",
        ("kappa", "blend", "padding"),
        {
            "model": sc.Poisson(3, temporal=sc.GaussianTime(2)),
            "plot": "realised",
            "n_lat": 36,
            "n_lon": 72,
            "n_times": 10,
            "padding": "manual",
        },
        Question(
            "Keep κ = 1, but make the movie ten times as long. What happens to the flicker?",
            ("It grows", "It stays", "It goes"),
            2,
            "What counts is the circle's length, 2κT. A long movie outlasts its own correlation and needs no padding.",
            {"n_times": 100},
        ),
    ),
}
