"""A field put together one longitude frequency at a time."""

import simcore as sc
from viz_app.components.stage import Stage
from viz_app.maps.colours import Scale, spread
from viz_app.maps.packing import pack_field
from viz_app.state.choices import View
from viz_app.tabs.how.step import Step, Subject

_GRID = sc.Grid(48, 96)


class BuildStep(Step):
    key, label = "build", "Field"
    heading = "The field, one frequency at a time"
    paragraphs = (
        "Multiply white noise by each block's square root, then add up the frequencies with an inverse FFT. This "
        "grid has 48 × 96 points.",
        "Press Play. Frequency k = 0 gives bands along the parallels, and each further one adds finer detail.",
    )

    def __init__(self, subject: Subject) -> None:
        self.frames = sc.partial_fields(sc.Simulator(subject.spatial, _GRID).sample(seed=subject.run.seed))
        self._scale = Scale.of_field(spread(subject.spatial), 0, subject.colours)

    def draw(self, stage: Stage) -> None:
        picture = pack_field(self.frames, _GRID, label="k ≤ {}")
        stage.map(self.key, View(), frame=2).present([picture], scales=[self._scale.for_browser()])
