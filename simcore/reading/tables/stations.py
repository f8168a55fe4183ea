"""From a sheet of cells to stations: which columns, which rows, and what is missing."""

import numpy as np

from simcore.inference.observations import MAX_ROWS, Stations
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import AmbiguousInputError, InputError

from .notation import coordinate, is_missing, is_number, plain_column, value_column
from .text import Sheet, axis_columns, words

_AXES = {"lat": ("latitude", "NS", -90, 90), "lon": ("longitude", "EW", -360, 720)}
_IDENTIFIERS = {"id", "index", "no", "nr", "station", "stations", "site", "row"}
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average"}
_SENTINELS = (
    -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -32768, 999, 999.9, 9999, 9999.9, 99999,
)  # fmt: skip


def _named(option: str, name: str, header: list[str]) -> int:
    for simplify in (str, lambda text: text.strip().casefold(), lambda text: words(text.split("(")[0].split("[")[0])):
        matches = [index for index, title in enumerate(header) if simplify(title) == simplify(str(name)) != []]
        if len(matches) > 1:
            raise AmbiguousInputError(
                f"several columns are named {name!r}", option, [header[index] for index in matches]
            )
        if matches:
            return matches[0]
    return header.index(checks.choice(option, name, header))


def _axis(axis: str, name: str | None, header: list[str], taken: list[int]) -> int:
    found = axis_columns(header, axis) if name is None else [_named(axis, name, header)]
    if len(found) == 1 and found[0] not in taken:
        return found[0]
    choices = [header[index] for index in (found if len(found) > 1 else range(len(header))) if index not in taken]
    raise AmbiguousInputError(f"the header does not single out a column of {_AXES[axis][0]}s", axis, choices)


def _coordinates(axis: str, cells: list[str], rows: list[int], title: str) -> Array:
    word, hemispheres, low, high = _AXES[axis]
    values = plain_column(cells)
    if values is None:
        parsed = [np.nan if is_missing(cell) else coordinate(cell, hemispheres) for cell in cells]
        if None in parsed:
            index = parsed.index(None)
            raise InputError(f"row {rows[index]}: {cells[index][:40]!r} in column {title!r} is not a {word}")
        values = np.array(parsed)
    if {"rad", "radians"} & set(words(title)):
        values = np.degrees(values)
    if {"w", "west", "s", "south"} & set(words(title)) and not {"e", "east", "n", "north"} & set(words(title)):
        values = np.where(
            [cell.upper().strip(hemispheres + " ") == cell.upper().strip() for cell in cells], -values, values
        )
    outside = np.flatnonzero((values < low) | (values > high))
    if outside.size:
        raise InputError(
            f"row {rows[outside[0]]}: {word} {values[outside[0]]:g} in column {title!r} is outside {low}° to {high}°"
        )
    return values


def without_sentinels(values: Array, missing: float | str | None, name: str) -> Array:
    """``values`` with NaN for the ``missing`` code. With None, a code such as −999 far from the rest is queried."""
    if missing is None:
        suspect = np.isin(np.clip(values, -1e30, 1e30).astype(np.float32), np.array(_SENTINELS, np.float32)) | (
            np.abs(values) >= 1e20
        )
        rest = values[~suspect & ~np.isnan(values)]
        for code in np.unique(values[suspect])[:20] if rest.size > 1 else ():
            if max(rest.min() - code, code - rest.max()) > np.ptp(rest):
                raise AmbiguousInputError(
                    f"{name!r} holds {code:g}, far from its other values, which may be a code for missing data",
                    "missing",
                    [f"{code:g}", "none"],
                )
    if missing is None or missing == "none":
        return values
    try:
        return np.where(np.isclose(values, float(missing), rtol=1e-6, atol=0), np.nan, values)
    except ValueError:
        raise checks.refusal("missing", missing, "a number, or 'none'") from None


def sheet_stations(
    sheet: Sheet, value: str | None, lon: str | None, lat: str | None, decimal: str | None, missing: float | str | None
) -> Stations:
    header, width = sheet.header, len(sheet.header)
    lat_column = _axis("lat", lat, header, [])
    lon_column = _axis("lon", lon, header, [lat_column])
    others = [index for index in range(width) if index not in (lat_column, lon_column)]
    kept = others if value is None else [_named("value", value, header)]
    columns: dict[int, list[str]] = {index: [] for index in (lat_column, lon_column, *kept)}
    rows: list[int] = []
    remarks, summaries = 0, list[int]()
    for number, cells in sheet.rows:
        if not any(cell.strip() for cell in cells):
            continue
        position = [cells[index] if index < len(cells) else "" for index in (lat_column, lon_column)]
        if not any(character.isdigit() for character in position[0][:4] + position[1][:4]):
            remarks += 1  # units, a repeated header, a total, or a station with no position
            continue
        if len(cells) != width:
            if any(map(str.strip, cells[width:])) or sheet.delimiter == " ":
                if not all(map(is_number, position)):
                    remarks += 1
                    continue
                raise InputError(
                    f"row {number} has {len(cells)} cells but the header has {width}: quote any cell that holds the "
                    "delimiter, and write NA for a missing value"
                )
            cells = cells + [""] * (width - len(cells))
        rows.append(number)
        if cells[0].strip(" :").casefold() in _SUMMARIES:
            summaries.append(number)
        if len(rows) > MAX_ROWS:
            raise InputError(f"the table has more than {MAX_ROWS:,} rows, which is the limit")
        for index, column in columns.items():
            column.append(cells[index])
    if 0 < len(summaries) < min(len(rows), 3) and summaries == rows[-len(summaries) :]:
        remarks += len(summaries)  # a spreadsheet's closing total or mean, which is no station
        rows = rows[: -len(summaries)]
        columns = {index: column[: len(rows)] for index, column in columns.items()}
    if not rows:
        raise InputError("no row has a latitude and a longitude")

    if value is None:
        kept = [index for index in others if any(map(is_number, columns[index][:1000]))]
        kept = [index for index in kept if not {*words(header[index])} <= _IDENTIFIERS] or kept
        if not kept:
            raise InputError("the table has no column of values beside latitude and longitude")
        if len(kept) > 1:
            raise AmbiguousInputError(
                "several columns could hold the values", "value", [header[index] for index in kept]
            )
    name = header[kept[0]]
    lats = _coordinates("lat", columns[lat_column], rows, header[lat_column])
    lons = _coordinates("lon", columns[lon_column], rows, header[lon_column])
    marks = set("".join(columns[lat_column][:1000] + columns[lon_column][:1000])) & set(".,")
    if len(marks) == 1:
        hint = marks.pop()
    elif marks or sheet.delimiter == ";":
        hint = ""
    else:
        hint = "."
    values = without_sentinels(value_column(columns[kept[0]], rows, name, decimal, hint), missing, name)
    usable = ~np.isnan(lats + lons + values)
    if not usable.any():
        raise InputError(f"column {name!r} has no value in any row with a position")
    skipped = remarks + int((~usable).sum())
    notice = f"Rows skipped for lack of a value or a position: {skipped:,}."
    notices = (*sheet.notices, notice) if skipped else sheet.notices
    return Stations(lons[usable], lats[usable], values[usable], name=name, notices=notices, skipped=skipped)
