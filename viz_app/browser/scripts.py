"""Loading the scripts and style sheets that sit beside the components."""

from pathlib import Path
from typing import Any

from panel.custom import JSComponent


def read(*names: str) -> str:
    """The named files, joined. Scripts are joined into one module, so they need no imports and no build step."""
    return "\n".join((Path(__file__).parent / name).read_text("utf-8") for name in names)


class Scripted(JSComponent):
    """A component in plain JavaScript. Marked as bundled, it spares the browser Panel's transpiler."""

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        return super()._get_properties(doc) | {"bundle": type(self).__name__}
