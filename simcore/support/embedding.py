"""What "exact" means, and the report of how well a simulator realises its model."""

from dataclasses import dataclass

import numpy as np

from .checks import Array

#: "Exact" means that no realised covariance is further than this, times the variance, from the model's.
EXACT = 1e-9


@dataclass(frozen=True)
class Embedding:
    """How well a simulator realises its model.

    - ``max_error``: the largest difference between a realised covariance and the model's, in the units of the variance.
      With "neighbours", it is that of a few points.
    - ``exact``: whether that is within 1e-9 of the variance.
    - ``kappa``, ``blended``: the padding of the time circle, and whether it was eased. Without a circle, κ is 1.
    - ``min_eigenvalue``: the most negative eigenvalue that had to be dropped, or 0.
    - ``relative_error``: the most by which a movie's variogram in time is off, as a share of the model's. At 1, frames
      differ twice as much as they should.
    - ``blocks``: "full", "banded", "dense" or "neighbours".
    """

    kappa: int
    exact: bool
    max_error: float
    blended: bool = False
    min_eigenvalue: float = 0.0
    relative_error: float = 0.0
    blocks: str = "full"

    def __str__(self) -> str:
        if self.exact:
            return "exact"
        words = f"approximate: covariances are off by up to {self.max_error:.2g}"
        if not self.relative_error:
            return words
        percent = f"{self.relative_error:,.0%}" if self.relative_error >= 0.1 else f"{100 * self.relative_error:.2g}%"
        return f"{words}, and the variogram in time by {percent}"


def relative_error(realised: Array, wanted: Array) -> float:
    """Of a variogram, over the lags at which the model's is not zero."""
    moving = wanted > 0
    return float(np.abs(realised[moving] / wanted[moving] - 1).max(initial=0))
