"""Every way of starting the page gives a field."""

import gzip
import os
import re
import sys
import types
from urllib.request import Request, urlopen

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id, get_token_payload
from playwright.sync_api import expect

import simcore as sc
import viz_app
from tests.driving import Visitor, serving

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


def test_a_notebook_gets_a_map_and_the_dashboard_in_one_line(browser):
    field = sc.to_xarray(sc.Run(sc.Exponential(), sc.Grid(10, 20)))
    assert viz_app.plot_map(field)._repr_png_().startswith(b"\x89PNG")
    dashboard = viz_app.dashboard()
    try:
        assert dashboard.url in dashboard._repr_html_()
        assert shows_a_field(browser, types.SimpleNamespace(url=dashboard.url))
    finally:
        dashboard.stop()
