"""From a sheet to stations: choose the columns, gather them, and read their numbers."""

import dataclasses
import os.path
import re

import numpy as np

from simcore.inference.observations import MAX_ROWS, Stations
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from ..decisions import Decisions
from ..missing import Codes, without_codes
from ..names import AXES, DIRECTIONS, RADIANS, find_name, words
from ..positions import UNITS, are_bare_letters, evident_unit, out_of_range, unit_doubt, usable_stations
from ..repeats import MOST_KEYS, ask_or_tell, find_keys
from ..steps import Steps, choose_rows, refusal_at_steps, selection
from ..times import time_hint
from .cells import Cells, gather, with_columns, without_comments
from .columns import Parts, may_be_value, numbers_the_rows, position_columns, title, value_and_error_columns
from .flags import without_flags
from .notation import coordinate, has_either_mark, is_missing, plain_column, value_column
from .sheet import Sheet
from .signs import hemisphere_columns, with_signs
from .timing import COLUMNS, times_of, timing_of

_DEGREES = re.compile(r"(?i)deg|[°º]|\bdd\b")
#: A wide table may have more cells than there may be observations, since many may be empty.
_MOST_WIDE_CELLS = 3 * MAX_ROWS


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
    name, decimal, codes = sheet.header[column], decisions.given("decimal"), Codes.of(decisions.given("missing"))
    texts = without_flags(cells[column], sheet.sample(column), name, marks, decisions)
    if not marks and sheet.delimiter != ";":
        marks = {"."}
    hint = marks.pop() if len(marks) == 1 else ""
    values, strays = value_column(texts, cells.numbers, name, decimal, hint, codes)
    if decimal or (hint and has_either_mark(sheet.sample(column))):
        decisions.note("decimal", decimal or _mark_used(texts, values), (".", ","))
    return without_codes(values, name, decisions, words=strays)


def _mark_used(cells: list[str], values: Array) -> str:
    """The decimal mark with which the first cell such as 1,234 was read."""
    at = next((at for at, cell in enumerate(cells) if has_either_mark([cell]) and not np.isnan(values[at])), None)
    return "." if at is None or ("." in cells[at]) == (abs(values[at]) < 1000) else ","


def _steps(key: str, texts: Array) -> tuple[Array, Steps]:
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
        order = list(range(len(labels)))
    ordered = [labels[at] or "(blank)" for at in order]
    return np.argsort(order)[steps], Steps(key, len(ordered), ordered.__getitem__)


def _selected(sheet: Sheet, cells: Cells, wanted: dict[int, object], decisions: Decisions) -> Cells:
    """An index counts the labels of the whole column, whatever else is selected."""
    kept = np.ones(len(cells.numbers), bool)
    for column, choice in wanted.items():
        index_of_rows, steps = _steps(sheet.header[column], cells.columns[column])
        kept &= choose_rows(steps, choice, index_of_rows, decisions)
    if not kept.any():
        raise refusal_at_steps("select names a combination that no row has: there is none", decisions)
    return cells if kept.all() else cells.where(kept)


def _common_name(sheet: Sheet, steps: dict[int, str]) -> str:
    """What the names of a wide table's columns say beside their times."""
    prefix = os.path.commonprefix([sheet.header[column].removesuffix(time) for column, time in steps.items()])
    return prefix.strip(" _") if len(prefix.strip(" _")) > 1 else "value"


def sheet_stations(sheet: Sheet, decisions: Decisions) -> Stations:
    if decisions.given("decimal") is not None:
        checks.choice("decimal", decisions.given("decimal"), ".,")
    columns = position_columns(sheet, decisions)
    wanted = {find_name("select", key, sheet.header): step for key, step in selection(decisions).items()}
    placing = [column for parts in columns.values() for column in parts]
    beside = [find_name("covariates", one, sheet.header) for one in decisions.given("covariates") or ()]
    timing = timing_of(sheet, [*placing, *beside], decisions)
    timed, steps = (timing.columns, timing.steps) if timing else ((), None)
    if both := wanted.keys() & set(timed):
        raise InputError(f"{sheet.header[min(both)]!r} cannot be selected along and be the time too: leave out one")
    try:
        value, error = value_and_error_columns(sheet, [*placing, *wanted, *beside, *timed], decisions, steps)
    except AmbiguousInputError as question:
        if COLUMNS in time_hint(decisions):
            question.add_note(time_hint(decisions))
        raise
    if value in beside:
        raise InputError(f"{sheet.header[value]!r} holds the values, so it cannot be a covariate too")
    measured = [value, *beside] if error is None else [value, error, *beside]
    letters = [column for axis in AXES for column in hemisphere_columns(sheet, axis)]
    used = [*placing, *measured, *letters, *wanted, *timed, *(steps or ())]
    free = [at for at in range(len(sheet.header)) if at not in used and not numbers_the_rows(sheet, at)]

    # To hold the likeliest keys costs less than to read the table again for them.
    likely = [at for at in free if len(free) <= MOST_KEYS or not may_be_value(sheet, at)][:MOST_KEYS]
    everything = gather(sheet, columns["lat"][0], columns["lon"][0], [*used, *likely], decisions)
    everything = without_comments(sheet, everything, [*placing, value], decisions)
    cells = _selected(sheet, everything, wanted, decisions)
    positions = _positions(sheet, columns, cells, decisions)
    errors = None if error is None else _values(sheet, error, columns, cells, decisions)
    covariates = {sheet.header[at]: _values(sheet, at, columns, cells, decisions) for at in beside}
    times = times_of(sheet, timing, cells, decisions) if timing else None
    name, rows = sheet.header[value], np.arange(len(cells.numbers))
    if steps:  # as one long column, so that a code for missing values is judged once
        if len(steps) * len(rows) > _MOST_WIDE_CELLS:
            raise InputError(
                f"the table has {len(steps) * len(rows):,} cells of values, and the limit is {_MOST_WIDE_CELLS:,}"
            )
        name, rows = _common_name(sheet, steps), np.tile(rows, len(steps))
        long = Cells(cells.numbers[rows], {value: np.concatenate([cells.columns[column] for column in steps])})
        values = _values(dataclasses.replace(sheet, header=[name] * len(sheet.header)), value, columns, long, decisions)
        positions = {axis: degrees[rows] for axis, degrees in positions.items()}
        covariates = {covariate: known[rows] for covariate, known in covariates.items()}
        errors = None if errors is None else errors[rows]
    else:
        values = _values(sheet, value, columns, cells, decisions)
    lat_name, lon_name = (title(sheet, parts) for parts in columns.values())
    guessed = decisions.given("lat") is None and decisions.given("units") is None
    if bare := guessed and are_bare_letters(lat_name, lon_name):
        decisions.notices.append(f"{lon_name!r} and {lat_name!r} were taken as longitude and latitude in degrees.")

    def describe(axis: str, index: int) -> str:
        where, degrees = f"row {cells.numbers[rows[index]]}", positions[axis][index]
        if np.isfinite(degrees):
            return f"{where}: {out_of_range(axis, degrees)} in column {title(sheet, columns[axis])!r}"
        text = " ".join(cells.columns[column][rows[index]].strip() for column in columns[axis])
        return f"{where}: {text[:40]!r} in column {title(sheet, columns[axis])!r} is not a {AXES[axis]}"

    def tell_apart(usable: Array) -> None:
        def sample(chosen: Array) -> dict[str, list[str]]:
            distinct, which = np.unique(rows[usable[chosen]], return_inverse=True)
            some = with_columns(sheet, cells.where(distinct), free).where(which)
            return {sheet.header[at]: some[at] for at in (*wanted, *free)}

        lat, lon, settled = positions["lat"][usable], positions["lon"][usable], [sheet.header[at] for at in wanted]
        keys = find_keys(
            lat, lon, None if times is None else times[0][usable], values[usable], len(free), sample, settled
        )
        found = [sheet.header.index(key) for key in keys.names]
        whole = with_columns(sheet, everything, found)
        ask_or_tell(keys, [_steps(sheet.header[at], whole.columns[at])[1] for at in found], name, decisions)

    return usable_stations(
        name,
        values,
        positions,
        describe,
        decisions,
        strict=bare,
        noun="Rows",
        tell_apart=tell_apart,
        errors=errors,
        covariates=covariates,
        unit=sheet.unit(value),
        times=times,
    )
