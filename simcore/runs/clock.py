"""A time axis with a unit and a start, as a file carries it."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from simcore.support import checks
from simcore.support.units import SECONDS, duration

_USUAL_START = "2000-01-01"
_NO_UNIT = "The model's time has no unit. CF requires one, so it is written as days from an arbitrary date."


@dataclass(frozen=True)
class Clock:
    """``unit`` is that of the ``step`` and of the model's time scales, or None. ``start`` is an ISO date."""

    step: float
    unit: str | None = None
    start: str | None = None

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
        common = {"standard_name": "time", "units": units, "calendar": "proleptic_gregorian", "axis": "T"}
        return common | ({"long_name": "time"} if self.unit else {"long_name": "model time", "comment": _NO_UNIT})


def _date(start: object) -> str:
    text = str(np.datetime_as_string(start, "us") if isinstance(start, np.datetime64) else start).strip()
    try:
        moment = datetime.datetime.fromisoformat(re.sub(r"^(\d{4}-\d\d)$", r"\1-01", text))
    except ValueError:
        raise checks.refusal("start", start, "a date such as 2026-01-31, or 2026-01-31T06:00") from None
    if moment.tzinfo:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return moment.isoformat(" ").removesuffix(" 00:00:00")
