"""Plots that HoloViews lays out once and that then take new data in place, which is quick enough to follow a slider."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.properties import value
from bokeh.models import HoverTool, PlainText, Range1d
from bokeh.models.annotations import ColorBar, Legend, LegendItem

from viz_app.browser.element import Element
from viz_app.display.holoviews_options import HOLOVIEWS, styled
from viz_app.display.theme import CHART
from viz_app.state.settings import Settings

from .chart_words import chart_in_words

_BLANK = ([1.0, 2.0], [1.0, 2.0])
_BARE = {
    "responsive": True, "toolbar": None, "show_grid": True, "show_legend": False, "shared_axes": False, "title": "…",
}  # fmt: skip
_FONT = "Helvetica, Arial, sans-serif"
#: In pixels: on the page, and in presentation mode.
_FONT_SIZE, _PRESENTED_FONT_SIZE = 13, 18


def _as_text(words: str) -> Any:
    """Bokeh would typeset what stands between marks of mathematics."""
    return PlainText(text=words) if "$$" in words or "\\" in words else words


def line(colour: str, **style: Any) -> hv.Element:
    """Takes x and y. NaN breaks the line, so one layer can hold many curves."""
    return styled(hv.Curve(_BLANK), {"color": colour, "line_width": 2.5} | style)


def dots(colour: str, **style: Any) -> hv.Element:
    """Takes x and y, and any columns named in the chart's tooltips."""
    return styled(hv.Scatter(_BLANK), {"color": colour, "size": 7} | style)


def band(colour: str, **style: Any) -> hv.Element:
    """Takes :func:`band_data`."""
    return styled(hv.Area(_BLANK), {"fill_color": colour, "line_color": colour, "fill_alpha": 0.2} | style)


def band_data(x: np.ndarray, low: np.ndarray, high: np.ndarray) -> dict[str, np.ndarray]:
    """One outline for each run of bins that are not empty."""
    runs = np.ma.clump_unmasked(np.ma.masked_invalid(low))
    return {
        "x": np.concatenate([[], *(np.r_[x[run], x[run][::-1], np.nan] for run in runs)]),
        "y": np.concatenate([[], *(np.r_[low[run], high[run][::-1], np.nan] for run in runs)]),
    }


def bundle(x: np.ndarray, curves: np.ndarray) -> dict[str, np.ndarray]:
    """Many curves as the data of one :func:`line`."""
    gap = np.full((len(curves), 1), np.nan)
    return {
        "x": np.tile(np.r_[x, np.nan], len(curves)).astype("f4"),
        "y": np.hstack([curves, gap]).ravel().astype("f4"),
    }


def upright(x: float, low: float, high: float) -> dict[str, list[float]]:
    """A vertical line, as the data of a :func:`line`."""
    return {"x": [x, x], "y": [low, high]}


def heatmap(palette: list[str]) -> hv.Element:
    """Takes its data from :meth:`Chart.draw_image`."""
    return styled(hv.Image(np.zeros((2, 2))), {"cmap": palette, "clim": (-1, 1), "colorbar": True})


class Chart(Element):
    """Named layers on one pair of axes. Hovering over the ``hover`` layers shows ``tooltips``."""

    def __init__(
        self,
        settings: Settings,
        layers: Mapping[str, hv.Element],
        *,
        hover: tuple[str, ...] = (),
        tooltips: Mapping[str, str] | None = None,
        legend: Any = "bottom_right",
        **options: Any,
    ) -> None:
        super().__init__("div", classes="plot", role="img", aria_label="An empty chart")
        with HOLOVIEWS:
            overlay = styled(hv.Overlay([layer.relabel(name) for name, layer in layers.items()]), _BARE | options)
            self.figure = figure = hv.render(overlay, backend="bokeh")
        self._renderers: dict[str, Any] = dict(zip(layers, figure.renderers, strict=True))
        self._items = {
            name: LegendItem(renderers=[self._renderers[name]], label=name, visible=False) for name in layers
        }
        figure.update(
            x_range=Range1d(start=1, end=2),
            y_range=Range1d(start=1, end=2),
            outline_line_color=None,
            output_backend="canvas",
            min_border_right=14,
        )
        figure.tools = [
            HoverTool(
                renderers=[self._renderers[name] for name in hover],
                tooltips=list((tooltips or {}).items()),
                formatters={"@y": "printf"},
            )
        ]
        figure.toolbar.update(active_drag=None, active_scroll=None)
        self._legend = Legend(items=list(self._items.values()), location=legend, border_line_color=None)
        self._legend.update(spacing=0, padding=4, margin=4, label_height=16, glyph_height=16)
        figure.add_layout(self._legend)
        figure.visible = False
        for axis in figure.axis:
            axis.update(axis_label_text_font=_FONT, major_label_text_font=_FONT, axis_label_text_font_style="normal")
            axis.minor_tick_line_color = None
        figure.title.text_font = self._legend.label_text_font = _FONT
        for name in layers:
            self._renderers[name].visible = False
        figure.update(sizing_mode="stretch_both", margin=0)
        self.guest = figure
        #: What is drawn, by layer.
        self.data: Mapping[str, Mapping[str, Any]] = {}
        self.labels: Mapping[str, str] = {}
        settings.watch(("theme",), lambda: self._colour(*CHART[settings.page.theme]))
        settings.watch(("present",), lambda: self._size(_PRESENTED_FONT_SIZE if settings.page.present else _FONT_SIZE))

    def picture_button(self, name: str) -> Element:
        label, help = f"PNG of {name.replace('-', ' ')}", "Downloads this plot as a picture."
        return Element("chart-picture", chart=self.id, name=f"{name}.png", label=label, help=help)

    def _size(self, pixels: int) -> None:
        small, large = f"{pixels}px", f"{pixels + 1}px"
        self.figure.title.text_font_size, self._legend.label_text_font_size = large, small
        for axis in self.figure.axis:
            axis.update(axis_label_text_font_size=large, major_label_text_font_size=small)

    def _colour(self, ink: str, lines: str, paper: str) -> None:
        figure = self.figure
        figure.update(background_fill_color=paper, border_fill_color=paper)
        figure.title.text_color, figure.grid.grid_line_color = ink, lines
        for axis in figure.axis:
            axis.update(
                axis_label_text_color=ink, major_label_text_color=ink, axis_line_color=ink, major_tick_line_color=ink
            )
        self._legend.update(label_text_color=ink, background_fill_color=paper, background_fill_alpha=0.75)
        for bar in figure.select(ColorBar):
            bar.update(background_fill_color=paper, major_label_text_color=ink, width=14, title="")
        if "ink" in self._renderers:
            self._renderers["ink"].glyph.line_color = ink

    def draw(
        self,
        data: Mapping[str, Mapping[str, Any]],
        *,
        title: str,
        axes: tuple[str, str],
        x: tuple[float, float],
        y: tuple[float, float],
        labels: Mapping[str, str] | None = None,
    ) -> None:
        """Show the layers in ``data`` and hide the rest. Those in ``labels`` enter the legend.

        A layer named "ink" takes the theme's text colour.
        """
        for name, item in self._items.items():
            self._renderers[name].visible = name in data
            item.visible = name in data and name in (labels or {})
            if item.visible and labels and item.label != value(labels[name]):
                item.label = value(labels[name])
            if name in data:
                self._renderers[name].data_source.data = dict(data[name])
        self.data, self.labels = data, labels or {}
        self.set(aria_label=chart_in_words(title, axes, data, labels or {}))
        self._legend.visible = any(item.visible for item in self._items.values())
        self.figure.visible, self.figure.title.text = True, _as_text(title)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = map(_as_text, axes)
        for extent, (start, end) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            extent.update(start=float(start), end=float(end if end != start else start + 1))

    def draw_image(
        self,
        values: np.ndarray,
        *,
        title: str,
        axes: tuple[str, str],
        x: tuple[float, float],
        y: tuple[float, float],
        pairs: np.ndarray | None = None,
        limits: tuple[float, float] | None = None,
        lines: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        """Fill the layer named "image", with its first row at the lower y, under any other layers in ``lines``.

        Without ``limits``, the colours are symmetric about 0.
        """
        limit = float(np.nanmax(np.abs(values), initial=0)) or 1.0
        low, high = limits or (-limit, limit)
        self._renderers["image"].glyph.color_mapper.update(low=low, high=high, nan_color="rgba(0,0,0,0)")
        self.figure.grid.visible = False
        data = {
            "image": [values.astype("f4")],
            "x": [x[0]],
            "y": [min(y)],
            "dw": [x[1] - x[0]],
            "dh": [abs(y[1] - y[0])],
        }
        data |= {} if pairs is None else {"pairs": [pairs.astype(float)]}
        self.draw({"image": data, **(lines or {})}, title=title, axes=axes, x=x, y=y)


def ceiling(*arrays: Any) -> float:
    """A round upper end for an axis, in coarse steps so that it seldom jumps."""
    top = 1.04 * max(float(np.nanmax(array, initial=0)) for array in arrays)
    if not 0 < top < np.inf:
        return 1.0
    power = 10 ** np.floor(np.log10(top))
    return float(power * next(step for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * power >= top))
