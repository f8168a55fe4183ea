"""What passes between a page and its server: large messages arrive whole, and a bad event changes nothing."""

import base64
import itertools
import json
import math

import numpy as np
import pytest
from bokeh.document import Document

from viz_app.browser import outbox
from viz_app.browser.scripts import joined
from viz_app.components.widgets import Input
from viz_app.page.page import Page

JUNK = [None, -1, 10**6 + 0.5, math.nan, math.inf, "x" * 300, [], [1], {}]
MAP_JUNK = [
    {"pick": [0]}, {"pick": [0, 91]}, {"pick": ["a", 0]}, {"pick": [0, 0], "mark": 10**6}, {"frame": -1},
    {"frame": None}, {"lon": 0, "lat": 0}, {"lon": 0, "lat": 0, "zoom": 1e9}, {"lon": math.nan, "lat": 0, "zoom": 1},
]  # fmt: skip


def test_parts_are_small_and_fit_together_in_any_order(visitor, monkeypatch):
    monkeypatch.setattr(outbox, "PART_BYTES", 64)
    contents = [np.random.default_rng(size).bytes(size) for size in (0, 1, 63, 64, 65, 500)]
    messages = [{"both": list(pair)} for pair in itertools.permutations(contents, 2)]
    parts = []
    box = outbox.Outbox(parts.append)
    for message in messages:
        box.put(message)
    assert [bool(part["coming"]) for part in parts] == [False, True]  # the rest wait until the browser asks
    while parts[-1]["coming"]:
        box.proceed()
    assert max(sum(len(piece[2]) for piece in part["pieces"]) for part in parts) == 64
    np.random.default_rng(1).shuffle(parts)
    script = """(parts) => {
      const found = [], inbox = new Inbox((message) => found.push(message.both), () => {});
      for (const part of JSON.parse(parts)) inbox.take(part);
      return found.map((both) => both.map((buffer) => [...new Uint8Array(buffer)]));
    }"""
    found = visitor.page.evaluate(
        f"(() => {{{joined('inbox.js')}; return {script}}})()", json.dumps(parts, default=list)
    )
    assert [list(map(bytes, both)) for both in found] == [message["both"] for message in messages]


def junk_for(element):
    if element.tag == "map":
        return JUNK + MAP_JUNK
    if element.tag == "upload":
        piece = base64.b64encode(b"a").decode()
        return [*JUNK, {"name": "a", "size": "b"}, {"name": "a", "size": 9, "offset": 5, "piece": piece}]
    if element.tag == "window":
        return [one for one in JUNK if not isinstance(one, str)]
    if element.tag in ("slider", "number"):
        return [True, *(one for one in JUNK if one not in (-1, 10**6 + 0.5))]
    return [*JUNK, 99] if isinstance(element, Input) else []


@pytest.mark.parametrize("query", [{"model": "separable"}, {"tab": "validate"}, {"tab": "how"}, {"tab": "data"}])
def test_a_bad_event_is_refused_before_it_changes_anything(query):
    page = Page({"v": "2", "n_lat": "4", "n_lon": "8"} | query, Document())
    screen, settings, alerts = page.screen, page._context.settings, page._context.alerts
    screen._handle_msg("ready")
    before, tried = settings.values(), 0
    for element in list(screen._root.walk()):
        for detail in junk_for(element):
            props = dict(element.props)
            alerts.clear("input", "open")
            screen._handle_msg({"id": element.id, "action": 1, "detail": detail})
            assert element.props == props and settings.values() == before, (element.tag, detail)
            assert alerts.element.children or element.tag == "upload"
            tried += 1
    for event in [*JUNK, {"id": [], "action": 0}, {"id": 1, "action": "x"}]:
        screen._handle_msg(event)
    assert tried > 100 and settings.values() == before
    settings.apply(model=settings.defaults(["model"])["model"], tab="explore")  # it still follows its settings
    page._context.session.close()
