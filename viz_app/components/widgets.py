"""Buttons, menus, sliders and text that know nothing of the settings."""

import contextlib
import html
import math
import re
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

import simcore as sc
from simcore._for_app import checks, distance
from viz_app.browser.element import Element

T = TypeVar("T")
#: As in controls.js.
_MOST_LETTERS = 200


def text(markup: str = "", classes: str = "", **props: Any) -> Element:
    """Markup of our own. Anything that came from a user goes through :func:`paragraph` first."""
    return Element("div", html=markup, classes=classes, **props)


def paragraph(words: object, classes: str = "") -> str:
    return f'<p class="{classes}">{html.escape(str(words))}</p>'


def button(label: str, action: Callable[[], None], help: str = "", classes: str = "", **props: Any) -> Element:
    return Element("button", on_event=lambda _: action(), text=label, help=help, classes=classes, **props)


def fold(label: str, *children: Element, help: str = "", menu: bool = False, **props: Any) -> Element:
    """A button that unfolds its children: in place, or as a floating ``menu``."""
    return Element("fold", *children, label=label, help=help, menu=menu, **props)


class Input(Element):
    """A control with a ``value``. The browser already shows what the user chose, so only a correction goes back."""

    def __init__(self, widget: str, action: Callable[[Any], None], **props: Any) -> None:
        def take(sent: object) -> None:
            try:
                value = self._checked(sent)
            except sc.InputError:
                self.resend("value")
                raise
            self.props["value"] = value
            if value != sent:
                self.resend("value")
            action(value)

        super().__init__(widget, on_event=take, **props)

    def _read(self, typed: str) -> float:
        """A box takes a unit if its ``per_radian`` says that it holds a distance."""
        label, per_radian = self.props["label"], self.props.get("per_radian")
        plain = re.sub(r"(?:(?<=[1-9])|(?<=\d\d)),(?=\d{3}(\D|$))", "", typed).replace(",", ".").replace("−", "-")
        with contextlib.suppress(sc.InputError):
            if per_radian and math.isfinite(radians := distance(label, plain)):
                return float(f"{per_radian * radians:.12g}")
        wanted = "a number, or a distance such as 30° or 500 km" if per_radian else "a number"
        raise sc.InputError(f"{label} cannot be “{typed[:_MOST_LETTERS]}”: it must be {wanted}.")

    def _checked(self, value: object) -> object:
        label = self.props["label"]
        if self.tag in ("select", "segments"):
            return checks.integer(label, value, 0, len(self.props["options"]) - 1)
        if self.tag in ("number", "slider"):
            return checks.real(label, self._read(value) if isinstance(value, str) else value)
        if self.tag == "checkbox":
            checks.instance(label, value, bool, "on or off")
        elif not isinstance(value, str) or len(value) > _MOST_LETTERS:
            raise checks.refusal(label, value, f"text of up to {_MOST_LETTERS} letters")
        return value


class Choice(Input, Generic[T]):
    """A "select" list or a row of "segments". ``options`` gives the title of each value."""

    def __init__(
        self, widget: str, label: str, options: Mapping[T, str], action: Callable[[T], None], **props: Any
    ) -> None:
        super().__init__(widget, lambda index: action(self._values[index]), label=label, value=0, **props)
        self.offer(options)

    def offer(self, options: Mapping[T, str]) -> None:
        self._values = list(options)
        self.set(options=list(options.values()))

    @property
    def chosen(self) -> T:
        return self._values[self.props["value"]]

    def choose(self, value: T) -> None:
        self.set(value=self._values.index(value) if value in self._values else -1)


class Slider(Input):
    """With ``live``, it acts while the handle is dragged; without, on release."""

    def __init__(self, action: Callable[[float], None], **props: Any) -> None:
        super().__init__("slider", action, **{"live": True} | props)
        self._asked: object = None

    def display(self, value: float, ends: tuple[float, float], scope: object = None, **props: Any) -> None:
        """The ends stretch to take in a typed value, and stay so until ``ends`` or ``scope`` changes."""
        low, high = (self.props["low"], self.props["high"]) if self._asked == (ends, scope) else ends
        self._asked = ends, scope
        self.set(value=value, low=min(low, value), high=max(high, value), **props)
