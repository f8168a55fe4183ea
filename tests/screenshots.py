"""``python -m tests.screenshots`` retakes the pictures of the page in docs/images, and those of the gallery."""

import contextlib
import io
import sys
import tempfile

import numpy as np
from PIL import Image

from tests import examples
from tests.driving import ROOT, Visitor, chromium, serving
from viz_app.state.lessons import lesson_settings
from viz_app.state.links import parse_query, to_query
from viz_app.state.settings import Settings

IMAGES = ROOT / "docs" / "images"
IN_TIME = Settings()
IN_TIME.apply(**lesson_settings(IN_TIME, "forecast") | {"lesson": ""})
#: In pixels, and colours.
GALLERY_WIDTH, GALLERY_COLOURS = 770, 128
STILLS = {
    "explore": {"n_lat": 180, "n_lon": 360, "p.scale": 0.3},
    "validate": {"tab": "validate", "n_lat": 30, "n_lon": 60, "layout": "paper"},
    "how-it-works": {"tab": "how", "step": "blocks"},
    "lesson": {
        "lesson": "variogram",
        "present": 1,
        "model": "exponential",
        "p.scale": 0.4,
        "point": "10,10",
        "ring": 5,
        "bins": 15,
        "reach": 90,
    },
    "your-data": {"tab": "data"},
    "your-data-in-time": parse_query(to_query(IN_TIME)),
}


def animation(visitor):
    """A slider morphs the field, the globe is turned, and a movie and a forecast are stepped through."""
    page, frames = visitor.page, []

    def capture():
        page.wait_for_timeout(300)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB").resize((900, 506), Image.LANCZOS))

    def step_through(count):
        for _ in range(count):
            capture()
            visitor.press("Next frame")

    visitor.open({"v": 3, "n_lat": 120, "n_lon": 240, "projection": "orthographic", "p.scale": 0.1}).settle()
    page.mouse.move(*visitor.at(visitor.slider("Scale c"), 0.3))
    page.mouse.down()
    for share in np.linspace(0.3, 0.7, 12):
        page.mouse.move(*visitor.at(visitor.slider("Scale c"), share))
        capture()
    page.mouse.up()
    page.mouse.move(*visitor.at(visitor.maps.first, 0.4))
    page.mouse.down()
    for share in np.linspace(0.42, 0.65, 10):
        page.mouse.move(*visitor.at(visitor.maps.first, share))
        capture()
    page.mouse.up()
    visitor.open(
        {"v": 3, "model": "spacetime-multiquadric", "p.temporal": "cauchy", "p.delta": 0.8, "n_times": 20}
    ).settle()
    step_through(12)
    visitor.open(STILLS["your-data-in-time"] | {"moment": 1}).settle()
    step_through(14)
    both = Image.fromarray(np.vstack([frames[0], frames[-8]]))
    palette = both.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "demo.gif", save_all=True, append_images=rest, duration=200, loop=0)


def gallery(browser):
    for notebook in examples.NOTEBOOKS:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            figure, picture = examples.run(notebook).get("figure"), io.BytesIO()
        if figure:
            figure.savefig(picture, format="png", dpi=140)
        else:
            with serving([sys.executable, "-m", "panel", "serve", str(notebook)], f"/{notebook.stem}") as server:
                page = Visitor(browser, server, (1300, 400)).open().page
                page.wait_for_timeout(1500)
                picture.write(page.screenshot())
        image = Image.open(picture).convert("RGB")
        image.thumbnail((GALLERY_WIDTH, GALLERY_WIDTH), Image.LANCZOS)
        image.quantize(GALLERY_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
            notebook.with_suffix(".png"), optimize=True
        )


def main():
    with serving() as server, chromium() as browser:
        visitor = Visitor(browser, server)
        for name, query in STILLS.items():
            visitor.open({"v": 3} | query, wait=False).settle()
            visitor.page.locator(".bk-Figure canvas:visible").first.wait_for()
            visitor.page.wait_for_timeout(1000)  # a chart is painted a moment after it appears
            visitor.page.screenshot(path=IMAGES / f"{name}.png")
        animation(visitor)
        gallery(browser)
        assert not visitor.faults and not server.errors()
        with serving([sys.executable, "-m", "panel", "serve", "viz_app/explorer.py"], "/explorer") as stock:
            page = Visitor(browser, stock).open().page
            page.get_by_role("combobox", name="Model").select_option(label="Separable")
            page.locator(".bk-Figure:visible").nth(1).wait_for()
            page.wait_for_timeout(1000)
            page.screenshot(path=IMAGES / "explorer.png")


if __name__ == "__main__":
    main()
