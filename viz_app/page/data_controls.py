"""The controls that only Your data has: how the model meets the observations."""

import simcore as sc
from simcore._for_app import moments_of
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.widgets import button
from viz_app.state.observed import has_time

_WITHOUT_TIME = ("constant", "latitude")


def data_controls(context: Context) -> Element:
    settings = context.settings
    smooth, estimate_mean, regional = (bound.checkbox(context, key) for key in ("smooth", "estimate_mean", "regional"))

    trend, steps = (
        bound.choice(context, "trend"),
        box("group ruled", *(bound.slider(context, key, live=False) for key in ("past", "ahead"))),
    )
    trends = {value: title for title, value in settings.spec("trend").names.items()}

    def show_relevant() -> None:
        options, in_time = settings.data, has_time(settings.data.data)
        estimate_mean.show(options.trend == "constant")
        regional.show(isinstance(options.data, sc.Stations))
        steps.show(in_time)
        trend.offer({key: title for key, title in trends.items() if in_time or key in (options.trend, *_WITHOUT_TIME)})
        trend.choose(options.trend)

    def take_to_explore() -> None:
        simulation, data = settings.data_space.simulation, settings.data.data
        timing = {"time_step": moments_of(data)[1]} if has_time(data) else {}
        with context.alerts.catching("input"):
            settings.apply(model=simulation.model, mean=simulation.mean, tab="explore", **timing)

    settings.watch(("trend", "data"), show_relevant)
    help = "Opens this model and its mean in Explore, with any time step of the data."
    take = button("Take to Explore", take_to_explore, help, key="take")
    switches = estimate_mean, smooth, bound.checkbox(context, "calibrate"), regional
    return box("group", take, steps, box("group ruled", bound.choice(context, "transform"), trend, *switches))
