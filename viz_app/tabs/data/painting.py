"""The maps of Your data, computed off the event loop."""

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import simcore as sc
from simcore._for_app import (
    Data,
    Outcome,
    Sampler,
    carry_out,
    data_extent,
    data_variogram,
    detrended,
    kriging_of,
    misfit,
    prepare,
    sample_note,
    transformed,
)
from viz_app.display.captions import status_line
from viz_app.display.variograms import Margin, model_curve
from viz_app.maps.colours import Extent, Scale, data_scale, extent_of, run_scale, spread
from viz_app.maps.packing import pack_field, pack_marks, unpack
from viz_app.maps.veils import Veil
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job
from viz_app.state.choices import RESULTS, Bins
from viz_app.state.groups import MapOptions
from viz_app.state.observed import BY_HAND

_NAMES = {"draw": "Draw", "mean": "Mean", "sd": "Spread"}
#: The page keeps the kriged fields in double precision, and the data, beside each picture.
_HELD_PER_PICTURE = 8
_BINS = 18
_EMPTY = sc.Grid(2, 2)


@dataclass(frozen=True, eq=False)
class _Summary:
    """What depends on the data and the trend, but not on the model."""

    source: tuple[Data, str, str | None, sc.Fit | None]
    #: With one value for each place; but for a transform, which must come first, as they are.
    ready: Data
    bins: Bins
    variogram: sc.Variogram


def _summarise(data: Data, trend: str, transform: str | None, fit: sc.Fit | None, job: Job) -> _Summary:
    varying = ready = prepare(transformed(data, transform), None)
    bins = Bins(_BINS, min(np.pi, max(data_extent(ready) * 0.75, 1e-7)))
    if trend != "constant":
        varying = fit.residuals() if fit else detrended(ready, trend)[0]
    variogram = data_variogram(varying, bins.edges, progress=job.part(0, 0.1))
    return _Summary((data, trend, transform, fit), data if transform else ready, bins, variogram)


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
    margin: Margin | None = None

    @property
    def nbytes(self) -> int:
        return _HELD_PER_PICTURE * (sum(len(one.picture) for one in self.maps) + len(self.marks))


def _margin(run: sc.Run, summary: _Summary) -> Margin:
    found = summary.variogram
    note = ", ".join(filter(None, ["less its trend" * (summary.source[1] != "constant"), sample_note(summary.ready)]))
    curve = found.centres, np.full(_BINS, np.nan)
    if isinstance(run.model, sc.IsotropicModel):
        curve = model_curve(run.model, run.grid, summary.bins)
    return Margin(found.centres, found.gamma, found.counts, *curve, note)


def _plain(run: sc.Run, data: Data) -> Result:
    if isinstance(data, sc.GriddedField):
        shown = Map(pack_field(data.values, data.grid), run, extent_of(data.values), data)
    else:
        shown = Map(pack_field(np.full(_EMPTY.shape, np.nan), _EMPTY), run, extent_of(data.value), data)
    return Result([shown], "The data as read.", notices=data.notices)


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
    title = RESULTS[run.statistic] if outcome.embedding.exact else f"{RESULTS[run.statistic]} (approximate)"
    title += "" if fits else ", of an unfit model"
    opacity = None if run.statistic == "sd" else veil.opacity(run, run.grid)
    picture = pack_field(
        veil.hidden(outcome.values, run.grid), run.grid, title, name=_NAMES[run.statistic], opacity=opacity
    )
    return Map(picture, run, extent_of(outcome.values), spread=run.statistic == "sd", embedding=outcome.embedding)


class Painter:
    """Keeps what a new seed or a new model leaves unchanged. Only one job uses it at a time."""

    def __init__(self) -> None:
        self._summary: _Summary | None = None
        self._kriged: tuple[sc.Run, sc.Kriging] | None = None
        self._pulse: Callable[[float], None] = lambda done: None

    def paint(
        self, run: sc.Run, conditional: sc.Run | None, wanted: str, veil: Veil, fit: sc.Fit | None, job: Job
    ) -> Result:
        """``run`` is of the model alone, and ``wanted`` is one of ``RESULTS``."""
        if conditional is None or (data := conditional.given) is None:
            return _prior(run, wanted, job)
        source = data, conditional.trend, conditional.transform, None if conditional.trend == "constant" else fit
        if self._summary is None or self._summary.source != source:
            self._summary = _summarise(*source, job)
        ready, margin = self._summary.ready, _margin(run, self._summary)
        if wanted == "like":
            if conditional.transform:
                raise sc.InputError(
                    "A field like the data is not offered for transformed values. Show a conditional draw."
                )
            return dataclasses.replace(_unconditional(run, job), margin=margin)
        if wanted == "data":
            result = _plain(run, ready)
        else:
            result = self._conditional(conditional.replace(given=ready), wanted, veil, job)
        marks = pack_marks(data.lon, data.lat, data.value) if isinstance(data, sc.Stations) else b""
        return dataclasses.replace(result, marks=marks, margin=margin)

    def _conditional(self, run: sc.Run, wanted: str, veil: Veil, job: Job) -> Result:
        start, outcomes = time.perf_counter(), dict[str, Outcome]()
        if wanted in ("mean", "sd"):
            with SHARED.room_to_krige(run.replace(statistic=wanted), job.progress):
                outcomes[wanted] = Outcome.kriged(self._kriging(run, None, job.part(0.1, 1)), wanted)
        else:
            with SHARED.simulator(run, job.part(0.1, 0.6)) as simulator:
                outcomes["draw"] = carry_out(run, simulator, progress=job.part(0.6, 0.8))
                for statistic in ("mean", "sd") if wanted == "all" else ():
                    outcomes[statistic] = Outcome.kriged(self._kriging(run, simulator, job.part(0.8, 1)), statistic)
        assert isinstance(run.model, sc.SpatialModel) and run.given is not None
        fault = "" if run.given.name == BY_HAND else misfit(run.model, run.given, run.trend, run.transform)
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
        self._pulse = pulse
        if self._kriged is None or self._kriged[0] != run.replace(seed=0):
            self._kriged = run.replace(seed=0), kriging_of(run, simulator, progress=lambda done: self._pulse(done))
        return self._kriged[1]
