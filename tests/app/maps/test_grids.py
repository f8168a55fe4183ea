"""Uneven and fine grids on the page."""

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

import simcore as sc
from tests.app.lessons.test_on_screen import places
from tests.app.maps.test_projections import SCALE
from viz_app import plot_map
from viz_app.export.movies import rasterise

BAND = sc.Grid.from_axes([-10, 0, 30, 40, 45], 20 * np.arange(18))


def test_a_file_of_a_band_with_a_spectrum_opens_and_its_link_repeats_it(visitor, tmp_path):
    run = sc.Run(sc.FromSpectrum([0, 0.5, 0.25, 0.25]), BAND, seed=3, blocks="banded")
    sc.write(run, tmp_path / "band.nc")
    page = visitor.open({"projection": "plate-carree"}).page
    with visitor.picture_changes():
        visitor.upload(tmp_path / "band.nc", "Open…")
    expect(visitor.status).to_contain_text("banded, so M and N redraw the picture · exact")
    pixels = visitor.settle().pixels()
    lon, lat = places(pixels)
    inside = (np.abs(lon) < 179) & (np.abs(lat[..., None] - BAND.lat_edges).min(axis=-1) > 0.01)
    np.testing.assert_array_equal((pixels[..., 3] > 0)[inside], ((lat > -15) & (lat < 47.5))[inside])
    colours = np.array([list(bytes.fromhex(colour[1:])) for colour in SCALE.palette])
    wanted = colours[((run.sample()[BAND.cell_of(lon, lat)] + 3) / 6 * 255).astype(int).clip(0, 254)]
    assert (np.abs(pixels[..., :3] - wanted).max(axis=-1) <= 4)[inside & (pixels[..., 3] > 0)].mean() > 0.99
    page.reload()
    np.testing.assert_array_equal(
        xr.open_dataset(visitor.settle().download("Field as NetCDF", tmp_path)).field, run.sample()
    )


def test_an_exported_band_leaves_the_rest_of_the_globe_blank():
    figure = plot_map(sc.label(np.arange(90.0).reshape(5, 18), BAND), projection="plate-carree")
    image = figure.axes[0].images[0].get_array()
    assert rasterise(figure, 30).size and 0.33 < np.isfinite(image).filled(False).mean() < 0.36  # 62.5° of 180°


def test_a_fine_grid_does_not_shimmer_and_its_variogram_says_which_rings_it_is_from(visitor):
    page = visitor.open({"v": 2, "n_lat": 900, "n_lon": 1800, "p.variance": 0.1, "p.nugget": 1}).settle().page
    expect(visitor.status).to_contain_text("banded, so M and N redraw the picture · exact")
    expect(page.get_by_role("img", name="Variogram, 1 ring in 6")).to_be_visible()
    coarse = visitor.open({"v": 2, "n_lat": 300, "n_lon": 600, "p.variance": 0.1, "p.nugget": 1}).pixels()
    fine = visitor.open({"v": 2, "n_lat": 900, "n_lon": 1800, "p.variance": 0.1, "p.nugget": 1}).pixels()

    def speckle(pixels):
        return np.diff(pixels[150:200, 250:450, 1].astype(float), axis=1).std()

    assert speckle(fine) < 0.6 * speckle(coarse)  # a pixel is the mean of its cells, not one of them


def test_a_movie_morphs_at_its_frame_while_a_slider_is_dragged(visitor):
    mouse, slider = (
        visitor.open({"v": 2, "model": "negative-binomial", "p.temporal": "cauchy", "frame": 7}).page.mouse,
        visitor.slider("Decay τ"),
    )
    mouse.move(*visitor.at(slider, 0.3))
    mouse.down()
    for share in (0.4, 0.5):
        with visitor.picture_changes():
            mouse.move(*visitor.at(slider, share), steps=3)
        expect(visitor.maps.first).to_have_attribute("data-frame", "7")
    mouse.up()


@pytest.mark.parametrize("west", [5, 170])
def test_a_labelled_region_is_framed_with_each_value_in_its_place(west):
    region = sc.Grid.region((west, west + 20), (40, 55), 3, 4)
    labelled = sc.label(np.arange(12.0).reshape(3, 4), region)
    figure = plot_map(labelled.assign_coords(lon=(labelled.lon + 180) % 360 - 180), projection="plate-carree")
    pixels = figure.axes[0].images[0].get_array()
    assert pixels.count() > pixels.size / 20
    middle = pixels[len(pixels) // 2].compressed()
    assert list(dict.fromkeys(middle)) == [4, 5, 6, 7]


def test_a_hole_between_rings_is_blank_on_the_page_and_in_a_picture(visitor, tmp_path):
    run = sc.Run(sc.Exponential(), sc.Grid.from_axes([-70, -60, 50, 60, 70], BAND.lon))
    sc.write(run, tmp_path / "bands.nc")
    visitor.open({"projection": "plate-carree"})
    with visitor.picture_changes():
        visitor.upload(tmp_path / "bands.nc", "Open…")
    pixels = visitor.settle().pixels()
    lon, lat = places(pixels)
    clear = (np.abs(lon) < 179) & (np.abs(lat % 10 - 5) > 0.01)
    covered = (np.abs(lat + 65) < 10) | (np.abs(lat - 60) < 15)
    np.testing.assert_array_equal((pixels[..., 3] > 0)[clear], covered[clear])
    image = plot_map(run.sample(), run.grid, projection="plate-carree").axes[0].images[0].get_array()
    assert np.isfinite(image).filled(False).mean() == pytest.approx(50 / 180, abs=0.01)
