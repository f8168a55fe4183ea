"""A small dashboard of Panel's own parts and ours. Copy this file to make one of your own.

It uses only public names. ``panel serve`` runs it as it is, and ``viz_app.Explorer()`` shows it in a notebook.
"""

import asyncio
import html
from typing import Any

import holoviews as hv
import panel as pn
import param

import simcore as sc
import viz_app

#: For each visitor. Larger work is refused, with a message.
MEMORY_BUDGET = "2GB"
TIME_STEP = 0.1
CHART_HEIGHT = 230


def _fitted(plots: hv.Overlay | hv.Layout) -> list[hv.Overlay]:
    """A field's one variogram or a movie's two, each as wide as there is room for."""
    margins = list(plots) if isinstance(plots, hv.Layout) else [plots]
    looks = {"responsive": True, "min_width": 200, "height": CHART_HEIGHT, "toolbar": None}
    return [margin.opts(backend="bokeh", **looks) for margin in margins]


class Explorer(pn.viewable.Viewer):
    """Sliders for ``model``, the grid and the padding, beside the map with its movie and the variogram.

    ``params`` set any of ``n_lat``, ``n_lon``, ``n_times``, ``kappa`` and ``seed``. ``field`` holds what is on screen.
    """

    controls = param.Parameter(constant=True, doc="The model's widgets. Watch or set ``controls.model``.")
    n_lat = param.Integer(90, bounds=(2, 360), label="Latitudes M")
    n_lon = param.Integer(180, bounds=(2, 720), label="Longitudes N")
    n_times = param.Integer(30, bounds=(2, 100), label="Time steps T")
    kappa: Any = param.Selector(objects=["auto", *range(1, 13)], label="Padding κ")
    seed = param.Integer(1, bounds=(0, None), label="Seed")
    field = param.Parameter(doc="The field on screen, as an xarray DataArray.")
    status = param.String(doc="How exact that field is, or why there is no new one.")

    def __init__(self, model: sc.Model | None = None, **params: Any) -> None:
        super().__init__(controls=viz_app.ModelControls(model, kind=sc.Model, sizing_mode="stretch_width"), **params)
        self._is_working = False
        self._map = viz_app.FieldMap(self.param.field, limits=(-3, 3), sizing_mode="stretch_both", min_height=340)
        # One chart for space and one for time. A tiny movie stands in, unseen, until the first field is drawn.
        tiny = sc.Run(sc.Poisson(), sc.Grid(2, 2), n_times=2)
        self._pipes = [
            hv.streams.Pipe(plot) for plot in _fitted(viz_app.variogram_plot(sc.to_xarray(tiny), tiny.model))
        ]
        self._charts = [
            pn.pane.HoloViews(hv.DynamicMap(lambda data: data, streams=[pipe]), linked_axes=False, visible=False)
            for pipe in self._pipes
        ]
        pn.state.onload(self._update)

    def _run(self) -> sc.Run:
        model, grid = self.controls.model, sc.Grid(self.n_lat, self.n_lon)
        return sc.Run(model, grid, seed=self.seed, n_times=self.n_times, time_step=TIME_STEP, kappa=self.kappa)

    @param.depends("controls.model", "n_lat", "n_lon", "n_times", "kappa", "seed", watch=True)
    async def _update(self) -> None:
        """One run at a time. Of the changes that come meanwhile, only the last is drawn."""
        if self._is_working:
            return
        self._is_working, run = True, None
        try:
            while run != self._run():
                run = self._run()
                await self._draw(run)
        finally:
            self._is_working = False

    async def _draw(self, run: sc.Run) -> None:
        """The work goes to a thread, so that the server answers other visitors meanwhile."""
        if run.has_time:
            self.status = "Working… The pictures are still those of the earlier settings."
        try:
            field = await asyncio.to_thread(sc.to_xarray, run, memory_budget=MEMORY_BUDGET)
            self.param.update(field=field, status=f"{field.size:,} points · {field.attrs['embedding']}")
            self._show(await asyncio.to_thread(viz_app.variogram_plot, field, run.model))
        except sc.InputError as error:
            self.status = f"⚠ {error} The pictures are still those of the earlier settings."

    def _show(self, plots: hv.Overlay | hv.Layout) -> None:
        """New numbers go into the charts that are there, which is quicker and steadier than making new ones."""
        margins = _fitted(plots)
        for pipe, margin in zip(self._pipes, margins, strict=False):
            pipe.send(margin)
        for index, chart in enumerate(self._charts):
            chart.visible = index < len(margins)

    def __panel__(self) -> pn.viewable.Viewable:
        wide = {"sizing_mode": "stretch_width"}
        has_time = self.controls.param.model.rx.pipe(isinstance, sc.SpaceTimeModel)
        new_draw = pn.widgets.Button(
            label="New draw", color="primary", on_click=lambda _: self.param.update(seed=self.seed + 1)
        )
        controls = pn.Column(
            pn.pane.Markdown("## Random fields on the sphere", margin=(-10, 10, -6, 10)),
            self.controls,
            pn.widgets.IntSlider.from_param(self.param.n_lat, **wide),
            pn.widgets.IntSlider.from_param(self.param.n_lon, **wide),
            pn.widgets.IntSlider.from_param(self.param.n_times, visible=has_time, **wide),
            pn.widgets.DiscreteSlider.from_param(self.param.kappa, visible=has_time, **wide),
            width=320,
            margin=(0, 15, 0, 0),
        )
        projection = pn.widgets.Select.from_param(self._map.param.projection, label="", width=140)
        status = pn.widgets.StaticText(value=self.param.status.rx.pipe(html.escape), align="center", **wide)
        charts = pn.Row(*self._charts, height=CHART_HEIGHT + 10, **wide)
        pictures = pn.Column(pn.Row(new_draw, projection, status), self._map, charts, sizing_mode="stretch_both")
        return pn.Row(controls, pictures, sizing_mode="stretch_both", min_height=680, margin=10)


if pn.state.served:
    Explorer().servable(title="Random fields on the sphere")
