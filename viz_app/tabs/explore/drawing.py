"""One run as Explore shows it: its picture and its variograms."""

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass

import simcore as sc
from viz_app.browser.map_canvas import pack_field
from viz_app.display.variograms import Margin, margins
from viz_app.maps.colours import Extent, extent_of
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import Bins


@dataclass(frozen=True, eq=False)
class Drawn:
    run: sc.Run
    title: str
    picture: bytes
    embedding: sc.Embedding
    seconds: float
    extent: Extent
    bins: Bins | None = None
    margins: list[Margin] = dataclasses.field(default_factory=list)


def draw(
    run: sc.Run, title: str, name: str, bins: Bins, known: list[Drawn], job: Job, early: Callable[[Drawn], None]
) -> Drawn:
    """The run's picture and variograms. ``early`` receives the picture alone, which is ready sooner."""
    for drawn in known:
        if (drawn.run, drawn.title, drawn.bins) == (run, title, bins):
            return drawn
    start = time.perf_counter()
    with SHARED.simulator(run, job.part(0, 0.7)) as simulator:
        values = run.sample(simulator, progress=job.part(0.7, 0.85))
        seconds = time.perf_counter() - start
        caption = title if simulator.embedding.exact or not title else f"{title} ({simulator.embedding})"
        picture = pack_field(values, run.grid, caption, run.time_step, name=name)
        drawn = Drawn(run, title, picture, simulator.embedding, seconds, extent_of(values))
        early(drawn)
        return dataclasses.replace(drawn, bins=bins, margins=margins(run, values, bins, job.part(0.85, 1)))
