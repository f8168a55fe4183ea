"""All that leans on private parts of Panel and Bokeh.

Each piece only makes the page quicker or its log quieter. If the part that it needs is gone, it does nothing, and the
page still works. ``pyproject.toml`` bounds the versions to those tested.
"""

import gc
import logging
import traceback
from typing import Any

import panel.io.server
from bokeh.server.tornado import BokehTornado
from panel.custom import JSComponent

#: The module and the function that assert that a connection still has its session.
_DETACHED = "bokeh.server.connection", "session"


class LeanComponent(JSComponent):
    """For plain JavaScript that brings all its own styles, in ``stylesheets``.

    Marked as bundled, a script skips Panel's transpiler. Panel's own style sheets are left out, since a notebook, or
    a session made by a second server process, would ask the internet for them.
    """

    def _get_properties(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        found = super()._get_properties(*arguments, **options)
        lean = {"bundle": f"spherefields-{type(self).__name__}", "stylesheets": list(self.stylesheets)}
        return found | {name: value for name, value in lean.items() if name in found}


def panel_compresses_scripts() -> bool:
    """As it does from version 1.11."""
    return hasattr(panel.io.server, "PrecompressedStaticMixin")


def web_applications(application_context: object) -> list[BokehTornado]:
    """Those that serve a script. Bokeh offers no way to them, so all objects are searched."""
    found = (one for one in gc.get_objects() if issubclass(type(one), BokehTornado))
    return [one for one in found if application_context in getattr(one, "applications", {}).values()]


def is_about_detached_connection(record: logging.LogRecord) -> bool:
    """Whether Bokeh went on to use a connection that it had just detached, and failed an assertion of its own."""
    kind, _, trace = record.exc_info or (None, None, None)
    if kind is not AssertionError or trace is None:
        return False
    *_, (raiser, _) = traceback.walk_tb(trace)
    return (raiser.f_globals.get("__name__"), raiser.f_code.co_name) == _DETACHED
