"""Your data: a fit is checked on the page, and regional data get a regional map."""

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

import simcore as sc
from tests.library.inference.helpers import strewn


def test_a_fit_is_checked_families_are_ranked_and_the_region_is_mapped(visitor, tmp_path):
    data = strewn(120, sc.Matern(0.02, 1.5, distance="chordal", nugget=0.02), reach=0.03)
    columns = np.column_stack([data.lon, data.lat, data.value])
    np.savetxt(tmp_path / "obs.csv", columns, delimiter=",", header="lon,lat,t", comments="")
    page = visitor.open({"v": 2, "tab": "data"}).page
    visitor.upload(tmp_path / "obs.csv")
    expect(page.get_by_role("checkbox", name="Regional map")).to_be_checked()
    expect(page.get_by_text("Fitted by")).to_be_visible()
    visitor.choose("Trend", "In latitude")
    visitor.type("Variance σ²", 0.01)

    visitor.press("Options of the fit")
    for name in ("Scale c", "Variance σ²", "Nugget"):
        page.get_by_role("checkbox", name=f"Keep {name} as it is").check()
    visitor.press("Fit the model")
    expect(page.get_by_text("overconfident").first).to_be_visible()

    visitor.press("Compare families", "Matérn, chordal")
    expected = sc.fit(sc.Matern(nu=1, distance="chordal"), data, trend="latitude")
    expect(page.get_by_text(str(expected.cross_validate()))).to_be_visible()
    expect(page.locator(".warning:visible")).to_have_count(0)
    assert float(visitor.box("Scale c").input_value()) == pytest.approx(expected.model.scale, rel=1e-4)
    visitor.press("Residuals")
    expect(page.get_by_role("img", name="Standardised residuals")).to_be_visible()

    page.get_by_role("checkbox", name="Smooth", exact=True).check()
    visitor.choose("Show", "Conditional draw")
    expect(visitor.status).to_contain_text("4,356 points")
    path = visitor.settle().download("Field as NetCDF", tmp_path)
    draw = expected.simulator(data.region(), smooth=True).sample(seed=1)
    np.testing.assert_allclose(xr.load_dataset(path).field, draw, atol=1e-4)
    painted = visitor.pixels()[..., 3] > 0
    assert 0.3 < painted.mean() < 1

    visitor.type("Scale c", 0.5)
    expect(page.get_by_text("Fitted by")).to_be_hidden()
    visitor.open({"v": 2}).upload(path, "Open…")
    expect(visitor.status).to_contain_text("4,356 points")
    expect(page.get_by_role("checkbox", name="Smooth", exact=True)).to_be_checked()


def test_an_upload_ends_in_a_fitted_map_and_a_wrong_model_is_marked(visitor, tmp_path):
    data = strewn(150, sc.Exponential(0.02, variance=30), reach=0.05)
    columns = np.column_stack([data.lon + 10, data.lat + 45, data.value])
    np.savetxt(tmp_path / "obs.csv", columns, delimiter=",", header="lon,lat,t", comments="")
    page = visitor.open({"v": 3, "tab": "data", "units": "km"}).page
    visitor.upload(tmp_path / "obs.csv")
    expect(page.get_by_text("Kriging mean", exact=True).filter(visible=True)).to_be_visible()
    expect(page.get_by_role("row", name="Scale c")).to_contain_text(" km")
    whole = (visitor.settle().pixels()[..., 3] == 255).mean()
    page.mouse.click(*visitor.at(visitor.maps.first, 0.5))
    expect(page.get_by_text("Observed at latitude")).to_be_visible()
    expect(page.get_by_text("150 stations")).to_be_visible()
    with visitor.picture_changes():
        visitor.press("Colours")
        page.get_by_role("combobox", name="Map", exact=True).select_option(label="Sea only")
    assert 0 < (visitor.pixels()[..., 3] == 255).mean() < whole / 2
    visitor.type("Variance σ²", 0.3)
    expect(visitor.status).to_contain_text("does not fit the data")
    expect(visitor.status).not_to_contain_text("exact")
