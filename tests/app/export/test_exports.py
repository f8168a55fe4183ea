"""What is taken away shows what the screen shows, and opens anywhere."""

import base64
import html
import os
import signal
import subprocess
import sys
import time
import types
from xml.etree import ElementTree

import imageio_ffmpeg
import matplotlib
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from playwright.sync_api import expect

import simcore as sc
from tests.driving import Visitor
from viz_app.cli import main
from viz_app.display.variograms import margins
from viz_app.export.figures import MapFigure, variogram_figure
from viz_app.export.pictures import save_figure
from viz_app.maps.colours import Scale
from viz_app.state.choices import PROJECTIONS, Bins, View

MOVIE = ["simulate", "-q", "--model", "poisson", "--n-lat", "12", "--n-lon", "24", "--n-times", "4"]


@pytest.mark.parametrize("projection", PROJECTIONS)
def test_no_line_crosses_the_map(projection):
    for lon, zoom in ((0, 1), (180, 1), (-180, 3), (30, 1), (-101.5, 1)):
        drawing = MapFigure(sc.Grid(2, 2), Scale(0, 1, "vik"), View(projection, lon, 50, zoom), pixels=20)
        longest = max(np.nanmax(np.hypot(*np.diff(line.get_xydata(), axis=0).T)) for line in drawing.axes.lines)
        assert longest < 0.06 * zoom * np.ptp(drawing.axes.get_xlim()), (lon, zoom)


def test_chromium_plays_the_mp4(visitor, tmp_path):
    assert main([*MOVIE, "-o", str(tmp_path / "movie.mp4")]) == 0
    played = visitor.page.evaluate(
        """async (encoded) => {
          const video = document.createElement("video");
          Object.assign(video, { muted: true, src: `data:video/mp4;base64,${encoded}` });
          await video.play();
          await new Promise((resolve) => (video.onended = resolve));
          return [video.duration, video.videoWidth];
        }""",
        base64.b64encode((tmp_path / "movie.mp4").read_bytes()).decode(),
    )
    assert played == [pytest.approx(0.4), 1200]


@pytest.mark.skipif(os.name != "posix", reason="it needs job control")
def test_an_mp4_survives_being_stopped_and_continued(tmp_path):
    command = [sys.executable, "-m", "viz_app", *MOVIE, "--n-times", "30", "-o", tmp_path / "movie.mp4"]
    job = subprocess.Popen(command, start_new_session=True)
    while job.poll() is None:  # Ctrl-Z and fg, so often that some fall within a frame's write
        os.killpg(job.pid, signal.SIGSTOP)
        time.sleep(0.001)
        os.killpg(job.pid, signal.SIGCONT)
        time.sleep(0.004)
    assert job.returncode == 0
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "movie.mp4")[0] == 30


@pytest.mark.parametrize("words", ["US$ per m² (% of US$)", r"$\nosuch{$", "_under\x00score <&>", "$" * 301])
def test_every_label_of_every_figure_stays_text(words, tmp_path):
    def letters(text):
        return "".join(letter for letter in text if letter.isprintable() and letter != " ")

    run = sc.Run(sc.Poisson(), sc.Grid(4, 8), n_times=3)
    drawing = MapFigure(run.grid, Scale(0, 1, "vik", label=words), View(), pixels=20)
    drawing.show(run.sample()[0], words)
    sets = {words: margins(run, run.sample(), Bins(4))}
    for figure, places in ((drawing.figure, 2), (variogram_figure(sets, "km", words), 2)):
        for suffix in ("png", "pdf", "svg"):
            with matplotlib.rc_context({"svg.fonttype": "none"}):
                save_figure(figure, tmp_path / f"figure.{suffix}")
        shown = "".join(text.text for text in ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}text"))
        assert letters(shown).count(letters(words)) == places


def opened_offline(browser, path):
    reader = Visitor(browser, types.SimpleNamespace(url=path.as_uri()), offline=True)
    reader.page.goto(path.as_uri())
    reader.maps.first.wait_for()
    return reader


def test_a_saved_movie_turns_plays_and_sweeps_offline(browser, tmp_path):
    assert main([*MOVIE, "--sweep", "temporal.scale", "-o", str(tmp_path / "movie.html")]) == 0
    reader = opened_offline(browser, tmp_path / "movie.html")
    with reader.picture_changes():
        reader.drag(reader.maps.first, (0.4,), (0.6,))
    with reader.picture_changes():
        reader.press("Play")
    reader.press("Pause")
    with reader.picture_changes():
        reader.page.get_by_role("slider", name="Time scale").press("Home")
    assert reader.page.get_by_role("img", name="variogram").evaluate("image => image.naturalWidth") > 0
    assert not reader.faults


def test_a_saved_field_is_small_and_gives_its_values(browser, tmp_path):
    assert main(["simulate", "-q", "--n-lat", "90", "--n-lon", "180", "-o", str(tmp_path / "field.html")]) == 0
    assert (tmp_path / "field.html").stat().st_size < 10**6
    reader, field = (
        opened_offline(browser, tmp_path / "field.html"),
        sc.Run(sc.Exponential(), sc.Grid(90, 180)).sample(),
    )
    reader.page.mouse.move(*reader.at(reader.maps.first, 0.5))
    shown = float(reader.page.locator(".readout:visible").inner_text().split(": ")[1])
    assert np.abs(field[44:46, 89:91] - shown).min() < 1e-3


def test_exports_show_the_pinned_map_and_keep_text_as_text(visitor, browser, tmp_path):
    query = {"v": 2, "n_lat": 20, "n_lon": 40, "pinned": "askey", "point": "10,20", "projection": "orthographic"}
    visitor.open(query | {"limits": "typed", "low": -1, "high": 4, "zoom": 1.5}).settle()
    assert Image.open(visitor.download("Map as PNG", tmp_path)).size == (2560, 1536)
    reader = opened_offline(browser, visitor.download("Web page (HTML)", tmp_path))
    expect(reader.maps).to_have_count(2)
    expect(reader.page.locator(".legend .bar span").last).to_have_text("4")

    name = "</script><b>US$ (% of US$)"
    (tmp_path / "obs.csv").write_text(f"lat,lon,{name}\n10,20,1\n30,25,2\n12,21,4\n")
    visitor.open({"v": 2, "tab": "data"}).upload(tmp_path / "obs.csv")
    expect(visitor.status).to_contain_text("The data as read")
    assert html.escape(name) in visitor.download("Map as SVG", tmp_path).read_text("utf-8")
    assert html.escape(name) in visitor.settle().download("Variogram as SVG", tmp_path).read_text("utf-8")
    reader = opened_offline(browser, visitor.download("Web page (HTML)", tmp_path))
    expect(reader.page.get_by_role("heading")).to_have_text(name)


@pytest.mark.parametrize(
    "query", [{"tab": "validate", "n_lat": 8, "n_lon": 16, "draws": 20}, {"tab": "how", "step": "blocks"}]
)
def test_a_plot_downloads_as_a_picture(visitor, query):
    page = visitor.open({"v": 2} | query, wait=False).settle().page
    with page.expect_download() as started:
        page.get_by_role("button", name="PNG of").first.click()
    assert np.asarray(Image.open(started.value.path()).convert("L")).std() > 5


@pytest.mark.parametrize(
    "query",
    [
        {"v": 1, "model": "poisson", "n_lat": 8, "n_lon": 12, "n_times": 3, "seed": 4, "mean": 2},
        {
            "v": 2,
            "tab": "data",
            "data": "1,2,3_40,5,6",
            "result": "sd",
            "smooth": 1,
            "data.n_lat": 9,
            "data.p.nugget": 0.1,
        },
    ],
)
def test_the_page_its_link_and_the_command_give_equal_arrays(visitor, tmp_path, query):
    from_page = xr.load_dataset(visitor.open(query).settle().download("Field as NetCDF", tmp_path)).field
    link = visitor.page.url
    assert main(["simulate", "-q", "--from", link, "-o", str(tmp_path / "again.nc")]) == 0
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "again.nc").field, from_page)
    np.testing.assert_array_equal(sc.read_run(link).sample(), from_page)
    with pytest.raises(sc.InputError, match="cannot be repeated: .*seed"):
        sc.read_run(f"{link}&seed=many&data.seed=many")
