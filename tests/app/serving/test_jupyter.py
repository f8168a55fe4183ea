"""The dashboard in a real JupyterLab, under a base URL. The browser may reach only Jupyter's own port."""

import json
import subprocess
import sys
import types
import urllib.request

import psutil
from playwright.sync_api import expect

from tests.driving import ROOT, Visitor, free_port

CELL = {
    "cell_type": "code",
    "source": "import viz_app\nviz_app.dashboard()",
    "metadata": {},
    "outputs": [],
    "execution_count": None,
}
KERNEL = {"name": "python3", "display_name": "Python", "language": "python"}


def answers(url):
    try:
        with urllib.request.urlopen(url):
            return True
    except OSError:
        return False


def test_the_dashboard_comes_through_jupyters_proxy(browser, tmp_path, monkeypatch):
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name.lower()))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = {"cells": [CELL], "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 4}
    (tmp_path / "class.ipynb").write_text(json.dumps(notebook))
    port = free_port()
    base = f"http://localhost:{port}/user/student/"
    options = [
        f"--port={port}", "--no-browser", "--allow-root", "--ServerApp.base_url=/user/student/",
        "--IdentityProvider.token=key", "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True",
    ]  # fmt: skip
    lab = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, stderr=subprocess.DEVNULL)
    student = Visitor(browser, types.SimpleNamespace(url=base), size=(1600, 1000))
    try:
        student.until(lambda: answers(f"{base}api"), 60)
        student.page.goto(f"{base}lab/tree/class.ipynb?token=key")
        expect(student.page.get_by_text("| Idle")).to_be_visible(timeout=60_000)
        student.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        frame = student.page.frame_locator("iframe[title=spherefields]")
        expect(frame.locator("canvas.field[data-painted]").first).to_be_visible(timeout=60_000)
        frame.get_by_role("button", name="New draw").click()
        expect(frame.get_by_label("Seed").first).to_have_value("2")
        assert not [fault for fault in student.faults if fault.startswith("request to")]
    finally:
        student.context.close()
        for process in [*psutil.Process(lab.pid).children(recursive=True), lab]:
            process.kill()
        lab.wait()
