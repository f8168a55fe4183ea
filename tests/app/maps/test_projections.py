"""A known pattern, placed by Cartopy itself, against what the browser and the exports paint."""

import numpy as np
import pytest
import shapely
import xarray as xr
from matplotlib.colors import to_rgb
from playwright.sync_api import expect
from scipy import ndimage

import simcore as sc
from viz_app.export.figures import MapFigure
from viz_app.export.movies import rasterise
from viz_app.maps.colours import data_scale
from viz_app.maps.projections import AZIMUTHAL, project, projection
from viz_app.state.choices import PROJECTIONS, View

GRID = sc.Grid(18, 36)
PATTERN = np.random.default_rng(0).uniform(-1, 1, GRID.shape)
SCALE = data_scale(sc.GriddedField(PATTERN, GRID), "vik")
COLOURS = (
    255
    * np.array([to_rgb(colour) for colour in SCALE.palette])[
        ((PATTERN - SCALE.low) / (SCALE.high - SCALE.low) * 255).astype(int)
    ]
)
CENTRES = [(0, 20), (137, -55), (-180, 90)]


def clear_cells(name, lon, lat):
    """Cartopy's positions of the cell centres that are wide enough to hit, and which those are."""
    lons, lats = np.meshgrid(GRID.lon, GRID.lat)
    clear = (np.abs(lats) < 80) & (np.abs((lons - lon) % 360 - 180) > 7)
    if name in AZIMUTHAL:
        clear &= sc.great_circle(lats, AZIMUTHAL[name] or lat, lons - lon) < np.radians(72)
    return *project(projection(name, lon, lat), lons[clear], lats[clear]), clear


@pytest.mark.parametrize("name", PROJECTIONS)
def test_the_export(name):
    for lon, lat in CENTRES[1:]:
        drawing = MapFigure(GRID, SCALE, View(name, lon, lat, coastlines=False, graticule=False), pixels=1000)
        drawing.show(PATTERN, "")
        image = rasterise(drawing.figure, 100)
        x, y, clear = clear_cells(name, lon, lat)
        column, row = drawing.axes.transData.transform(np.column_stack([x, y])).astype(int).T
        np.testing.assert_allclose(image[len(image) - 1 - row, column], COLOURS[clear], atol=4)


def test_the_page(visitor, tmp_path):
    xr.Dataset({"pattern": (("lat", "lon"), PATTERN)}, {"lat": GRID.lat, "lon": GRID.lon}).to_netcdf(tmp_path / "p.nc")
    page = visitor.open({"tab": "data"}).page
    visitor.upload(tmp_path / "p.nc")
    expect(visitor.status).to_contain_text("The data as read")
    visitor.press("More")
    for lon, lat in CENTRES:
        visitor.type("Centre longitude", lon)
        visitor.type("Centre latitude", lat)
        visitor.until(lambda lon=lon: not lon or f"centre_lon={lon}" in page.url)
        for name, title in reversed(PROJECTIONS.items()):
            with visitor.picture_changes():
                visitor.choose("Projection", title)
            image, crs = visitor.pixels(), projection(name, lon, lat)
            if name in AZIMUTHAL:
                radius = np.hypot(*project(crs, lon, 0)) if AZIMUTHAL[name] else crs.x_limits[1]
                outline = shapely.Point(0, 0).buffer(radius, 64)
            else:
                outline = shapely.Polygon(crs.boundary)
            height, width = image.shape[:2]
            per_unit = min((width / 2 - 2) / outline.bounds[2], (height / 2 - 2) / outline.bounds[3])
            x, y, clear = clear_cells(name, lon, lat)
            column, row = (width / 2 + x * per_unit).astype(int), (height / 2 - y * per_unit).astype(int)
            np.testing.assert_allclose(image[row, column, :3], COLOURS[clear], atol=4, err_msg=name)

            rows, columns = np.indices((height, width)) + 0.5
            inside = shapely.contains_xy(outline, (columns - width / 2) / per_unit, (height / 2 - rows) / per_unit)
            painted = image[..., 3] == 255
            assert painted[ndimage.binary_erosion(inside, iterations=2)].all(), f"{name} has a hole or a seam"
            assert not image[~ndimage.binary_dilation(inside, iterations=2)].any(), f"{name} spills over"

    box, value = visitor.maps.first.bounding_box(), PATTERN[clear][40]
    page.mouse.move(box["x"] + int(column[40]), box["y"] + int(row[40]))
    expect(page.locator(".readout:visible")).to_contain_text(f"S: {value:.4g}")
