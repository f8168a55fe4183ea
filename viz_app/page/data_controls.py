"""The controls that only Your data has: how the model meets the observations."""

import simcore as sc
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.widgets import button


def data_controls(context: Context) -> Element:
    settings = context.settings
    smooth, estimate_mean, regional = (bound.checkbox(context, key) for key in ("smooth", "estimate_mean", "regional"))

    def show_relevant() -> None:
        estimate_mean.show(settings.data.trend == "constant")
        regional.show(isinstance(settings.data.data, sc.Stations))

    def take_to_explore() -> None:
        simulation = settings.data_space.simulation
        settings.apply(model=simulation.model, mean=simulation.mean, tab="explore")

    settings.watch(("trend", "data"), show_relevant)
    take = button("Take to Explore", take_to_explore, "Opens this model and its mean in Explore.")
    menus = (bound.choice(context, key) for key in ("transform", "trend"))
    switches = estimate_mean, smooth, bound.checkbox(context, "calibrate"), regional
    return box("group", take, box("group ruled", *menus, *switches))
