"""The result of kriging."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from simcore.support.checks import Array


class Kriging:
    """The best linear prediction ``mean`` of a field, its ``variance``, and the constant ``level`` used.

    With more than 5,000 observed cells, ``variance`` is estimated on first use from ``variance_draws``
    conditional draws, and each value has a relative standard error of √(2 / variance_draws). Otherwise
    it is exact and ``variance_draws`` is 0.
    """

    def __init__(
        self, mean: Array, variance: Callable[[], Array], level: float, notices: tuple[str, ...], draws: int = 0
    ) -> None:
        self.mean, self._variance, self.level, self.variance_draws = mean, variance, level, draws
        estimated = (
            f"The variance is approximate: it is estimated from {draws} conditional draws, with a standard error "
            f"of {np.sqrt(2 / max(draws, 1)):.0%} in each cell."
        )
        self.notices = (*notices, estimated) if draws else notices

    @cached_property
    def variance(self) -> Array:
        return self._variance()
