"""Large and awkward files, each read in a fresh process."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from tests.benchmarks.harness import in_fresh_process, report

REFUSED = "try:\n    sc.read_stations({!r})\nexcept sc.{}:\n    pass\nelse:\n    raise SystemExit('it was read')"


def measure(name, code, seconds=None):
    time, peak = np.min([in_fresh_process(code) for _ in range(2)], axis=0)
    report(name, time, "s", at_most=seconds)
    report(f"  {name}, peak memory", peak / 1e6, "MB", at_most=300)


def main():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        wide, long, book = (str(Path(folder) / name) for name in ("wide.csv", "long.csv", "far.xlsx"))
        header = ",".join(["lat", "lon", *(f"v{index}" for index in range(998))])
        row = ",".join(f"{value:.2f}" for value in rng.uniform(1, 9, 1000))
        Path(wide).write_text(f"{header}\n" + f"{row}\n" * 19_800)
        measure("99 MB in 1,000 columns: the question about columns", REFUSED.format(wide, "AmbiguousInputError"), 1)
        measure("99 MB in 1,000 columns: one column", f"sc.read_stations({wide!r}, 'v7')")

        np.savetxt(long, rng.uniform(-80, 80, (10**6, 3)), "%.4f", ",", header="lat,lon,v", comments="")
        measure("1,000,000 rows", f"sc.read_stations({long!r})")
        with open(long, "a") as stream:
            stream.write("1,2,3\n")
        measure("1,000,001 rows: the refusal", REFUSED.format(long, "InputError"), 1)

        workbook = openpyxl.Workbook()
        for cells in [["lat", "lon", "v"], *rng.uniform(-80, 80, (60_000, 3)).round(3).tolist()]:
            workbook.active.append(cells)
        workbook.active["XFD1048576"] = "far"
        workbook.save(book)
        measure("A workbook of 60,000 rows and one far cell", f"sc.read_stations({book!r})")
