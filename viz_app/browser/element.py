"""One node of the page. The browser is sent only what changes."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

from bokeh.model import Model

_ids = itertools.count(1)


class Element:
    """An HTML tag, or the name of one of the scripts' ``WIDGETS``.

    Every element understands the properties ``classes``, ``hidden``, ``help`` and ``key``. A tag also takes ``text``
    or ``html``, and turns the rest into attributes. ``on_event`` receives whatever the browser's side sends. It must
    check that before it changes anything, and refuse it with an ``InputError``.
    """

    #: A Bokeh figure to show inside this element.
    guest: Model | None = None

    def __init__(
        self, tag: str, *children: "Element", on_event: Callable[[Any], None] | None = None, **props: object
    ) -> None:
        self.id, self.tag, self.children = next(_ids), tag, list(children)
        self.on_event = on_event
        self.props: dict[str, Any] = props
        self._changed = set[str]()
        self._sent_children: list[int] = []
        self._calls: list[list[object]] = []

    def set(self, **props: object) -> None:
        self._changed.update(name for name, value in props.items() if self.props.get(name) != value)
        self.props.update(props)

    def resend(self, name: str) -> None:
        """Put the browser right, where it shows a value that was refused."""
        self._changed.add(name)

    def show(self, visible: object = True) -> None:
        self.set(hidden=not visible)

    def call(self, method: str, *arguments: object) -> None:
        """Call a method of the browser's widget, once."""
        self._calls.append([method, *arguments])

    def walk(self) -> Iterator["Element"]:
        """Children before their parents."""
        for child in self.children:
            yield from child.walk()
        yield self

    def take_patch(self, whole: bool) -> dict[str, object]:
        """What the browser has not seen yet, which is empty if it is up to date."""
        children = [child.id for child in self.children]
        patch: dict[str, object] = {"tag": self.tag} if whole else {}
        if whole or self._changed:
            patch["props"] = {name: self.props[name] for name in (self.props if whole else self._changed)}
        if children != ([] if whole else self._sent_children):
            patch["children"] = children
        if self._calls:
            patch["calls"] = self._calls
        self._changed, self._sent_children, self._calls = set(), children, []
        return patch


def box(classes: str, *children: Element, **props: Any) -> Element:
    return Element("div", *children, classes=classes, **props)
