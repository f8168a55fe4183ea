"""Your data: observations on the map, a fitted model, and fields conditioned on them."""

import numpy as np

import simcore as sc
from simcore._for_app import Data
from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.activity import Frame
from viz_app.components.context import Context
from viz_app.components.map_view import ColourMenu, linked_map
from viz_app.components.variogram_chart import VariogramChart
from viz_app.components.widgets import Choice, paragraph, text
from viz_app.export.scene import Panel, Scene, title
from viz_app.maps.colours import Scale
from viz_app.maps.veils import Veil
from viz_app.serving.cache import SHARED
from viz_app.serving.jobs import Job, is_long
from viz_app.state.observed import BY_HAND, example_stations
from viz_app.state.settings import COLOURS
from viz_app.tabs.base import Shown, Tab

from .fitting import Fitting, ResidualChart
from .painting import Painter, Result
from .source import DataSource

_MISSING = "This page was showing an uploaded file, which a link does not carry. Upload the file again."
#: Past this zoom, a pixel is less than a hundredth of a degree.
_CLOSE_ZOOM = 40


def _headline(data: Data | None) -> str:
    if data is None:
        return "No observations yet. Click the map to add one."
    if isinstance(data, sc.GriddedField):
        return f"{data.name[:60]}: {data.distinct.sum():,} values on a {data.grid.n_lon}×{data.grid.n_lat} grid."
    name = BY_HAND.capitalize() if data.name == BY_HAND else data.name[:60]
    if data is example_stations():
        name = "Synthetic example, not measurements"
    count = "1 station" if len(data) == 1 else f"{len(data):,} stations"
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
        self._map, self._chart = linked_map(context, self._space, self._pick), VariogramChart(settings)
        self._map_frame, self._chart_frame = Frame(self._map), Frame(self._chart)
        self._colours = ColourMenu(context, self._space)
        self._colours.element.children += [bound.choice(context, "hide"), bound.checkbox(context, "fade")]
        self.source = DataSource(context, lambda: self._fitting.start(is_asked=False))
        self._about, self._notes = text(), text(classes="group")
        self._residuals = ResidualChart(settings)
        self._residual_frame = Frame(self._residuals)
        self._residual_frame.show(False)
        plots = {False: "Variogram", True: "Residuals"}
        self._plot = Choice("segments", "Plot", plots, lambda _: self._present(), hidden=True)
        self._new_value = bound.slider(context, "new_value")
        toolbar = box(
            "toolbar",
            bound.choice(context, "result", classes="bare"),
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
        plot_options = box("row ends", self._plot, bound.choice(context, "units", classes="bare"))
        self.element.children = [
            box("card stage", toolbar, box("view", self._map_frame, self._maps.element)),
            box("card side", notes, box("plots stacked", plot_options, self._chart_frame, self._residual_frame)),
        ]
        choices = ("result", "estimate_mean", "trend", "smooth", "regional", "transform", "calibrate", "hide", "fade")
        self.while_open((*self._space.run_keys, "data", "upload", *choices), self._start)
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
        margins = {"Data": [result.margin]} if result.margin else {}
        return Shown(Scene(panels, self._space.map.view, result.marks), simulated, margins)

    def _pick(self, lon: float, lat: float, mark: int | None) -> None:
        data = self.settings.data.data
        if not _is_editable(data):
            self._about.set(html=paragraph(_headline(data)) + paragraph(_inspected(data, lon, lat), "notice"))
            return
        rows = np.empty((0, 3)) if data is None else np.column_stack([data.lon, data.lat, data.value])
        if mark is not None and 0 <= mark < len(rows):
            rows = np.delete(rows, mark, axis=0)
        else:
            decimals = 2 if self._space.map.zoom <= _CLOSE_ZOOM else 5
            rows = np.vstack([rows, [round(lon, decimals), round(lat, decimals), self.settings.data.new_value]])
        # A few equal values say nothing of the mean: estimated from them, it would flatten the whole map.
        known_mean = {"estimate_mean": False} if data is None else {}
        self.settings.apply(data=sc.Stations(*rows.T, name=BY_HAND) if len(rows) else None, upload="", **known_mean)

    def _start(self) -> None:
        options, run = self.settings.data, self._space.simulation.run()
        data, wanted, conditional = options.data, options.result, self.settings.conditional_run()
        self._about.set(html=paragraph(_MISSING, "warning") if options.upload else paragraph(_headline(data)))
        self._new_value.show(_is_editable(data))
        veil, fit = Veil(options.hide, options.fade), self._fitting.fit

        def work(job: Job) -> None:
            job.show(self._show, self._painter.paint(run, conditional, wanted, veil, fit, job))

        self._maps.submit(work, long=isinstance(data, sc.GriddedField) or is_long(conditional or run))

    def _show(self, result: Result) -> None:
        self._result = result
        self._map.present([one.picture for one in result.maps], marks=result.marks, preferred=1)
        SHARED.hold(self.context.session, self.key, result.nbytes)
        self._maps.say(result.status)
        self._maps.fresh(self._map_frame, self._chart_frame)
        notices = result.notices
        self._notes.set(html="".join(paragraph(one, "notice") for one in dict.fromkeys(notices)), hidden=not notices)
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
        self._plot.show(validation := self._fitting.validation)
        shows_residuals = validation is not None and self._plot.chosen
        self._residual_frame.show(shows_residuals)
        self._chart_frame.show(result.margin and not shows_residuals)
        if validation and shows_residuals:
            self._residuals.plot(validation)
        elif result.margin:
            self._chart.plot([result.margin], "Variogram of the data", ("Data", "Model"))

    def _fitted(self, is_asked: bool) -> None:
        if is_asked:  # the user has gone on from reading the file, and needs the room
            self.source.account.element.call("open", False)
        self._present()
