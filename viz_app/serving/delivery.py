"""What a first visit downloads: a page with only the scripts that it needs, and those compressed."""

import functools
import gc
import gzip
import re
import weakref
from pathlib import Path
from urllib.parse import quote

from bokeh.document import Document
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler

_ICON = (
    "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 2 2'%3E"
    "%3Ccircle cx='1' cy='1' r='1' fill='%230b63a8'/%3E%3C/svg%3E"
)
_TEMPLATE = """
{% block preamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>.bk-Figure { position: fixed; visibility: hidden }</style>{# until it is moved to its place #}
<link rel="icon" href="{{ app_favicon }}">
{% endblock %}
{% block js_resources %}
{% for line in bokeh_js.splitlines() if "bokeh-gl" not in line %}{{ line }}
{% endfor %}
{% endblock %}
"""
#: By their path under /static/.
_SCRIPTS = {
    "js/bokeh.min.js": Path(settings.bokehjs_path()) / "js" / "bokeh.min.js",
    # Panel's script does not load without these two.
    "js/bokeh-widgets.min.js": Path(settings.bokehjs_path()) / "js" / "bokeh-widgets.min.js",
    "js/bokeh-tables.min.js": Path(settings.bokehjs_path()) / "js" / "bokeh-tables.min.js",
    **{
        f"extensions/panel/{path.relative_to(DIST_DIR).as_posix()}": path
        for path in (DIST_DIR / "panel.min.js", *DIST_DIR.glob("bundled/reactiveesm/*/dist/es-module-shims.min.js"))
    },
}
_YEAR = 365 * 24 * 3600
_prepared: weakref.WeakSet[object] = weakref.WeakSet()


@functools.cache
def compressed(script: str) -> bytes:
    """Kept, since Tornado's own compression would hold up every page for each new visitor."""
    return gzip.compress(_SCRIPTS[script].read_bytes(), 6, mtime=0)


class _Script(RequestHandler):
    def head(self, script: str) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if self.get_argument("v", None):  # the address changes with the content
            self.set_header("Cache-Control", f"max-age={_YEAR}")

    def get(self, script: str) -> None:
        self.head(script)
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(compressed(script))
        else:
            self.write(_SCRIPTS[script].read_bytes())


def compress_scripts(application: BokehTornado) -> None:
    paths = {*_SCRIPTS, *(quote(script, safe="/@") for script in _SCRIPTS)}
    route = f"{re.escape(application.prefix)}/static/({'|'.join(map(re.escape, paths))})"
    application.add_handlers(".*", [(route, _Script)])
    _prepared.update(application.applications.values())
    for script in _SCRIPTS:
        compressed(script)


def prepare_delivery(document: Document) -> None:
    document.template = _TEMPLATE  # type: ignore[assignment]  # Bokeh takes text too, as blocks of its own template
    document.template_variables.update(apple_icon="", app_favicon=_ICON)
    # Bokeh's own reconnection cannot reach a new process, and drops what happened meanwhile. See connection.js.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    served = getattr(getattr(document.session_context, "server_context", None), "application_context", None)
    if served is not None and served not in _prepared:
        # `panel serve` gives a script no way to its web application, so it is looked up, once for each process.
        _prepared.add(served)
        for found in gc.get_objects():
            if issubclass(type(found), BokehTornado) and served in found.applications.values():
                compress_scripts(found)
