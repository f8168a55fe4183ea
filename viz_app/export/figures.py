"""Maps and variograms as Matplotlib figures. No pyplot, so no global state and no window."""

import io
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

import simcore as sc
from simcore._for_app import covers
from viz_app.display.theme import DRAW, PINNED, THIRD
from viz_app.display.variograms import Margin, distance_label
from viz_app.maps.coastlines import coastlines, join_lines
from viz_app.maps.colours import Scale
from viz_app.maps.graticule import Line, graticule
from viz_app.maps.projections import AZIMUTHAL, project, projection
from viz_app.state.choices import UNITS, View

_LETTERS_PER_INCH = 11.3
_INSIDE, _INK = 179.9999, "#10161d"
#: In points: a title takes the first size at which its lines fit the room.
_TITLE_SIZES, _TITLE_ROOM = (11, 10, 9, 8, 7), 36
_ROWS_AT_ONCE = 32
#: A line is named within this share of the frame's edge.
_EDGE = 0.04
#: For any text that a user may have written. Matplotlib's own ``wrap`` would parse it as mathematics all the same.
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def _plain(text: str, inches: float) -> str:
    """In lines that fit, and without the control characters that an SVG file may not hold."""
    lines = ("".join(letter if letter.isprintable() else " " for letter in line) for line in text.splitlines())
    return "\n".join(textwrap.fill(line, round(_LETTERS_PER_INCH * inches)) for line in lines)


class Picture(Figure):
    """A figure that a notebook shows even though pyplot does not know it."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=110)
        return stream.getvalue()


def map_inches(view: View) -> tuple[float, float]:
    return (6.4, 7.68) if view.projection in AZIMUTHAL else (9.6, 6.4)


class MapFigure:
    """A Cartopy map. Each pixel looks up its cell through the inverse projection, so there is no seam."""

    def __init__(self, grid: sc.Grid, scale: Scale, view: View, *, pixels: int = 2000, within: Any = None) -> None:
        """``within`` is a part of a larger figure, of the size that :func:`map_inches` gives."""
        self._scale, self._view, self._crs = scale, view, projection(view.projection, view.lon, view.lat)
        width, height = map_inches(view)
        self.figure = within or Picture(figsize=(width, height))
        # Fixed places, in inches: the colour bar, the map, and room for a title of three lines.
        self.axes: Any = self.figure.add_axes((0.02, 0.9 / height, 0.96, 1 - 1.6 / height), projection=self._crs)
        bar_axes = self.figure.add_axes((0.2, 0.58 / height, 0.6, 0.16 / height))
        left, right, bottom, top = extent = self._frame()
        rows = round(pixels * (top - bottom) / (right - left) * width / 9.6)
        columns = round(rows * (right - left) / (top - bottom))
        across = np.linspace(left, right, 2 * columns + 1)[1::2]
        strips = np.array_split(np.linspace(bottom, top, 2 * rows + 1)[1::2], max(1, rows // _ROWS_AT_ONCE))
        self._marks: list[Any] = []
        #: For each pixel, its cell's place in a flat field, or −1.
        self._cells = np.concatenate([self._look_up(grid, *np.meshgrid(across, up)) for up in strips])
        self._image = self.axes.imshow(
            np.zeros(self._cells.shape, "f4"), extent=extent, origin="lower", transform=self._crs,
            interpolation="nearest", interpolation_stage="data",
            cmap=ListedColormap(scale.palette), vmin=scale.low, vmax=scale.high,
        )  # fmt: skip
        if view.graticule:
            lines = graticule(view)
            self._lines(join_lines([line.points for line in lines]), color="#333333", linewidth=0.4, alpha=0.4)
            for line in lines:
                self._name(line, extent)
        if view.coastlines:
            self._lines(coastlines(view.zoom > 2), color="#111111", linewidth=0.6)
        self.axes.set(xlim=(left, right), ylim=(bottom, top))
        extend = {"gaussian": "both" if scale.low else "max", "lognormal": "max"}.get(scale.show, "neither")
        bar = self.figure.colorbar(self._image, bar_axes, orientation="horizontal", extend=extend)
        bar.set_label(_plain(scale.caption, width), **_AS_TEXT)
        if scale.show == "threshold":
            bar.set_ticks([0.25, 0.75], labels=["below", "above"])

    def _look_up(self, grid: sc.Grid, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        lon, lat, _ = np.moveaxis(self._crs.as_geodetic().transform_points(self._crs, x, y), -1, 0)
        # Some inverses give finite places for pixels outside the outline. A round trip finds those.
        back = project(self._crs, lon, lat)
        with np.errstate(invalid="ignore"):
            inside = (np.hypot(back[0] - x, back[1] - y) < 1e-3 * self._half_width) & covers(grid, lat, lon)
        cells = np.full(x.shape, -1, np.int32)
        cells[inside] = np.ravel_multi_index(grid.cell_of(lon[inside], lat[inside]), grid.shape)
        return cells

    def _frame(self) -> tuple[float, float, float, float]:
        """The part of the plane in view: centred on the view's centre as far as the map's edge allows."""
        view, (width, height) = self._view, (self._crs.x_limits[1], self._crs.y_limits[1])
        if AZIMUTHAL.get(view.projection):
            width = height = float(np.hypot(*project(self._crs, view.lon, 0)))
            if view.zoom == 1:
                circle = np.exp(2j * np.pi * np.linspace(0, 1, 361)) * width
                self.axes.set_boundary(Path(np.column_stack([circle.real, circle.imag])), transform=self._crs)
        self._half_width, room = width, height * (1 - 1 / view.zoom)
        middle = float(np.clip(project(self._crs, view.lon, np.clip(view.lat, -89.99, 89.99))[1], -room, room))
        return -width / view.zoom, width / view.zoom, middle - height / view.zoom, middle + height / view.zoom

    def _plane(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = project(self._crs, lon, lat)
        hidden = ~np.isfinite(x) | (lat * (AZIMUTHAL.get(self._view.projection) or 0) < 0)
        return np.where(hidden, np.nan, x), np.where(hidden, np.nan, y)

    def _lines(self, points: np.ndarray, **style: Any) -> None:
        # A point on the map's edge could be projected to either side, so it is moved just inside.
        east = np.clip((points[:, 0].astype(float) - self._view.lon + 180) % 360 - 180, -_INSIDE, _INSIDE)
        x, y = self._plane(self._view.lon + east, points[:, 1])
        if self._view.projection not in AZIMUTHAL:
            seam = np.flatnonzero(np.abs(np.diff(east)) > 180) + 1
            x, y = np.insert(x, seam, np.nan), np.insert(y, seam, np.nan)
        self.axes.plot(x, y, transform=self.axes.transData, **style)

    def _name(self, line: Line, extent: tuple[float, float, float, float]) -> None:
        """Where it leaves the frame: a meridian at the bottom, and a parallel at the left."""
        x, y = self._plane(*line.points.T)
        x, y = (x - extent[0]) / (extent[1] - extent[0]), (y - extent[2]) / (extent[3] - extent[2])
        depth, across = (y, x) if line.is_meridian else (x, y)
        seen = np.flatnonzero((depth >= 0) & (depth < _EDGE) & (across > _EDGE) & (across < 1 - _EDGE))
        if line.name and seen.size:
            at = across[seen[depth[seen].argmin()]]
            place, align = (
                ((at, 0.008), ("center", "bottom")) if line.is_meridian else ((0.006, at), ("left", "center"))
            )
            style = {"fontsize": 9, "path_effects": [withStroke(linewidth=2.5, foreground="white")], "zorder": 4}
            self.axes.text(*place, line.name, ha=align[0], va=align[1], transform=self.axes.transAxes, **style)

    def fade(self, opacity: np.ndarray) -> None:
        self._image.set_alpha(np.append(opacity, 0)[self._cells])

    def mark(self, lon: np.ndarray, lat: np.ndarray, values: np.ndarray) -> None:
        """Stations, in the colours of their values. They replace any before them."""
        while self._marks:
            self._marks.pop().remove()
        if not 0 < len(lon) <= (self._scale.most_marks or len(lon)):
            return
        size = float(np.clip(6000 / len(lon), 2, 36))
        colours = self._image.to_rgba(values) if self._scale.colours_marks else "white"
        style = {"edgecolors": _INK, "linewidths": 0.4 * (size > 5), "transform": self.axes.transData}
        self._marks.append(self.axes.scatter(*self._plane(lon, lat), size, colours, zorder=3, **style))

    def pick(self, lon: float, lat: float) -> None:
        place = self._plane(np.array([lon]), np.array([lat]))
        self.axes.plot(*place, "o", color="#ffe14d", markeredgecolor=_INK, transform=self.axes.transData)

    def contour(self, points: np.ndarray, labels: list[Any]) -> None:
        halo = [withStroke(linewidth=3, foreground="white")]
        self._lines(points, color=_INK, linewidth=1.1, path_effects=halo)
        for words, lon, lat in labels:
            x, y = (float(one[0]) for one in self._plane(np.array([lon]), np.array([lat])))
            if np.isfinite(x):
                self.axes.text(x, y, words, ha="center", va="center", weight="bold", path_effects=halo, clip_on=True)

    def show(self, field: np.ndarray, title: str) -> None:
        self._image.set_data(np.append(self._scale.shown(field), np.nan)[self._cells])
        for size in _TITLE_SIZES:
            text = _plain(title, map_inches(self._view)[0] * _TITLE_SIZES[0] / size)
            if size * len(text.splitlines()) <= _TITLE_ROOM:
                break
        self.axes.set_title(text, fontsize=size, **_AS_TEXT)


def variogram_figure(
    sets: Mapping[str, list[Margin]], units: str, title: str, *, narrow: bool = False, top: float | None = None
) -> Figure:
    """One panel for each margin, side by side unless ``narrow``, and one colour for each named set of margins."""
    count = len(next(iter(sets.values())))
    figure = Picture(figsize=(4.4, 2.4 * count + 1.2) if narrow else (5.2 * count + 0.8, 4.4), layout="constrained")
    panels = figure.subplots(*((count, 1) if narrow else (1, count)), sharey=True, squeeze=False).ravel()
    names: list[str] = []
    for (name, margins), colour in zip(sets.items(), (DRAW, PINNED, THIRD), strict=False):
        seen = f"{name}, from {margins[0].note}" if margins[0].note else name
        names += [margins[0].model_name or (f"Model of the {name.lower()} field" if names else "Model"), seen]
        for panel, margin, factor in zip(panels, margins, (UNITS[units].per_radian, 1), strict=False):
            panel.plot(factor * margin.model_x, margin.model_gamma, color=colour)
            panel.plot(factor * margin.x, margin.gamma, "o", color=colour, markersize=4)
    for panel, label in zip(panels, (distance_label(units), "Time lag u"), strict=False):
        panel.set(xlabel=label, xlim=(0, None), ylim=(0, top))
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Variogram γ")
    # The names go in afterwards, since a legend leaves out any that starts with an underscore.
    legend = figure.legend(panels[0].lines, ["…"] * len(names), frameon=False, loc="outside lower center", ncols=2)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=_plain(name, figure.get_figwidth() / 2), **_AS_TEXT)
    figure.suptitle(_plain(title, figure.get_figwidth()), fontsize=11, **_AS_TEXT)
    return figure
