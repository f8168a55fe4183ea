"""The result of kriging, and its maps with how accurate each is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.embedding import Embedding

from ..transforms import restored


class Kriging:
    """What :func:`krige` returns: the predicted ``mean`` and its ``variance``, as arrays in the shape of the map.

    Both are in the data's own units. ``level`` is the field's mean as given or estimated, averaged over the
    observations; with a transform, it is that of the transformed values. ``exact`` is False if there were too many
    observations for an exact answer, and ``notices`` then tells by how much it may be off.

    ``variance_draws`` counts the ``draws`` behind a variance that was estimated from some; :func:`krige` needs none.
    """

    def __init__(
        self, mean: Array, variance: Callable[[], Array], level: float, notices: tuple[str, ...], draws: int = 0
    ) -> None:
        self.mean, self._variance, self.level, self.notices = mean, variance, level, notices
        self.variance_draws = draws
        self._doubts: dict[str, str] = {}
        #: For transformed data: the transform, and the kriging of its values.
        self._gaussian: tuple[str, Kriging] | None = None

    @property
    def exact(self) -> bool:
        """Whether neither the mean nor the variance is approximate."""
        return not self._doubts

    @cached_property
    def variance(self) -> Array:
        """Of the prediction's error, in the data's units squared. It may be worked out on first use."""
        return self._variance()

    def quantile(self, probability: float) -> Array:
        """The map of values that the field stays below with this ``probability``, in the data's own units."""
        z = special.ndtri(checks.real("probability", probability, checks.Interval(0, 1)))
        transform, gaussian = self._gaussian or (None, self)
        return restored(gaussian.mean + z * np.sqrt(gaussian.variance), transform)


@dataclass(frozen=True)
class KrigingAccuracy(Embedding):
    """What stands in place of an embedding for a kriged map, which draws nothing."""

    doubt: str = ""

    def __str__(self) -> str:
        return "exact" if self.exact else f"approximate: {self.doubt}"


def mark_approximate(kriging: Kriging, statistic: str, doubt: str) -> None:
    """``doubt`` tells in a few words how large the error of the "mean" or the "sd" is."""
    kriging._doubts[statistic] = doubt


def variance_doubt(excess: float) -> str:
    return f"the variance is off by up to {excess:.1%}"


def kriged_map(kriging: Kriging, statistic: str) -> tuple[Array, KrigingAccuracy]:
    """The "mean" or the "sd"."""
    values = kriging.mean if statistic == "mean" else kriging.variance**0.5
    doubt = kriging._doubts.get(statistic, "")
    return values, KrigingAccuracy(kappa=1, exact=not doubt, max_error=0.0, doubt=doubt)
