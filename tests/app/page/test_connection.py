"""The page says when its server is gone, stays usable, and comes back as it was."""

import contextlib
import re
import types

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.driving import SERVE, Visitor, free_port, serving
from tests.relay import Relay

GLOBE = {"v": 2, "model": "matern", "projection": "orthographic", "n_lat": 30, "n_lon": 60}


@pytest.fixture(scope="module")
def behind_relay():
    outer, inner = free_port(), free_port()
    with (
        serving([*SERVE, "--allow-origin", f"localhost:{outer}"], port=inner) as server,
        contextlib.closing(Relay(outer, inner)) as relay,
    ):
        yield relay, types.SimpleNamespace(url=f"http://localhost:{outer}/")
        assert not server.errors()


@pytest.fixture
def person(browser, behind_relay):
    relay, server = behind_relay
    visitor = Visitor(browser, server)
    yield visitor
    relay.mend()
    visitor.context.close()


def notice(visitor):
    return visitor.page.get_by_text("The connection to the server is lost")


def turn_while_away(visitor):
    """Gives the picture after the turn."""
    expect(notice(visitor)).to_be_visible()
    expect(visitor.page.get_by_text("exact", exact=True)).to_be_hidden()
    scale = visitor.box("Scale c").input_value()
    visitor.page.mouse.click(*visitor.at(visitor.page.locator(".track").first, 0.1))
    assert visitor.box("Scale c").input_value() == scale  # the controls are frozen
    with visitor.picture_changes():
        visitor.drag(visitor.maps.first, (0.5, 0.5), (0.7, 0.6))
    visitor.page.wait_for_timeout(300)
    return visitor.pixels()


def comes_back(visitor, picture):
    expect(notice(visitor)).to_be_hidden()
    expect(visitor.status).to_contain_text("exact")
    np.testing.assert_array_equal(visitor.settle().pixels(), picture)
    with visitor.picture_changes():
        visitor.press("New draw")


def test_after_a_restart_the_page_comes_back_from_a_new_process(browser):
    port = free_port()
    with serving(port=port) as first:
        visitor = Visitor(browser, first).open(GLOBE)
        visitor.type("Smoothness ν", 0.4)
        visitor.choose("Model", "Exponential")
        visitor.until(lambda: "model=exponential" in visitor.page.url)
        visitor.settle()
    picture = turn_while_away(visitor)
    with serving(port=port) as second:
        comes_back(visitor, picture)
        visitor.choose("Model", "Matérn")
        expect(visitor.box("Smoothness ν")).to_have_value("0.4")
        assert "kept" not in visitor.page.url and "ticket" not in visitor.page.url
        assert not second.errors()
    visitor.context.close()


@pytest.mark.parametrize("sockets_survive", [True, False])
def test_after_a_silent_cut_the_page_comes_back(behind_relay, person, sockets_survive):
    relay, _ = behind_relay
    person.open(GLOBE).settle().page.evaluate("window.firstLoad = true")
    relay.cut()
    picture = turn_while_away(person)
    if not sockets_survive:
        relay.drop_connections()
    relay.mend()
    comes_back(person, picture)
    assert person.page.evaluate("window.firstLoad ?? false") == sockets_survive


def test_an_upload_outlasts_a_cut(behind_relay, person, tmp_path):
    (tmp_path / "obs.csv").write_text("lat,lon,depth\n1,2,3\n40,50,6\n-30,100,1\n")
    person.open({"v": 2, "tab": "data"}).upload(tmp_path / "obs.csv")
    expect(person.page.get_by_text("depth: 3 stations")).to_be_visible()
    person.until(lambda: "upload=" in person.page.url)
    with person.page.expect_navigation():
        behind_relay[0].drop_connections()
    expect(person.page.get_by_text("depth: 3 stations")).to_be_visible()


def test_an_idle_page_does_not_cry_wolf(person):
    person.open(GLOBE).settle().page.evaluate("window.firstLoad = true")
    for _ in range(20):
        person.page.wait_for_timeout(200)
        assert notice(person).is_hidden()
    assert person.page.evaluate("window.firstLoad")


def test_a_first_visit_takes_less_than_a_megabyte(behind_relay, person):
    relay, _ = behind_relay
    before = relay.to_browser
    person.open().settle()
    assert 500_000 < relay.to_browser - before < 1_000_000


def test_a_page_does_not_reload_for_ever_into_the_same_failure(person):
    def through_a_strict_proxy(socket):
        server = socket.connect_to_server()
        server.on_message(lambda message: socket.close() if len(message) > 200_000 else socket.send(message))

    loads = []
    person.page.route_web_socket(re.compile("/ws"), through_a_strict_proxy)
    person.page.on("load", loads.append)
    person.open({"v": 2, "n_lat": 200, "n_lon": 400}, wait=False)
    expect(person.page.get_by_text("the page has stopped trying")).to_be_visible()
    person.page.wait_for_timeout(1000)
    assert len(loads) == 3
    person.press("Start afresh")
    expect(person.status).to_contain_text("16,200 points")
