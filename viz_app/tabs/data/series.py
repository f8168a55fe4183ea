"""One place's series: what was observed there, and the kriging mean with its band."""

from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import Data, Progress, kriging_of, moments_of

#: The band holds the field with this probability.
_LEVEL = 0.95
#: Observations within this many radians are at the place.
_AT_THE_PLACE = 1e-9


@dataclass(frozen=True, eq=False)
class Series:
    """Times count from the data's last moment."""

    time: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    seen_at: np.ndarray
    seen: np.ndarray
    title: str
    axes: tuple[str, str]


def nearest_place(data: Data, lon: float, lat: float) -> tuple[float, float]:
    """Of a station, or the middle of a cell."""
    if isinstance(data, sc.GriddedField):
        ring, column = data.grid.cell_of(lon, lat)
        return float((data.grid.lon[column] + 180) % 360 - 180), float(data.grid.lat[ring])
    at = sc.great_circle(data.lat, lat, data.lon - lon).argmin()
    return float(data.lon[at]), float(data.lat[at])


def _observed(data: Data, lon: float, lat: float) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(data, sc.GriddedField):
        return data.time, data.values[:, *data.grid.cell_of(lon, lat)]
    here = sc.great_circle(data.lat, lat, data.lon - lon) < _AT_THE_PLACE
    return data.time[here], data.value[here]


def run_at(run: sc.Run, place: tuple[float, ...]) -> sc.Run:
    """``run`` is conditional, on data in time."""
    return run.replace(grid=sc.Points(*np.array(place)), statistic="mean")


def series_of(run: sc.Run, progress: Progress) -> Series:
    """For what :func:`run_at` gives."""
    data, times, lon, lat = run.given, np.array(run.times), run.grid.lon.item(), run.grid.lat.item()
    assert data is not None
    kriging = kriging_of(run, progress=progress)
    (moments, step), (seen_at, seen) = moments_of(data), _observed(data, lon, lat)
    shown = (seen_at > times[0] - step / 2) & ~np.isnan(seen)
    place = f"{abs(lon):.2f}°{'W' if lon < 0 else 'E'}, {abs(lat):.2f}°{'S' if lat < 0 else 'N'}"
    return Series(
        times - moments[-1],
        kriging.mean[:, 0],
        kriging.quantile((1 - _LEVEL) / 2)[:, 0],
        kriging.quantile((1 + _LEVEL) / 2)[:, 0],
        seen_at[shown] - moments[-1],
        seen[shown],
        f"At {place}" + " (approximate)" * (not kriging.exact),
        (f"{'Days' if data.calendar else 'Time'} from the last observation", data.name[:20]),
    )
