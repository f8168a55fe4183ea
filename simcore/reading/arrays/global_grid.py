"""Recognising a global grid in a file's own latitudes and longitudes."""

import numpy as np

from simcore.grid import Grid
from simcore.support.checks import Array

#: Coordinates may be off by this share of a step, as float32 or rounded ones are.
_SLACK = 0.02


def _rings(lat: Array) -> tuple[str, int, int] | None:
    """The layout, its number of rings, and how many lie before ascending ``lat``. Only poles may be absent."""
    for layout, absent, before in (
        ("centred", 0, 0),
        ("poles", 0, 0),
        ("paper", 0, 0),
        ("poles", 2, 1),
        ("poles", 1, 1),
    ):
        ideal = Grid(len(lat) + absent, 2, layout).lat
        if np.abs(ideal[before : before + len(lat)] - lat).max() < _SLACK * (ideal[1] - ideal[0]):
            return layout, len(ideal), before
    return None


def on_global_grid(values: Array, lat: Array, lon: Array) -> tuple[Array, Grid, tuple[str, ...]] | None:
    """``values`` ``(lat, lon)`` rearranged onto a :class:`Grid`, with notices; None if regional or irregular."""
    if min(len(lat), len(lon)) < 2 or not np.isfinite(lat).all() or not np.isfinite(lon).all():
        return None
    rings, step = _rings(np.sort(lat)), float(np.median(np.abs((np.diff(lon) + 180) % 360 - 180)))
    if rings is None or step * (len(lon) + 1) < 350:
        return None
    layout, n_lat, before = rings
    n_lon = min((n for n in range(max(2, len(lon) - 4), len(lon) + 1)), key=lambda n: _misfit(lon, n))
    if _misfit(lon, n_lon) > _SLACK:
        return None
    grid, step = Grid(n_lat, n_lon, layout), 360 / n_lon
    offset = (lon.min() - grid.lon[0] + step / 2) % step - step / 2
    if abs(offset) > _SLACK * step:
        grid = Grid(
            n_lat, n_lon, layout, round(float((lon.min() + 180 + _SLACK * step) % step - _SLACK * step - 180), 5)
        )
    column = np.round((lon - grid.lon[0]) / step).astype(int) % n_lon
    _, first = np.unique(column, return_index=True)
    if len(first) < n_lon:
        return None
    values, notices = values[np.argsort(lat)], []
    field = np.full(grid.shape, np.nan)
    inner = field[before : before + len(lat)]
    inner[...] = values[:, first]
    for repeat in np.setdiff1d(np.arange(len(lon)), first):
        kept, again = inner[:, column[repeat]], values[:, repeat]
        np.copyto(kept, again, where=np.isnan(kept))
        differ = np.nanmax(np.abs(kept - again), initial=0)
        if differ > 1e-5 * np.nanmax(np.abs(values), initial=0):
            notices.append(
                f"Longitude {lon[repeat]:g} repeats a column but differs by up to {differ:.3g}; the first was kept."
            )
    if n_lat > len(lat):
        notices.append("The file's grid stops one step short of a pole, which was added as missing.")
    return field, grid, tuple(notices)


def _misfit(lon: Array, count: int) -> float:
    """How far, in steps, ``lon`` strays from ``count`` equal steps around the circle."""
    steps = (lon - lon[0]) * count / 360
    return float(np.abs(steps - steps.round()).max())
