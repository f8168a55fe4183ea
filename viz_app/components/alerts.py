"""Errors, each under the name of its source until that source clears it or the user dismisses it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import simcore as sc
from viz_app.browser.element import Element, box

from .widgets import button

_MAX_LENGTH = 1500


class Alerts:
    def __init__(self) -> None:
        self.element = box("alerts", hidden=True)
        self._messages: dict[str, str] = {}

    def set(self, source: str, message: object | None) -> None:
        before = list(self._messages.values())
        if message is None:
            self._messages.pop(source, None)
        else:
            expected = isinstance(message, str | sc.InputError | OSError)
            words = str(message) if expected else f"Something went wrong ({type(message).__name__}: {message})"
            self._messages[source] = words[:_MAX_LENGTH]
        if list(self._messages.values()) != before:
            self.element.children = [self._alert(words) for words in dict.fromkeys(self._messages.values())]
            self.element.show(self._messages)

    def _alert(self, words: str) -> Element:
        def dismiss() -> None:
            self.clear(*(source for source, said in self._messages.items() if said == words))

        return box("error", Element("span", text=words, role="alert"), button("×", dismiss, aria_label="Dismiss"))

    def clear(self, *sources: str) -> None:
        for source in sources:
            self.set(source, None)

    def reporter(self, source: str) -> Callable[[object | None], None]:
        return lambda message: self.set(source, message)

    @contextmanager
    def catching(self, source: str) -> Iterator[None]:
        """Show any bad input that the block refuses."""
        self.set(source, None)
        try:
            yield
        except sc.InputError as error:
            self.set(source, error)
