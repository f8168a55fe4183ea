"""The rings of a small grid, on a globe."""

import numpy as np

import simcore as sc
from viz_app.components.stage import Stage
from viz_app.maps.colours import Scale, spread
from viz_app.maps.packing import pack_field, pack_marks
from viz_app.state.choices import View
from viz_app.tabs.how.step import SMALL, Step, Subject


class GridStep(Step):
    key, label = "grid", "Grid"
    heading = "A grid that looks the same after a turn"
    paragraphs = (
        "Here are M = 6 rings of N = 12 points. Turn the globe about its axis by one step and every point lands on "
        "another.",
        "The covariance of two points therefore depends only on their two rings and on the number of steps between "
        "them. The method needs nothing else.",
    )

    def __init__(self, subject: Subject) -> None:
        self.field = sc.Simulator(subject.spatial, SMALL).sample(seed=subject.run.seed)
        self._scale = Scale.of_field(spread(subject.spatial), 0, subject.colours)

    def draw(self, stage: Stage) -> None:
        lon, lat = np.meshgrid(SMALL.lon, SMALL.lat)
        marks = pack_marks(lon.ravel(), lat.ravel(), self.field.ravel())
        globe = stage.map(self.key, View("orthographic", lon=10.0, lat=30.0))
        globe.present([pack_field(self.field, SMALL)], scales=[self._scale.for_browser()], marks=marks)
