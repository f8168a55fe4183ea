"""A scene as a picture or a movie file, for the page and the command line alike."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from simcore._for_app import Progress
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.maps.packing import marks_at, unpack
from viz_app.maps.projections import AZIMUTHAL

from .figures import MapFigure, Picture, map_inches
from .movies import rasterise, write_gif, write_mp4
from .scene import Scene

_DOTS_PER_INCH = {".mp4": 125, ".gif": 75}
#: For each map of a still picture and of a movie: its pixels' cells and values, and Matplotlib's copies of those.
_STILL_BYTES, _MOVIE_BYTES = 130 * 10**6, 70 * 10**6
#: For each value: as drawn and as packed, and in a web page as text in several forms, beside its variogram's spectra.
_BYTES_PER_VALUE, _BYTES_PER_PAGE_VALUE = 12, 60
#: For each cell of the frame that is being coloured.
_BYTES_PER_CELL = 24


def export_bytes(suffix: str, shape: tuple[int, ...], maps: int = 1) -> int:
    """The memory for writing fields of ``shape`` as a picture, a movie or a web page."""
    if suffix == ".html":
        return maps * _BYTES_PER_PAGE_VALUE * math.prod(shape)
    drawing = _MOVIE_BYTES if suffix in _DOTS_PER_INCH else _STILL_BYTES
    return maps * (drawing + _BYTES_PER_VALUE * math.prod(shape)) + _BYTES_PER_CELL * math.prod(shape[-2:])


def save_figure(figure: Figure, path: Path) -> None:
    with MATPLOTLIB:
        figure.savefig(path, dpi=200)


def _drawings(scene: Scene, dpi: int) -> tuple[Figure, list[MapFigure]]:
    """Globes stand side by side, and wide maps one above the other."""
    count, (width, height) = len(scene.panels), map_inches(scene.view)
    rows, columns = (1, count) if scene.view.projection in AZIMUTHAL else (count, 1)
    figure, drawings, start = Picture(figsize=(width * columns, height * rows)), [], 0
    header, points = unpack(scene.contours) if scene.contours else ({"maps": []}, np.zeros(0))
    for index, (panel, part) in enumerate(zip(scene.panels, figure.subfigures(rows, columns, False).flat, strict=True)):
        drawings.append(drawing := MapFigure(panel.grid, panel.scale, scene.view, pixels=10 * dpi, within=part))
        for own in header["maps"][index : index + 1]:
            drawing.contour(points[start : start + own["length"]].reshape(-1, 2), own["labels"])
            start += own["length"]
        if (opacity := panel.opacity) is not None:
            drawing.fade(opacity)
        if scene.point:
            drawing.pick(*scene.point)
    return figure, drawings


def save_scene(path: Path, scene: Scene, progress: Progress = None) -> None:
    """The scene's frame as .png, .svg or .pdf, or all frames as .mp4 or .gif."""
    suffix, count = path.suffix.lower(), len(scene.panels[0].frames)
    names = unpack(scene.panels[0].picture)[0]["frame_names"]
    dpi = _DOTS_PER_INCH.get(suffix, 200)
    with MATPLOTLIB:
        figure, drawings = _drawings(scene, dpi)

    def show(index: int) -> Figure:
        moment = "" if scene.time_step is None else f"\nt = {index * scene.time_step:.6g}"
        moment = f"\n{names[index]}" if names else moment
        for panel, drawing in zip(scene.panels, drawings, strict=True):
            drawing.show(panel.frames[index], panel.title + moment)
            if scene.marks:
                drawing.mark(*marks_at(scene.marks, index).T)
        return figure

    def film() -> Iterator[np.ndarray]:
        for index in range(count):
            if progress:
                progress(index / count)
            yield rasterise(show(index), dpi)

    if suffix in _DOTS_PER_INCH:
        (write_mp4 if suffix == ".mp4" else write_gif)(path, film())
    else:
        save_figure(show(min(scene.frame, count - 1)), path)
