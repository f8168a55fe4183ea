import csv
import re

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

import simcore as sc
from viz_app.cli import main


def saved_table(visitor, index, folder):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name="CSV").nth(index).click()
    started.value.save_as(folder / "table.csv")
    return list(csv.DictReader((folder / "table.csv").read_text().splitlines()))


def test_validate_runs_the_papers_studies(visitor, tmp_path):
    page = visitor.open({"tab": "validate", "draws": 2500}, wait=False).page
    expect(page.locator(".bk-Figure:visible")).to_have_count(4)  # curves arrive before the study ends
    visitor.press("Cancel")
    expect(visitor.status).to_contain_text("Cancelled")
    visitor.type("Realisations", 100)
    visitor.press("Matérn")
    expect(page.get_by_text(re.compile(r"Permutation test, p = [01]\.\d+"))).to_be_visible()
    expect(page.get_by_text("which is exact")).to_be_visible()
    rows = saved_table(visitor, 0, tmp_path)
    grid, edges = sc.Grid(30, 60, "paper"), np.linspace(0, np.pi, 31)
    last = sc.empirical_variogram(sc.Simulator(sc.Matern(), grid).sample(seed=1, start=99), grid, edges)
    np.testing.assert_allclose([float(row["draw_99"]) for row in rows], last.gamma)
    assert "dense_high" in saved_table(visitor, 2, tmp_path)[0]
    visitor.press("Cauchy time")
    expect(page.get_by_text("compared on the sphere alone")).to_be_visible()
    assert len(saved_table(visitor, 2, tmp_path)) == 16 * 30
    visitor.press("Measure here")
    visitor.until(lambda: saved_table(visitor, 3, tmp_path)[0]["measured_seconds"])


def test_the_page_the_snippet_and_the_command_give_equal_arrays(visitor, tmp_path):
    query = {
        "model": "poisson",
        "p.temporal": "cauchy",
        "n_lat": 15,
        "n_lon": 20,
        "n_times": 3,
        "time_step": 1,
        "seed": 4,
    }
    picture = visitor.open(query).pixels()
    from_page = xr.open_dataset(visitor.download("Field as NetCDF", tmp_path)).field.values
    exec(visitor.download("As Python", tmp_path).read_text(), scope := {})
    words = (
        "simulate --model poisson --param temporal=cauchy --n-lat 15 --n-lon 20 --n-times 3 --time-step 1 --seed 4 -o"
    )
    assert main([*words.split(), str(tmp_path / "command.nc")]) == 0
    np.testing.assert_array_equal(scope["field"], from_page)
    np.testing.assert_array_equal(xr.open_dataset(tmp_path / "command.nc").field, from_page)

    marks = {"PNG": b"\x89PNG", "SVG": b"<svg", "PDF": b"%PDF", "MP4": b"ftyp", "GIF": b"GIF8"}
    for kind, mark in marks.items():
        for what in ["Movie"] if kind in ("MP4", "GIF") else ["Map", "Variogram"]:
            assert mark in visitor.download(f"{what} as {kind}", tmp_path).read_bytes()[:300]

    visitor.open()
    visitor.upload(tmp_path / "command.nc", "Open…")
    visitor.until(lambda: np.array_equal(visitor.pixels(), picture))


def test_clicking_adds_and_removes_an_observation(visitor):
    page = visitor.open({"tab": "data"}).page
    expect(page.get_by_text("Synthetic example, not measurements: 60")).to_be_visible()
    visitor.press("Clear")
    expect(page.get_by_text("A draw from the model alone")).to_be_visible()
    page.mouse.click(*visitor.at(visitor.maps.first, 0.5))
    expect(page.get_by_text("Conditional draw").last).to_be_visible()
    for count in (2, 1):
        with visitor.picture_changes(0), visitor.picture_changes(2):
            page.mouse.click(*visitor.at(visitor.maps.first, 0.3))
        expect(page.get_by_text(re.compile(f"{count} stations?\\."))).to_be_visible()
    expect(visitor.alert).to_have_count(0)


def test_upload_fit_and_condition(visitor, tmp_path):
    grid, rng = sc.Grid(90, 180), np.random.default_rng(0)
    truth = 280 + sc.Simulator(sc.Exponential(0.15, variance=9), grid).sample(seed=0)
    cells = rng.choice(25 * 30, 250, replace=False)
    ring, column = 55 + cells // 30, 80 + cells % 30
    rows = [f"{grid.lon[j]};{grid.lat[i]};{truth[i, j]};1".replace(".", ",") for i, j in zip(ring, column, strict=True)]
    (tmp_path / "obs.csv").write_text("\n".join(["Long;Latitude;<i>T</i>;rain", *rows, "1;2;NA;1"]), "utf-16")

    page = visitor.open({"tab": "data"}).page
    visitor.upload(tmp_path / "obs.csv")
    visitor.choose("Values", "<i>T</i>")
    expect(page.get_by_text("<i>T</i>: 250 stations")).to_be_visible()
    expect(page.get_by_text("Rows skipped")).to_be_visible()
    visitor.until(lambda: "data.zoom=" in page.url)
    page.get_by_role("checkbox", name="Regional map").set_checked(False)
    visitor.type("Latitudes M", 90)
    visitor.type("Longitudes N", 180)
    visitor.press("Fit the model")
    expect(page.get_by_text("Fitted by maximum likelihood")).to_be_visible()
    chart = page.locator(".bk-Figure:visible")  # it must shrink to make room for the notices
    visitor.until(lambda: chart.locator("canvas").first.bounding_box()["height"] <= chart.bounding_box()["height"])
    expected = sc.fit(sc.Exponential(), sc.read_stations(tmp_path / "obs.csv", "<i>T</i>"))
    assert float(visitor.box("Scale c").input_value()) == pytest.approx(expected.model.scale, rel=1e-4)
    visitor.choose("Show", "Conditional draw")
    expect(page.locator("figcaption:visible")).to_have_text("Conditional draw")
    path = visitor.download("Field as NetCDF", tmp_path)
    np.testing.assert_allclose(xr.open_dataset(path).field.values[ring, column], truth[ring, column])
    np.testing.assert_allclose(sc.read_run(path).sample(), xr.open_dataset(path).field, atol=1e-8)


def test_a_grid_with_gaps_is_filled_and_bad_uploads_change_nothing(visitor, tmp_path):
    grid = sc.Grid(24, 48)
    fields = sc.Simulator(sc.Exponential(), grid).sample(2, seed=0)
    fields[:, 8:16, 10:30] = np.nan
    sc.label(fields, grid, time_step=1).to_netcdf(tmp_path / "sea.nc")
    visitor.open({"tab": "data"}).upload(tmp_path / "sea.nc")
    visitor.choose("time", "2000-01-02")
    expect(visitor.status).to_contain_text("The data as read")
    visitor.choose("Show", "Kriging mean")
    expect(visitor.page.locator("figcaption:visible")).to_have_text("Kriging mean")
    filled = xr.open_dataset(visitor.download("Field as NetCDF", tmp_path)).field
    np.testing.assert_allclose(filled, sc.krige(sc.Exponential(), grid, fields[1], mean=None).mean, atol=1e-7)

    before = visitor.pixels()
    (tmp_path / "bad.csv").write_text("lat,lon,v\n1,2,3\n95,2,3\n")
    visitor.upload(tmp_path / "bad.csv")
    expect(visitor.alert).to_contain_text("bad.csv: row 3: latitude 95")
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(101 * 10**6)
    visitor.upload(tmp_path / "big.csv")
    expect(visitor.alert).to_contain_text("the limit is 100 MB")
    np.testing.assert_array_equal(visitor.pixels(), before)
