"""Positions as read from any file: their unit, and which of them are usable."""

from collections.abc import Callable

import numpy as np

from simcore.inference.observations import MAX_ROWS, Stations
from simcore.support.checks import Array
from simcore.support.errors import InputError

from .decisions import Decisions
from .missing import is_code
from .names import AXES, says_axis
from .placeholders import placeholders
from .steps import refusal_at_steps

UNITS = ("degrees", "radians")
#: A rounded pole may lie a little past 90°.
RANGES = {"lat": (-90.001, 90.001), "lon": (-360, 720)}
#: With a larger share of bad positions than this, and more than one, the columns are taken to be wrong.
_FEW = 0.05
#: Positions in radians would be useless with no more decimals than this.
_COARSE = 2
#: Gives, for an axis and an index, the words that point a user to a bad position.
Describe = Callable[[str, int], str]


def evident_unit(lat: Array, lon: Array) -> str | None:
    """For positions that state no unit: "degrees", or None if they could well be radians."""
    both = np.concatenate([lat[np.isfinite(lat)], lon[np.isfinite(lon)]])
    if (np.abs(lat[np.isfinite(lat)]) > np.pi / 2 + 1e-3).any() or (np.abs(both) > 2 * np.pi + 1e-3).any():
        return "degrees"
    return "degrees" if np.allclose(both, both.round(_COARSE), rtol=0, atol=1e-6) else None


def unit_doubt(lat_name: str, lon_name: str) -> str:
    return f"{lat_name!r} and {lon_name!r} state no unit, and are small enough to be radians"


def are_bare_letters(lat_name: str, lon_name: str) -> bool:
    """Whether only an x or a y, and no word, suggests that these are positions on the globe."""
    return not (says_axis(lat_name, "lat") and says_axis(lon_name, "lon"))


def outside(values: Array, axis: str) -> Array:
    low, high = RANGES[axis]
    return (values < low) | (values > high)


def out_of_range(axis: str, value: float) -> str:
    low, high = RANGES[axis]
    return f"{AXES[axis]} {value:g} is outside {low:.0f}° to {high:.0f}°"


def _with_an_error(usable: Array, errors: Array, decisions: Decisions) -> Array:
    """A value whose error is missing is left out, since taking it as exact would give it the most weight."""
    name, known = decisions.given("error"), usable & ~np.isnan(errors)
    if not known.any():
        raise refusal_at_steps(f"every error in {name!r} that goes with a value is missing", decisions)
    if (lowest := errors[known].min()) < 0:
        raise InputError(f"{name!r} holds {lowest:g}, but a measurement error is a standard deviation, never negative")
    decisions.skip("with no error", (usable & ~known).sum())
    return known


def usable_stations(
    name: str,
    values: Array,
    positions: dict[str, Array],
    describe: Describe,
    decisions: Decisions,
    *,
    strict: bool,
    noun: str,
    tell_apart: Callable[[Array], None],
    errors: Array | None = None,
    covariates: dict[str, Array] | None = None,
    unit: str = "",
    times: tuple[Array, str] | None = None,
) -> Stations:
    """Stations from flat arrays, in which NaN is missing and infinity is a position that could not be read.

    A few bad positions are skipped, unless the evidence that these are positions at all is so weak as to be ``strict``.
    ``times`` come with their calendar.
    ``tell_apart`` is given the indices of the usable rows, to look into any that share a place.
    """
    valued = ~np.isnan(values)
    if not valued.any():
        raise refusal_at_steps(f"every value of {name!r} is missing", decisions)
    absent, wrong = {}, {}
    for axis, degrees in positions.items():
        absent[axis] = np.isnan(degrees) | (outside(degrees, axis) & is_code(degrees))
        wrong[axis] = outside(degrees, axis) & ~absent[axis] & valued
        if absent[axis][valued].all():
            raise refusal_at_steps(f"every {AXES[axis]} that goes with a value of {name!r} is missing", decisions)
    placed = valued & ~absent["lat"] & ~absent["lon"]
    bad = placed & (wrong["lat"] | wrong["lon"])
    usable = placed & ~bad
    if bad.any():
        first = int(np.argmax(bad))
        example = describe("lat" if wrong["lat"][first] else "lon", first)
        if strict or bad.sum() > max(1, _FEW * placed.sum()) or bad.sum() >= usable.sum():
            raise InputError(
                f"{example}. With {bad.sum():,} of {placed.sum():,} positions bad, these are probably not latitude and "
                "longitude in degrees: they may be swapped or projected. Name others with lat= and lon="
            )
        decisions.notices.append(f"The first bad position: {example}.")
    if not usable.any():
        raise refusal_at_steps(f"no value of {name!r} has both a latitude and a longitude", decisions)
    if usable.sum() > MAX_ROWS:
        raise InputError(
            f"{name!r} is not on a grid around the globe, and its {usable.sum():,} values pass the limit of "
            f"{MAX_ROWS:,} stations"
        )
    stand_ins = placeholders(positions, usable, decisions)
    usable &= ~stand_ins
    if errors is not None:
        usable = _with_an_error(usable, errors, decisions)
    time, calendar = times or (None, "")
    for covariate, known in [*(covariates or {}).items(), *([] if time is None else [("time", time)])]:
        decisions.skip(f"with no {covariate}", (usable & np.isnan(known)).sum())
        if not (usable := usable & ~np.isnan(known)).any():
            raise refusal_at_steps(f"every {covariate!r} that goes with a value is missing", decisions)
    decisions.skip("with no value", (~valued).sum())
    decisions.skip("with no position", (valued & ~placed).sum())
    decisions.skip("with a bad position", bad.sum())
    decisions.skip("at a placeholder position", stand_ins.sum())
    tell_apart(np.flatnonzero(usable))
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in decisions.skipped.items())
    total = f"{decisions.skipped.total():,}, of which " if len(decisions.skipped) > 1 else ""
    return Stations(
        positions["lon"][usable],
        np.clip(positions["lat"][usable], -90, 90),
        values[usable],
        error=None if errors is None else errors[usable],
        time=None if time is None else time[usable],
        calendar=calendar,
        name=name,
        unit=unit,
        covariates={covariate: known[usable] for covariate, known in (covariates or {}).items()},
        notices=(*([f"{noun} skipped: {total}{reasons}."] if reasons else []), *decisions.notices),
        skipped=decisions.skipped.total(),
        reading=decisions.reading(),
    )
