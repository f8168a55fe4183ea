"""The covariance matrix, with its points listed meridian by meridian."""

import simcore as sc
from viz_app.components.stage import Stage
from viz_app.tabs.how.step import SMALL, Step, Subject, draw_matrix


class MatrixStep(Step):
    key, label = "matrix", "Matrix Σ"
    heading = "Σ is block circulant"
    paragraphs = (
        "List the 72 points meridian by meridian. The covariance matrix then falls into 12 × 12 blocks, each 6 × 6.",
        "Every row of blocks is the row above, moved one place to the right and wrapped around. So the first row "
        "holds it all: N·M² numbers in place of N²·M².",
    )

    def __init__(self, subject: Subject) -> None:
        by_ring = sc.covariance_matrix(subject.spatial, SMALL).reshape(*SMALL.shape, *SMALL.shape)
        self.matrix = by_ring.transpose(1, 0, 3, 2).reshape(SMALL.size, SMALL.size)

    def draw(self, stage: Stage) -> None:
        draw_matrix(stage, self.matrix, "Covariance matrix Σ", "Meridian")
