"""The entry file for ``panel serve viz_app/app.py``."""

import sys
from pathlib import Path

try:
    import viz_app  # noqa: F401
except ModuleNotFoundError:  # a checkout that is not installed
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from viz_app.page.page import page_for_request

page_for_request().servable(title="spherefields", location=False)
