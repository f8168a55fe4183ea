"""What a page can show."""

import math

import simcore as sc

#: The most values that one picture may send to a browser (4 bytes each).
MAX_PICTURE = 30 * 10**6


def check_fits(run: sc.Run) -> None:
    run.check_memory()
    if math.prod(run.shape) > MAX_PICTURE:
        raise sc.InputError(
            f"{math.prod(run.shape):,} values are more than the {MAX_PICTURE:,} that a page can show. "
            "Lower M, N or T, or use 'spherefields simulate'."
        )
