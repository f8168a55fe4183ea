"""Nothing is lost by looking around, every step can be undone, and messages belong to what is shown."""

import re

import numpy as np
from playwright.sync_api import expect

import simcore as sc

SMALL = {"v": 2, "n_lat": 20, "n_lon": 40, "n_times": 4, "time_step": 1}
TABLE = "lat,lon,temp\n" + "".join(f"{50 + i % 5},{8 + i // 5},{np.sin(i):.3f}\n" for i in range(30))


def test_back_and_forward_undo_and_redo_and_a_drag_is_one_step(visitor):
    page = visitor.open(SMALL).settle().page
    pictures = [visitor.pixels()]

    def slow_drag():
        page.mouse.move(*visitor.at(visitor.slider("Scale c"), 0.6))
        page.mouse.down()
        for share in (0.5, 0.4, 0.3):
            page.mouse.move(*visitor.at(visitor.slider("Scale c"), share), steps=3)
            page.wait_for_timeout(800)
        page.mouse.up()

    for action in (
        slow_drag,
        lambda: visitor.press("New draw"),
        lambda: visitor.drag(visitor.maps.first, (0.5, 0.5), (0.7, 0.5)),
        lambda: visitor.choose("Model", "Askey"),
        lambda: visitor.press("Menu", "Reset"),
    ):
        with visitor.picture_changes():
            action()
        pictures.append(visitor.settle().pixels())
    expect(visitor.box("Latitudes M")).to_have_value("90")
    for move, wanted in (("back", pictures[-2::-1]), ("forward", pictures[1:])):
        for picture in wanted:
            page.evaluate(f"history.{move}()")
            visitor.until(lambda picture=picture: np.array_equal(visitor.pixels(), picture))


def test_no_round_trip_between_families_domains_and_tabs_loses_a_setting(visitor, tmp_path):
    (tmp_path / "obs.csv").write_text(TABLE)
    page = visitor.open(SMALL | {"model": "matern", "p.distance": "chordal", "p.nu": 2.5, "p.variance": 3}).page
    picture = visitor.settle().pixels()
    visitor.choose("Model", "Spherical")
    visitor.choose("Distance", "Great-circle")
    visitor.type("Variance σ²", 2)
    visitor.press("Sphere × time")
    visitor.type("Time scale cₜ", 0.7)
    visitor.choose("In time", "Gaussian")
    visitor.choose("In time", "Cauchy")
    expect(visitor.box("Time scale cₜ")).to_have_value("0.7")

    visitor.press("Your data")
    visitor.upload(tmp_path / "obs.csv")
    visitor.until(lambda: "data.zoom=" in page.url)
    visitor.choose("Model", "Askey")
    for tab in ("Validate", "How it works", "Explore"):
        visitor.press(tab)
    expect(visitor.box("Time scale cₜ")).to_have_value("0.7")
    visitor.press("Sphere")
    expect(visitor.box("Variance σ²")).to_have_value("2")
    visitor.choose("Model", "Matérn")
    visitor.until(lambda: np.array_equal(visitor.pixels(), picture))

    visitor.press("Your data", "Fit the model")
    expect(page.get_by_text(re.compile("Fitted by .* Askey"))).to_be_visible()
    fitted = visitor.box("Support c").input_value()
    visitor.press("Take to Explore")
    expect(page.get_by_role("tab", name="Explore")).to_have_attribute("aria-selected", "true")
    expect(visitor.box("Support c")).to_have_value(fitted)


def test_a_reload_asks_for_the_upload_again_and_then_keeps_its_settings(visitor, tmp_path):
    (tmp_path / "obs.csv").write_text(TABLE)
    page = visitor.open().page
    visitor.upload(tmp_path / "obs.csv", "Open…")  # a table is handed on to Your data
    expect(page.get_by_text("temp: 30 stations")).to_be_visible()
    expect(page.get_by_text("Fitted by")).to_be_visible()
    page.get_by_role("checkbox", name="Regional map").uncheck()
    visitor.type("Latitudes M", 50)
    visitor.press("Example")
    expect(page.get_by_text("Synthetic example, not measurements")).to_be_visible()
    page.evaluate("history.back()")
    expect(page.get_by_text("temp: 30 stations")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Upload the file again")).to_be_visible()
    expect(page.locator("figcaption:visible").first).to_have_text("The model's mean")
    visitor.upload(tmp_path / "obs.csv")
    expect(page.get_by_text("temp: 30 stations")).to_be_visible()
    expect(visitor.box("Latitudes M")).to_have_value("50")


def test_help_and_errors_go_with_what_they_are_about(visitor, tmp_path):
    page = visitor.open(SMALL | {"model": "matern"}).page
    visitor.slider("Smoothness ν").focus()
    expect(page.locator(".help")).to_contain_text("Smoothness ν: Low values are rough")
    visitor.choose("Model", "Exponential")
    expect(page.locator(".help")).not_to_contain_text("ν")

    (tmp_path / "two.csv").write_text("lat,lon,v\n1,2,3\n4,5,3\n")
    (tmp_path / "obs.csv").write_text(TABLE)
    visitor.press("Your data")
    visitor.upload(tmp_path / "two.csv")
    expect(page.get_by_text("v: 2 stations")).to_be_visible()
    visitor.press("Fit the model")
    expect(visitor.alert).to_contain_text("no variation")
    visitor.upload(tmp_path / "obs.csv")
    expect(visitor.alert).to_have_count(0)


def test_a_box_shows_its_whole_number_and_a_distance_shows_in_the_chosen_unit(visitor):
    page = visitor.open(SMALL | {"p.nugget": 8.7291734e-08, "p.scale": 0.5, "seed": 2**53 - 1}).page
    expect(visitor.box("Nugget")).to_have_value("8.729e-8")
    assert page.locator("input.number:visible").evaluate_all("all => all.every(b => b.scrollWidth <= b.clientWidth)")
    expect(page.locator(".converted:visible").first).to_have_text("28.6°")
    visitor.choose("Units", "km")
    expect(page.locator(".converted:visible").first).to_have_text("3,190 km")


def test_slow_work_marks_the_old_picture_tells_the_time_left_and_can_be_cancelled(visitor):
    page = visitor.open({"v": 2, "n_lon": 1440, "n_lat": 10, "blocks": "full"}).settle().page
    picture, marks = visitor.pixels(), page.get_by_text("Old picture").filter(visible=True)
    visitor.type("Latitudes M", 1500)
    expect(marks).to_have_count(2)
    expect(visitor.status).to_contain_text(re.compile(r"about \d+ (s|min) left"))
    visitor.press("Cancel")
    expect(visitor.status).to_contain_text("Cancelled")
    expect(marks).to_have_count(2)
    np.testing.assert_array_equal(visitor.pixels(), picture)
    visitor.press("Run again")
    expect(page.locator("progress:visible")).to_be_visible()
    visitor.type("Latitudes M", 12)
    expect(marks).to_have_count(0)


def test_the_other_tabs_mark_their_old_pictures_too(visitor):
    page = visitor.open(SMALL | {"tab": "validate", "draws": 20}, wait=False).settle().page
    marks = page.get_by_text("Old picture").filter(visible=True)
    visitor.type("Longitudes N", 8000)
    visitor.type("Latitudes M", 4000)
    expect(marks).to_have_count(3)
    visitor.press("Menu", "Reset", "Your data")
    visitor.settle().type("Longitudes N", 8000)
    visitor.type("Latitudes M", 4000)
    expect(marks).to_have_count(2)
    expect(visitor.status).to_contain_text("this one is old")


def test_your_data_shows_no_empty_residuals_before_its_first_map(visitor):
    page = visitor.open({"v": 2, "tab": "data", "data.n_lat": 4000, "data.n_lon": 8000}, wait=False).page
    expect(visitor.alert).to_contain_text("a page can show")
    expect(page.locator(".plots .frame:visible")).to_have_count(1)


def test_colours_show_the_variance_and_can_be_fitted_or_typed(visitor):
    def contrast():
        pixels = visitor.pixels()
        return pixels[pixels[..., 3] > 0][:, :3].std(axis=0).mean()

    page = visitor.open(SMALL | {"model": "negative-binomial", "p.delta": 0.27}).settle().page
    with visitor.picture_changes():
        visitor.type("Variance σ²", 0.5)
    flat = contrast()
    visitor.press("Colours")
    with visitor.picture_changes():
        visitor.choose("Limits", "Fitted to the field")
    assert contrast() > 2 * flat
    run = sc.Run(sc.NegativeBinomial(0.27, variance=0.5), sc.Grid(20, 40), seed=1, n_times=4, time_step=1)
    assert run.sample().min() <= float(page.get_by_label("Lowest").input_value()) < np.quantile(run.sample(), 0.01)
    for label, value in (("Highest", 10), ("Lowest", -10), ("Lowest", 11)):
        page.get_by_label(label).fill(str(value))
        page.get_by_label(label).press("Enter")
    expect(visitor.alert).to_contain_text("must lie below")
    expect(page.locator(".bar span")).to_have_text(["−10", "−5", "0", "5", "10"])
    visitor.until(lambda: "limits=typed&low=-10&high=10" in page.url)


def test_copy_link_copies_the_address(visitor):
    visitor.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page = visitor.open(SMALL).page
    for seed, without_modern_clipboard in ((2, False), (3, True)):
        if without_modern_clipboard:  # as on a classroom's plain HTTP
            page.evaluate("void (navigator.clipboard.writeText = undefined)")
        with visitor.picture_changes():
            visitor.press("New draw")
        visitor.press("Copy link")
        expect(page.get_by_role("button", name="Copied")).to_be_visible()
        assert f"seed={seed}" in page.url and page.evaluate("navigator.clipboard.readText()") == page.url
