"""The empirical variogram over the model's, as HoloViews objects."""

import math
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

import simcore as sc
from simcore._for_app import (
    Data,
    Frames,
    cells_of,
    checks,
    data_extent,
    data_variogram,
    goes_around,
    is_frame,
    on_a_raster,
    sample_note,
)
from viz_app.display.holoviews_options import styled
from viz_app.display.theme import DRAW, PINNED, THIRD
from viz_app.display.variograms import Margin, lag_margins, lag_sums, margins, model_curve, time_margin
from viz_app.state.choices import UNITS, Bins

_MARGINS = ("space", "time")
_GAMMA = hv.Dimension("gamma", label="Variogram γ", range=(0, None))
_PAIRS = hv.Dimension("pairs", label="Pairs")
_LAG = hv.Dimension("lag", label="Time lag u", range=(0, None))
_LEGEND = {"legend_position": "top_left", "legend_opts": {"orientation": "horizontal", "margin": 2, "padding": 2}}
#: The axis of γ reaches at least this many times the model's highest value, so that it holds still from draw to draw.
_HEADROOM = 1.5
#: About this many points show how far a grid extends.
_PILOTS = 10_000


def _bins_for(stations: Data, count: int, reach: float | None) -> Bins:
    return Bins(count, reach or max(data_extent(stations) / 2, 1e-9))


def _curve(model: sc.Model, bins: Bins) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(model, sc.IsotropicModel | sc.SpaceTimeModel):
        raise sc.InputError(f"{type(model).__name__} is not isotropic, so off a whole Grid it has no one variogram")
    return model_curve(model, sc.Grid(2, 2), bins)


def _of_stations(stations: sc.Stations, model: sc.Model, count: int, reach: float | None) -> list[Margin]:
    bins = _bins_for(stations, count, reach)
    found = data_variogram(stations, bins.edges)
    return [Margin(found.centres, found.gamma, found.counts, *_curve(model, bins), sample_note(stations))]


def _of_array(array: Any, model: Any, count: int, reach: float | None) -> list[Margin]:
    frames = Frames.of(array)
    grid, values = frames.grid(), frames.loaded()
    is_movie = len(values) > 1
    if is_movie and not isinstance(model, sc.SpaceTimeModel):
        raise sc.InputError(
            f"the field has {len(values)} frames along {frames.dimension!r}, but the model has no time: select one"
        )
    if goes_around(cells_of(grid)[0]):
        values, grid = on_a_raster(values, grid)
        run = sc.Run(model, grid, n_times=len(values), time_step=frames.time_step())
        return margins(run, values if run.has_time else values[0], Bins(count, reach or math.pi))[: 1 + is_movie]
    lon, lat = (
        degrees.ravel()[:: 1 + grid.size // _PILOTS] for degrees in (frames.horizontal.lon, frames.horizontal.lat)
    )
    bins = _bins_for(sc.Stations(lon, lat, np.zeros(len(lon)), skip_missing=True), count, reach)
    found = sc.spacetime_variogram(values, grid, bins.edges, [0])
    in_space = Margin(found.centres, found.gamma[0], found.counts[0], *_curve(model, bins), found.sample)
    if not is_movie:
        return [in_space]
    run = sc.Run(model, sc.Grid(2, 2), n_times=len(values), time_step=frames.time_step())
    return [in_space, time_margin(run, found)]


def _has_times(frame: Any) -> bool:
    reading = sc.read_stations(frame).reading
    return reading is not None and "time" in reading.options


def _overlay(margins: Mapping[str, Margin], axis: hv.Dimension, factor: float) -> hv.Overlay:
    """One margin with no name, or several by theirs, each in a colour of its own."""
    highest = [
        max(_HEADROOM * np.nanmax(one.model_gamma, initial=0), 1.05 * np.nanmax(one.gamma, initial=0))
        for one in margins.values()
    ]
    gamma, layers = _GAMMA.clone(range=(0, float(max(highest)) or 1.0)), []
    common: dict[str, Any] = {"framewise": True, "show_grid": True}
    for (name, margin), colour in zip(margins.items(), (DRAW, PINNED, THIRD), strict=False):
        label = (name or "Empirical") + f", from {margin.note}" * bool(margin.note)
        curve = hv.Curve((factor * margin.model_x, margin.model_gamma), axis, gamma, label=label if name else "Model")
        dots = hv.Scatter((factor * margin.x, margin.gamma, margin.pairs), axis, [gamma, _PAIRS], label=label)
        layers.append(styled(curve, color=colour if name else PINNED, **common))
        layers.append(styled(dots, color=colour, bokeh={"size": 7, "tools": ["hover"]}, **common))
    return styled(hv.Overlay(layers), bokeh={"min_width": 420, **_LEGEND}, framewise=True)


def variogram_plot(
    array: Any,
    model: sc.Model,
    *,
    bins: int = 30,
    reach: float | None = None,
    units: str = "degrees",
    margin: str | None = None,
) -> hv.Overlay | hv.Layout:
    """The empirical variogram of ``array`` as dots, over the curve of ``model``.

    ``array`` is an xarray field or movie, :class:`simcore.Stations`, a ``GriddedField`` or a DataFrame. There are
    ``bins`` classes of distance up to ``reach`` radians: by default π, and off a whole Grid half the extent. The axis
    is in ``units`` of "degrees", "radians" or "km". Dates count in days.

    The result is an ``hv.Overlay``. A movie has two, side by side in an ``hv.Layout``, unless ``margin`` picks "space"
    or "time". Stations or a ``GriddedField`` with times give one, over distance at lags of 0, 1 and 4 steps.
    """
    checks.instance("model", model, (sc.SpatialModel, sc.SpaceTimeModel), "a covariance model")
    bins, unit = checks.integer("bins", bins, 1, 1000), UNITS[checks.choice("units", units, UNITS)]
    if reach is not None:
        reach = checks.real("reach", reach, sc.Interval(0, math.pi, "(]"), hint=" radians")
    distance = hv.Dimension("distance", label="Distance θ", unit=unit.symbol, range=(0, None))
    if is_frame(array):
        array = sc.read_stations(array, time=isinstance(model, sc.SpaceTimeModel) and _has_times(array))
    if isinstance(array, sc.Stations | sc.GriddedField) and array.time is not None:
        checks.instance("model", model, sc.SpaceTimeModel, "a space-time model, since the data have times")
        if margin is not None:
            raise sc.InputError("margin= is for a movie as a DataArray: data with times give one plot of several lags")
        classes = _bins_for(array, bins, reach)
        return _overlay(lag_margins(array, lag_sums(array, classes), model, classes), distance, unit.per_radian)
    if isinstance(array, sc.GriddedField):
        array = sc.label(array.values, array.grid)
    found = (_of_stations if isinstance(array, sc.Stations) else _of_array)(array, model, bins, reach)
    plots = list(map(_overlay, ({"": one} for one in found), (distance, _LAG), (unit.per_radian, 1.0)))
    if margin is not None:
        return plots[_MARGINS.index(checks.choice("margin", margin, _MARGINS[: len(plots)]))]
    return plots[0] if len(plots) == 1 else hv.Layout(plots)
