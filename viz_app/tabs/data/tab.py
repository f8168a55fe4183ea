"""Your data: observations on the map, a fitted model, and fields conditioned on them."""

import numpy as np

import simcore as sc
from simcore._for_app import Data, count_places, time_labels
from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.map_view import ColourMenu, linked_map
from viz_app.components.widgets import paragraph, text
from viz_app.export.scene import Panel, Scene, title
from viz_app.maps.colours import Scale
from viz_app.maps.veils import Veil
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.choices import RESULTS, RESULTS_IN_TIME
from viz_app.state.observed import BY_HAND, example_stations, has_time, is_example
from viz_app.state.settings import COLOURS
from viz_app.tabs.base import Shown, Tab

from .fitting import Fitting
from .painting import Painter, Result
from .plots import Plots
from .series import Series, nearest_place, run_at, series_of
from .source import DataSource

_MISSING = "This page was showing an uploaded file, which a link does not carry. Upload the file again."
#: Past this zoom, a pixel is less than a hundredth of a degree.
_CLOSE_ZOOM = 40
_OF_THE_KRIGING = ("data", "estimate_mean", "trend", "smooth", "transform", "calibrate", "past", "ahead")


def _headline(data: Data | None) -> str:
    if data is None:
        return "No observations yet. Click the map to add one."
    name = BY_HAND.capitalize() if data.name == BY_HAND else data.name[:60]
    if is_example(data):
        name = "Synthetic example, not measurements"
    if isinstance(data, sc.GriddedField):
        count = f"{count_places(data):,} values on a {data.grid.n_lon}×{data.grid.n_lat} grid"
    elif has_time(data):
        count = f"{len(data.time):,} observations"
    else:
        count = "1 station" if len(data) == 1 else f"{len(data):,} stations"
    if has_time(data):
        first, last = time_labels(np.array([data.time.min(), data.time.max()]), data.calendar)
        return f"{name}: {count}, from {first} to {last}. Click the map for a place's series."
    if isinstance(data, sc.GriddedField):
        return f"{name}: {count}."
    hint = " Click the map to add one, or a dot to remove it." if _is_editable(data) else " Click one to inspect it."
    return f"{name}: {count}.{hint}"


def _is_editable(data: Data | None) -> bool:
    return data is None or data is example_stations() or data.name == BY_HAND


def _inspected(data: Data, lon: float, lat: float) -> str:
    """The observation nearest to a click."""
    stations = data if isinstance(data, sc.Stations) else data.to_stations()
    at = sc.great_circle(stations.lat, lat, stations.lon - lon).argmin()
    error = "" if stations.error is None else f" ± {stations.error[at]:.3g}"
    place = f"latitude {stations.lat[at]:.6g}°, longitude {stations.lon[at]:.6g}°"
    return f"Observed at {place}: {stations.value[at]:.6g}{error} {data.unit[:20]}"


class YourData(Tab):
    key = "data"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, self._space = self.settings, self.settings.data_space
        self._painter = Painter()
        self._result: Result | None = None
        self._maps = self.activity("maps", grace=0.5, quiet=False)
        self._fitting = Fitting(context, self.activity("fit", doing="Fitting"), self._fitted)
        self._series: Series | None = None
        self._at_place = self.activity("series")
        self._map, self._plots = linked_map(context, self._space, self._pick, frame="moment"), Plots(context)
        self._map.set(no_series=True)
        self._map_frame, self._fade = Frame(self._map), bound.checkbox(context, "fade")
        self._wanted = bound.choice(context, "result", classes="bare")
        self._colours = ColourMenu(context, self._space)
        self._colours.element.children += [bound.choice(context, "hide"), self._fade]
        self.source = DataSource(context, lambda: self._fitting.start(is_asked=False))
        self._about, self._notes = text(), text(classes="group")
        self._new_value = bound.slider(context, "new_value")
        toolbar = box(
            "toolbar",
            self._wanted,
            bound.choice(context, self._space.key("projection"), classes="bare"),
            self._colours.element,
            self._new_value,
        )
        notes = box(
            "notes",
            self.source.element,
            self._about,
            self._fitting.element,
            self._notes,
            self.source.account.element,
            self._fitting.options,
        )
        self.element.children = [
            box("card stage", toolbar, box("view", self._map_frame, self._maps.element)),
            box("card side", notes, self._plots.element),
        ]
        self.while_open(
            (*self._space.run_keys, *_OF_THE_KRIGING, "upload", "result", "regional", "hide", "fade"), self._start
        )
        self.while_open((*self._space.keys("model", "mean"), *_OF_THE_KRIGING, "place"), self._start_series)
        settings.watch(
            ("place", "lesson"), lambda: self._plots.choose("Series" if settings.data.place else "Variogram")
        )
        settings.watch(("moment",), lambda: self._map.set(frame=settings.data.moment))
        self.while_open((*self._space.keys(*COLOURS), "units"), self._present)

    def leave(self) -> None:
        super().leave()
        self.source.leave()

    def shown(self) -> Shown | None:
        result = self._result
        if result is None:
            return None
        panels = [
            Panel(
                one.picture,
                one.grid,
                scale,
                title(one.run, one.embedding, one.picture) if one.embedding else one.caption or scale.label,
            )
            for one, scale in zip(result.maps, self._scales(result), strict=True)
        ]
        first = result.maps[0]
        simulated = (first.run, first.embedding) if first.embedding else None
        scene = Scene(panels, self._space.map.view, result.marks, frame=self.settings.data.moment)
        return Shown(scene, simulated, {name: [margin] for name, margin in result.margins.items()})

    def _pick(self, lon: float, lat: float, mark: int | None) -> None:
        data = self.settings.data.data
        decimals = 2 if self._space.map.zoom <= _CLOSE_ZOOM else 5
        if has_time(data):
            is_on_one = mark is not None or isinstance(data, sc.GriddedField)
            place = nearest_place(data, lon, lat) if is_on_one else (round(lon, decimals), round(lat, decimals))
            self.settings.apply(place=place)
            return
        if not _is_editable(data):
            self._about.set(html=paragraph(_headline(data)) + paragraph(_inspected(data, lon, lat), "notice"))
            return
        rows = np.empty((0, 3)) if data is None else np.column_stack([data.lon, data.lat, data.value])
        if mark is not None and 0 <= mark < len(rows):
            rows = np.delete(rows, mark, axis=0)
        else:
            rows = np.vstack([rows, [round(lon, decimals), round(lat, decimals), self.settings.data.new_value]])
        # A few equal values say nothing of the mean: estimated from them, it would flatten the whole map.
        known_mean = {"estimate_mean": False} if data is None else {}
        self.settings.apply(data=sc.Stations(*rows.T, name=BY_HAND) if len(rows) else None, upload="", **known_mean)

    def _start(self) -> None:
        options, run = self.settings.data, self.settings.data_run()
        data, wanted, conditional = options.data, options.result, self.settings.conditional_run()
        self._about.set(html=paragraph(_MISSING, "warning") if options.upload else paragraph(_headline(data)))
        self._new_value.show(_is_editable(data))
        self._fade.show(not has_time(data))
        self._wanted.offer(RESULTS_IN_TIME if has_time(data) else RESULTS)
        veil, fit = Veil(options.hide, options.fade), self._fitting.fit

        def work(job: Job) -> None:
            job.show(self._show, self._painter.paint(run, conditional, wanted, veil, fit, job))

        self._maps.submit(work, long=isinstance(data, sc.GriddedField) or is_long(conditional or run))

    def _show(self, result: Result) -> None:
        self._result = result
        self._map.present([one.picture for one in result.maps], marks=result.marks, preferred=int(len(result.maps) > 2))
        SHARED.hold(self.context.session, self.key, result.nbytes)
        self._maps.say(result.status)
        notices = result.notices
        self._notes.set(html="".join(paragraph(one, "notice") for one in dict.fromkeys(notices)), hidden=not notices)
        self._present()
        self._maps.fresh(self._map_frame, *self._plots.frames)

    def _start_series(self) -> None:
        place, run = self.settings.data.place, self.settings.conditional_run()
        if place is None or run is None or not run.has_time:
            self._at_place.stop()
            self._show_series(None)
            return

        def work(job: Job) -> None:
            with SHARED.room_to_krige(one := run_at(run, place), job.progress):
                job.show(self._show_series, series_of(one, job.progress))

        self._map.set(point=place)
        self._at_place.submit(work, long=is_long(run))

    def _show_series(self, series: Series | None) -> None:
        if series is None:
            self._map.set(point=None)
        if series or self._series:
            self._series = series
            self._present()

    def _scales(self, result: Result) -> list[Scale]:
        return [one.scale(self._space.map) for one in result.maps]

    def _present(self) -> None:
        """What depends on the colours and the units, which need no new work."""
        if (result := self._result) is None:
            return
        scales = self._scales(result)
        self._map.set(scales=[scale.for_browser() for scale in scales])
        self._colours.follow(scales[0])
        self._plots.offer(result.margins, self._fitting.validation, self._series)

    def _fitted(self, is_asked: bool) -> None:
        if is_asked:  # the user has gone on from reading the file, and needs the room
            self.source.account.element.call("open", False)
        self._present()
