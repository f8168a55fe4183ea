"""The empirical variogram over the model's, as HoloViews objects."""

import math
from typing import Any

import holoviews as hv
import numpy as np

import simcore as sc
from simcore._for_app import (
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
from viz_app.display.theme import DRAW, PINNED
from viz_app.display.variograms import Margin, margins, model_curve, time_margin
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


def _bins_for(stations: sc.Stations, count: int, reach: float | None) -> Bins:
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


def _overlay(margin: Margin, axis: hv.Dimension, factor: float) -> hv.Overlay:
    top = max(_HEADROOM * np.nanmax(margin.model_gamma, initial=0), 1.05 * np.nanmax(margin.gamma, initial=0))
    gamma = _GAMMA.clone(range=(0, float(top) or 1.0))
    curve = hv.Curve((factor * margin.model_x, margin.model_gamma), axis, gamma, label="Model")
    label = f"Empirical, from {margin.note}" if margin.note else "Empirical"
    dots = hv.Scatter((factor * margin.x, margin.gamma, margin.pairs), axis, [gamma, _PAIRS], label=label)
    common: dict[str, Any] = {"framewise": True, "show_grid": True}
    curve = styled(curve, color=PINNED, **common)
    dots = styled(dots, color=DRAW, bokeh={"size": 7, "tools": ["hover"]}, **common)
    return styled(curve * dots, bokeh={"min_width": 420, **_LEGEND}, framewise=True)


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
    or "time".
    """
    checks.instance("model", model, (sc.SpatialModel, sc.SpaceTimeModel), "a covariance model")
    bins, unit = checks.integer("bins", bins, 1, 1000), UNITS[checks.choice("units", units, UNITS)]
    if reach is not None:
        reach = checks.real("reach", reach, sc.Interval(0, math.pi, "(]"), hint=" radians")
    if is_frame(array):
        array = sc.read_stations(array)
    if isinstance(array, sc.GriddedField):
        array = sc.label(array.values, array.grid)
    found = (_of_stations if isinstance(array, sc.Stations) else _of_array)(array, model, bins, reach)
    distance = hv.Dimension("distance", label="Distance θ", unit=unit.symbol, range=(0, None))
    plots = list(map(_overlay, found, (distance, _LAG), (unit.per_radian, 1.0)))
    if margin is not None:
        return plots[_MARGINS.index(checks.choice("margin", margin, _MARGINS[: len(plots)]))]
    return plots[0] if len(plots) == 1 else hv.Layout(plots)
