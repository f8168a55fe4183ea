"""What a map shows, as the browser is sent it. Every export starts from this, so that it shows what the screen does."""

from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import DRAWN, in_words, on_a_raster
from viz_app.display.captions import describe, result_title
from viz_app.maps.colours import Scale
from viz_app.maps.packing import frame_names, pack_field, pack_stations, unpack
from viz_app.maps.veils import Veil
from viz_app.state.choices import View


@dataclass(frozen=True, eq=False)
class Panel:
    picture: bytes
    grid: sc.Grid
    scale: Scale
    title: str

    @property
    def frames(self) -> np.ndarray:
        header, values = unpack(self.picture)
        return values[: header["n_frames"] * self.grid.size].reshape(-1, *self.grid.shape)

    @property
    def opacity(self) -> np.ndarray | None:
        header, values = unpack(self.picture)
        return values[header["n_frames"] * self.grid.size :][: self.grid.size] if header["faded"] else None


@dataclass(frozen=True, eq=False)
class Scene:
    """``marks`` and ``contours`` are packed. A movie has a ``time_step``."""

    panels: list[Panel]
    view: View
    marks: bytes = b""
    contours: bytes = b""
    point: tuple[float, ...] | None = None
    time_step: float | None = None
    frame: int = 0


def title(run: sc.Run, embedding: sc.Embedding, picture: bytes = b"") -> str:
    """It starts with the ``picture``'s own caption, if that has one."""
    caption, model = unpack(picture)[0]["title"] if picture else "", describe(run.model)
    if run.given is not None:
        caption = caption or result_title(run)
    text = caption if model.partition(":")[0] in caption else " · ".join(filter(None, [caption, model]))
    text += f"; {in_words(run.grid).removeprefix('the ').removesuffix(' grid')}" + f", seed {run.seed}" * (
        run.statistic in DRAWN
    )
    doubt = "" if embedding.exact else str(embedding)
    return text if doubt in text else f"{text}\n({doubt})"


def scene_of(
    run: sc.Run, values: np.ndarray, embedding: sc.Embedding, scale: Scale, view: View, veil: Veil | None = None
) -> Scene:
    """One run on its own."""
    values, grid = on_a_raster(values, run.grid)
    veil = veil or Veil()
    picture = pack_field(
        veil.hidden(values, grid),
        grid,
        step=run.time_step,
        frame_names=frame_names(run),
        opacity=veil.opacity(run, grid),
    )
    panel = Panel(picture, grid, scale, title(run, embedding))
    marks = (
        pack_stations(run.given, run.times) if isinstance(run.given, sc.Stations) and run.statistic != "like" else b""
    )
    return Scene([panel], view, marks, time_step=run.time_step if run.has_time else None)
