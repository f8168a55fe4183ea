"""The eigenvalues of each block."""

import numpy as np

import simcore as sc
from viz_app.components.charts import dots
from viz_app.components.stage import Stage
from viz_app.display.theme import CHOSEN, DRAW, FAINT
from viz_app.tabs.how.step import ROUNDING, SMALL, Step, Subject, draw_globe, show_on, wave


class EigenvaluesStep(Step):
    key, label = "eigenvalues", "Eigenvalues"
    heading = "The blocks' eigenvalues are those of Σ"
    paragraphs = (
        "Each dot is the variance of one independent pattern. None is negative, so every block has a square root and "
        "the simulation is exact.",
        "Point at a dot, and the map shows its pattern.",
        "Make the model smoother or widen its scale: the high frequencies lose their share of the variance.",
    )

    def __init__(self, subject: Subject) -> None:
        #: By frequency.
        self.eigenvalues, self._vectors = np.linalg.eigh(sc.block_diagonal(subject.spatial, SMALL))

    def draw(self, stage: Stage) -> None:
        layers = {"values": dots(DRAW, size=11, alpha=0.75), "chosen": dots(CHOSEN, size=15, line_color=FAINT)}
        self._chart, self._globe = stage.chart(self.key, lambda: layers, logy=True), draw_globe(stage)
        self._chart.follow_pointer(self._point_at)
        self._point_at(1, self.eigenvalues.max())

    def _point_at(self, x: float, y: float) -> None:
        values = np.maximum(self.eigenvalues, ROUNDING * self.eigenvalues.max())
        frequency = int(np.clip(round(x), 0, SMALL.n_lon - 1))
        rank = int(np.abs(np.log(values[frequency] / max(y, 1e-300))).argmin())
        title = f"k = {frequency}: a pattern with eigenvalue {values[frequency, rank]:.2g}"
        show_on(self._globe, wave(self._vectors[frequency, :, rank], frequency), title, "Pattern")
        self._chart.draw(
            {
                "values": {"x": np.repeat(np.arange(SMALL.n_lon), SMALL.n_lat), "y": values.ravel()},
                "chosen": {"x": [frequency], "y": [values[frequency, rank]]},
            },
            title="Eigenvalues of each block",
            axes=("Frequency k", "Eigenvalue"),
            x=(-0.5, SMALL.n_lon - 0.5),
            y=(values.min() / 2, 2 * values.max()),
        )
