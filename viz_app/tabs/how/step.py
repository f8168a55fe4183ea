"""What a step of the method is: its words, the numbers behind its picture, and the drawing of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import simcore as sc

from .stage import Stage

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

    @abstractmethod
    def __init__(self, subject: Subject) -> None: ...

    @abstractmethod
    def draw(self, stage: Stage) -> None:
        """Show the numbers, on the event loop."""
