"""The maps of Explore and their variograms, computed off the event loop."""

import dataclasses
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import band_covariances, cut_field, cut_model, separable_twin
from viz_app.display.captions import describe
from viz_app.display.variograms import Margin, margins
from viz_app.maps.colours import Extent, extent_of
from viz_app.maps.packing import pack_field, packed_values
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import Bins
from viz_app.state.settings import Settings

#: Seconds for each byte of a picture, and in all, that it has the processors to itself on its way to the screen.
_HEAD_START, _LONGEST_HEAD_START = 3e-8, 0.1
#: The degrees that stand for features of two sizes.
BANDS = {"large": range(1, 5), "small": range(16, 25)}


@dataclass(frozen=True)
class Wanted:
    """One map. ``name`` is short, for legends and buttons. With a ``degree``, the field is cut off there.

    With a ``band``, it is the part of a movie in those degrees, at the whole's variance.
    """

    run: sc.Run
    bins: Bins
    title: str = ""
    name: str = "This draw"
    degree: int | None = None
    band: range | None = None


@dataclass(frozen=True, eq=False)
class Drawn:
    """``model`` is the covariance of what the picture shows, and ``in_time`` the temporal variogram it realises."""

    wanted: Wanted
    model: sc.SpatialModel | sc.SpaceTimeModel
    picture: bytes
    embedding: sc.Embedding
    seconds: float
    extent: Extent
    in_time: np.ndarray | None = None
    margins: list[Margin] = dataclasses.field(default_factory=list)

    @property
    def run(self) -> sc.Run:
        return self.wanted.run

    @property
    def values(self) -> np.ndarray:
        """In single precision, as on screen."""
        return packed_values(self.picture)[: math.prod(self.run.shape)].reshape(self.run.shape)


def wanted_maps(settings: Settings) -> list[Wanted]:
    """The model's own map, and any beside it: a cut field, a separable twin or the pinned model; or its parts."""
    run, bins, options = settings.simulation.run(), settings.variogram.classes, settings.explore
    if options.cut and isinstance(run.model, sc.IsotropicModel):
        return [Wanted(run, bins, "The exact field", "Exact"), Wanted(run, bins, name="Cut", degree=options.degree)]
    if options.apart and run.has_time:
        return [Wanted(run, bins, f"{size.title()} features", size.title(), band=band) for size, band in BANDS.items()]
    own = Wanted(run, bins, describe(run.model, by_range=options.hold))
    if options.twin and isinstance(run.model, sc.SpaceTimeModel):
        twin = settings.simulation.run_of(separable_twin(run.model)).replace(kappa="auto", blend=None)
        return [own, Wanted(twin, bins, "Separable, with the same margins", "Separable")]
    if pinned := settings.pinned_run():
        title = describe(pinned.model, by_range=options.hold)
        return [own, Wanted(pinned, bins, title if settings.page.lesson else f"Pinned · {title}", "Pinned")]
    return [Wanted(run, bins)]


def _draw(wanted: Wanted, known: list[Drawn], job: Job, early: Callable[[Drawn], None]) -> Drawn:
    for drawn in known:
        if drawn.wanted == wanted:
            return drawn
    run, model, title, start = wanted.run, wanted.run.model, wanted.title, time.perf_counter()
    with SHARED.simulator(run, job.part(0, 0.7)) as simulator:
        values = run.sample(simulator, progress=job.part(0.7, 0.85))
        seconds = time.perf_counter() - start
        if wanted.degree is not None and isinstance(model, sc.IsotropicModel):
            values, cut = cut_field(values, run.grid, wanted.degree), cut_model(model, wanted.degree)
            lost, model = max(1 - cut.sill / model.sill, 0), cut
            title = f"Cut at degree {wanted.degree}: {lost:.{0 if lost > 0.01 else 2}%} of the variance is lost"
        shown = values
        if wanted.band and isinstance(model, sc.SpaceTimeModel):
            variance = max(band_covariances(model, [wanted.band], np.zeros(1)).item(), 1e-9 * model.sill)
            part = cut_field(values - (run.mean or 0), run.grid, wanted.band[-1], wanted.band[0])
            shown = (run.mean or 0) + part * math.sqrt(model.sill / variance)
        if title and not simulator.embedding.exact:
            title = f"{title} ({simulator.embedding})"
        picture = pack_field(shown, run.grid, title, run.time_step, name=wanted.name)
        in_time = simulator.variogram_in_time if run.has_time else None
        drawn = Drawn(wanted, model, picture, simulator.embedding, seconds, extent_of(shown), in_time)
        early(drawn)
        time.sleep(min(_HEAD_START * len(picture), _LONGEST_HEAD_START))
        found = margins(run.replace(model=model), values, wanted.bins, job.part(0.85, 1))
        return dataclasses.replace(drawn, margins=found)


def draw_maps(wanted: list[Wanted], known: list[Drawn], job: Job, early: Callable[[list[Drawn]], None]) -> list[Drawn]:
    """``early`` receives the maps before the first one's variograms are ready. Those ``known`` are not drawn again."""
    others = [_draw(one, known, job, lambda drawn: None) for one in wanted[1:]]
    return [_draw(wanted[0], known, job, lambda drawn: early([drawn, *others])), *others]
