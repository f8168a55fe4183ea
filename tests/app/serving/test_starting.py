"""Every way of starting the page gives a field."""

import gzip
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import types
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id, get_token_payload
from playwright.sync_api import expect

import simcore as sc
import viz_app
from tests.driving import ROOT, Visitor, serving

PANEL_SERVE = [sys.executable, "-m", "panel", "serve", "viz_app/app.py"]


def start_sockets_in_new_sessions(person):
    """As when a page and its socket reach different processes, so that no request made the socket's session."""
    token = re.search(r'"token":"([^"]+)"', person.page.content())[1]
    payload = {key: value for key, value in get_token_payload(token).items() if key != "session_expiry"}
    other = generate_jwt_token(generate_session_id(), extra_payload=payload)
    script = "window.WebSocket = class extends WebSocket { constructor(url) { super(url, ['bokeh', 'TOKEN']) } }"
    person.page.add_init_script(script.replace("TOKEN", other))


def shows_a_field(browser, server):
    person = Visitor(browser, server).open({"n_lat": 10, "n_lon": 20, "zoom": 3})
    expect(person.status).to_contain_text("200 points")
    person.context.close()
    return not person.faults


def test_panel_serve_compresses_too(browser):
    with serving(PANEL_SERVE, "/app") as server:
        assert shows_a_field(browser, server)
        request = Request(server.url.replace("/app", "/static/js/bokeh.min.js"), headers={"Accept-Encoding": "gzip"})
        with urlopen(request) as packed, urlopen(request.full_url) as plain:
            assert gzip.decompress(packed.read()) == plain.read()
        assert not server.errors()


@pytest.mark.skipif(os.name != "posix", reason="Panel forks its processes")
def test_several_processes_behind_a_password_ask_nothing_of_the_internet(browser):
    login = ["--basic-auth", "pw", "--cookie-secret", "s", "--basic-login-template", "viz_app/serving/login.html"]
    with serving([*PANEL_SERVE, "--num-procs", "2", *login], "/app") as server:
        person = Visitor(browser, server).open(wait=False)
        person.page.get_by_label("Your name").fill("student")
        person.page.get_by_label("Password").fill("pw")
        person.press("Log in")
        start_sockets_in_new_sessions(person.settle())
        person.open().settle()
        person.context.close()
        assert not person.faults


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
