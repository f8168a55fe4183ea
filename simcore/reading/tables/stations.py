"""From a sheet to stations: choose the columns, gather them, and read their numbers."""

import re

import numpy as np

from simcore.inference.observations import Stations
from simcore.support import checks
from simcore.support.checks import Array

from ..decisions import Decisions
from ..missing import Codes, without_codes
from ..names import AXES, DIRECTIONS, RADIANS, find_name, says_time, words
from ..positions import UNITS, are_bare_letters, evident_unit, out_of_range, unit_doubt, usable_stations
from ..steps import MAX_LABELS, all_steps_notice, choose_rows, places_repeat, selection
from .cells import Cells, gather, without_comments
from .columns import Parts, position_columns, title, value_and_error_columns
from .notation import coordinate, has_either_mark, is_missing, plain_column, value_column
from .sheet import Sheet
from .signs import hemisphere_columns, with_signs

#: At most this many columns of times or levels are offered for ``select``.
_MOST_KEYS = 4
_DEGREES = re.compile(r"(?i)deg|[°º]|\bdd\b")


def _angles(cells: list[str], axis: str, codes: Codes) -> Array:
    """NaN where a cell is missing, and infinity where it is no coordinate."""
    if (quick := plain_column(cells)) is not None:
        return quick
    hemispheres, absent = "".join(word[0] for word in DIRECTIONS[axis]).upper(), codes.words
    found = (
        np.nan if is_missing(cell) or cell.strip().casefold() in absent else coordinate(cell, hemispheres)
        for cell in cells
    )
    return np.fromiter((np.inf if angle is None else angle for angle in found), float, len(cells))


def _coordinates(cells: Cells, axis: str, parts: Parts, codes: Codes) -> Array:
    degrees = _angles(cells[parts[0]], axis, codes)
    size = np.abs(degrees)
    for power, column in enumerate(parts[1:], 1):
        part = _angles(cells[column], axis, codes)
        size = size + np.where((part < 0) | (part > 60), np.inf, part / 60**power)
    return np.copysign(size, degrees)  # −0° 30′ keeps its sign


def _positions(sheet: Sheet, columns: dict[str, Parts], cells: Cells, decisions: Decisions) -> dict[str, Array]:
    codes = Codes.of(decisions.given("missing"))
    found = {axis: _coordinates(cells, axis, parts, codes) for axis, parts in columns.items()}
    names = [title(sheet, parts) for parts in columns.values()]
    said = " ".join([*names, *(sheet.unit(parts[0]) for parts in columns.values())])
    if not RADIANS.isdisjoint(words(said)):
        evident = "radians" if not _DEGREES.search(said) else None
    elif _DEGREES.search(said) or any(len(parts) > 1 for parts in columns.values()):
        evident = "degrees"
    else:
        written = " ".join(cell for parts in columns.values() for cell in sheet.sample(parts[0])[:1])
        evident = "degrees" if re.search("[°NSEW:'′]", written) else evident_unit(found["lat"], found["lon"])
    if decisions.settle("units", UNITS, evident, unit_doubt(*names)) == "radians":
        found = {axis: np.degrees(angles) for axis, angles in found.items()}
    return {axis: with_signs(sheet, axis, columns, cells, found[axis], decisions) for axis in AXES}


def _values(sheet: Sheet, column: int, positions: dict[str, Parts], cells: Cells, decisions: Decisions) -> Array:
    marks = set("".join(cell for parts in positions.values() for cell in sheet.sample(parts[-1]))) & set(".,")
    if not marks and sheet.delimiter != ";":
        marks = {"."}
    hint = marks.pop() if len(marks) == 1 else ""
    name, decimal = sheet.header[column], decisions.given("decimal")
    values = value_column(cells[column], cells.numbers, name, decimal, hint, Codes.of(decisions.given("missing")))
    if decimal or (hint and has_either_mark(sheet.sample(column))):
        decisions.note("decimal", decimal or _mark_used(cells[column], values), (".", ","))
    return without_codes(values, name, decisions)


def _mark_used(cells: list[str], values: Array) -> str:
    """The decimal mark with which the first cell such as 1,234 was read."""
    at = next((at for at, cell in enumerate(cells) if has_either_mark([cell]) and not np.isnan(values[at])), None)
    return "." if at is None or ("." in cells[at]) == (abs(values[at]) < 1000) else ","


def _steps(texts: Array) -> tuple[Array, list[str]]:
    """Each row's index among a column's distinct labels: by size for numbers and ISO dates, else as they first come."""
    index: dict[str, int] = {}
    steps = np.fromiter((index.setdefault(text.strip(), len(index)) for text in texts.tolist()), int, len(texts))
    labels = list(index)
    numbers = plain_column([label.replace(",", ".") or "inf" for label in labels])
    if numbers is not None:
        order = np.argsort(numbers, kind="stable").tolist()
    elif all(re.match(r"\d{4}-\d\d|$", label) for label in labels):
        order = sorted(range(len(labels)), key=labels.__getitem__)
    else:
        return steps, labels
    return np.argsort(order)[steps], [labels[at] or "(blank)" for at in order]


def _selected(sheet: Sheet, cells: Cells, wanted: dict[int, tuple[str, object]], decisions: Decisions) -> Cells:
    """An index counts the labels of the whole column, whatever else is selected."""
    kept = np.ones(len(cells.numbers), bool)
    for column, (_, choice) in wanted.items():
        steps, labels = _steps(cells.columns[column])
        kept &= choose_rows(sheet.header[column], choice, steps, len(labels), labels.copy, decisions)
    if not kept.any():
        raise checks.refusal("select", dict(wanted.values()), "a combination that some row has")
    return cells if kept.all() else cells.where(kept)


def _offer_steps(sheet: Sheet, keys: list[int], everything: Cells, cells: Cells, decisions: Decisions) -> None:
    varying = [column for column in keys if (cells.columns[column] != cells.columns[column][0]).any()]
    for column in varying:
        steps, labels = _steps(everything.columns[column])
        if len(labels) <= MAX_LABELS:
            choose_rows(sheet.header[column], None, steps, len(labels), labels.copy, decisions)
    if varying:
        decisions.notices.append(all_steps_notice(sheet.header[varying[0]]))


def sheet_stations(sheet: Sheet, decisions: Decisions) -> Stations:
    if decisions.given("decimal") is not None:
        checks.choice("decimal", decisions.given("decimal"), ".,")
    columns = position_columns(sheet, decisions)
    wanted = {find_name("select", key, sheet.header): (key, step) for key, step in selection(decisions).items()}
    placing = [column for parts in columns.values() for column in parts]
    value, error = value_and_error_columns(sheet, [*placing, *wanted], decisions)
    measured = [value] if error is None else [value, error]
    letters = [column for axis in AXES for column in hemisphere_columns(sheet, axis)]
    keys = [at for at, name in enumerate(sheet.header) if says_time(name) and at not in (*placing, *wanted, *measured)]
    keys = keys[:_MOST_KEYS]

    others = [*placing, *measured, *letters, *wanted, *keys]
    everything = gather(sheet, columns["lat"][0], columns["lon"][0], others, decisions)
    everything = without_comments(sheet, everything, [*placing, value], decisions)
    cells = _selected(sheet, everything, wanted, decisions)
    positions = _positions(sheet, columns, cells, decisions)
    errors = None if error is None else _values(sheet, error, columns, cells, decisions)
    values = _values(sheet, value, columns, cells, decisions)
    if keys and places_repeat(positions["lat"], positions["lon"]):
        _offer_steps(sheet, keys, everything, cells, decisions)
    lat_name, lon_name = (title(sheet, parts) for parts in columns.values())
    guessed = decisions.given("lat") is None and decisions.given("units") is None
    if bare := guessed and are_bare_letters(lat_name, lon_name):
        decisions.notices.append(f"{lon_name!r} and {lat_name!r} were taken as longitude and latitude in degrees.")

    def describe(axis: str, index: int) -> str:
        where, degrees = f"row {cells.numbers[index]}", positions[axis][index]
        if np.isfinite(degrees):
            return f"{where}: {out_of_range(axis, degrees)} in column {title(sheet, columns[axis])!r}"
        text = " ".join(cells.columns[column][index].strip() for column in columns[axis])
        return f"{where}: {text[:40]!r} in column {title(sheet, columns[axis])!r} is not a {AXES[axis]}"

    return usable_stations(
        sheet.header[value], values, positions, describe, decisions, strict=bare, noun="Rows", errors=errors
    )
