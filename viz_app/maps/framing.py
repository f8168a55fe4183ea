"""The view that frames a set of stations, or a region."""

import math

import simcore as sc
from simcore._for_app import Data, data_extent, goes_around
from viz_app.state.choices import MAX_ZOOM, View

#: Stations that span fewer degrees than this get a regional grid, and fewer than the next a turned globe.
_REGIONAL, _HEMISPHERE = 60, 90
#: At zoom 1, a region of this many degrees fills the globe's disc.
_FILLS = 110


def is_regional(data: object) -> bool:
    return isinstance(data, sc.Stations) and 0 < math.degrees(data_extent(data)) < _REGIONAL


def framing(data: Data) -> View | None:
    """None if they need the whole map."""
    if isinstance(data, sc.GriddedField):
        return None if goes_around(data.grid) else region_view(data.grid)
    return None if math.degrees(data_extent(data)) >= _HEMISPHERE else region_view(data.region())


def region_view(region: sc.Grid) -> View:
    south, north = region.lat_edges[[0, -1]]
    if region.lon_span > 180:  # around a pole
        pole = math.copysign(90, south + north)
        return View("orthographic", 0.0, pole, max(1, round(_FILLS / 2 / max(abs(pole - south), abs(pole - north)), 2)))
    size = max(north - south, region.lon_span * math.cos(math.radians(min(abs(region.lat)))))
    lon = (region.lon.mean() + 180) % 360 - 180
    zoom = min(max(_FILLS / size, 1), MAX_ZOOM)
    return View("orthographic", round(float(lon), 4), round(float(south + north) / 2, 4), round(float(zoom), 2))


def view_settings(data: Data) -> dict[str, object]:
    """The same, as changes to a map's settings."""
    view = framing(data)
    return (
        {"projection": view.projection, "centre_lon": view.lon, "centre_lat": view.lat, "zoom": view.zoom}
        if view
        else {}
    )
