"""Positions such as 0°, 0°, which are valid, but often stand in for one that is not known."""

import numpy as np

from simcore.scattered.places import Places
from simcore.support.checks import Array

from .decisions import Decisions

#: A placeholder has one of these for both coordinates.
_FOR_BOTH = np.array([0, 1, -1, -9, -9.9, -9.99], np.float32)
#: Or one of these for a longitude, or 0 for a latitude, in no more than this share of the rows, or two.
_FOR_LONGITUDE, _FEW = np.array([0, -99, -99.9, -99.99], np.float32), 0.05
#: It lies this many times as far from the middle of the other places as any of them. The second holds for one
#: coordinate alone, and among round positions, where such a number is no surprise.
_FAR, _VERY_FAR = 2, 5
#: Fewer other places do not show where the stations belong.
_ENOUGH = 5


def _suspects(lat: Array, lon: Array) -> tuple[Array, Array]:
    """The rows that lie at a code and far from all others; and else those at 0°, 0°, if no grid explains that."""
    both = (lat == lon) & np.isin(lat.astype(np.float32), _FOR_BOTH)
    one = ~both & ((lat == 0) | np.isin(lon.astype(np.float32), _FOR_LONGITUDE))
    others, none = ~both & ~one, np.zeros(len(lat), bool)
    if others.all() or others.sum() < _ENOUGH:
        return none, none
    xyz = Places(lon, lat).xyz
    distance = np.linalg.norm(xyz - xyz[others].mean(axis=0), axis=1)
    is_grid = ((lat[one] == 0).any() and (lon[one] == 0).any()) or not np.any(lat[others] % 0.5)
    reach, few = distance[others].max(), one.sum() <= max(2, _FEW * len(lat))
    far = (both | (one & few)) & (distance > reach * np.where(both & (not is_grid), _FAR, _VERY_FAR))
    return far, none if is_grid else both & (lat == 0)


def placeholders(positions: dict[str, Array], usable: Array, decisions: Decisions) -> Array:
    """Which of the ``usable`` rows to leave out."""
    lat, lon, left_out = positions["lat"][usable], positions["lon"][usable], np.zeros(len(usable), bool)
    far, doubtful = _suspects(lat, lon)
    suspects = far | doubtful
    if not suspects.any() and decisions.given("placeholders") is None:
        return left_out
    chosen = decisions.settle("placeholders", ("skip", "read"), "skip" if far.any() else "read")
    if suspects.any():
        first, *more = dict.fromkeys(zip(lat[suspects].tolist(), lon[suspects].tolist(), strict=True))
        where = f"{first[0] + 0:g}°, {first[1] + 0:g}°" + (f" and {len(more):,} more like it" if more else "")
        done, other = ("skipped", "read") if chosen == "skip" else ("read", "skip")
        decisions.notices.append(
            f"The position {where} may be a placeholder for an unknown one. Values there, which were {done}: "
            f"{suspects.sum():,}. To {other} them, set the option placeholders to {other!r}."
        )
    left_out[usable] = suspects & (chosen == "skip")
    return left_out
