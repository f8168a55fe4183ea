"""Errors, each under the name of its source until that source clears it or the user dismisses it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import simcore as sc
from viz_app.browser.element import Element, box

from .widgets import button

_MAX_LENGTH = 1500
#: What the library's messages say, and what the page calls it.
_PAGE_WORDS = {
    r"\b(?:n_lat|n_lon|n_times|kappa) \((.)\)": r"\1",
    r"\bn_lat=": "M = ",
    r"\bn_lon=": "N = ",
    r"\bn_times=": "T = ",
    r"\bkappa=": "κ = ",
    r"\bdistance='chordal'": "Distance set to Chordal",
    r"\bblocks='(\w+)'": r"\1 blocks",
    r", or raise the budget \(\w+\)": "",
}


def _in_page_words(message: str) -> str:
    for pattern, words in _PAGE_WORDS.items():
        message = re.sub(pattern, words, message)
    return message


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
            self._messages[source] = _in_page_words(words[:_MAX_LENGTH])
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
