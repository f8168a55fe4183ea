"""The spherefields dashboard, its pictures and its command line.

The public names are :func:`dashboard` and :func:`plot_map`. They load on first use, so that the command
line starts quickly.
"""

from typing import Any

__all__ = ["dashboard", "plot_map"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'viz_app' has no attribute {name!r}")
    from viz_app import notebook

    return getattr(notebook, name)
