"""Your data in time: from an upload to a movie, a place's series, a file and Explore."""

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

import simcore as sc
from tests.app.lessons.conftest import Student, header_of
from viz_app.bundled import ASSETS
from viz_app.maps.packing import marks_at
from viz_app.state.lessons import series_settings
from viz_app.state.links import from_query, parse_query, to_query
from viz_app.state.observed import example_series, example_stations
from viz_app.state.settings import Settings, run_settings


def test_an_upload_offers_its_times_and_then_plays(visitor, tmp_path):
    def dots():
        return page.locator("canvas.overlay:visible").first.evaluate("canvas => canvas.toDataURL()")

    page = visitor.open({"v": 3, "tab": "data", "past": 2, "ahead": 2}).page
    visitor.upload(ASSETS / "example-series.csv")
    visitor.press("Use all times")
    expect(page.get_by_text("At a station never seen")).to_be_visible()
    expect(page.get_by_text("Kriging standard deviation", exact=True).filter(visible=True)).to_be_visible()
    with_stations = (visitor.settle(), dots())[1]
    visitor.press("Previous frame")
    expect(page.get_by_text("2026-01-16, 2 ahead")).to_be_visible()
    assert dots() != with_stations
    page.mouse.click(*visitor.at(visitor.maps.first, 0.5))
    expect(page.get_by_text("95% band")).to_be_in_viewport()
    visitor.press("Residuals")
    expect(page.get_by_role("img", name="Standardised residuals")).to_be_visible()
    field = xr.load_dataset(visitor.settle().download("Field as NetCDF", tmp_path)).field
    assert field.time.dt.day.values.tolist() == [13, 14, 15, 16]
    visitor.press("Take to Explore")
    expect(visitor.box("Time step Δt")).to_have_value("1")
    assert sc.read_run(visitor.settle().page.url).model == sc.read_run(tmp_path / "field.nc").model


@pytest.fixture
def student():
    person = Student()
    return person.set(**series_settings(person.settings) | {"tab": "data", "past": 2, "ahead": 1})


@pytest.mark.parametrize("result", ["all", "sd", "draw", "like"])
def test_each_movie_is_that_of_its_link_and_of_its_run(student, result):
    run = sc.read_run("?" + to_query(student.set(result=result).settings))
    np.testing.assert_allclose(student.field(), run.sample(), atol=1e-5)
    again = Settings()
    again.apply(**run_settings(again, run))
    assert again.data_run() == run


def test_each_frame_has_the_stations_of_its_moment(student):
    data = example_series()
    for frame, day in enumerate((13, 14, 15)):
        wanted = data.value[data.dates == np.datetime64(f"2026-01-{day}")]
        np.testing.assert_allclose(marks_at(student.map["marks"], frame)[:, 2], wanted, rtol=1e-6)


def test_a_gridded_series_is_shown_as_read_and_then_forecast(student):
    movie = np.random.default_rng(0).normal(size=(6, 4, 8))
    student.set(data=sc.GriddedField(movie, sc.Grid(4, 8), time=np.arange(6)), result="data", trend="cells")
    np.testing.assert_allclose(student.field(), [*movie[4:], np.full((4, 8), np.nan)], rtol=1e-6)
    np.testing.assert_allclose(student.set(result="all", place=(0.0, 0.0)).field()[:2], movie[4:], rtol=1e-6)
    assert header_of(student.map["first"])["frame_names"] == ["t = 4", "t = 5", "t = 6, 1 ahead"]


def test_the_model_and_the_trend_follow_the_data_between_the_domains(student):
    settings = student.set(trend="cells").set(data=example_stations()).settings
    assert (settings["data.model"], settings["trend"]) == (sc.Exponential(), "constant")
    assert student.set(data=example_series()).settings.data_space.simulation.has_time
    assert from_query(parse_query("v=3&tab=data&data=series"))[0].data_space.simulation.has_time
