"""A real server and a real Chromium, for the browser tests, the benchmark and the README's pictures."""

import base64
import contextlib
import io
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from PIL import Image
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
SERVE = [sys.executable, "-m", "viz_app", "serve", "--no-browser"]
expect.set_options(timeout=30_000)
_PAINTED = """async (page) => {
  const nextPaint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  await nextPaint();
  const shown = (selector, within) => [...within.querySelectorAll(selector)].filter((node) => node.offsetParent);
  const charts = shown(".plot", page).map((plot) => Bokeh.index.roots.find((view) => view.el?.parentNode === plot));
  await nextPaint();
  const frames = shown(".frame", page);
  return page.hasAttribute("data-settled") && frames.length > 0 && !shown(".frame.old", page).length
    && charts.every((view) => view?.model.visible && view.has_finished())
    && frames.every((frame) => shown(".plot, canvas.field[data-painted]", frame).length);
}"""


class Server:
    def __init__(self, url, process, log):
        self.url, self.process, self._log = url, process, log

    def errors(self):
        """The log from its first error on."""
        found = re.search(r"(.*\n)?.*(Traceback|ERROR)[\s\S]*", Path(self._log.name).read_text())
        return found[0] if found else ""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def serving(command=SERVE, path="/", cwd=ROOT, port=None, **environment):
    port = port or free_port()
    with tempfile.NamedTemporaryFile("w") as log:
        process = subprocess.Popen(
            [*command, "--port", str(port)], cwd=cwd, stdout=log, stderr=log, env=os.environ | environment
        )
        try:
            for _ in range(600):
                with contextlib.suppress(OSError):
                    urllib.request.urlopen(f"http://localhost:{port}/static/js/bokeh.min.js").close()
                    break
                assert process.poll() is None, Path(log.name).read_text()
                time.sleep(0.1)
            yield Server(f"http://localhost:{port}{path}", process, log)
        finally:
            for worker in psutil.Process(process.pid).children(recursive=True) if process.poll() is None else ():
                worker.kill()
            process.kill()
            process.wait()


@contextlib.contextmanager
def chromium():
    """The browser named in SPHEREFIELDS_CHROMIUM, else one on the PATH, else Playwright's own."""
    on_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        path = os.environ.get("SPHEREFIELDS_CHROMIUM") or on_path or playwright.chromium.executable_path
        if not Path(path).exists():
            raise FileNotFoundError("no Chromium: install it, or run 'python -m playwright install chromium'")
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


class Visitor:
    """One page. Requests that would leave the server are blocked and recorded, like script errors."""

    def __init__(self, browser, server, size=(1366, 768), **options):
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        self.page, self.server, self.faults = self.context.new_page(), server, []
        origin = "/".join(server.url.split("/")[:3])
        self.context.route(re.compile(f"^(?!{origin}|blob:|data:)"), self._block)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))

    def _block(self, route):
        self.faults.append(f"request to {route.request.url}")
        route.abort()

    def open(self, query=None, wait=True):
        self.page.goto(f"{self.server.url}?{query if isinstance(query, str) else urlencode(query or {})}")
        if wait:
            self.maps.first.wait_for()
        return self

    @property
    def maps(self):
        return self.page.locator("canvas.field[data-painted]:visible")

    @property
    def status(self):
        return self.page.locator(".stage .status:visible").first

    @property
    def alert(self):
        return self.page.get_by_role("alert")

    def pixels(self, index=0):
        """A map without its lines, as RGBA."""
        encoded = self.maps.nth(index).evaluate("canvas => canvas.toDataURL()").split(",")[1]
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA"))

    def until(self, condition, seconds=30):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the page never reached the expected state"
            self.page.wait_for_timeout(50)

    @contextlib.contextmanager
    def picture_changes(self, index=0):
        before = self.pixels(index)
        yield
        self.until(lambda: not np.array_equal(before, self.pixels(index)))

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def box(self, label):
        return self.page.get_by_label(f"{label}, exact value").filter(visible=True).first

    def type(self, label, value):
        self.box(label).fill(str(value))
        self.box(label).press("Enter")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.select_option(label=option)

    def press(self, *names):
        """Buttons, tabs or radio buttons, one after another."""
        for name in names:
            button, tab, radio = (
                self.page.get_by_role(role, name=name, exact=True) for role in ("button", "tab", "radio")
            )
            button.or_(tab).or_(radio).first.click()

    def settle(self):
        """Wait until the server has answered everything, and each frame shows its finished picture."""
        self.until(lambda: self.page.locator("[data-settled]").evaluate(_PAINTED, timeout=90_000))
        return self

    def at(self, locator, x, y=0.5):
        """The screen position at shares of an element's width and height."""
        box = locator.bounding_box()
        return box["x"] + x * box["width"], box["y"] + y * box["height"]

    def drag(self, locator, start, end):
        self.page.mouse.move(*self.at(locator, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.at(locator, *end), steps=4)
        self.page.mouse.up()

    def upload(self, path, label="Upload…"):
        self.page.get_by_label(label).set_input_files(path)

    def download(self, kind, folder):
        with self.page.expect_download(timeout=120_000) as started:
            self.press("Download", kind)
        started.value.save_as(folder / started.value.suggested_filename)
        return folder / started.value.suggested_filename
