"""The search for the smallest κ that makes Algorithm 2 exact."""

import functools
from collections.abc import Callable, Iterator

from simcore.models.base_spacetime import SpaceTimeModel
from simcore.support.work import Work

from .algorithm2_spacetime import Algorithm2
from .embedding import EXACT
from .rings import Rings
from .time_circle import TimeWrap


def _ladder(start: int, largest: int) -> Iterator[int]:
    kappa = start
    while kappa < largest:
        yield kappa
        kappa += 1 if kappa < 8 else kappa // 2
    yield largest


def cheapest_exact(
    model: SpaceTimeModel,
    rings: Rings,
    wrap: Callable[[int], TimeWrap],
    set_up: Callable[[int], Algorithm2],
    largest: int,
    work: Work,
) -> Algorithm2:
    """``set_up`` of the smallest κ up to ``largest`` that is exact; failing that, of the best on offer.

    A κ is first tried on a few of the rings. Their covariance is a principal submatrix of the whole, so
    where it is indefinite the whole is too, and the κ is rejected at a small fraction of the cost.
    """
    allowed = EXACT * model.sill
    probes = [rings.thinned(height) for height in (3, rings.height // 5) if height >= 3]

    @functools.cache
    def probed_error(kappa: int) -> float:
        for probe in probes:
            error = Algorithm2(model, probe, wrap(kappa), work.part(0, 0)).factors.max_error
            if error > allowed:
                break
        return error

    def first_promising(start: int) -> int | None:
        failed = start - 1
        for kappa in _ladder(start, largest):
            if probed_error(kappa) <= allowed:
                while kappa - failed > 1:
                    middle = (kappa + failed) // 2
                    failed, kappa = (failed, middle) if probed_error(middle) <= allowed else (middle, kappa)
                return kappa
            failed = kappa
        return None

    start = 1
    while (kappa := first_promising(start)) is not None:
        algorithm = set_up(kappa)
        if algorithm.factors.max_error <= allowed or kappa == largest:
            return algorithm
        del algorithm  # free its factors before the next are made
        start = min(largest, kappa + 1 + kappa // 8)
    # Nothing is exact, so do not spend the whole budget on less than a halving of the error.
    errors = {kappa: probed_error(kappa) for kappa in _ladder(1, largest)}
    kappa = min(kappa for kappa, error in errors.items() if error <= 2 * min(errors.values()))
    return set_up(kappa)
