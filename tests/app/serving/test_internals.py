"""With every private part of Panel and Bokeh that the app leans on out of reach, the page still works."""

import sys

from playwright.sync_api import expect

from tests.driving import Visitor, serving

WITHOUT_THEM = """
import pathlib
from viz_app import internals
from viz_app.page.page import page_for_request
from viz_app.serving import delivery

if "_get_properties" in vars(internals.LeanComponent):
    del internals.LeanComponent._get_properties
internals.BokehTornado = type("Renamed", (), {})
delivery._SCRIPTS["js/bokeh.min.js"] = pathlib.Path("moved")
page_for_request().servable(location=False)
"""


def test_the_page_works_without_private_parts(browser, tmp_path):
    (tmp_path / "plain.py").write_text(WITHOUT_THEM)
    with serving([sys.executable, "-m", "panel", "serve", tmp_path / "plain.py"], "/plain") as server:
        person = Visitor(browser, server).open().settle()
        with person.picture_changes():
            person.type("Scale c", 0.1)
        expect(person.status).to_contain_text("exact")
        person.context.close()
        assert not person.faults and not server.errors()
