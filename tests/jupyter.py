"""A real JupyterLab under a base URL, with one cell run in it. The browser may reach only Jupyter's own port."""

import contextlib
import json
import os
import subprocess
import sys
import types
import urllib.request

import psutil
from playwright.sync_api import expect

from tests.driving import ROOT, Visitor, free_port

KERNEL = {"name": "python3", "display_name": "Python", "language": "python"}
OPTIONS = [
    "--no-browser", "--allow-root", "--ServerApp.base_url=/user/student/", "--IdentityProvider.token=key",
    "--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True",
]  # fmt: skip


def answers(url):
    try:
        with urllib.request.urlopen(url):
            return True
    except OSError:
        return False


@contextlib.contextmanager
def notebook(browser, folder, *sources, size=(1600, 1000)):
    """Gives the student's page once the cells have been started."""
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / name.lower()) for name in homes} | {"PYTHONPATH": str(ROOT)}
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    cells = [cell | {"source": source} for source in sources]
    content = {"cells": cells, "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 4}
    (folder / "class.ipynb").write_text(json.dumps(content))
    port = free_port()
    base = f"http://localhost:{port}/user/student/"
    command = [sys.executable, "-m", "jupyterlab", f"--port={port}", *OPTIONS]
    lab = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
    student = Visitor(browser, types.SimpleNamespace(url=base), size)
    try:
        student.until(lambda: answers(f"{base}api"), 60)
        student.page.goto(f"{base}lab/tree/class.ipynb?token=key")
        expect(student.page.get_by_text("| Idle")).to_be_visible(timeout=60_000)
        student.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        yield student
        outside = [fault for fault in student.faults if fault.startswith("request to")]
        assert not outside, outside
    finally:
        student.context.close()
        for process in [*psutil.Process(lab.pid).children(recursive=True), lab]:
            process.kill()
        lab.wait()
