"""A run's values as a picture or a movie file, for the page and the command line alike."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import simcore as sc
from simcore._for_app import Progress
from viz_app.display.captions import describe
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.maps.colours import Scale
from viz_app.state.choices import RESULTS, View

from .figures import MapFigure
from .movies import rasterise, write_gif, write_mp4


def title(run: sc.Run, embedding: sc.Embedding) -> str:
    what = f"seed {run.seed}" if run.statistic == "draw" else RESULTS[run.statistic].lower()
    text = f"{describe(run.model)}; {run.grid.n_lon}×{run.grid.n_lat}, {what}"
    return text if embedding.exact and not run.caveat else f"{text}\n({run.caveat or embedding})"


def save_figure(figure: Figure, path: Path) -> None:
    with MATPLOTLIB:
        figure.savefig(path, dpi=200)


def save_map(
    path: Path,
    run: sc.Run,
    values: np.ndarray,
    embedding: sc.Embedding,
    scale: Scale,
    view: View,
    frame: int = 0,
    progress: Progress = None,
) -> None:
    """One ``frame`` as .png, .svg or .pdf, or all of them as .mp4 or .gif."""
    suffix, frames = path.suffix.lower(), values.reshape(-1, *run.grid.shape)
    dpi = {".mp4": 125, ".gif": 75}.get(suffix, 200)
    with MATPLOTLIB:
        drawing = MapFigure(run.grid, scale, view, pixels=10 * dpi)
        if isinstance(run.given, sc.Stations) and len(run.given) <= 5000:
            drawing.mark(run.given)

    def figure(index: int) -> Figure:
        moment = f"\nt = {index * run.time_step:.6g}" if run.has_time else ""
        return drawing.show(frames[index], title(run, embedding) + moment)

    def film() -> Iterator[np.ndarray]:
        for index in range(len(frames)):
            if progress:
                progress(index / len(frames))
            yield rasterise(figure(index), dpi)

    if suffix in (".mp4", ".gif"):
        (write_mp4 if suffix == ".mp4" else write_gif)(path, film())
    else:
        save_figure(figure(min(frame, len(frames) - 1)), path)
