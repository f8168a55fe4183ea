import re

import numpy as np
from playwright.sync_api import expect

import simcore as sc
from tests.driving import Visitor

MOVIE = {"model": "poisson", "n_lat": 20, "n_lon": 40, "n_times": 12}


def test_the_map_follows_a_slider_while_it_is_dragged(visitor):
    mouse, slider = visitor.open().page.mouse, visitor.slider("Scale c")
    mouse.move(*visitor.at(slider, 0.6))
    mouse.down()
    for share in (0.4, 0.2):
        with visitor.picture_changes():
            mouse.move(*visitor.at(slider, share), steps=4)
    mouse.move(*visitor.at(slider, -0.05))
    mouse.up()
    expect(visitor.box("Scale c")).to_have_value("0.02")
    expect(visitor.page.get_by_text("Scale c: The distance")).to_be_visible()
    visitor.until(lambda: f"p.scale={visitor.box('Scale c').input_value()}&" in visitor.page.url)
    for action in (
        lambda: visitor.press("New draw"),
        lambda: slider.press("ArrowRight"),
        lambda: visitor.type("Latitudes M", 31),
    ):
        with visitor.settle().picture_changes():
            action()


def test_every_family_can_be_chosen(visitor):
    visitor.open({"n_lat": 12, "n_lon": 24, "n_times": 4, "time_step": 1})
    for family in list(sc.families(sc.SpatialModel).values())[1:]:
        with visitor.picture_changes():
            visitor.choose("Model", family.title)
    with visitor.picture_changes():
        visitor.press("Sphere × time")
    for label, kind in (("Model", sc.SpaceTimeModel), ("In time", sc.TemporalModel)):
        for family in reversed(sc.families(kind).values()):
            with visitor.picture_changes():
                visitor.choose(label, family.title)
    expect(visitor.alert).to_have_count(0)


def test_an_error_keeps_the_last_good_picture(visitor):
    before = visitor.open({"model": "matern", "n_lon": 7000}).pixels()
    visitor.type("Smoothness ν", 3)
    expect(visitor.alert).to_contain_text("(0, 0.5]")
    expect(visitor.box("Smoothness ν")).to_have_value("0.25")
    visitor.type("Latitudes M", 4000)
    expect(visitor.page.locator(".alerts")).to_contain_text("memory budget")
    np.testing.assert_array_equal(visitor.pixels(), before)
    visitor.type("Latitudes M", 20)
    expect(visitor.alert).to_have_count(0)
    visitor.choose("Distance", "Chordal")
    with visitor.picture_changes():
        visitor.type("Smoothness ν", 3)
    visitor.choose("Distance", "Great-circle")
    expect(visitor.box("Smoothness ν")).to_have_value("0.5")


def test_the_latest_setting_wins_over_long_work(visitor):
    visitor.open()
    visitor.choose("Preset", "Paper: movie 2 (1°, 81 steps)")
    expect(visitor.page.locator("progress:visible")).to_be_visible()
    visitor.press("Sphere")
    expect(visitor.status).to_contain_text("64,800 points")


def test_play_pause_step_and_scrub(visitor):
    page, field = visitor.open(MOVIE).page, visitor.maps.first
    with visitor.picture_changes():
        visitor.press("Play")
    for _ in range(5):
        frame, label = field.evaluate("c => [+c.dataset.frame, c.getRootNode().querySelector('.time').textContent]")
        assert label == f"t = {frame / 10:g}"
        page.wait_for_timeout(70)
    visitor.press("Pause")
    paused, frame = visitor.pixels(), int(field.get_attribute("data-frame"))
    page.wait_for_timeout(500)
    np.testing.assert_array_equal(visitor.pixels(), paused)
    visitor.press("Next frame")
    expect(field).to_have_attribute("data-frame", str((frame + 1) % 12))
    visitor.slider("Frame").fill("9")
    page.get_by_label("Loop").uncheck()
    visitor.press("Play")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    expect(field).to_have_attribute("data-frame", "11")
    page.mouse.click(*visitor.at(field, 0.5))
    expect(page.get_by_label("Time series at the chosen point")).to_be_visible()


def test_the_status_line_owns_up_to_an_inexact_embedding(visitor):
    visitor.open(MOVIE | {"p.temporal": "cauchy", "padding": "manual"})
    expect(visitor.status).to_contain_text(re.compile("approximate: covariances are off by up to .* Raise κ"))
    visitor.choose("Padding", "Auto")
    expect(visitor.status).to_contain_text("blended · exact")


def test_a_link_restores_what_was_done_by_hand(visitor, browser, server):
    page = visitor.open({"projection": "orthographic", "n_lat": 30, "n_lon": 60}).page
    timing = visitor.status.text_content()
    page.mouse.move(*visitor.at(visitor.maps.first, 0.5))
    page.mouse.down()
    page.mouse.move(*visitor.at(visitor.maps.first, 0.7, 0.6), steps=5)
    page.mouse.up()
    page.mouse.wheel(0, -200)
    visitor.choose("Show as", "Thresholded")
    expect(page.get_by_text("of the area is above")).to_be_visible()
    assert visitor.status.text_content() == timing  # nothing was simulated again
    visitor.press("Pin")
    expect(visitor.maps).to_have_count(2)
    np.testing.assert_array_equal(visitor.pixels(0), visitor.pixels(1))
    with visitor.picture_changes():
        visitor.type("Scale c", 0.1)
    visitor.press("Menu", "Dark")
    visitor.until(lambda: all(word in page.url for word in ("zoom=", "centre_lon=-", "dark")))
    other = Visitor(browser, server).open(page.url.partition("?")[2])
    for index in (0, 1):
        other.until(lambda index=index: np.array_equal(other.pixels(index), visitor.pixels(index)))
    other.context.close()


def test_a_bad_link_falls_back_and_stays_text(visitor):
    visitor.open({"model": "<img src=x onerror=alert(1)>", "n_lat": 4000, "n_lon": 8000, "zoom": "nan"})
    expect(visitor.alert).to_contain_text(re.compile("<img src=x.*zoom.*a page can show"))
    expect(visitor.page.locator("img")).to_have_count(0)


def test_every_step_draws(visitor):
    page = visitor.open({"tab": "how", "step": "spectrum"}, wait=False).page
    for words in (
        "angular power spectrum",
        "bent into a circle",
        "after a turn",
        "block circulant",
        "only the diagonal",
        "those of Σ",
        "one frequency",
    ):
        expect(page.get_by_role("heading", name=words)).to_be_visible()
        expect(page.locator("canvas:visible").first).to_be_visible()
        visitor.press("Next step")
    expect(visitor.alert).to_have_count(0)
