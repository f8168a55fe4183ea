"""A time axis with a unit and a start, as a file carries it."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.times import GREGORIAN, time_attributes
from simcore.support.units import SECONDS, duration

_USUAL_START = "2000-01-01"


@dataclass(frozen=True)
class Clock:
    """``unit`` is that of the ``step`` and of the model's time scales, or None. ``start`` is an ISO date.

    The ``times`` of a run on data stand in place of even steps from 0.
    """

    step: float
    unit: str | None = None
    start: str | None = None
    calendar: str = GREGORIAN
    times: tuple[float, ...] | None = None

    @classmethod
    def of_data(cls, times: tuple[float, ...], calendar: str) -> "Clock":
        return cls(1.0, "days" if calendar else None, "1970-01-01", calendar, times)

    def axis(self, frames: int) -> Array:
        return self.step * np.arange(frames, dtype=float) if self.times is None else np.array(self.times)

    @classmethod
    def of(cls, time_step: object, unit: str | None = None, start: object = None) -> "Clock":
        """The step may bring its unit, as "6h" or a timedelta does. With a start and no unit, it counts in days."""
        if unit is not None:
            checks.choice("time_unit", unit, SECONDS)
        if isinstance(time_step, str | datetime.timedelta | np.timedelta64):
            time_step, unit = duration("time_step", time_step, unit)
        step = checks.real("time_step", time_step, checks.Interval(0, 1e150))
        return cls(step, unit, None) if start is None else cls(step, unit or "days", _date(start))

    def attributes(self) -> dict[str, str]:
        """Of the time coordinate, by the CF conventions."""
        units = f"{self.unit or 'days'} since {self.start or _USUAL_START}"
        return time_attributes(units, self.calendar if self.unit else "")


def _date(start: object) -> str:
    text = str(np.datetime_as_string(start, "us") if isinstance(start, np.datetime64) else start).strip()
    try:
        moment = datetime.datetime.fromisoformat(re.sub(r"^(\d{4}-\d\d)$", r"\1-01", text))
    except ValueError:
        raise checks.refusal("start", start, "a date such as 2026-01-31, or 2026-01-31T06:00") from None
    if moment.tzinfo:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return moment.isoformat(" ").removesuffix(" 00:00:00")
