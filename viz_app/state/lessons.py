"""The lessons, in order. Each is a preset, a claim, something to try, and one prediction to make.

``tests/app/lessons`` computes every claim made here from the numbers behind the lesson's picture.
"""

import math
from dataclasses import dataclass
from typing import Any

import simcore as sc

from .groups import DataOptions, MapOptions, Simulation, names_in
from .observed import example_series
from .settings import COLOURS, RUN, Settings

_RESET = (
    *RUN, *COLOURS, "pinned", "show", "point", "ring", "band", "hold", "cut", "degree", "twin", "apart", "plot",
    "gaussian", "tab", "bins", "reach", "projection", "zoom", "frame", "asking", "answer",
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
    shows_range: bool = False

    @property
    def tab(self) -> str:
        return self.changes.get("tab", "explore")


def series_settings(settings: Settings) -> dict[str, Any]:
    """Your data with the example in time, and the model that made it."""
    keys = (*names_in(DataOptions), *settings.data_space.keys(*names_in(Simulation), *names_in(MapOptions)))
    view = {"projection": "orthographic", "centre_lon": 10.0, "centre_lat": 49.5, "zoom": 6.0, "model": _REMEMBERING}
    own = {"data": example_series(), "regional": True, "estimate_mean": False}
    return settings.defaults(keys) | settings.data_space.keyed(view) | own


def lesson_settings(settings: Settings, key: str) -> dict[str, Any]:
    lesson = LESSONS[key]
    data = series_settings(settings) if lesson.tab == "data" else {}
    return settings.defaults(_RESET) | data | lesson.changes | {"lesson": key}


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
_FADING = sc.Gneiting(0.09, 1.0, 2.5, alpha=2, beta=1)
_REMEMBERING = sc.Separable(sc.Exponential(0.15), temporal=sc.ExponentialTime(3.0), variance=9.0)
#: Two of these fit side by side on any screen.
_GLOBES = {"projection": "orthographic"}

LESSONS = {
    "variogram": Lesson(
        "What a variogram is",
        "Each orange line joins two points whose distance falls in one bin, like the bright ring and its centre. Half "
        "their squared difference is one orange dot. The mean over all such pairs is the yellow dot.",
        "Drag the bin, or move along the chart. Points further apart differ more, so the cloud rises.",
        ("ring",),
        {"model": sc.Exponential(0.4), "point": (10.0, 10.0), "ring": 3, "bins": 15, "reach": 90.0},
        Question(
            "Halve every value. What happens to the dots?",
            ("They stay", "They halve", "They fall to a quarter"),
            2,
            "Every difference halves, and the variogram squares it.",
            {"model": sc.Exponential(0.4, variance=0.25)},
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
        shows_range=True,
    ),
    "roughness": Lesson(
        "Roughness",
        "Both maps have the same noise and the same practical range. They differ in how the variogram starts: a flat "
        "start gives a smooth field, and a steep one gives grain.",
        "Lower ν to 0.25. The scale c follows by itself to hold the range, and the two maps become one.",
        ("p.nu",),
        {"model": _matern(2.5), "pinned": _matern(0.25), "hold": True, "reach": 90.0, **_GLOBES},
        Question(
            "Zoom in with a grid twice as fine. In the smooth field, the squared difference of neighbours falls by "
            "three quarters. And in the rough one?",
            ("By 30%", "By half", "By three quarters"),
            0,
            "Halving the step helps it little, and so it goes on: the field is rough at every scale.",
            {"n_lat": 180, "n_lon": 360, "zoom": 2.0},
        ),
        shows_range=True,
    ),
    "nugget": Lesson(
        "What the nugget is",
        "A nugget is noise that no two points share, however close: an error of measurement, or detail finer than the "
        "grid. It shows as speckle. A point never differs from itself, so the variogram jumps from 0.",
        "Drag the nugget. The broad pattern stays, and the curve lifts by just that amount.",
        ("p.nugget",),
        {"model": _SMOOTH.replace(nugget=0.3), "reach": 60.0},
        Question(
            "Take the broad pattern away, and keep only the nugget. What is left of the variogram?",
            ("Nothing", "A flat line", "A lower rising curve"),
            1,
            "Far points now differ no more than neighbours do. Only the jump is left.",
            {"model": _SMOOTH.replace(nugget=0.3, variance=1e-6), "limits": "typed"},
        ),
    ),
    "ensemble": Lesson(
        "One draw and many",
        "The model's variogram is an average over all possible fields. A sphere holds only a few independent large "
        "features, so one field strays from it at long distances. About 95 draws in 100 stay inside the band.",
        "Press New draw a few times. Then lower c: more features fit, and the band narrows at long distances.",
        ("draw", "p.scale"),
        {"model": sc.Exponential(), "band": True, "reach": 120.0, "n_lat": 45, "n_lon": 90},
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
        "Each Legendre coefficient is a variance, so none may be negative. exp(−(θ/c)²) has a kink at the antipode, "
        "which raises and lowers them by turns. Being smooth at 0, its own fall fast, so the kink wins.",
        "Lower c to 0.5. The kink shrinks until a numerical check would miss it.",
        ("p.scale",),
        {
            "model": sc.PoweredExponential(2.0, 2, distance="chordal"),
            "tab": "how",
            "step": "spectrum",
            "gaussian": True,
        },
        Question(
            "The exponential, exp(−θ/c), has a kink at the antipode too. Are any of its coefficients negative?",
            ("Every other one", "The high ones", "None"),
            2,
            "Its sharp tip at 0 adds to every coefficient. That share falls as slowly as the kink's, and is larger.",
            {"model": sc.Exponential(2.0)},
        ),
    ),
    "harmonics": Lesson(
        "Why not spherical harmonics?",
        "Many methods add up spherical harmonics and stop at some degree. The second map is the exact field of the "
        "paper's Matérn, cut off in that way. It has lost its grain, and part of its variance.",
        "Raise the degree. Even at 80, more than a tenth of the variance is missing.",
        ("degree",),
        {
            "model": sc.PAPER_MODELS["matern"],
            "cut": True,
            "degree": 20,
            "n_lat": 120,
            "n_lon": 240,
            "reach": 90.0,
            **_GLOBES,
        },
        Question(
            "Degree 20 loses 26% of the variance. How much does twice that degree, with four times the terms, lose?",
            ("About 19%", "About 13%", "About 6%"),
            0,
            "With ν = ¼ the loss falls only as one over the square root of the degree. Our method has no degree.",
            {"degree": 40},
        ),
    ),
    "separable": Lesson(
        "Separable or not",
        "These are the large and the small features of one movie. In a separable model, all sizes fade at one rate. In "
        "Gneiting's, with β = 1, the small ones boil while the large ones drift.",
        "Play the movie, and watch one spot on each globe. Then lower β a little.",
        ("p.beta",),
        {"model": _FADING, "apart": True, "plot": "fading", "n_lat": 60, "n_lon": 120, "n_times": 24, **_GLOBES},
        Question(
            "β = 0 makes the model separable, and leaves its variograms in space and in time as they are. Which "
            "features change their pace?",
            ("The small ones", "The large ones", "Both"),
            2,
            "Small features now last longer and large ones fade sooner, so the curves meet. Play it again.",
            {"model": _FADING.replace(beta=0)},
        ),
    ),
    "kappa": Lesson(
        "What κ is for",
        "The FFT needs time to run in a circle, of 2κT steps. If correlation still falls half-way round, the circle "
        "has a kink there. Mending it adds flicker: frames differ more than the model says.",
        "Raise κ. By 4 the kink and the dots' error are too small to see. “Exact” asks for an error below 10⁻⁹, and "
        "each step cuts it only 5 to 60 times, so that takes 9.",
        ("kappa",),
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
    "forecast": Lesson(
        "What yesterday tells about today",
        "The stations last reported yesterday. Today's best guess is yesterday's map, paler: each day keeps 72% of the "
        "departure from the mean. The band widens until it is as if nothing had been observed.",
        "Play the movie on past the data. Then raise cₜ: the map fades and the band widens more slowly.",
        ("p.temporal.scale",),
        {"tab": "data", "place": (6.1, 51.1), "past": 7, "ahead": 10, "moment": 6},
        Question(
            "Halve cₜ. How much of yesterday's departure does today's forecast keep?",
            ("36%", "51%", "72%"),
            1,
            "One day now fades as much as two did, and 72% of 72% is 51%. The band ends as wide as before, but sooner.",
            {"data.model": _REMEMBERING.replace(temporal=sc.ExponentialTime(1.5)), "moment": 7},
        ),
    ),
}
