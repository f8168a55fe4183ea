"""Controls that show a setting and change it. Label, help and range come from the setting's declaration."""

import math
from collections.abc import Callable
from typing import Any

import param

from .context import Context
from .widgets import Choice, Input, Slider

_IN_DEGREES = ("reach", "centre_lon", "centre_lat")
_LOG_SCALE = ("n_lat", "n_lon", "time_step", "zoom", "draws")


def _described(context: Context, key: str) -> dict[str, Any]:
    spec = context.settings.spec(key)
    return {"label": spec.label, "help": f"{spec.label}: {spec.doc}" if spec.doc else "", "key": key}


def _assigning(context: Context, key: str, show: Callable[[], None]) -> Callable[[Any], None]:
    """If the value is refused, the error is shown and the last good value returns."""

    def assign(value: Any) -> None:
        with context.alerts.catching("input"):
            context.settings.apply(**{key: value})
        show()

    return assign


def _input(context: Context, key: str, widget: str, props: dict[str, Any]) -> Input:
    def show() -> None:
        control.set(value=context.settings[key])

    control = Input(widget, _assigning(context, key, show), **_described(context, key) | props)
    context.settings.watch((key,), show)
    return control


def checkbox(context: Context, key: str, **props: Any) -> Input:
    return _input(context, key, "checkbox", props)


def number(context: Context, key: str, **props: Any) -> Input:
    return _input(context, key, "number", props)


def choice(context: Context, key: str, widget: str = "select", **props: Any) -> Choice[str]:
    def show() -> None:
        control.choose(context.settings[key])

    options = {value: title for title, value in context.settings.spec(key).names.items()}
    action = _assigning(context, key, show)
    control: Choice[str] = Choice(widget, options=options, action=action, **_described(context, key) | props)
    context.settings.watch((key,), show)
    return control


def slider(context: Context, key: str, **props: Any) -> Slider:
    spec = context.settings.spec(key)

    def show() -> None:
        control.display(context.settings[key], spec.softbounds or spec.bounds)

    scale = {"log": spec.name in _LOG_SCALE, "integer": isinstance(spec, param.Integer)}
    if spec.name in _IN_DEGREES:
        props["per_radian"] = 180 / math.pi
    control = Slider(_assigning(context, key, show), **_described(context, key) | scale | props)
    context.settings.watch((key,), show)
    spec.owner.param.watch(lambda event: show(), spec.name, what="softbounds")
    return control
