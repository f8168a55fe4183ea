"""Recognising a grid around the globe, or a region, in a file's own latitudes and longitudes."""

import dataclasses

import numpy as np

from simcore.grids.regular import CUSTOM, Grid, ring_steps
from simcore.support.checks import Array

from .values import MAX_CELLS

#: Coordinates may be off by this share of a step, as float32 or rounded ones are.
SLACK = 0.02
#: Gaussian latitudes take long to work out past this many, and no model has more.
_MOST_GAUSSIAN = 4000


def _rings(lat: Array) -> tuple[Grid, int]:
    """A grid with the rings of ascending ``lat``, and how many more lie before them. Only poles may be absent."""
    for layout, absent, before in (
        ("centred", 0, 0),
        ("poles", 0, 0),
        ("paper", 0, 0),
        ("poles", 2, 1),
        ("poles", 1, 1),
        ("gaussian", 0, 0),
    ):
        if layout == "gaussian" and (len(lat) > _MOST_GAUSSIAN or lat[0] > 0):
            break
        ideal = (grid := Grid(len(lat) + absent, 2, layout)).lat
        if np.abs(ideal[before : before + len(lat)] - lat).max() < SLACK * (ideal[1] - ideal[0]):
            return grid, before
    return Grid(len(lat), 2, CUSTOM, None, tuple(lat)), 0


def _row_numbers(lat: Array) -> Array:
    """The rows of ascending latitudes in a grid that has rings in their holes too."""
    return np.append(0, np.cumsum(np.round(np.diff(lat) / ring_steps(lat))))


def _holes_notice(lat: Array, rows: Array) -> str:
    first, *others = np.flatnonzero(np.diff(rows) > 1)
    more = f", nor in {len(others):,} more of its bands" if others else ""
    return (
        f"The file's grid has no latitude between {lat[first]:g}° and {lat[first + 1]:g}°{more}. "
        f"Rings added there as missing: {rows[-1] + 1 - len(lat):,.0f}."
    )


def on_global_grid(
    values: Array, lat: Array, lon: Array, *, fill_holes: bool = True
) -> tuple[Array, Grid, tuple[str, ...]] | None:
    """``values`` ``(..., lat, lon)`` rearranged onto a :class:`Grid`, with notices; None if it is regional."""
    if min(len(lat), len(lon)) < 2 or not np.isfinite(lat).all() or not np.isfinite(lon).all():
        return None
    step = float(np.median(np.abs((np.diff(lon) + 180) % 360 - 180)))
    lat, order = np.sort(lat), np.argsort(lat)
    if step * (len(lon) + 1) < 350 or np.diff(lat).min() <= 0:
        return None
    rows = _row_numbers(lat) if fill_holes else np.arange(len(lat))
    if rows[-1] * len(lon) > max(MAX_CELLS, values.size):
        return None
    filled = np.interp(np.arange(rows[-1] + 1), rows, lat)
    rings, before = _rings(filled)
    n_lon = min((n for n in range(max(2, len(lon) - 4), len(lon) + 1)), key=lambda n: _misfit(lon, n))
    if _misfit(lon, n_lon) > SLACK:
        return None
    grid, step = dataclasses.replace(rings, n_lon=n_lon), 360 / n_lon
    offset = (lon.min() - grid.lon[0] + step / 2) % step - step / 2
    if abs(offset) > SLACK * step:
        start = (lon.min() + 180 + SLACK * step) % step - SLACK * step - 180
        grid = dataclasses.replace(grid, lon_start=round(float(start), 5))
    column = np.round((lon - grid.lon[0]) / step).astype(int) % n_lon
    _, first = np.unique(column, return_index=True)
    if len(first) < n_lon:
        return None
    field, own, notices = np.full((*values.shape[:-2], *grid.shape), np.nan), before + rows.astype(int), []
    field[..., own, :] = values[..., order[:, None], first]
    for repeat in np.setdiff1d(np.arange(len(lon)), first):
        kept, again = field[..., own, column[repeat]], values[..., order, repeat]
        field[..., own, column[repeat]] = np.where(np.isnan(kept), again, kept)
        differ = np.nanmax(np.abs(kept - again), initial=0)
        if differ > 1e-5 * np.nanmax(np.abs(values), initial=0):
            notices.append(
                f"Longitude {lon[repeat]:g} repeats a column but differs by up to {differ:.3g}; the first was kept."
            )
    if len(filled) > len(lat):
        notices.append(_holes_notice(lat, rows))
    if grid.n_lat > len(filled):
        notices.append("The file's grid stops one step short of a pole, which was added as missing.")
    return field, grid, tuple(notices)


def on_regional_grid(values: Array, lat: Array, lon: Array) -> tuple[Array, Grid] | None:
    """The same for even longitudes that do not go around. It may cross 180°."""
    if min(len(lat), len(lon)) < 2 or len(np.unique(lat)) < len(lat) or not np.isfinite([*lat, *lon]).all():
        return None
    order = np.argsort(lon % 360)
    gaps = np.diff(lon[order] % 360, append=lon[order[0]] % 360 + 360)
    order, steps = np.roll(order, -1 - gaps.argmax()), np.delete(gaps, gaps.argmax())
    if not steps.size or not np.ptp(steps) < SLACK * steps.mean():
        return None
    start, span = (lon[order[0]] + 180) % 360 - 180, len(lon) * steps.mean()
    return values[..., np.argsort(lat)[:, None], order], Grid(
        len(lat), len(lon), CUSTOM, start, tuple(np.sort(lat)), span
    )


def _misfit(lon: Array, count: int) -> float:
    """How far, in steps, ``lon`` strays from ``count`` equal steps around the circle."""
    steps = (lon - lon[0]) * count / 360
    return float(np.abs(steps - steps.round()).max())
