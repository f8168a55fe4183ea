"""The result of kriging."""

from collections.abc import Callable
from functools import cached_property

from simcore.support.checks import Array


class Kriging:
    """The best linear prediction ``mean`` of a field, and its ``variance``, which may be worked out on first use.

    ``level`` is the field's mean as given or estimated; with a trend, that is averaged over the observations.
    ``exact`` is False if there were too many observations for either, and ``notices`` then tells by how much.
    ``variance_draws`` counts the draws behind a variance that was estimated from some; :func:`krige` needs none.
    """

    def __init__(
        self,
        mean: Array,
        variance: Callable[[], Array],
        level: float,
        notices: tuple[str, ...],
        draws: int = 0,
        *,
        exact: bool = True,
    ) -> None:
        self.mean, self._variance, self.level, self.notices = mean, variance, level, notices
        self.variance_draws, self.exact = draws, exact

    @cached_property
    def variance(self) -> Array:
        return self._variance()
