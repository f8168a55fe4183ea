"""The maps of Your data, computed off the event loop."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import (
    DRAWN,
    Data,
    Outcome,
    Sampler,
    carry_out,
    kriging_of,
    misfit,
    values_of,
)
from viz_app.display.captions import result_title, status_line
from viz_app.display.variograms import Margin
from viz_app.maps.colours import Extent, Scale, data_scale, extent_of, run_scale, spread
from viz_app.maps.packing import frame_names, pack_field, pack_stations, unpack
from viz_app.maps.veils import Veil
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.groups import MapOptions
from viz_app.state.observed import BY_HAND

from .summary import Summary

_NAMES = {"draw": "Draw", "mean": "Mean", "sd": "Spread", "like": "Like"}
#: The page keeps the kriged fields in double precision, and the data, beside each picture.
_HELD_PER_PICTURE = 8
_EMPTY = sc.Grid(2, 2)


@dataclass(frozen=True, eq=False)
class Map:
    """A picture of ``run``'s statistic, or with ``plain`` of those data."""

    picture: bytes
    run: sc.Run
    extent: Extent
    plain: Data | None = None
    #: Whether it shows a standard deviation.
    spread: bool = False
    #: How accurate it is; None if nothing was simulated or kriged.
    embedding: sc.Embedding | None = None

    @property
    def grid(self) -> sc.Grid:
        if self.plain is None:
            return self.run.grid
        return self.plain.grid if isinstance(self.plain, sc.GriddedField) else _EMPTY

    @property
    def caption(self) -> str:
        return unpack(self.picture)[0]["title"]

    def scale(self, options: MapOptions) -> Scale:
        scale = run_scale(self.run, options.colours) if self.plain is None else data_scale(self.plain, options.colours)
        if self.spread:  # typed limits are about values, not about their spread
            scale = scale if self.run.statistic == "sd" else scale.for_spread()
            return scale.limited(options, (0, self.extent[1])) if options.limits == "field" else scale
        if options.limits == "model":
            return Scale.of_field(spread(self.run.model), scale.mean, options.colours)
        return scale.limited(options, self.extent)


@dataclass(frozen=True, eq=False)
class Result:
    """The first of the ``maps`` is the one that is downloaded."""

    maps: list[Map]
    status: str
    notices: tuple[str, ...] = ()
    marks: bytes = b""
    margins: Mapping[str, Margin] = dataclasses.field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return _HELD_PER_PICTURE * (sum(len(one.picture) for one in self.maps) + len(self.marks))


def _plain(run: sc.Run, data: Data) -> Result:
    """``run`` is the conditional one, which has the times."""
    grid, frames = data.grid if isinstance(data, sc.GriddedField) else _EMPTY, len(run.times or [0])
    values = np.full((frames, *grid.shape), np.nan)
    if isinstance(data, sc.GriddedField):
        shown = data.values[np.isin(data.time, run.times)] if run.times else data.values[None]
        values[: len(shown)] = shown
    picture = pack_field(values, grid, frame_names=frame_names(run))
    return Result([Map(picture, run, extent_of(values_of(data)), data)], "The data as read.", notices=data.notices)


def _unconditional(run: sc.Run, job: Job) -> Result:
    start = time.perf_counter()
    with SHARED.simulator(run, job.progress) as simulator:
        values = run.sample(simulator)
    picture = pack_field(values, run.grid, "A draw from the model alone", name=_NAMES["draw"])
    shown = Map(picture, run, extent_of(values), embedding=simulator.embedding)
    return Result([shown], status_line(run, simulator.embedding, time.perf_counter() - start))


def _prior(run: sc.Run, wanted: str, job: Job) -> Result:
    """With no data, the same maps as with some, so that they stay in place under the first click."""
    result, model, lat = _unconditional(run, job), run.model, run.grid.lat[:, None]
    if wanted not in ("all", "mean", "sd") or not isinstance(model, sc.SpatialModel):
        return result
    maps = {"draw": result.maps[0]}
    for statistic, values in (("mean", run.mean or 0.0), ("sd", np.sqrt(model.between(lat, lat, 0)))):
        field = np.broadcast_to(values, run.grid.shape)
        title = "The model's mean" if statistic == "mean" else "The model's standard deviation"
        maps[statistic] = Map(
            pack_field(field, run.grid, title, name=_NAMES[statistic]), run, extent_of(field), spread=statistic == "sd"
        )
    return dataclasses.replace(result, maps=list(maps.values()) if wanted == "all" else [maps[wanted]])


def _conditional_map(run: sc.Run, outcome: Outcome, veil: Veil, fits: bool) -> Map:
    title = result_title(run) + " (approximate)" * (not outcome.embedding.exact)
    title += "" if fits else ", of an unfit model"
    opacity = None if run.statistic in ("sd", "like") else veil.opacity(run, run.grid)
    shown, name = veil.hidden(outcome.values, run.grid), _NAMES[run.statistic]
    picture = pack_field(shown, run.grid, title, name=name, frame_names=frame_names(run), opacity=opacity)
    return Map(picture, run, extent_of(outcome.values), spread=run.statistic == "sd", embedding=outcome.embedding)


class Painter:
    """Keeps what a new seed or a new model leaves unchanged. Only one job uses it at a time."""

    def __init__(self) -> None:
        self._summary: Summary | None = None
        self._kriged: tuple[sc.Run, sc.Kriging] | None = None
        self._pulse: Callable[[float], None] = lambda done: None

    def paint(
        self, first: sc.Run, conditional: sc.Run | None, wanted: str, veil: Veil, fit: sc.Fit | None, job: Job
    ) -> Result:
        """``first`` is the run of the first map, and ``wanted`` is one of ``RESULTS``."""
        if conditional is None or (data := conditional.given) is None:
            return _prior(first, wanted, job)
        source = data, conditional.trend, conditional.transform, fit if conditional.trend == "latitude" else None
        if self._summary is None or self._summary.source != source:
            self._summary = Summary.of(source, job.part(0, 0.1))
        summary = self._summary
        if first.given is None:
            result = _unconditional(first, job)
        elif wanted == "data":
            result = _plain(conditional, summary.ready)
        else:
            result = self._conditional(first.replace(given=summary.ready), wanted == "all", veil, summary.varying, job)
        marks = pack_stations(data, conditional.times) if isinstance(data, sc.Stations) and wanted != "like" else b""
        return dataclasses.replace(result, marks=marks, margins=summary.margins(conditional))

    def _outcomes(self, run: sc.Run, with_both: bool, job: Job) -> dict[str, Outcome]:
        """The run's own statistic, and ``with_both`` the mean and the spread."""
        kriged = [one for one in ("mean", "sd") if with_both or one == run.statistic]
        if run.statistic not in DRAWN:
            with SHARED.room_to_krige(run.replace(statistic=kriged[-1]), job.progress):
                return {one: Outcome.kriged(self._kriging(run, None, job.part(0.1, 1)), one) for one in kriged}
        with SHARED.simulator(run, job.part(0.1, 0.6)) as simulator:
            drawn = {run.statistic: carry_out(run, simulator, progress=job.part(0.6, 0.8))}
            return drawn | {one: Outcome.kriged(self._kriging(run, simulator, job.part(0.8, 1)), one) for one in kriged}

    def _conditional(self, run: sc.Run, with_both: bool, veil: Veil, varying: Data, job: Job) -> Result:
        start = time.perf_counter()
        outcomes = self._outcomes(run, with_both, job)
        fault = "" if varying.name == BY_HAND else misfit(run.model, varying)
        maps = [
            _conditional_map(run.replace(statistic=statistic), one, veil, not fault)
            for statistic, one in outcomes.items()
        ]
        notices = tuple(notice for one in outcomes.values() for notice in one.notices)
        if run.mean is None and isinstance(run.given, sc.Stations) and not np.ptp(run.given.value):
            notices += ("All observations are equal, so the estimated mean equals them and the kriging mean is flat.",)
        # The status line calls the maps exact only if all are.
        accuracy = min((one.embedding for one in outcomes.values()), key=lambda embedding: embedding.exact)
        status = status_line(run, accuracy, time.perf_counter() - start)
        if fault:
            status = f"{status.removesuffix('<b>exact</b>')} <mark>{fault} Fit it.</mark>"
        return Result(maps, status, notices)

    def _kriging(self, run: sc.Run, simulator: Sampler | None, pulse: Callable[[float], None]) -> sc.Kriging:
        """Its lazy variance reports to the latest job."""
        self._pulse, key = pulse, run.replace(seed=0, statistic="mean")
        if self._kriged is None or self._kriged[0] != key:
            self._kriged = key, kriging_of(run, simulator, progress=lambda done: self._pulse(done))
        return self._kriged[1]
