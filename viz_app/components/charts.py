"""Plots that HoloViews lays out once and that then take new data in place, which is quick enough to follow a slider."""

from collections.abc import Callable, Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, HoverTool, PlainText, Range1d
from bokeh.models.annotations import ColorBar

from simcore._for_app import checks
from viz_app.browser.element import Element
from viz_app.display.holoviews_options import HOLOVIEWS, styled
from viz_app.display.theme import CHART, FAINT
from viz_app.state.settings import THEME, Settings

from .chart_words import chart_in_words
from .ghost import Drawing
from .legend import legend_entry

_BLANK = ([1.0, 2.0], [1.0, 2.0])
_BARE = {
    "responsive": True, "toolbar": None, "show_grid": True, "show_legend": False, "shared_axes": False, "title": "…",
}  # fmt: skip
_FONT = "Helvetica, Arial, sans-serif"
#: The size of an axis's name, as a share of the page's type.
_FONT_SHARE = 0.95
#: Dots and lines have their given size beside type of this many pixels, and grow as this power of it.
_USUAL_FONT, _MARK_GROWTH = 13, 0.7
#: See screen.js.
_POINTER = 'dispatchEvent(new CustomEvent("chart-pointer", {detail: {id, place: [cb_obj.x, cb_obj.y]}}))'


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
        **options: Any,
    ) -> None:
        super().__init__("div", classes="plot", role="img", aria_label="An empty chart")
        with HOLOVIEWS:
            overlay = styled(hv.Overlay([layer.relabel(name) for name, layer in layers.items()]), _BARE | options)
            self.figure = figure = hv.render(overlay, backend="bokeh")
        self._renderers: dict[str, Any] = dict(zip(layers, figure.renderers, strict=True))
        self.legend = Element("div", classes="key", hidden=True, aria_hidden="true")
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
        figure.visible = False
        for axis in figure.axis:
            axis.update(axis_label_text_font=_FONT, major_label_text_font=_FONT, axis_label_text_font_style="normal")
            axis.minor_tick_line_color = None
        figure.title.text_font = _FONT
        for name in layers:
            # Nothing is ever selected, and those glyphs would be half of what the browser is sent.
            self._renderers[name].update(visible=False, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        figure.update(sizing_mode="stretch_both", margin=0)
        self.guest = figure
        #: What is drawn, by layer.
        self.data: Mapping[str, Mapping[str, Any]] = {}
        self.labels: Mapping[str, str] = {}
        self._usual_sizes: dict[str, float] = {}
        self._drawing: Drawing | None = None
        self._before: Drawing | None = None
        self._on_point: Callable[[float, float], None] | None = None
        settings.watch(THEME, lambda: self._colour(*CHART[settings.theme]))
        settings.watch(("display.font",), lambda: self._size(round(_FONT_SHARE * settings.display.font)))
        settings.watch(("lesson", "answer"), lambda: self._haunt(settings.page.answer is not None))

    def _haunt(self, answered: bool) -> None:
        """While a lesson's answer is shown, the axes stay as they were, and so does a ghost of the picture."""
        self._before = (self._before or self._drawing) if answered else None

    def follow_pointer(self, action: Callable[[float, float], None]) -> None:
        """``action`` receives the x and y that are pointed at or tapped, in place of any earlier one."""
        if self._on_point is None:
            for event in ("mousemove", "tap"):
                self.figure.js_on_event(event, CustomJS(code=_POINTER, args={"id": self.id}))
        self._on_point, self.on_event = action, self._point

    def _point(self, place: Any) -> None:
        if not isinstance(place, list) or len(place) != 2:
            raise checks.refusal("the place pointed at", place, "two numbers")
        if self._on_point and None not in place:
            self._on_point(checks.real("x", place[0]), checks.real("y", place[1]))

    def picture_button(self, name: str) -> Element:
        label, help = f"PNG of {name.replace('-', ' ')}", "Downloads this plot as a picture."
        return Element("chart-picture", chart=self.id, name=f"{name}.png", label=label, help=help)

    def _size(self, pixels: int) -> None:
        self.figure.title.text_font_size = f"{pixels + 1}px"
        for axis in self.figure.axis:
            axis.update(axis_label_text_font_size=f"{pixels}px", major_label_text_font_size=f"{pixels}px")
            axis.axis_label_standoff = 0
        for name, renderer in self._renderers.items():
            if size := next((one for one in ("size", "line_width") if hasattr(renderer.glyph, one)), None):
                usual = self._usual_sizes.setdefault(name, getattr(renderer.glyph, size))
                setattr(renderer.glyph, size, usual * (pixels / _USUAL_FONT) ** _MARK_GROWTH)

    def _colour(self, ink: str, lines: str, paper: str) -> None:
        figure = self.figure
        figure.update(background_fill_color=paper, border_fill_color=paper)
        figure.title.text_color, figure.grid.grid_line_color = ink, lines
        for axis in figure.axis:
            axis.update(
                axis_label_text_color=ink, major_label_text_color=ink, axis_line_color=ink, major_tick_line_color=ink
            )
        for bar in figure.select(ColorBar):
            bar.update(background_fill_color=paper, major_label_text_color=ink, width=14, title="")
        if "ink" in self._renderers:
            self._renderers["ink"].glyph.line_color = ink
            self._show_legend()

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
        labels, self._drawing = dict(labels or {}), Drawing(data, axes, x, y)
        if (before := self._before) and before.axes == axes and "image" not in data:
            x, y, ghost = before.x, before.y_beside(data, y), self._ghost_of(before)
            data, labels = {**ghost, **data}, labels | dict.fromkeys(list(ghost)[:1], "Before")
        for name, renderer in self._renderers.items():
            renderer.visible = name in data
            if name in data:
                renderer.data_source.data = dict(data[name])
        self.data, self.labels = data, {name: label for name, label in labels.items() if name in data}
        self.set(aria_label=chart_in_words(title, axes, data, labels))
        self._show_legend()
        self.figure.visible, self.figure.title.text = True, _as_text(title)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = map(_as_text, axes)
        for extent, (start, end) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            extent.update(start=float(start), end=float(end if end != start else start + 1))

    def _ghost_of(self, before: Drawing) -> Mapping[str, Mapping[str, Any]]:
        if "ghost" not in self._renderers:
            style = {"color": FAINT, "alpha": 0.6, "level": "underlay"}
            self._renderers["ghost"] = self.figure.line([], [], line_width=2.5, **style)
            self._renderers["ghost dots"] = self.figure.scatter([], [], size=7, **style)
            self._size(int(self.figure.xaxis[0].axis_label_text_font_size.removesuffix("px")))
        return before.ghost({name for name, one in self._renderers.items() if hasattr(one.glyph, "marker")})

    def _show_legend(self) -> None:
        entries = [legend_entry(self._renderers[name].glyph, label) for name, label in self.labels.items()]
        self.legend.set(html="".join(entries), hidden=not entries)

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
