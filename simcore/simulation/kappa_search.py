"""The search for the smallest κ that makes Algorithm 2 exact, or failing that, for the least harmful."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

from simcore.circulant.algorithm2_spacetime import Algorithm2
from simcore.circulant.spectra.few_lags import FewLags
from simcore.circulant.spectra.rings import Rings
from simcore.circulant.spectra.time_circle import TimeWrap
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.embedding import EXACT
from simcore.support.work import Work

#: Where nothing is exact, a larger κ must lessen the error by more than this factor to be worth its cost.
_WORTH_MORE = 1.2
#: A probe has this many rows, and a second one this share of the grid's.
_FEWEST_ROWS, _PROBED_SHARE = 3, 5


def _ladder(start: int, largest: int) -> Iterator[int]:
    kappa = start
    while kappa < largest:
        yield kappa
        kappa += 1 if kappa < 8 else kappa // 2
    yield largest


class KappaSearch:
    """A wrap is first tried on a few of the rings. Their covariance is a principal submatrix of the whole, so where it
    is indefinite the whole is too, and the wrap is rejected at a small fraction of the cost."""

    def __init__(
        self,
        model: SpaceTimeModel,
        rings: Rings,
        wrap: Callable[[int, bool], TimeWrap],
        set_up: Callable[[FewLags], Algorithm2],
        work: Work,
    ) -> None:
        self._model, self._wrap, self._set_up, self._work = model, wrap, set_up, work.part(0, 0)
        self._allowed = EXACT * model.sill
        heights = (_FEWEST_ROWS, rings.height // _PROBED_SHARE)
        self._probes = [rings.thinned(height) for height in heights if height >= _FEWEST_ROWS]
        self._lags = functools.lru_cache(maxsize=2)(lambda wrap: FewLags(model, wrap, rings.shortest))
        self._errors: dict[tuple[TimeWrap, Rings], tuple[float, float]] = {}

    def run(self, blends: Sequence[bool], limits: Sequence[int]) -> Algorithm2:
        """``blends`` are the kinds of wrap that may be used, and ``limits`` the largest κ. The preferred come first.

        A later limit is used only for a κ that is exact.
        """
        starts = [1, *(limit + 1 for limit in limits)]
        for (start, largest), blend in itertools.product(zip(starts, limits, strict=False), blends):
            if found := self._cheapest_exact(blend, start, largest):
                return found
        # An error in the covariance hides what matters here: how much frames differ, against how much they should.
        wraps = [self._wrap(kappa, blend) for kappa in _ladder(1, limits[0]) for blend in blends]
        harm = {wrap: self._probed(wrap, self._probes[0])[1] for wrap in wraps}
        good_enough = [wrap for wrap in wraps if harm[wrap] <= _WORTH_MORE * min(harm.values())]
        cheapest = [wrap for wrap in good_enough if wrap.kappa == good_enough[0].kappa]
        return self._set_up(self._lags(min(cheapest, key=harm.__getitem__)))

    def _probed(self, wrap: TimeWrap, probe: Rings) -> tuple[float, float]:
        """The error in the covariance, and the relative one in the variogram."""
        if (wrap, probe) not in self._errors:
            tried = Algorithm2(self._model, probe, self._lags(wrap), self._work).embedding
            self._errors[wrap, probe] = tried.max_error, tried.relative_error or tried.max_error
        return self._errors[wrap, probe]

    def _promises(self, kappa: int, blend: bool) -> bool:
        return all(self._probed(self._wrap(kappa, blend), probe)[0] <= self._allowed for probe in self._probes)

    def _first_promising(self, start: int, largest: int, blend: bool) -> int | None:
        failed = start - 1
        for kappa in _ladder(start, largest):
            if self._promises(kappa, blend):
                while kappa - failed > 1:
                    middle = (kappa + failed) // 2
                    failed, kappa = (failed, middle) if self._promises(middle, blend) else (middle, kappa)
                return kappa
            failed = kappa
        return None

    def _cheapest_exact(self, blend: bool, start: int, largest: int) -> Algorithm2 | None:
        while (kappa := self._first_promising(start, largest, blend)) is not None:
            algorithm = self._set_up(self._lags(self._wrap(kappa, blend)))
            if algorithm.embedding.exact:
                return algorithm
            del algorithm  # free its factors before the next are made
            if kappa == largest:
                break
            start = min(largest, kappa + 1 + kappa // 8)
        return None
