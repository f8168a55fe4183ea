"""The page's map, as a Panel component."""

import dataclasses
import math
from typing import Any, ClassVar

import numpy as np
import panel as pn
import param

import simcore as sc
from simcore._for_app import Frames, checks, goes_around
from viz_app.browser.map_canvas import DETAIL_ZOOM, checked_place, packed_coast
from viz_app.browser.outbox import PART_BYTES
from viz_app.browser.scripts import joined
from viz_app.display.theme import DRAW
from viz_app.internals import LeanComponent
from viz_app.maps.colours import Scale, colour_map_names
from viz_app.maps.framing import region_view
from viz_app.maps.packing import pack_field, retitled
from viz_app.maps.projections import projection_table
from viz_app.state.choices import MAX_ZOOM, PROJECTIONS
from viz_app.state.limits import MAX_PICTURE

_STYLES = joined("styles/base.css", "styles/controls.css", "styles/map.css", "field_map/*.css")
_HEIGHT = 440
#: The mean and the spread that set the colours are those of about this many values.
_SAMPLED = 200_000


class _Limits(param.Range):
    def _validate_value(self, value: Any, allow_None: bool) -> None:
        super()._validate_value(value, allow_None)
        if value is not None and not checks.real("limits[0]", value[0]) < checks.real("limits[1]", value[1]):
            raise checks.refusal("limits", value, "(lowest, highest), with the lowest first")


class FieldMap(LeanComponent):
    """A ``field`` or a movie, as an xarray DataArray, on a Cartopy projection. It turns, zooms and plays in the
    browser.

    ``params`` set any of ``projection``, ``lon`` and ``lat`` (degrees), ``zoom``, ``frame``, ``colours``, ``limits``
    (in the field's units), ``title``, ``coastlines`` and ``graticule``. All take references, such as a widget,
    ``pn.bind`` or ``pn.rx``. The view and the frame also follow what the user does, as ``clicked`` does. A region is
    framed, unless a view is given.
    """

    field = param.Parameter(
        None, allow_refs=True, doc="An xarray map, with any one further dimension as frames. None shows nothing."
    )
    projection: Any = param.Selector(
        objects={title: name for name, title in PROJECTIONS.items()},
        allow_refs=True,
        doc="How the sphere is flattened.",
    )
    lon = param.Number(0.0, bounds=(-360, 360), allow_refs=True, doc="The longitude in the middle, in degrees.")
    lat = param.Number(20.0, bounds=(-90, 90), allow_refs=True, doc="The latitude in the middle, in degrees.")
    zoom = param.Number(1.0, bounds=(1, MAX_ZOOM), allow_refs=True, doc="How far the map is magnified.")
    frame = param.Integer(0, bounds=(0, None), allow_refs=True, doc="The frame on screen, counted from 0.")
    colours: Any = param.Selector(
        default="vik", objects=colour_map_names(), allow_refs=True, doc="By Crameri, or viridis and its kin."
    )
    limits = _Limits(
        None, allow_refs=True, doc="The values at the ends of the colours. None is the field's mean ± 3 sd."
    )
    title = param.String("", allow_refs=True, doc="Text above the map.")
    coastlines = param.Boolean(True, allow_refs=True, doc="Whether coasts are drawn.")
    graticule = param.Boolean(True, allow_refs=True, doc="Whether meridians and parallels are drawn.")
    clicked = param.XYCoordinates(None, allow_None=True, doc="The longitude and latitude of the last click, marked.")

    # What the browser gets in place of the parameters that stay here. The picture is cut up, to pass any proxy.
    _pieces = param.List()
    _scale = param.Dict(None)
    _geometry = param.Dict()
    _coasts = param.List()
    _style = param.Dict()

    _rename: ClassVar[dict[str, str | None]] = dict.fromkeys(("field", "projection", "colours", "limits", "title"))
    _esm = joined("dom.js", "map/*.js", "field_map/*.js")

    def __init__(self, field: Any = None, **params: Any) -> None:
        if "width" not in params:
            params.setdefault("sizing_mode", "stretch_width")
        fills_height = any(word in (params.get("sizing_mode") or "") for word in ("both", "height"))
        params.setdefault("min_height" if fills_height else "height", _HEIGHT)
        params["stylesheets"] = [_STYLES, *params.get("stylesheets", ())]
        self._picture, self._own_scale = b"", Scale(0, 1, "vik")
        self._frames_regions = not params.keys() & {"lon", "lat", "zoom"}
        style = {"series_colours": [DRAW], "theme": "dark" if pn.config.theme == "dark" else "light"}
        super().__init__(field=field, _style=style, **params)
        self._project()
        self._draw_coasts()
        self._show()

    def _handle_msg(self, place: Any) -> None:
        self.clicked = checked_place(place)

    @param.depends("projection", watch=True)
    def _project(self) -> None:
        self._geometry = projection_table(self.projection)

    @param.depends("zoom", watch=True)
    def _draw_coasts(self) -> None:
        wanted = (False, True) if self.zoom > DETAIL_ZOOM else (False,)
        if len(wanted) > len(self._coasts):
            self._coasts = [packed_coast(detailed) for detailed in wanted]

    @param.depends("field", watch=True)
    def _show(self) -> None:
        """A field that cannot be shown raises, and the last picture stays."""
        if self.field is None:
            self._picture = b""
        else:
            frames = Frames.of(self.field)
            raster = frames.raster()
            if (count := len(frames.values) * raster.grid.size) > MAX_PICTURE:
                raise sc.InputError(f"{count:,} values are more than the {MAX_PICTURE:,} that a map can show")
            values = raster.of(frames.loaded())
            self._picture = pack_field(values, raster.grid, frame_names=frames.step_names())
            self._own_scale = _scale_of(values, frames.label)
            self._frame(raster.grid)
        with param.parameterized.batch_call_watchers(self):
            self._send_picture()
            self._colour()

    def _frame(self, grid: sc.Grid) -> None:
        if self._frames_regions and not goes_around(grid):
            view, self._frames_regions = region_view(grid), False
            self.param.update(lon=view.lon, lat=view.lat, zoom=view.zoom)

    @param.depends("title", watch=True)
    def _send_picture(self) -> None:
        picture = self._picture and retitled(self._picture, self.title)
        self._pieces = [picture[start : start + PART_BYTES] for start in range(0, len(picture), PART_BYTES)]

    @param.depends("colours", "limits", watch=True)
    def _colour(self) -> None:
        low, high = self.limits or (self._own_scale.low, self._own_scale.high)
        scale = dataclasses.replace(self._own_scale, low=float(low), high=float(high), colours=self.colours)
        self._scale = scale.for_browser()


def _scale_of(values: np.ndarray, label: str) -> Scale:
    some = values.ravel()[:: math.ceil(values.size / _SAMPLED)]
    some = some[~np.isnan(some)]
    sd, mean = (float(some.std()), float(some.mean())) if some.size else (1.0, 0.0)
    return dataclasses.replace(Scale.of_field(sd or 1.0, mean, "vik"), label=label[:40])
