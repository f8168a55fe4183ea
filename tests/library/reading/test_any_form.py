"""Stations written in any combination of the supported forms come back, or raise a question. Never other numbers."""

import csv
import gzip
import io
import lzma
import random

import numpy as np
import openpyxl
import pytest

import simcore as sc

NAMES = [("lat", "lon"), ("Latitude", "Longitude"), ("LAT", "LONG"), ("site_lat", "site_lon"), ("y", "x")]
PLACES = ["A", "Old Mill", "North Point Farm", "#2", "12 Mile", "Ås"]


def coordinate_columns(form, name, degrees, letters):
    """{title: cells} for one axis. Every position is a whole number of 36 seconds."""
    size, side = np.abs(degrees), [letters[int(value < 0)] for value in degrees]
    whole, minutes = np.divmod(np.round(size * 60, 1), 60)
    return {
        "signed": {name: [f"{value:.2f}" for value in degrees]},
        "remark": {f"{name} ({letters[1]} negative)": [f"{value:.2f}" for value in degrees]},
        "backwards": {f"{name} ({letters[1]} positive)": [f"{-value:.2f}" for value in degrees]},
        "lettered": {name: [f"{value:.2f}{letter}" for value, letter in zip(size, side, strict=True)]},
        "minutes": {name: [f"{d:.0f}d{m:.1f}'{s}" for d, m, s in zip(whole, minutes, side, strict=True)]},
        "hemisphere column": {name: [f"{value:.2f}" for value in size], letters: side},
        "split": {
            f"{name}_deg": [f"{d:.0f}" for d in whole],
            f"{name}_min": [f"{m:.1f}" for m in minutes],
            letters: side,
        },
        "radians": {f"{name} (rad)": [f"{value:.12f}" for value in np.radians(degrees)]},
    }[form]


def as_text(rows, choose):
    delimiter = choose([",", ";", "\t", "|", " ", "padded"])
    if delimiter != "," and choose([True, False]):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if delimiter == "padded":
        lines = ["".join(cell.rjust(26) for cell in row) for row in rows]
    else:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter, quoting=choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])).writerows(rows)
        lines = buffer.getvalue().splitlines()
    text = choose(["\n", "\r\n"]).join([*choose([[], ["Survey of 2020", ""], ["# lat and lon by GPS"]]), *lines, ""])
    return text.encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([float(cell) if cell.lstrip("-").replace(".", "").isdigit() else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def write_stations(seed, path):
    """Gives the stations as (lon, lat, value), and the true answer to each question that may fairly be asked."""
    choose, rng = random.Random(seed).choice, np.random.default_rng(seed)
    count, reach = choose([3, 8, 40]), choose([1, 0.1])
    lat, lon = (
        rng.integers(-8900 * reach, 8900 * reach, count) / 100,
        rng.integers(-17900 * reach, 17900 * reach, count) / 100,
    )
    value = (rng.normal(size=count) * choose([1, 30, 3000])).round(3)
    names, code = choose(NAMES), choose([None, "NA", "-999", "-9999.9", "MM"])
    forms = ["signed", "remark", "backwards", "lettered", "minutes", "hemisphere column", "split", "radians"]
    form = choose(forms if names[0] != "y" else forms[:1])
    cells = [f"{one:.3f}" for one in value]
    if code == "-999" and np.abs(value).max() > 500:
        code = "-9999999"  # a lone code among values like it cannot be told from them
    if code == "-9999.9" and np.abs(value).max() > 500:
        code = "NA"
    cells[-1] = code or cells[-1]
    groups = [
        coordinate_columns(form, names[0], lat, "NS"),
        coordinate_columns(form, names[1], lon, "EW"),
        {"PM10": cells},
    ]
    groups += choose([[], [{"PM2.5": ["7"] * count}], [{"id": [str(at) for at in range(count)]}]])
    groups += choose([[], [{"place": [choose(PLACES) for _ in range(count)]}]])
    columns = {title: cells for at in rng.permutation(len(groups)) for title, cells in groups[at].items()}
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    content = as_workbook(rows) if seed % 10 == 0 else as_text(rows, choose)
    path.write_bytes(choose([bytes, bytes, gzip.compress, lzma.compress])(content))
    return np.column_stack([lon, lat, value])[: count - bool(code)], {"value": "PM10", "missing": code or "none"}


@pytest.mark.parametrize("seeds", np.arange(600).reshape(3, -1).tolist(), ids=lambda seeds: f"from {seeds[0]}")
def test_stations_come_back_or_raise_a_question(tmp_path, seeds):
    returned = 0
    for seed in seeds:
        (expected, answers), options = write_stations(seed, tmp_path / "file"), {}
        while True:
            try:
                found = sc.read_stations(tmp_path / "file", **options)
            except sc.AmbiguousInputError as question:
                if question.option in options or question.option not in answers:
                    break
                options[question.option] = answers[question.option]
            else:
                rows = np.column_stack([found.lon, found.lat, found.value])
                np.testing.assert_allclose(rows, expected, atol=1e-9, err_msg=f"seed {seed}")
                returned += 1
                break
    assert returned > 0.9 * len(seeds)
