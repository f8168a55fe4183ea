"""Observed data: values at stations anywhere, or on a grid that may have gaps. Both may have times."""

import dataclasses
import weakref
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from simcore.grids.domain import frozen
from simcore.grids.labels import in_grid_order
from simcore.grids.regular import Grid, check_any_grid, check_grid, covers
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.provenance import Reading
from simcore.support.times import check_times, dated, dates_of, ticks, usual_step

MAX_ROWS, MAX_SERIES = 1_000_000, 10_000_000
#: Coordinates that agree to this many decimals of a degree (about a centimetre) are one place.
_DECIMALS = 7
#: A region reaches this share of the data's extent beyond them, and is at most this many times as long as wide.
_MARGIN, _LONGEST = 0.05, 4
#: A scatter below this share of the data's variance is rounding.
_COPIES = 1e-20


@dataclass(frozen=True, eq=False)
class Stations:
    """Up to a million observations: a ``value`` at each ``lon`` and ``lat``, in degrees. Longitudes are kept in [−180,
    180).

    - ``error``: the standard deviation of each value's measurement error, or one for all, in the values' unit.
    - ``time``: for a space-time model, numbers in any unit, or dates. Dates are kept as days since 1970 in their
      ``calendar``, which is "" for numbers.
    - ``covariates``: by name, a quantity such as height at each station. It enters the trend.
    - ``skip_missing``: whether a station with a NaN is skipped and counted, and not refused.
    - ``name``, ``unit``: of the values, for pictures and files.

    The readers fill in the rest. ``notices`` tells what was done to the data, ``skipped`` counts the unusable rows, and
    ``reading`` tells how the file was read.
    """

    lon: Array
    lat: Array
    value: Array
    _: KW_ONLY
    error: Array | None = None
    time: Any = None
    calendar: str = field(default="", repr=False)
    skip_missing: bool = field(default=False, repr=False)
    name: str = "value"
    notices: tuple[str, ...] = ()
    skipped: int = 0
    reading: Reading | None = field(default=None, repr=False)
    covariates: Mapping[str, Any] = field(default_factory=dict, repr=False)
    unit: str = field(default="", repr=False)
    #: After merging, as two rows: how many readings each value is the mean of, and their squares about it.
    _repeats: Array | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        columns = {key: np.atleast_1d(checks.real_array(key, getattr(self, key))) for key in ("lon", "lat", "value")}
        shapes = [column.shape for column in columns.values()]
        if len(set(shapes)) > 1 or len(shapes[0]) > 1 or not 1 <= shapes[0][0] <= MAX_ROWS:
            raise InputError(
                f"lon, lat and value have shapes {shapes}: they must be lists of one length, 1 to {MAX_ROWS:,}"
            )
        if self.error is not None:
            error = checks.real_array("error", self.error)
            if error.shape not in ((), shapes[0]) or (error < 0).any():
                raise checks.refusal(
                    "error", self.error, "one standard deviation or one for each station, not negative"
                )
            columns["error"] = np.broadcast_to(error, shapes[0])
        time, calendar = dated(self.time, self.calendar)
        object.__setattr__(self, "calendar", calendar)
        if time is not None:
            if time.shape not in ((), shapes[0]):
                raise InputError(f"time has shape {time.shape}: it must have one entry for each value, {shapes[0]}")
            columns["time"] = np.broadcast_to(time, shapes[0])
        checks.instance("covariates", self.covariates, Mapping, "a mapping from names to values")
        for name, values in self.covariates.items():
            key = f"covariates[{str(name)!r}]"
            columns[key] = checks.real_array(key, values)
            if columns[key].shape != shapes[0]:
                raise InputError(f"{key} has shape {columns[key].shape}: it must have one value for each station")
        if self._repeats is not None and self._repeats.shape[1:] != shapes[0]:
            object.__setattr__(self, "_repeats", None)
        missing = np.isnan(list(columns.values())).any(axis=0)
        if self.skip_missing and missing.all():
            raise InputError("every station has a missing value or position")
        if self.skip_missing and missing.any():
            columns = {key: column[~missing] for key, column in columns.items()}
            object.__setattr__(self, "skipped", self.skipped + int(missing.sum()))
            object.__setattr__(self, "notices", (*self.notices, f"Stations skipped for a NaN: {missing.sum():,}."))
        for key, column in columns.items():
            bad = np.flatnonzero(~(np.abs(column) <= 90 if key == "lat" else np.isfinite(column)))
            if bad.size:
                allowed = "from −90 to 90" if key == "lat" else "finite"
                hint = ", unless skip_missing=True" if np.isnan(column[bad[0]]) else ""
                raise checks.refusal(f"{key}[{bad[0]}]", column[bad[0]], allowed + hint)
        lon = columns["lon"]
        columns["lon"] = lon - 360 * np.floor((lon + 180) / 360)
        own = {str(name): frozen(columns.pop(f"covariates[{str(name)!r}]")) for name in self.covariates}
        object.__setattr__(self, "covariates", own)
        for key, column in columns.items():
            object.__setattr__(self, key, frozen(column))

    def __len__(self) -> int:
        return len(self.value)

    @property
    def dates(self) -> Array | None:
        """The times as dates, to the second; None if they are plain numbers."""
        return dates_of(self.time, self.calendar) if self.calendar else None

    def merged(self) -> "Stations":
        """One station for each place and time, holding the mean of the values there, weighted by any errors."""
        lat = np.round(self.lat * 10**_DECIMALS).astype(np.int64)
        lon = np.round(self.lon * 10**_DECIMALS).astype(np.int64) % (360 * 10**_DECIMALS)
        place = lat * 360 * 10**_DECIMALS + np.where(np.abs(lat) == 90 * 10**_DECIMALS, 0, lon)
        shared = "a place"
        if self.time is not None:
            moment = ticks(self.time, self.time.min(), usual_step(self.time))
            place, shared = np.unique(place, return_inverse=True)[1] + 1j * moment, "a place and a time"
        _, first, which, counts = np.unique(place, return_index=True, return_inverse=True, return_counts=True)
        if len(first) == len(self):
            return self
        notice = f"{counts[counts > 1].sum():,} stations share {shared} with another, and were merged into their means."
        weights, error = np.ones(len(self)), None
        if self.error is not None:
            has_exact = np.bincount(which, self.error == 0) > 0  # a value without error outweighs all others
            weights = np.where(has_exact[which], self.error == 0, np.maximum(self.error, 1e-150) ** -2)
            error = np.where(has_exact, 0, np.bincount(which, weights) ** -0.5)
        means, notices = np.bincount(which, weights * self.value) / np.bincount(which, weights), (*self.notices, notice)
        scatter = np.bincount(which, (self.value - means[which]) ** 2)
        # Readings that all agree are copies of one.
        repeats = np.array([np.where(scatter > _COPIES * self.value.var(), counts, 1), scatter])
        return dataclasses.replace(
            self,
            lon=self.lon[first],
            lat=self.lat[first],
            value=means,
            error=error,
            time=None if self.time is None else self.time[first],
            notices=notices,
            covariates={name: np.bincount(which, values) / counts for name, values in self.covariates.items()},
            _repeats=repeats if error is None and repeats[0].max() > 1 else None,
        )

    def region(self, n_lat: int = 66, n_lon: int = 66) -> Grid:
        """A :class:`Grid` of ``n_lat`` × ``n_lon`` cells over the stations, with a small margin."""
        lon = np.sort(self.lon)
        gaps = np.diff(lon, append=lon[0] + 360)
        west, width = lon[(gaps.argmax() + 1) % len(lon)], 360 - gaps.max()
        middle, narrowing = (self.lat.min() + self.lat.max()) / 2, np.cos(np.radians(np.abs(self.lat).min()))
        least = max(np.ptp(self.lat), width * narrowing) / _LONGEST or 1.0
        high, wide = (
            (0.5 + _MARGIN) * max(*sizes) for sizes in ((np.ptp(self.lat), least), (width, least / narrowing))
        )
        centre, wide = west + width / 2, min(wide, 179.999)
        return Grid.region(
            (centre - wide, centre + wide), (max(middle - high, -90), min(middle + high, 90)), n_lat, n_lon
        )

    def to_cells(self, grid: Grid) -> "GriddedField":
        """The mean of the stations in each cell of ``grid``, and NaN in cells with none."""
        check_grid(grid)
        if self.time is not None:
            raise InputError(
                "to_cells would average over all times: krige the stations onto the grid, or leave out time="
            )
        inside = covers(grid, self.lat)
        if not inside.any():
            raise InputError("no station lies in the grid's band of latitudes")
        lat, (ring, column) = grid.lat, grid.cell_of(self.lon[inside], self.lat[inside])
        cell = ring * grid.n_lon + np.where(np.abs(lat[ring]) == 90, 0, column)
        counts = np.bincount(cell, minlength=grid.size)
        with np.errstate(invalid="ignore"):
            means = np.bincount(cell, self.value[inside], grid.size) / counts
        notice = (
            f"{inside.sum():,} stations were averaged into {np.count_nonzero(counts):,} cells of "
            f"{360 / grid.n_lon:.3g}° by {np.median(np.diff(lat)):.3g}°, so results are approximate below that size."
        )
        if not inside.all():
            notice += f" {np.count_nonzero(~inside):,} outside the grid's latitudes were left out."
        return GriddedField(means.reshape(grid.shape), grid, name=self.name, notices=(*self.notices, notice)).merged()


@dataclass(frozen=True, eq=False)
class GriddedField:
    """Observed ``values`` ``(n_lat, n_lon)`` on a ``grid``, with NaN where missing.

    With a ``time`` for each frame, they are a series ``(n_times, n_lat, n_lon)`` of up to 10 million values, which is
    kept in order of time. ``calendar``, ``name``, ``unit``, ``notices`` and ``reading`` are as for :class:`Stations`.
    """

    values: Array
    grid: Grid
    _: KW_ONLY
    time: Any = None
    calendar: str = field(default="", repr=False)
    name: str = "value"
    notices: tuple[str, ...] = ()
    reading: Reading | None = field(default=None, repr=False)
    unit: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        check_any_grid(self.grid)
        time, calendar = dated(self.time, self.calendar)
        shape: tuple[int, ...] = self.grid.shape
        if time is not None:
            shape = (time.size, *shape)
            if (size := time.size * self.grid.size) > MAX_SERIES:
                raise InputError(f"the series has {size:,} values, and the limit is {MAX_SERIES:,}: take fewer steps")
        values = checks.real_array("field", in_grid_order(self.values, self.grid))
        if values.shape != shape:
            hint = ", unless time= gives each frame a time" * (time is None and values.shape[1:] == shape)
            raise InputError(f"field has shape {values.shape}: on this grid it must be {shape}{hint}")
        if time is not None:
            distinct, order = np.unique(check_times("time", time), return_index=True)
            if len(distinct) < time.size:
                raise InputError(f"{time.size - len(distinct):,} of the frames repeat another's time: keep one of each")
            values = values if (np.diff(order) > 0).all() else values[order]
            object.__setattr__(self, "time", frozen(distinct))
            object.__setattr__(self, "calendar", calendar)
        if np.isinf(values).any() or np.isnan(values).all():
            raise InputError("field must hold at least one value and no infinity; mark missing cells with NaN")
        object.__setattr__(self, "values", frozen(values))

    dates = Stations.dates

    @property
    def distinct(self) -> Array:
        """Which cells hold a value, counting a pole once."""
        present = ~np.isnan(self.values)
        present[..., np.abs(self.grid.lat) == 90, 1:] = False
        return present

    def merged(self) -> "GriddedField":
        """With one value at each pole: the mean of those given on its ring."""
        poles = np.flatnonzero(np.abs(self.grid.lat) == 90)
        if not poles.size:
            return self
        values, notices = self.values.copy(), self.notices
        for ring in (frame[pole] for frame in values.reshape(-1, *self.grid.shape) for pole in poles):
            given = ring[~np.isnan(ring)]
            if not given.size:
                continue
            if np.ptp(given):
                ring[:] = given.mean()
                notices += ("The values along a pole's ring differ, and were merged into their mean.",)
            else:
                ring[:] = given[0]
        return dataclasses.replace(self, values=values, notices=tuple(dict.fromkeys(notices)))

    def to_stations(self) -> Stations:
        """One for each cell that holds a value, at each time."""
        present = self.distinct
        if (count := np.count_nonzero(present)) > MAX_ROWS:
            raise InputError(f"the field has {count:,} values, and stations may be up to {MAX_ROWS:,}")
        *frame, ring, column = np.nonzero(present)
        return Stations(
            self.grid.lon[column],
            self.grid.lat[ring],
            self.values[present],
            time=self.time[frame[0]] if frame else None,
            calendar=self.calendar,
            name=self.name,
            notices=self.notices,
            skipped=sum(self.reading.skipped.values()) if self.reading else 0,
            reading=self.reading,
            unit=self.unit,
        )


Data = Stations | GriddedField
_place_counts: weakref.WeakKeyDictionary[Data, int] = weakref.WeakKeyDictionary()


def count_places(data: Data) -> int:
    """How many observations are left once merged. It is remembered, since merging sorts them all."""
    if data not in _place_counts:
        merged = data.merged()
        _place_counts[data] = len(merged) if isinstance(merged, Stations) else int(merged.distinct.sum())
    return _place_counts[data]


def values_of(data: Data) -> Array:
    return data.value if isinstance(data, Stations) else data.values


def as_stations(data: Data) -> Stations:
    return data if isinstance(data, Stations) else data.merged().to_stations()


def some_of(stations: Stations, rows: Array) -> Stations:
    columns = {name: getattr(stations, name) for name in ("lon", "lat", "value", "error", "time")}
    kept: dict[str, Any] = {name: column[rows] for name, column in columns.items() if column is not None}
    covariates = {name: column[rows] for name, column in stations.covariates.items()}
    repeats = None if stations._repeats is None else stations._repeats[:, rows]
    return dataclasses.replace(stations, **kept, covariates=covariates, _repeats=repeats)
