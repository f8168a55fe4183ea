"""Every way of starting the page gives a field."""

import os
import shutil
import subprocess
import sys
import sysconfig
import types
from pathlib import Path

import pytest
from playwright.sync_api import expect

import simcore as sc
import viz_app
from tests.driving import ROOT, Visitor, serving


def shows_a_field(browser, server):
    person = Visitor(browser, server).open({"n_lat": 10, "n_lon": 20, "zoom": 3})
    expect(person.status).to_contain_text("200 points")
    person.context.close()
    return not person.faults


def test_panel_serve(browser):
    with serving([sys.executable, "-m", "panel", "serve", "viz_app/app.py"], "/app") as server:
        assert shows_a_field(browser, server)
        assert not server.errors()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout(browser, tmp_path, source):
    def run(*words, **options):
        subprocess.run([str(word) for word in words], check=True, capture_output=True, **options)

    copy, site = tmp_path / "copy", tmp_path / "site"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, copy)
        (what,) = tmp_path.glob("*.whl")
    elif not shutil.which("git"):
        pytest.skip("git is not installed")
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m copy"):
            run("git", *words.split(), cwd=copy)
        what = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, what)
    shutil.rmtree(copy)
    # -S keeps an editable install of the checkout out of the path; only the dependencies are let in.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", str(site / "bin" / "spherefields"), "serve", "--no-browser"]
    with serving(command, cwd=tmp_path, PYTHONPATH=path) as server:
        assert shows_a_field(browser, server)
    assert Path(site / "viz_app" / "assets" / "README.md").exists()


def test_a_notebook_gets_a_map_and_the_dashboard_in_one_line(browser):
    field = sc.to_xarray(sc.Run(sc.Exponential(), sc.Grid(10, 20)))
    assert viz_app.plot_map(field)._repr_png_().startswith(b"\x89PNG")
    dashboard = viz_app.dashboard()
    try:
        assert dashboard.url in dashboard._repr_html_()
        assert shows_a_field(browser, types.SimpleNamespace(url=dashboard.url))
    finally:
        dashboard.stop()
