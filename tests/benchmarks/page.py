"""One visitor's experience, in headless Chromium on the same machine as the server."""

import statistics
import sys
import time

import numpy as np
from playwright.sync_api import expect

from tests.benchmarks.harness import report
from tests.driving import Visitor, chromium, serving

PAPER_MOVIE = {"model": "negative-binomial", "n_lat": 180, "n_lon": 360, "n_times": 81, "p.temporal": "cauchy"}
#: Moves a slider to a position from 0 to 500 after each of the pauses, and gives the milliseconds until
#: the map is repainted.
MOVES = """async ([slider, canvas, moves]) => {
  const times = [];
  for (const [pause, position] of moves) {
    await new Promise((resolve) => setTimeout(resolve, Math.max(0, pause - (times.at(-1) ?? 0))));
    const start = performance.now();
    await new Promise((resolve) => {
      const observer = new MutationObserver(() => resolve(observer.disconnect()));
      observer.observe(canvas, { attributeFilter: ["data-painted"] });
      setTimeout(resolve, 20000);
      slider.value = slider.min * (slider.max / slider.min) ** (position / 500);
      slider.dispatchEvent(new Event("input"));
    });
    times.push(performance.now() - start);
  }
  return times;
}"""


def start_moves(visitor, moves, label="Scale c"):
    handles = [visitor.slider(label).element_handle(), visitor.maps.first.element_handle(), moves]
    visitor.page.evaluate(f"handles => {{ window.timing = ({MOVES})(handles); }}", handles)


def timings(visitor):
    return visitor.page.evaluate("window.timing")


def painted(visitor):
    return int(visitor.maps.first.get_attribute("data-painted"))


def rate(visitor, action):
    before, start = painted(visitor), time.perf_counter()
    action()
    return (painted(visitor) - before) / (time.perf_counter() - start)


def first_picture(browser, server, picture="canvas.field[data-painted]"):
    visitor, start = Visitor(browser, server), time.perf_counter()
    visitor.open(wait=False).page.locator(picture).first.wait_for()
    taken = time.perf_counter() - start
    visitor.context.close()
    return taken


def beside_a_bare_page(browser, server):
    with serving([sys.executable, "-m", "panel", "serve", "tests/benchmarks/bare_page.py"], "/bare_page") as bare:
        pairs = [(first_picture(browser, server), first_picture(browser, bare, ".bk-Figure canvas")) for _ in range(8)]
    ours, theirs = np.median(pairs[1:], axis=0)  # the first pair warms the servers
    report("First picture, server warm, browser cache empty", ours, "s")
    report("  ÷ that of a bare Panel page with one slider and one plot", ours / theirs, "×", at_most=1.25)


#: The same for a stock slider, which is moved through its Bokeh model.
STOCK_MOVES = MOVES.replace(
    "slider.value = slider.min * (slider.max / slider.min) ** (position / 500);",
    "slider.value = slider.start + ((slider.end - slider.start) * position) / 500;",
).replace('slider.dispatchEvent(new Event("input"));', "")


def beside_the_explorer(browser, server):
    with serving([sys.executable, "-m", "panel", "serve", "viz_app/explorer.py"], "/explorer") as stock:
        first = statistics.median(first_picture(browser, stock) for _ in range(5))
        page, explorer = Visitor(browser, server).open().settle(), Visitor(browser, stock).open()
        slider = explorer.page.evaluate_handle(
            "[...Bokeh.documents[0].all_models].find((model) => model.title === 'Scale c')"
        )
        ours, theirs = [], []
        for turn in range(3):
            moves = [(700, 200 + 40 * turn + 5 * index) for index in range(7)]
            start_moves(page, moves)
            ours += timings(page)
            theirs += explorer.page.evaluate(STOCK_MOVES, [slider, explorer.maps.first.element_handle(), moves])
        for visitor in (page, explorer):
            visitor.context.close()
    report("Explorer: first picture", first, "s")
    report("  slider move to new picture, 2° grid, median", statistics.median(theirs), "ms")
    report("  ÷ the page's", statistics.median(theirs) / statistics.median(ours), "×", at_most=2)


def main():
    with serving() as server, chromium() as browser:
        beside_a_bare_page(browser, server)
        beside_the_explorer(browser, server)
        visitor = Visitor(browser, server)
        for name, query, limit in (("default grid", {}, 150), ("1°", {"n_lat": 180, "n_lon": 360}, 400)):
            start_moves(visitor.open(query), [(700, 200 + 9 * index) for index in range(15)])
            report(
                f"Slider move to new picture, {name}, median", statistics.median(timings(visitor)), "ms", at_most=limit
            )

        visitor.open().press("Sphere × time")
        expect(visitor.status).to_contain_text("648,000 points")
        start_moves(visitor.settle(), [(700, 150 + 9 * index) for index in range(11)], "Decay τ")
        report("  the page's default movie", statistics.median(timings(visitor)), "ms", at_most=400)

        page = visitor.open({"n_lat": 180, "n_lon": 360, "projection": "orthographic"}).page
        x, y = visitor.at(visitor.maps.first, 0.5)
        page.wait_for_timeout(1000)
        page.mouse.move(x, y)
        page.mouse.down()
        report(
            "Globe drag at 1°",
            rate(visitor, lambda: [page.mouse.move(x + 150 * np.sin(i / 9), y + i) for i in range(120)]),
            "frames/s",
            at_least=20,
        )
        page.mouse.up()

        other = Visitor(browser, server).open()
        visitor.open(PAPER_MOVIE, wait=False)
        expect(page.locator("progress:visible")).to_be_visible()
        start_moves(other, [(150, 100 + 7 * index) for index in range(4)])
        slowest = max(timings(other))
        assert not visitor.maps.count(), "the movie ended before the measurement did"
        report("Slowest update while another page computes the paper's movie", slowest, "ms", at_most=1000)
        visitor.maps.first.wait_for()
        visitor.type("Time scale cₜ", 2)
        expect(page.locator("progress:visible")).to_be_visible()
        report("  a new page's first picture meanwhile", first_picture(browser, server), "s")
        expect(page.locator("progress:visible")).to_have_count(0)

        visitor.choose("Speed", "60 fps")
        visitor.press("Play")
        report("Playback of 360×180×81", rate(visitor, lambda: page.wait_for_timeout(4000)), "frames/s", at_least=30)
        at_pause = page.get_by_role("button", name="Pause").evaluate(
            "button => { const frame = button.getRootNode().querySelector('.field').dataset.frame;"
            "button.click(); return +frame; }"
        )
        page.wait_for_timeout(1000)
        report("  frames after Pause", (int(visitor.maps.first.get_attribute("data-frame")) - at_pause) % 81, at_most=0)
        assert not server.errors() and not visitor.faults
