"""The dashboard through the proxy of a real JupyterLab."""

import types

import numpy as np
import xarray as xr
from playwright.sync_api import expect

import simcore as sc
from tests.jupyter import notebook


def test_the_dashboard_and_a_movie_of_50_mb_come_through_jupyters_proxy(browser, tmp_path):
    with notebook(browser, tmp_path, "import viz_app\nviz_app.dashboard()") as student:
        frame = student.page.frame_locator("iframe[title=spherefields]")
        expect(frame.locator("canvas.field[data-painted]").first).to_be_visible(timeout=60_000)
        frame.get_by_role("button", name="New draw").click()
        expect(frame.get_by_label("Seed").first).to_have_value("2")

        address = student.page.locator("iframe[title=spherefields]").evaluate("frame => frame.src")
        student.server = types.SimpleNamespace(url=address)
        student.open({"v": 2, "model": "separable", "n_lat": 180, "n_lon": 360, "n_times": 200, "frame": 199})
        expect(student.maps.first).to_have_attribute("data-frame", "199")
        assert student.pixels()[..., :3].std() > 20
        downloaded = xr.load_dataset(student.settle().download("Field as NetCDF", tmp_path)).field
        assert 4 * downloaded.size > 50 * 10**6
        np.testing.assert_allclose(downloaded, sc.read_run(student.page.url).sample(), atol=1e-9)
