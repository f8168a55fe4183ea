"""What a first visit downloads: a page with only the scripts that it needs, and those compressed."""

import functools
import gzip
import re
import weakref
from pathlib import Path
from urllib.parse import quote

from bokeh.document import Document
from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler

from viz_app.internals import panel_compresses_scripts, web_applications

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
    return gzip.compress(_SCRIPTS[script].read_bytes(), 9, mtime=0)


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


def compressible() -> list[str]:
    """The scripts that we serve compressed, made ready; none where Panel does so itself."""
    scripts = [] if panel_compresses_scripts() else [script for script, path in _SCRIPTS.items() if path.is_file()]
    return [script for script in scripts if compressed(script)]


def _compress_scripts(document: Document) -> None:
    """Once for each server, when its first visitor comes."""
    served = getattr(getattr(document.session_context, "server_context", None), "application_context", None)
    if served is None or served in _prepared or not (scripts := compressible()):
        return
    _prepared.add(served)
    paths = "|".join(map(re.escape, {*scripts, *(quote(script, safe="/@") for script in scripts)}))
    for application in web_applications(served):
        application.add_handlers(".*", [(f"{re.escape(application.prefix)}/static/({paths})", _Script)])


def prepare_delivery(document: Document) -> None:
    document.template = _TEMPLATE  # type: ignore[assignment]  # Bokeh takes text too, as blocks of its own template
    document.template_variables.update(apple_icon="", app_favicon=_ICON)
    # Bokeh's own reconnection cannot reach a new process, and drops what happened meanwhile. See connection.js.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    _compress_scripts(document)
