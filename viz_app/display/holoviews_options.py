"""Giving HoloViews objects their looks, from any thread."""

import threading
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh

#: HoloViews keeps all options in one store, and pages are built on several threads.
HOLOVIEWS = threading.RLock()

if hv.Store.current_backend not in hv.Store.renderers:  # the user has chosen none
    hv.Store.set_current_backend("bokeh")


def styled(element: Any, bokeh: Mapping[str, Any] | None = None, **options: Any) -> Any:
    """With ``options`` for Bokeh and, if it is loaded, for Matplotlib; and with those in ``bokeh`` for Bokeh alone."""
    with HOLOVIEWS:
        if options and "matplotlib" in hv.Store.renderers:
            element = element.opts(backend="matplotlib", **options)
        return element.opts(backend="bokeh", **options, **bokeh or {})
