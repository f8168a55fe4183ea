"""The spherefields dashboard, its parts for Panel and HoloViews, its pictures and its command line.

The public names are those in ``__all__``. They load on first use, so that the command line starts quickly.
"""

import importlib
from typing import Any

__all__ = ["Explorer", "FieldMap", "ModelControls", "dashboard", "plot_map", "variogram_plot"]
_HOMES = {
    "Explorer": "explorer",
    "FieldMap": "parts.field_map",
    "ModelControls": "parts.model_controls",
    "dashboard": "notebook",
    "plot_map": "notebook",
    "variogram_plot": "parts.variogram_plot",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'viz_app' has no attribute {name!r}")
    from simcore._for_app import shorten_signatures

    shorten_signatures([found := getattr(importlib.import_module(f"viz_app.{_HOMES[name]}"), name)])
    return found


def __dir__() -> list[str]:
    return __all__
