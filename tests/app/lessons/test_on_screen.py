"""The lessons as a student meets them, on a projector."""

import re

import numpy as np
from playwright.sync_api import expect
from scipy import ndimage

import simcore as sc
from tests.app.page.test_screens import access_faults, layout_faults
from tests.driving import ROOT
from viz_app.state.lessons import LESSONS
from viz_app.state.links import from_query, parse_query

PLATE = {"projection": "plate-carree"}


def test_next_leads_through_every_lesson_with_its_control_and_plot_in_view(visitor):
    page = visitor.page
    page.set_viewport_size({"width": 1024, "height": 768})
    visitor.open({"lesson": next(iter(LESSONS))})
    for lesson in LESSONS.values():
        expect(page.get_by_text(lesson.task)).to_be_visible()
        visitor.settle()
        controls = page.locator(":is(.scrolls, .toolbar, .notes) [data-key]:visible")
        assert sorted(one.get_attribute("data-key") for one in controls.all()) == sorted(lesson.controls)
        expect(page.locator(f'[data-key="{lesson.controls[0]}"]:visible')).not_to_have_css("box-shadow", "none")
        assert page.locator(".plot:visible").count() > 0 and layout_faults(visitor) == []
        for part in [*controls.all(), *page.locator(".plot:visible, canvas.field:visible, .lesson").all()]:
            expect(part).to_be_in_viewport(ratio=0.99)
        visitor.press("Next")
        expect(page.get_by_text(lesson.question.reason)).to_have_count(0)
        visitor.press(lesson.question.options[lesson.question.right])
        expect(page.get_by_text(f"Right. {lesson.question.reason}")).to_be_in_viewport(ratio=0.99)
        if lesson is not list(LESSONS.values())[-1]:
            visitor.press("Next")
    assert access_faults(visitor) == []
    visitor.press("Finish")
    expect(visitor.slider("Latitudes M")).to_be_visible()


def test_choosing_the_open_lesson_restarts_it_and_back_leads_to_the_one_before(visitor):
    visitor.open("lesson=roughness").type("Smoothness ν", 1)
    visitor.until(lambda: "p.nu=1&" in visitor.page.url)
    visitor.press("Lessons", "Roughness")
    expect(visitor.box("Smoothness ν")).to_have_value("2.5")
    visitor.press("Next", "Yes, like the other")
    expect(visitor.page.get_by_text("The answer is “No, it stays grainy”.")).to_be_visible()
    visitor.press("Back")
    expect(visitor.page.get_by_text(LESSONS["roughness"].task)).to_be_visible()
    visitor.press("Back")
    expect(visitor.page.get_by_text(LESSONS["range"].task)).to_be_visible()


def places(pixels):
    """The longitude and latitude of each pixel of a Plate Carrée map."""
    height, width = pixels.shape[:2]
    rows, columns = np.indices((height, width)) + 0.5
    per_degree = min((width - 4) / 360, (height - 4) / 180)
    return (columns - width / 2) / per_degree, (height / 2 - rows) / per_degree


def test_pointing_at_a_bin_shows_its_ring(visitor):
    def bright_distances():
        pixels, grid = visitor.pixels(), sc.Grid(90, 180)
        ring, column = grid.cell_of(*(angle[pixels[..., 3] == 255] for angle in places(pixels)))
        centre = grid.cell_of(10.5, 10.5)
        found = sc.great_circle(grid.lat[ring], grid.lat[centre[0]], grid.lon[column] - grid.lon[centre[1]])
        return np.degrees(np.quantile(found, [0.005, 0.995]))

    visitor.open({"lesson": "variogram", "point": "10.5,10.5"} | PLATE).settle()
    np.testing.assert_allclose(bright_distances(), [12, 18], atol=0.5)
    plot = visitor.page.locator(".plot:visible")
    x = plot.evaluate(
        "plot => Bokeh.index.roots.find((view) => view.el?.parentNode === plot).frame.x_scale.compute(45)"
    )
    with visitor.picture_changes():
        visitor.page.mouse.move(plot.bounding_box()["x"] + x, visitor.at(plot, 0, 0.5)[1])
    np.testing.assert_allclose(bright_distances(), [42, 48], atol=0.5)
    with visitor.picture_changes():
        visitor.page.mouse.move(5, 5)
    np.testing.assert_allclose(bright_distances(), [12, 18], atol=0.5)


def test_three_clicks_give_three_bumps(visitor):
    page = visitor.open({"v": 2, "tab": "data"}).page
    visitor.press("Clear")
    expect(page.get_by_text("The model's mean")).to_be_visible()
    spots = [visitor.at(visitor.settle().maps.nth(1), *share) for share in ((0.2, 0.4), (0.5, 0.65), (0.8, 0.4))]
    for spot in spots:  # all aimed before the first click
        with visitor.picture_changes(1):
            page.mouse.click(*spot)
    expect(page.get_by_text("3 stations")).to_be_visible()
    pixels = visitor.settle().pixels(1).astype(int)
    assert ndimage.label((pixels[..., 3] > 0) & (pixels[..., 2] < 110))[1] == 3


def test_the_teachers_links_open_and_visit_every_lesson():
    links = re.findall(r"\(http://localhost:5006/\?([^)]*)\)", (ROOT / "docs" / "teaching.md").read_text("utf-8"))
    opened = [from_query(parse_query(link)) for link in links]
    assert [problems for _, problems in opened if problems] == []
    assert all(
        key in settings.keys or key.startswith(("v", "p."))
        for link, (settings, _) in zip(links, opened, strict=True)
        for key in parse_query(link)
    )
    assert [settings["lesson"] for settings, _ in opened if settings["lesson"]] == list(LESSONS)
