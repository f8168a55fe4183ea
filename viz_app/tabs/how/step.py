"""What a step of the method is: its words, the numbers behind its picture, and the drawing of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import simcore as sc
from viz_app.browser.map_canvas import MapCanvas
from viz_app.components.charts import Chart, heatmap, line
from viz_app.components.stage import Stage
from viz_app.display.theme import FAINT
from viz_app.maps.colours import Scale, palette
from viz_app.maps.packing import pack_field
from viz_app.state.choices import View

#: Small enough to see every point, and every entry of Σ.
SMALL = sc.Grid(6, 12)
#: Below this share of the largest, a number is rounding.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Subject:
    """The settings that a step may depend on."""

    run: sc.Run
    colours: str = "vik"
    gaussian: bool = False

    @property
    def spatial(self) -> sc.SpatialModel:
        """The model of one frame."""
        model = self.run.model
        return model.spatial_margin() if isinstance(model, sc.SpaceTimeModel) else model


class Step(ABC):
    """The constructor computes the step's numbers, off the event loop. It may set ``note``, a remark on them."""

    #: The step's name in links.
    key: ClassVar[str]
    label: ClassVar[str]
    heading: ClassVar[str]
    paragraphs: ClassVar[tuple[str, ...]]
    #: The keys of any settings that get a checkbox beside the words.
    options: ClassVar[tuple[str, ...]] = ()
    note = ""
    #: The model behind the picture, if that is not the current one.
    stand_in: sc.Model | None = None

    @abstractmethod
    def __init__(self, subject: Subject) -> None: ...

    @abstractmethod
    def draw(self, stage: Stage) -> None:
        """Show the numbers, on the event loop."""


def wave(profile: np.ndarray, frequency: int) -> np.ndarray:
    """On the small grid, with a value for each ring, and 1 at its largest."""
    pattern = np.outer(profile.real, np.cos(2 * np.pi * frequency * np.arange(SMALL.n_lon) / SMALL.n_lon))
    return pattern / (pattern[np.abs(pattern[:, 0]).argmax(), 0] or 1)


def draw_globe(stage: Stage) -> MapCanvas:
    """For what is pointed at."""
    return stage.map("pointed", View(coastlines=False))


def show_on(globe: MapCanvas, field: np.ndarray, title: str, label: str, **props: object) -> None:
    limit = float(np.abs(field).max()) or 1.0
    scales = [Scale(-limit, limit, "vik", label).for_browser()]
    globe.present([pack_field(field, SMALL, title)], scales=scales, **{"pairs": None, "marks": b""} | props)


def entry_at(place: float) -> tuple[int, int]:
    """Along a matrix's axis: the block, and the ring within it."""
    return divmod(int(np.clip((place + 0.5) * SMALL.n_lat, 0, SMALL.size - 1)), SMALL.n_lat)


def draw_matrix(stage: Stage, values: np.ndarray, title: str, axis: str) -> Chart:
    """A matrix of the small grid, with a border around each of its N × N blocks."""
    chart = stage.chart("matrix", lambda: {"image": heatmap(palette("vik")), "borders": line(FAINT, line_width=1)})
    ends = (-0.5, SMALL.n_lon - 0.5)
    across = np.ravel([(at, at, np.nan) for at in np.arange(SMALL.n_lon + 1) - 0.5])
    along = np.tile([*ends, np.nan], SMALL.n_lon + 1)
    borders = {"x": np.append(across, along), "y": np.append(along, across)}
    chart.draw_image(values, title=title, axes=(axis, axis), x=ends, y=ends[::-1], lines={"borders": borders})
    return chart
