"""This folder's scripts and style sheets as text."""

from pathlib import Path

import rcssmin
import rjsmin

_HERE = Path(__file__).parent


def _squeezed(path: Path) -> str:
    squeeze = rcssmin.cssmin if path.suffix == ".css" else rjsmin.jsmin
    return str(squeeze(path.read_text("utf-8")))


def joined(*patterns: str) -> str:
    """The files as one text, without the spaces and the comments, which every visitor would download."""
    return "\n".join(_squeezed(path) for pattern in patterns for path in sorted(_HERE.glob(pattern)))
