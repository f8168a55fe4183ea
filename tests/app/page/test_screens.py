"""Every tab on every screen, and for every reader."""

import io

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from tests.driving import Visitor

SIZES = [(360, 740), (820, 1180), (911, 512), (1024, 768), (1366, 768), (1920, 1080)]  # 911×512 is 1366×768 at 150%
SMALL = "v=2&n_lat=16&n_lon=32&draws=20&data.n_lat=16&data.n_lon=32"
MOVIE = "model=negative-binomial&n_times=6&time_step=0.5"
PAGES = {
    "explore": "",
    "explore a pinned movie": f"{MOVIE}&pinned=poisson&show=threshold&band=1&theme=dark",
    "validate": "tab=validate",
    "how": "tab=how&step=time",
    "how with a player": "tab=how&step=build&theme=dark",
    "data": "tab=data",
    "presentation": "present=1&model=matern",
}
#: What is wrong with the layout. Each part counts with the piece of it that its scrolling card lets be seen.
FAULTS = """(page, least) => {
  const faults = [], name = (node) => `${node.tagName}.${node.className} ${node.textContent.slice(0, 20)}`;
  const shown = (selector) => [...page.querySelectorAll(selector)].filter((node) => node.checkVisibility({ visibilityProperty: true }));
  function seen(node) {
    let { left, right, top, bottom } = node.getBoundingClientRect();
    for (let outer = node.parentElement; outer; outer = outer.parentElement) {
      const style = getComputedStyle(outer), box = outer.getBoundingClientRect();
      if (style.overflowY === "visible" || style.display === "contents") continue;
      if (left < box.left - 1 || right > box.right + 1) faults.push(`cut off at the side: ${name(node)}`);
      if (style.overflowY === "hidden" && (top < box.top - 1 || bottom > box.bottom + 1)) faults.push(`cropped: ${name(node)}`);
      [top, bottom] = [Math.max(top, box.top), Math.min(bottom, box.bottom)];
    }
    if (left < -1 || right > innerWidth + 1) faults.push(`off the screen: ${name(node)}`);
    return { node, left, right, top, bottom };
  }
  const parts = shown("h1, h2, p, button, select, .slider, .checkbox, .plot, .key, figure, .status, .help").map(seen);
  const floats = (node) => node.closest(".corner, .draw, .leave-presentation") || getComputedStyle(node).position === "absolute";  // over an empty corner, or over what scrolls
  parts.forEach((a, index) => parts.slice(0, index).forEach((b) => {
    const apart = Math.min(Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    if (apart > 1.5 && !b.node.contains(a.node) && !floats(a.node) && !floats(b.node)) faults.push(`${name(a.node)} overlaps ${name(b.node)}`);
  }));
  for (const plot of shown(".plot, canvas.field")) if (plot.clientHeight < least) faults.push(`${plot.clientHeight} px high: ${name(plot)}`);
  for (const plot of shown(".plot")) {
    const { width, height } = Bokeh.index.roots.find((view) => view.el?.parentNode === plot).canvas_view.bbox;
    if (Math.abs(width - plot.clientWidth) > 2 || Math.abs(height - plot.clientHeight) > 2) faults.push(`chart does not fill ${name(plot)}`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  if (innerWidth > 700 && document.documentElement.scrollHeight > innerHeight) faults.push("the page scrolls");
  return faults;
}"""


def layout_faults(visitor, least_height=180):
    """A chart takes a moment to follow a new size."""
    for _ in range(20):
        visitor.page.wait_for_timeout(200)
        if not (faults := visitor.page.locator(".page").evaluate(FAULTS, least_height)):
            break
    return faults


def access_faults(visitor):
    found = Axe().run(visitor.page).response["violations"]
    return [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("name", PAGES)
def test_nothing_overlaps_or_shrinks_and_axe_finds_nothing_serious(visitor, name):
    visitor.open(f"{SMALL}&{PAGES[name]}", wait=False).settle()
    for width, height in SIZES:
        visitor.page.set_viewport_size({"width": width, "height": height})
        assert layout_faults(visitor) == [], (width, height)
        if width in (360, 1366):
            assert access_faults(visitor) == [], (width, height)


@pytest.mark.parametrize("query", ["", "model=negative-binomial&n_lat=16&n_lon=32"])
def test_from_a_projector_up_all_is_in_view_and_the_pictures_fill_the_screen(visitor, query):
    page, widths = visitor.open(query).settle().page, []
    for width, height in SIZES[3:]:
        page.set_viewport_size({"width": width, "height": height})
        assert layout_faults(visitor) == []
        for part in page.locator(".slider:visible, .opener:visible, .plot:visible, .status:visible").all():
            expect(part).to_be_in_viewport(ratio=0.99)
        field, chart = visitor.maps.first.bounding_box(), page.locator(".plot").first.bounding_box()
        assert chart["width"] > chart["height"] or query
        filled = field["width"] * field["height"] + chart["width"] * chart["height"]
        assert filled > width * height / 2 or width < 1366 or query
        assert field["width"] * field["height"] > 0.9 * chart["width"] * chart["height"]
        widths.append(chart["width"])
    assert widths[-1] > 450


def test_on_a_projector_a_fit_and_its_options_are_in_view_together(visitor):
    visitor.page.set_viewport_size({"width": 1024, "height": 768})
    visitor.open("v=2&tab=data").press("Fit the model")
    expect(visitor.page.get_by_text("Fitted by")).to_be_in_viewport(ratio=0.99)
    for control in visitor.settle().page.locator("main :is(button, select, .slider, .checkbox):visible").all():
        expect(control).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_the_map_comes_first_and_stays_in_view(browser, server):
    phone = Visitor(browser, server, (390, 844), has_touch=True, is_mobile=True).open("v=2&pinned=matern").settle()
    assert phone.page.locator("header").bounding_box()["height"] < 100
    assert layout_faults(phone) == []
    phone.slider("Longitudes N").scroll_into_view_if_needed()
    phone.page.mouse.wheel(0, 120)
    phone.until(lambda: phone.page.evaluate("scrollY") > 100)
    with phone.picture_changes():
        phone.page.touchscreen.tap(*phone.at(phone.slider("Longitudes N"), 0.4))
    expect(phone.maps.first).to_be_in_viewport(ratio=1)
    with phone.picture_changes():
        phone.press("Pinned")
    phone.context.close()


def test_presentation_shows_only_map_variogram_and_sliders(visitor):
    page = visitor.open("v=2&model=matern&tab=how").settle().page
    visitor.press("Present")
    expect(page.get_by_role("tab")).to_have_count(0)
    sliders = visitor.settle().page.get_by_role("slider")
    assert [one.get_attribute("aria-label") for one in sliders.all()] == [
        "Scale c",
        "Smoothness ν",
        "Variance σ²",
        "Nugget",
    ]
    expect(page.get_by_role("combobox")).to_have_count(0)
    expect(page.locator(".plot:visible")).to_have_count(1)
    assert visitor.maps.first.bounding_box()["width"] > 850
    page.keyboard.press("Escape")
    expect(page.get_by_role("tab")).to_have_count(4)


def test_a_keyboard_and_a_screen_reader_get_what_the_eye_gets(visitor):
    page = visitor.open().settle().page
    heard = page.locator(".page").aria_snapshot()
    for words in (
        "- banner:",
        "- main:",
        'tab "Explore" [selected]',
        'slider "Scale c": "0.5243"',
        'checkbox "95% envelope"',
    ):
        assert words in heard
    chart = page.get_by_role("img", name="Chart: Variogram. γ against Distance θ (°).")
    assert "Model: " in chart.get_attribute("aria-label") and "0.998 at 180" in chart.get_attribute("aria-label")
    page.get_by_role("button", name="Pin").press("Enter")
    expect(visitor.maps).to_have_count(2)
    expect(page.get_by_role("button", name="Unpin")).to_be_focused()
    page.get_by_role("button", name="Download").press("Enter")
    assert access_faults(visitor) == []
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Download")).to_be_focused()
    page.get_by_role("tab", name="Explore").press("ArrowLeft")
    expect(page.get_by_role("tabpanel", name="Your data")).to_be_attached()


def test_the_map_uses_no_canvas_that_webkit_leaves_blank(visitor):
    visitor.open()
    flags = "all => all.map((canvas) => canvas.getContext('2d').getContextAttributes().willReadFrequently)"
    assert visitor.page.locator(".surface:visible canvas").evaluate_all(flags) == [True, True]


def test_the_page_follows_a_dark_system_until_told_otherwise(browser, server):
    person = Visitor(browser, server, color_scheme="dark").open().settle()

    def brightness(selector):
        return np.median(Image.open(io.BytesIO(person.settle().page.locator(selector).first.screenshot())).convert("L"))

    assert max(brightness(".plot"), brightness(".controls")) < 60 and "theme" not in person.page.url
    person.press("Menu", "Light")
    person.settle().page.reload()
    assert min(brightness(".plot"), brightness(".controls")) > 200
    person.context.close()


def test_a_box_takes_units_and_says_why_it_refuses_without_moving_a_control(visitor):
    visitor.open().settle()
    for typed, radians in [("45°", "0.785398"), ("3,185.5 km", "0.5"), ("0,25", "0.25"), ("637,1km", "0.1")]:
        visitor.type("Scale c", typed)
        expect(visitor.box("Scale c")).to_have_value(radians)
    place = visitor.slider("Nugget").bounding_box()
    for label, typed, words in [
        ("Scale c", "<b>far", "Scale c cannot be “<b>far”: it must be a number, or a distance"),
        ("Scale c", "-1", "Scale c = -1"),
        ("Nugget", "3 km", "Nugget cannot be “3 km”: it must be a number."),
        ("Nugget", "", "Nugget cannot be “”"),
    ]:
        visitor.type(label, typed)
        expect(visitor.alert).to_contain_text(words)
        assert visitor.slider("Nugget").bounding_box() == place
    expect(visitor.box("Scale c")).to_have_value("0.1")
    visitor.open("v=3&model=poisson&n_lat=300&n_times=80&padding=manual&kappa=900")
    expect(visitor.alert).to_contain_text("the memory budget is 5 GB. Lower M")
    assert "_" not in visitor.alert.inner_text()
