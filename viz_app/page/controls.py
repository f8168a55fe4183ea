"""The column of controls beside a tab: model, grid, time and draw."""

import simcore as sc
from simcore._for_app import bandable
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.widgets import button, fold
from viz_app.state.groups import MovieSimulation
from viz_app.state.settings import Workspace

from .data_controls import data_controls
from .model_controls import ModelControls


class Controls:
    """For one workspace."""

    def __init__(self, context: Context, space: Workspace) -> None:
        self._context, self._space = context, space
        self._n_lat, self._layout = self._slider("n_lat"), bound.choice(context, space.key("layout"))
        help = "The rings lie at a file's own latitudes. This goes back to M even ones."
        self._even = button(
            "Use even latitudes", lambda: setattr(space.simulation, "latitudes", None), help, key="even"
        )
        self._blocks = bound.choice(context, "blocks")
        self._grid = box("group", self._n_lat, self._even, self._slider("n_lon"))
        self._time, self._by_hand = box("group", hidden=True), box("group")
        self._ring, self._degree = bound.slider(context, "ring"), bound.slider(context, "degree")
        self._sizes = box("group ruled", self._grid, self._time)
        more = [
            self._layout,
            self._blocks,
            *([bound.checkbox(context, "refinable")] if space is context.settings.main else []),
            self._slider("mean"),
            bound.checkbox(context, space.key("coastlines")),
            bound.checkbox(context, space.key("graticule")),
            *(self._slider(name, live=True) for name in ("centre_lon", "centre_lat", "zoom")),
        ]
        if isinstance(space.simulation, MovieSimulation):
            self._by_hand.children = [self._slider("kappa"), bound.checkbox(context, "blend")]
            padding = bound.choice(context, "padding")
            self._time.children = [self._slider("n_times"), self._slider("time_step"), padding, self._by_hand]
            more += [self._slider("bins"), self._slider("reach")]
        new_draw = button("New draw", self._new_draw, "Draws another field from the same model.", "primary", key="draw")
        self.element = box(
            "scrolls needs-server",
            ModelControls(context, space).element,
            *([data_controls(context)] if space is context.settings.data_space else []),
            self._ring,
            self._degree,
            self._sizes,
            box("row ruled draw", bound.number(context, space.key("seed")), new_draw),
            fold(
                "More", *more, help="The grid's layout, the mean, and options of the map and the variogram.", key="more"
            ),
        )
        context.settings.watch(
            (
                *space.keys("model", "latitudes"),
                "padding",
                "tab",
                "data",
                "result",
                "regional",
                "transform",
                "point",
                "bins",
                "cut",
            ),
            self._show_relevant,
        )

    def _slider(self, name: str, live: bool = False) -> Element:
        return bound.slider(self._context, self._space.key(name), live=live)

    def _new_draw(self) -> None:
        simulation = self._space.simulation
        simulation.seed = (simulation.seed + 1) % 2**53

    def _show_relevant(self) -> None:
        settings, has_time = self._context.settings, self._space.simulation.has_time
        if self._space is settings.data_space:
            data = settings.data.data
            brings_grid = isinstance(data, sc.GriddedField) or (data is not None and settings.data.regional)
            has_time = False  # the data's own steps stand among their controls
            has_grid = not brings_grid or settings.shows_model_alone
        else:
            has_grid = settings.page.tab != "how"
        self._grid.show(has_grid)
        is_explored = self._space is settings.main and settings.page.tab == "explore"
        self._ring.show(is_explored and settings.explore.point)
        self._degree.show(
            is_explored and settings.explore.cut and isinstance(settings.simulation.model, sc.IsotropicModel)
        )
        settings.spec("ring").softbounds = 0, settings.variogram.bins
        own_latitudes = self._space.simulation.latitudes
        self._even.show(own_latitudes)
        self._n_lat.show(not own_latitudes)
        self._layout.show(not own_latitudes)
        self._blocks.show(self._space is settings.main and bandable(settings.simulation.model))
        self._time.show(has_time)
        self._sizes.show(has_grid or has_time)
        self._by_hand.show(settings.simulation.padding == "manual")
