"""How an upload was read, with its first rows and a control to change each decision."""

import contextlib
import html
from collections.abc import Callable

import simcore as sc
from viz_app.browser.element import Element, box
from viz_app.components.widgets import Choice, Input, button, paragraph, text

#: Takes the option, the dimension if it is "select", and the answer.
Answer = Callable[[str, str | None, str], None]
_LABELS = {
    "member": "File",
    "sheet": "Sheet",
    "encoding": "Code page",
    "delimiter": "Split at",
    "value": "Values",
    "error": "Their errors",
    "time": "Times",
    "date_order": "Dates are",
    "lat": "Latitude",
    "lon": "Longitude",
    "units": "Positions in",
    "lat_sign": "Latitude sign",
    "lon_sign": "Longitude sign",
    "decimal": "Decimal mark",
    "commented": "Rows with #",
    "placeholders": "Placeholders",
    "missing": "Missing codes",
}
_TITLES = {
    "lat_sign": {"north": "north +", "south": "south +"},
    "lon_sign": {"east": "east +", "west": "west +"},
    "time": {"columns": "a column for each"},
    "units": {"grid_mapping": "its grid mapping"},
    "decimal": {".": "point", ",": "comma"},
}
_MOST_COLUMNS, _LONGEST_NUMBER, _LONGEST_CELL, _LONGEST_CHOICE = 12, 14, 24, 80


def _label(option: str, dimension: str | None) -> str:
    return dimension[:20] if dimension else _LABELS[option]


def _titles(option: str, choices: list[str]) -> dict[str, str]:
    return {choice: _TITLES.get(option, {}).get(choice, choice[:_LONGEST_CHOICE]) for choice in choices}


def _shortened(cell: str) -> str:
    """A long number is rounded, since cutting it would lose its exponent."""
    if len(cell) > _LONGEST_NUMBER:
        with contextlib.suppress(ValueError):
            return f"{float(cell):.7g}"
    return cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…"


def _table(reading: sc.Reading) -> str:
    """The columns in use are marked, and are never among those left out."""
    if not reading.first_rows:
        return ""
    header, *rows = reading.first_rows
    chosen = [str(one.dimension or one.chosen) for one in reading.decisions if one.option != "missing"]
    names = {*chosen, *(part for name in chosen for part in name.split(" + "))}
    used = [at for at, name in enumerate(header) if name in names]
    shown = sorted(list(dict.fromkeys([*used, *range(len(header))]))[:_MOST_COLUMNS])

    def line(cells: tuple[str, ...], tag: str) -> str:
        texts = (_shortened(cells[at].strip()) if at < len(cells) else "" for at in shown)
        marks = (' class="used"' if at in used else "" for at in shown)
        return "".join(f"<{tag}{mark}>{html.escape(cell)}</{tag}>" for mark, cell in zip(marks, texts, strict=True))

    caption = "First rows" if len(shown) == len(header) else f"First rows, in {len(shown)} of {len(header):,} columns"
    body = "".join(f"<tr>{line(cells, 'td')}</tr>" for cells in rows)
    table = f"<table><caption>{caption}</caption><tr>{line(header, 'th')}</tr>{body}</table>"
    return f'<div class="first-rows" tabindex="0" role="region" aria-label="First rows">{table}</div>'


class Account:
    """``question`` holds what the reader asks, ``element`` what it has decided, and ``offer`` any unused times."""

    def __init__(self, on_answer: Answer) -> None:
        self._on_answer = on_answer
        self.question = box("group", hidden=True)
        self.offer = box("group", hidden=True)
        self._format, self._menus = text(), box("decisions")
        self._rows = text()
        help = "The columns, units and codes that were taken from the file. You can change each."
        self.element = Element(
            "fold", self._format, self._rows, self._menus, label="How the file was read", help=help, hidden=True
        )

    def clear(self) -> None:
        self.question.show(False)
        self.offer.show(False)
        self.element.show(False)

    def _control(self, decision: sc.Decision) -> Element:
        option, dimension, label = decision.option, decision.dimension, _label(decision.option, decision.dimension)

        def answer(choice: str) -> None:
            self._on_answer(option, dimension, choice)

        if option == "missing":
            help = "Numbers or words that mark a missing value, with semicolons between, such as -999; MM."
            return Input("words", answer, label=label, value=decision.chosen, help=help)
        menu = Choice("select", label, _titles(option, list(decision.choices)), answer)
        menu.choose(str(decision.chosen))
        return menu

    def _ask(self, name: str, question: sc.AmbiguousInputError, option: str, rows: str) -> None:
        def answer(choice: str | None) -> None:
            if choice is not None:
                self._on_answer(option, question.dimension, choice)

        choices: dict[str | None, str] = {None: "Choose…"}
        choices.update(_titles(option, question.choices).items())
        menu = Choice("select", _label(option, question.dimension), choices, answer)
        self.question.children = [text(paragraph(f"{name}: {question.cause}.", "warning")), menu, text(rows)]

    def _offer_times(self, reading: sc.Reading) -> None:
        unused = [
            one.choices[1]
            for one in reading.decisions
            if (one.option, one.chosen) == ("time", "none") and one.choices[1:]
        ]
        self.offer.show(unused)
        if unused:
            help = "Reads every step of the file, fits a space-time model, and plays the kriged movie."
            self.offer.children = [
                button("Use all times", lambda: self._on_answer("time", None, unused[0]), help, "primary")
            ]

    def show(self, name: str, reading: sc.Reading, question: sc.AmbiguousInputError | None, *, unfold: bool) -> None:
        self.question.show(question)
        self._offer_times(reading)
        asked = None
        if question:
            asked = "value" if question.option == "variable" else question.option, question.dimension
            self._ask(name, question, asked[0], _table(reading))
        decided = [one for one in reading.decisions if (one.option, one.dimension) != asked]
        order = [*_LABELS, "select"]
        decided.sort(key=lambda one: order.index(one.option))
        self._menus.children = [self._control(one) for one in decided if len(one.choices) != 1]
        self._format.set(html=paragraph(f"{name} is {reading.format}."), hidden=not reading.format)
        self._rows.set(html=_table(reading), hidden=bool(question) or not reading.first_rows)
        self.element.show(reading.first_rows or self._menus.children)
        if unfold:
            self.element.call("open", True)
