"""The eigenvalues of each block."""

import numpy as np

import simcore as sc
from viz_app.components.charts import dots
from viz_app.components.stage import Stage
from viz_app.display.theme import DRAW
from viz_app.tabs.how.step import ROUNDING, SMALL, Step, Subject


class EigenvaluesStep(Step):
    key, label = "eigenvalues", "Eigenvalues"
    heading = "The blocks' eigenvalues are those of Σ"
    paragraphs = (
        "Each dot is the variance of one independent pattern. None is negative, so every block has a square root and "
        "the simulation is exact.",
        "Make the model smoother or widen its scale: the high frequencies lose their share of the variance.",
    )

    def __init__(self, subject: Subject) -> None:
        #: By frequency.
        self.eigenvalues = np.linalg.eigvalsh(sc.block_diagonal(subject.spatial, SMALL))

    def draw(self, stage: Stage) -> None:
        values = np.maximum(self.eigenvalues, ROUNDING * self.eigenvalues.max())
        stage.chart(self.key, lambda: {"values": dots(DRAW, size=11, alpha=0.75)}, logy=True).draw(
            {"values": {"x": np.repeat(np.arange(SMALL.n_lon), SMALL.n_lat), "y": values.ravel()}},
            title="Eigenvalues of each block",
            axes=("Frequency k", "Eigenvalue"),
            x=(-0.5, SMALL.n_lon - 0.5),
            y=(values.min() / 2, 2 * values.max()),
        )
