"""Loading the scripts and style sheets that sit beside the components."""

from pathlib import Path


def read(*names: str) -> str:
    """The named files, joined. Scripts are joined into one module, so they need no imports and no build step."""
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)
