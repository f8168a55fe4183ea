"""The page's building blocks, styled alike, and bound to settings both ways."""

import html
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from bokeh.models.ui.tooltips import Tooltip

import simcore as sc
from viz_app.browser.scripts import read
from viz_app.browser.slider import Slider
from viz_app.state.settings import Settings

_PAGE, _WIDGETS, _TEXT = (read(f"styles/{name}.css") for name in ("page", "widgets", "text"))
_TIP = ":host { max-width: 130px; white-space: normal; pointer-events: none; }"
_LOG_SCALE = ("n_lat", "n_lon", "time_step", "zoom", "draws")


def _box(kind: Any, children: tuple[Any, ...], style: str, options: dict[str, Any]) -> Any:
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return kind(*children, css_classes=["box", *style.split()], stylesheets=[_PAGE], **options)


def row(*children: Any, style: str = "", **options: Any) -> pn.Row:
    return _box(pn.Row, children, style, options)


def column(*children: Any, style: str = "", **options: Any) -> pn.Column:
    return _box(pn.Column, children, style, options)


def text(markup: str = "", style: str = "", **options: Any) -> pn.pane.HTML:
    """Markup of our own. Anything that came from a user goes through :func:`paragraph` first."""
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return pn.pane.HTML(markup, css_classes=style.split(), stylesheets=[_TEXT], disable_math=True, **options)


def paragraph(words: object, style: str = "") -> str:
    role = ' role="alert"' if style == "error" else ""
    return f'<p class="{style}"{role}>{html.escape(str(words))}</p>'


def styled(style: str = "", **options: Any) -> dict[str, Any]:
    sizing = {} if "width" in options else {"sizing_mode": "stretch_width"}
    return {"css_classes": style.split(), "stylesheets": [_WIDGETS], "margin": 0} | sizing | options


def _tip(help: str) -> Tooltip | None:
    """Below its control, since Panel's own place, to the right, is off the screen in the last column."""
    return Tooltip(content=help, position="bottom", stylesheets=[_TIP]) if help else None


def button(
    label: str, action: Callable[[], None], help: str = "", style: str = "", **options: Any
) -> pn.widgets.Button:
    return pn.widgets.Button(
        label=label, on_click=lambda event: action(), description=_tip(help), **styled(style, **options)
    )


def menu(
    label: str, choices: dict[str, Any], action: Callable[[Any], None], help: str, style: str = "inline", **options: Any
) -> pn.widgets.Select:
    """A drop-down list that is not a setting itself."""
    widget = pn.widgets.Select(label=label, options=choices, description=help or None, **styled(style, **options))
    widget.param.watch(lambda event: action(event.new), "value")
    return widget


def select(settings: Settings, name: str, style: str = "inline", **options: Any) -> pn.widgets.Select:
    return pn.widgets.Select.from_param(settings.spec(name), **styled(style, **options))


def switch(settings: Settings, name: str, style: str = "", **options: Any) -> pn.widgets.RadioButtonGroup:
    spec = settings.spec(name)
    return pn.widgets.RadioButtonGroup.from_param(spec, description=_tip(spec.doc), **styled(style, **options))


def checkbox(settings: Settings, name: str, **options: Any) -> pn.Row:
    spec = settings.spec(name)
    box = pn.widgets.Checkbox.from_param(spec, **styled(sizing_mode=None, align="center"))
    return row(box, pn.widgets.TooltipIcon(value=_tip(spec.doc), margin=0, align="center"), align="center", **options)


class Alerts:
    """Errors beside the controls, each under the name of its source until that source clears it."""

    def __init__(self) -> None:
        self.pane, self._messages = text(style="alerts", visible=False), dict[str, str]()

    def set(self, source: str, message: object | None) -> None:
        if message is None:
            self._messages.pop(source, None)
        else:
            expected = isinstance(message, str | sc.InputError | OSError)
            words = str(message) if expected else f"Something went wrong ({type(message).__name__}: {message})"
            self._messages[source] = paragraph(words[:1500], "error")
        self.pane.param.update(object="".join(dict.fromkeys(self._messages.values())), visible=bool(self._messages))

    def clear(self, *sources: str) -> None:
        for source in sources:
            self.set(source, None)

    def reporter(self, source: str) -> Callable[[object | None], None]:
        return lambda message: self.set(source, message)


class Status:
    """One line that gives way to a progress bar during long work."""

    def __init__(self, **options: Any) -> None:
        self.pane, self._markup = text(style="status", min_height=20, **options), ""

    def set(self, markup: str) -> None:
        self.pane.object = self._markup = markup

    def progress(self, done: float | None) -> None:
        self.pane.object = (
            self._markup if done is None else f'<progress value="{done:.3f}"></progress>Working… {done:.0%}'
        )


class NumberControl:
    """A slider whose typed value may be refused: the error is shown and the last good value returns."""

    def __init__(
        self,
        assign: Callable[[float], None],
        alerts: Alerts,
        on_touch: Callable[[], None] | None = None,
        **options: Any,
    ) -> None:
        self._assign, self._alerts, self._value = assign, alerts, 0.0
        self._explains, self._asked = on_touch is not None, tuple[Any, ...]()
        self.slider = Slider(on_touch, **options)
        self.slider.param.watch(self._changed, "value")

    def show(
        self,
        value: float,
        label: str,
        help: str,
        ends: tuple[float, float],
        log: bool,
        integer: bool = False,
        valid: object = None,
    ) -> None:
        """The ends stretch to take in a typed value, and stay so until the slider or its ``valid`` range changes."""
        low, high = (self.slider.spec["low"], self.slider.spec["high"]) if self._asked == (label, ends, valid) else ends
        self._asked, self._value = (label, ends, valid), value
        spec = {
            "label": label,
            "help": help,
            "low": min(low, value),
            "high": max(high, value),
            "log": log,
            "integer": integer,
        }
        self.slider.param.update(value=value, spec=spec | {"explains": self._explains})

    def _changed(self, event: Any) -> None:
        if event.new != self._value:
            try:
                self._assign(event.new)
                self._alerts.set("input", None)
            except sc.InputError as error:
                self._alerts.set("input", error)
                self.slider.value = self._value


def slider(
    settings: Settings, name: str, alerts: Alerts, on_touch: Callable[[], None] | None = None, **options: Any
) -> Slider:
    spec = settings.spec(name)
    whole = isinstance(spec, param.Integer)

    def assign(value: float) -> None:
        settings.check(name, value)
        settings.apply(**{name: int(value) if whole else float(value)})

    control = NumberControl(assign, alerts, on_touch, **options)

    def show() -> None:
        ends = spec.softbounds or spec.bounds
        control.show(settings[name], spec.label, spec.doc, ends, name in _LOG_SCALE, whole)

    settings.watch((name,), show)
    spec.owner.param.watch(lambda event: show(), name, what="softbounds")
    return control.slider
