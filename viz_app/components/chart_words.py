"""A chart in words, for those who cannot see it."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike


def _course(layer: Mapping[str, ArrayLike]) -> str:
    if "image" in layer:
        values = np.ravel(layer["image"])
        values = values[np.isfinite(values)]
        return f"values from {values.min():.3g} to {values.max():.3g}" if values.size else "no values"
    x, y = (np.asarray(layer[axis], float) for axis in "xy")
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    if not x.size:
        return "no values"
    if x.size > 1 and not np.ptp(x):
        return f"at {x[0]:.3g}"
    if (np.diff(x) <= 0).any():  # a band, or many curves
        return f"between {y.min():.3g} and {y.max():.3g}"
    middle = np.abs(x - (x[0] + x[-1]) / 2).argmin()
    return ", ".join(f"{y[at]:.3g} at {x[at]:.3g}" for at in dict.fromkeys([0, middle, len(x) - 1]))


def chart_in_words(
    title: str, axes: tuple[str, str], data: Mapping[str, Mapping[str, ArrayLike]], labels: Mapping[str, str]
) -> str:
    """The title, the axes, and the start, middle and end of each labelled layer; with no labels, of every layer."""
    named = {labels[name]: layer for name, layer in data.items() if name in labels}
    courses = [f"{label}: {_course(layer)}." for label, layer in named.items()]
    courses = courses or [f"{_course(layer).capitalize()}." for name, layer in data.items() if name != "borders"]
    return " ".join([f"Chart: {' '.join(title.splitlines())}. {axes[1]} against {axes[0]}.", *courses])
