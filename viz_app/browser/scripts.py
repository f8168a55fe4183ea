"""This folder's scripts and style sheets as text."""

from pathlib import Path

_HERE = Path(__file__).parent


def joined(*patterns: str) -> str:
    """The files as one text, without the indentation and the lines of comment, which every visitor would download."""
    paths = [path for pattern in patterns for path in sorted(_HERE.glob(pattern))]
    lines = (line.strip() for path in paths for line in path.read_text("utf-8").splitlines())
    return "\n".join(line for line in lines if line and not line.startswith(("//", "/*")))
