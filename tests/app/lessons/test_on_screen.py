"""The lessons as a student meets them, on a projector."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import ndimage

import simcore as sc
from tests.app.page.test_screens import access_faults, layout_faults
from tests.driving import ROOT
from viz_app.state.lessons import LESSONS
from viz_app.state.links import from_query, parse_query

PLATE = {"projection": "plate-carree"}


def in_view(visitor, lesson, words):
    page = visitor.page
    expect(page.get_by_text(words)).to_be_visible()
    controls = visitor.settle().page.locator(".scrolls [data-key]:visible")
    assert sorted(one.get_attribute("data-key") for one in controls.all()) == sorted(lesson.controls)
    assert page.locator(".plot:visible").count() > 0
    for part in [*controls.all(), *page.locator(".plot:visible, canvas.field:visible, .key:visible, .lesson").all()]:
        expect(part).to_be_in_viewport(ratio=0.98, timeout=3000)


@pytest.mark.parametrize("size", [(1920, 1080), (1024, 768), (390, 844)], ids=str)
def test_a_clicker_leads_through_every_slide_with_its_text_control_and_picture_in_view(visitor, size):
    page = visitor.page
    page.set_viewport_size({"width": size[0], "height": size[1]})
    visitor.open({"v": 3, "lesson": next(iter(LESSONS)), "present": 1})
    for lesson in LESSONS.values():
        in_view(visitor, lesson, lesson.task)
        expect(page.locator(f'[data-key="{lesson.controls[0]}"]:visible')).not_to_have_css("box-shadow", "none")
        assert layout_faults(visitor, least_height=130) == []
        page.keyboard.press("ArrowRight")
        in_view(visitor, lesson, lesson.question.prompt)
        expect(page.get_by_text(lesson.question.reason)).to_have_count(0)
        page.get_by_role("slider").first.focus()
        page.keyboard.press("PageDown")
        in_view(visitor, lesson, lesson.question.reason)
        page.get_by_role("slider").first.blur()
        if lesson is not list(LESSONS.values())[-1]:
            page.keyboard.press("PageDown")
    pixels = page.get_by_text(lesson.question.reason).evaluate("text => parseFloat(getComputedStyle(text).fontSize)")
    assert pixels >= (22 if size[0] == 1920 else 14) and access_faults(visitor) == []
    page.keyboard.press("Escape")
    visitor.press("Finish")
    expect(visitor.slider("Steps ahead")).to_be_visible()


def test_at_twice_the_zoom_a_lessons_text_is_in_view_with_its_control(visitor):
    visitor.page.set_viewport_size({"width": 683, "height": 384})
    for key in ("variogram", "ensemble", "kappa"):
        in_view(visitor.open({"lesson": key}, wait=False), LESSONS[key], LESSONS[key].task)


def test_the_eye_sees_the_same_features_on_a_finer_grid(visitor):
    def redness():
        pixels = visitor.settle().pixels().astype(float)
        return (pixels[..., 0] - pixels[..., 2])[pixels[..., 3] == 255]

    visitor.open("lesson=ensemble")
    coarse = redness()
    with visitor.picture_changes():
        visitor.press("Next", "It halves")
    assert np.corrcoef(coarse, redness())[0, 1] > 0.85


def test_the_eye_sees_small_features_change_sooner_unless_the_model_is_separable(visitor):
    def lasting():
        frames = []
        for frame in (0, 6):
            visitor.settle().page.locator(".player input[type=range]").fill(str(frame))
            expect(visitor.maps.last).to_have_attribute("data-frame", str(frame))
            maps = [visitor.pixels(index).astype(float) for index in (0, 1)]
            frames.append([(one[..., 0] - one[..., 2])[one[..., 3] == 255] for one in maps])
        return [np.corrcoef(*pair)[0, 1] for pair in zip(*frames, strict=True)]

    visitor.open("lesson=separable&projection=mollweide")
    large, small = lasting()
    visitor.type("Interaction β", 0)
    assert large > small + 0.3 and np.ptp(lasting()) < 0.2


def test_choosing_the_open_lesson_restarts_it_and_back_leads_to_the_one_before(visitor):
    visitor.open("lesson=roughness").type("Smoothness ν", 1)
    visitor.until(lambda: "p.nu=1&" in visitor.page.url)
    visitor.press("Lessons", "Roughness")
    expect(visitor.box("Smoothness ν")).to_have_value("2.5")
    visitor.press("Next", "By half")
    expect(visitor.page.get_by_text("The answer is “By 30%”.")).to_be_visible()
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


def test_pointing_at_a_bin_moves_its_ring_and_its_slider(visitor):
    def bright_distances():
        pixels, grid = visitor.pixels(), sc.Grid(90, 180)
        ring, column = grid.cell_of(*(angle[pixels[..., 3] == 255] for angle in places(pixels)))
        centre = grid.cell_of(10.5, 10.5)
        found = sc.great_circle(grid.lat[ring], grid.lat[centre[0]], grid.lon[column] - grid.lon[centre[1]])
        assert (found == 0).any()  # the centre keeps its colour
        return np.degrees(np.quantile(found[found > 0], [0.005, 0.995]))

    visitor.open({"lesson": "variogram", "point": "10.5,10.5"} | PLATE).settle()
    np.testing.assert_allclose(bright_distances(), [12, 18], atol=0.5)
    plot = visitor.page.locator(".plot:visible")
    x = plot.evaluate(
        "plot => Bokeh.index.roots.find((view) => view.el?.parentNode === plot).frame.x_scale.compute(45)"
    )
    with visitor.picture_changes():
        visitor.page.mouse.move(plot.bounding_box()["x"] + x, visitor.at(plot, 0, 0.5)[1])
    np.testing.assert_allclose(bright_distances(), [42, 48], atol=0.5)
    expect(visitor.box("Ring of bin")).to_have_value("8")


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
