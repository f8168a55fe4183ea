"""The covariance matrix after the Fourier transform in longitude."""

import numpy as np
from scipy.linalg import block_diag

import simcore as sc
from viz_app.components.stage import Stage
from viz_app.tabs.how.step import SMALL, Step, Subject, draw_globe, draw_matrix, entry_at, show_on, wave


class BlocksStep(Step):
    key, label = "blocks", "Blocks"
    heading = "A Fourier transform leaves only the diagonal"
    paragraphs = (
        "Transform along each ring, and different longitude frequencies become independent. What remains of Σ is one "
        "6 × 6 block Λₖ for each frequency k.",
        "Blocks k and N − k are equal, so only N/2 + 1 small Cholesky factors are needed in place of one huge one. "
        "Colours show the square root of each entry's size.",
        "Point at a block. The map shows its wave, with the height on each ring that the column gives.",
    )

    def __init__(self, subject: Subject) -> None:
        self.matrix = block_diag(*sc.block_diagonal(subject.spatial, SMALL))

    def draw(self, stage: Stage) -> None:
        roots = np.sign(self.matrix) * np.sqrt(np.abs(self.matrix))
        draw_matrix(stage, roots, "Σ after the Fourier transform", "Frequency k").follow_pointer(self._point_at)
        self._globe = draw_globe(stage)
        self._point_at(2, 2)

    def _point_at(self, x: float, y: float) -> None:
        frequency, ring = entry_at(x)
        block = slice(frequency * SMALL.n_lat, (frequency + 1) * SMALL.n_lat)
        pattern = wave(self.matrix[block, block][:, ring], frequency)
        show_on(self._globe, pattern, f"Block k = {frequency}: its wave, as ring {ring + 1} shares it", "Wave")
