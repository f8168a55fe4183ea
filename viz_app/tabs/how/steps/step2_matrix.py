"""The covariance matrix, with its points listed meridian by meridian."""

import numpy as np

import simcore as sc
from viz_app.components.stage import Stage
from viz_app.maps.packing import pack_marks
from viz_app.tabs.how.step import SMALL, Step, Subject, draw_globe, draw_matrix, entry_at, show_on


class MatrixStep(Step):
    key, label = "matrix", "Matrix Σ"
    heading = "Σ is block circulant"
    paragraphs = (
        "List the 72 points meridian by meridian. The covariance matrix then falls into 12 × 12 blocks, each 6 × 6.",
        "Every row of blocks is the row above, moved one place to the right and wrapped around. So the first row "
        "holds it all: N·M² numbers in place of N²·M².",
        "Point at an entry. The map joins its two points, and marks the two meridians of its block.",
    )

    def __init__(self, subject: Subject) -> None:
        by_ring = sc.covariance_matrix(subject.spatial, SMALL).reshape(*SMALL.shape, *SMALL.shape)
        self.matrix = by_ring.transpose(1, 0, 3, 2).reshape(SMALL.size, SMALL.size)

    def draw(self, stage: Stage) -> None:
        draw_matrix(stage, self.matrix, "Covariance matrix Σ", "Meridian").follow_pointer(self._point_at)
        self._globe = draw_globe(stage)
        self._point_at(6.1, 5)

    def _point_at(self, x: float, y: float) -> None:
        (meridian, ring), other = entry_at(y), entry_at(x)
        field = self.matrix[meridian * SMALL.n_lat + ring].reshape(SMALL.n_lon, SMALL.n_lat).T
        pair = [[SMALL.lon[j], SMALL.lat[i], field[i, j]] for j, i in ((meridian, ring), other)]
        both = [meridian, other[0]]
        marks = pack_marks(np.repeat(SMALL.lon[both], SMALL.n_lat), np.tile(SMALL.lat, 2), field[:, both].T.ravel())
        title = f"Meridians {meridian} and {other[0]}: covariance {pair[1][2]:.2g}"
        show_on(self._globe, field, title, "Covariance", pairs=[pair], marks=marks)
