"""A map that follows a workspace's view, and the controls of its colours."""

from collections.abc import Callable

import simcore as sc
from viz_app.browser.element import Element
from viz_app.browser.map_canvas import MapCanvas
from viz_app.maps.colours import Scale
from viz_app.state.settings import VIEW, Workspace

from . import bound
from .context import Context
from .widgets import Input, fold


def linked_map(
    context: Context, space: Workspace, on_pick: Callable[[float, float, int | None], None], **more_keys: str
) -> MapCanvas:
    settings = context.settings
    keys = {"lon": space.key("centre_lon"), "lat": space.key("centre_lat"), "zoom": space.key("zoom"), **more_keys}
    canvas = MapCanvas(space.map.view, on_pick=on_pick, on_move=lambda moved: settings.apply(**moved), keys=keys)
    settings.watch(space.keys(*VIEW), lambda: canvas.look(space.map.view))
    return canvas


class ColourMenu:
    """The boxes always hold the limits in use. Typing in one fixes both."""

    def __init__(self, context: Context, space: Workspace) -> None:
        self._context, self._space = context, space
        self._shown = {"low": space.map.low, "high": space.map.high}
        self._boxes = {end: self._box(end) for end in self._shown}
        self._limits = bound.choice(context, space.key("limits"))
        self.element: Element = fold(
            "Colours",
            bound.choice(context, space.key("colours")),
            self._limits,
            *self._boxes.values(),
            help="The colour map, and the values at its ends.",
            menu=True,
            key="colour-menu",
        )

    def _box(self, end: str) -> Input:
        spec = self._space.map.param[end]
        return Input("number", lambda value: self._type(end, value), label=spec.label, help=spec.doc, value=0)

    def _type(self, end: str, value: float) -> None:
        typed = self._shown | {end: value}
        with self._context.alerts.catching("input"):
            if not typed["low"] < typed["high"]:
                raise sc.InputError(
                    f"The lowest colour, {typed['low']:g}, must lie below the highest, {typed['high']:g}."
                )
            self._context.settings.apply(**self._space.keyed(typed | {"limits": "typed"}))
            self._shown = typed
        self._boxes[end].set(value=self._shown[end])

    def follow(self, scale: Scale) -> None:
        self._shown = {"low": float(f"{scale.low:.6g}"), "high": float(f"{scale.high:.6g}")}
        for end, box in self._boxes.items():
            box.set(value=self._shown[end])
        self.element.show(scale.show != "threshold")
