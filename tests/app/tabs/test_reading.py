"""The page tells how it read a file, and lets the user change that."""

import numpy as np
from playwright.sync_api import expect

import simcore as sc
from tests.library.reading.test_cases import CASES

TABLE = """site,lat,Longitude_W,year,<b>t</b>,rain
A,41,-70,2000,5,1
A,41,-70,2001,MM,2
B,42,-71,2000,7,3
B,42,-71,2001,8,4
"""


def test_questions_are_answered_and_any_decision_can_be_changed(visitor, tmp_path):
    (tmp_path / "obs.csv").write_text(TABLE)
    page = visitor.open({"v": 2, "tab": "data", "data.result": "draw"}).page
    visitor.upload(tmp_path / "obs.csv")
    rows = page.get_by_role("region", name="First rows")
    expect(rows).to_contain_text("<b>t</b>")  # while it still asks
    visitor.choose("Values", "<b>t</b>")
    expect(page.get_by_text("which way the longitudes")).to_be_visible()
    visitor.choose("Longitude sign", "east +")
    expect(page.get_by_text("'MM' in column")).to_be_visible()
    visitor.choose("Missing codes", "MM")
    expect(page.get_by_text("<b>t</b>: 3 stations")).to_be_visible()
    expect(page.get_by_text("Rows skipped: 1 with no value")).to_be_visible()
    expect(rows.locator("th.used")).to_have_text(["lat", "Longitude_W", "year", "<b>t</b>"])

    visitor.choose("Values", "rain")
    expect(page.get_by_text("rain: 4 stations")).to_be_visible()
    visitor.choose("year", "2001")
    expect(page.get_by_text("rain: 2 stations")).to_be_visible()
    visitor.choose("Longitude sign", "west +")
    expect(page.get_by_text("taken as positive to the west")).to_be_visible()
    page.get_by_role("textbox", name="Missing codes").fill("2; MM")
    page.keyboard.press("Enter")
    expect(page.get_by_text("rain: 1 station.")).to_be_visible()
    visitor.choose("Show", "Conditional draw")
    expect(page.locator("figcaption:visible")).to_have_text("Conditional draw")
    given = sc.read_run(visitor.download("Field as NetCDF", tmp_path)).given
    np.testing.assert_array_equal([given.lon, given.lat, given.value], [[71], [42], [4]])

    expect(rows).to_be_visible()
    visitor.press("Example")
    expect(rows).to_be_hidden()


def test_a_column_of_errors_can_be_chosen(visitor, tmp_path):
    (tmp_path / "obs.csv").write_text("lat,lon,t,sd\n10,20,3,0.5\n11,21,4,0.1\n12,20,5,\n")
    visitor.open({"v": 2, "tab": "data"}).upload(tmp_path / "obs.csv")
    visitor.choose("Values", "t")
    expect(visitor.page.get_by_text("t: 3 stations")).to_be_visible()
    visitor.choose("Their errors", "sd")
    expect(visitor.page.get_by_text("Rows skipped: 1 with no error")).to_be_visible()
    visitor.choose("Show", "Kriging mean")
    path = visitor.settle().download("Field as NetCDF", tmp_path)
    assert sc.read_run(path).given.error.tolist() == [0.5, 0.1]

    visitor.choose("Split at", "tabs")
    expect(visitor.alert).to_contain_text("no rows of numbers")
    visitor.choose("Split at", "commas")
    expect(visitor.page.get_by_text("several columns could hold the values")).to_be_visible()


def test_a_refusal_leaves_the_columns_to_be_put_right(visitor, tmp_path):
    (tmp_path / "obs.csv").write_text("lat,lon,v\n120,10,1\n130,11,2\n140,12,3\n")
    page = visitor.open({"v": 2, "tab": "data"}).page
    visitor.upload(tmp_path / "obs.csv")
    expect(visitor.alert).to_contain_text("may be swapped")
    visitor.choose("Latitude", "lon")
    expect(page.get_by_text("column of longitudes")).to_be_visible()
    visitor.choose("Longitude", "lat")
    expect(page.get_by_text("v: 3 stations")).to_be_visible()
    expect(visitor.alert).to_have_count(0)


def test_a_label_is_chosen_and_placeholders_are_left_out(visitor, tmp_path):
    page = visitor.open({"v": 2, "tab": "data"}).page
    visitor.upload(CASES / "mixed_parameters.csv")
    expect(page.get_by_text("differs with the label in 'parameter'")).to_be_visible()
    visitor.choose("parameter", "pm10")
    expect(page.get_by_text("value: 12 stations")).to_be_visible()
    visitor.choose("Show", "Kriging mean")
    given = sc.read_run(visitor.settle().download("Field as NetCDF", tmp_path)).given
    assert round(given.value.mean(), 1) == 20.4

    visitor.upload(CASES / "null_island.csv")
    expect(page.get_by_text("pm25: 28 stations")).to_be_visible()
    expect(page.get_by_text("0°, 0° may be a placeholder")).to_be_visible()
    visitor.choose("Placeholders", "read")
    expect(page.get_by_text("pm25: 30 stations")).to_be_visible()


def test_a_negative_map_of_rain_gets_a_notice(visitor):
    page = visitor.open({"v": 2, "tab": "data"}).page
    visitor.upload(CASES / "rain.csv")
    expect(page.get_by_text("rain: 120 stations")).to_be_visible()
    for shown, named in (("Kriging mean", "the kriging mean"), ("Conditional draw", "the draw")):
        visitor.choose("Show", shown)
        expect(page.get_by_text(f"of the values of {named} are, down to")).to_be_visible()
