"""A chart's legend. It is text beside the chart, so it wraps, grows with the page's type and covers no data."""

import html
from typing import Any

_MARKERS = {"square": "■", "triangle": "▲", "inverted_triangle": "▼", "diamond": "◆"}


def _swatch(glyph: Any) -> tuple[str, object, float]:
    """Letters that look like the Bokeh glyph, with their colour and opacity."""
    if hasattr(glyph, "marker"):
        return _MARKERS.get(glyph.marker, "●"), glyph.fill_color, 1
    if hasattr(glyph, "fill_color"):
        return "██", glyph.fill_color, 1.2 * glyph.fill_alpha
    dashes = [] if glyph.line_dash == "solid" else glyph.line_dash
    is_dotted = dashes == "dotted" or (dashes and dashes[0] == 2)
    return "····" if is_dotted else "– –" if dashes else "——", glyph.line_color, 1


def legend_entry(glyph: Any, label: str) -> str:
    letters, colour, opacity = _swatch(glyph)
    style = f"color: {html.escape(str(colour))}; opacity: {opacity:.2g}"
    return f'<span><b data-swatch="{letters}" style="{style}"></b> <span>{html.escape(label)}</span></span>'
