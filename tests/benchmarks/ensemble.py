"""Peak memory when an ensemble at 1° is written. It needs 6 GB of temporary disk space."""

import tempfile

from tests.benchmarks.harness import in_fresh_process, report


def peak(size, suffix):
    with tempfile.TemporaryDirectory() as folder:
        run = f"sc.Run(sc.Exponential(), sc.Grid(180, 360), size={size})"
        return in_fresh_process(f"sc.write({run}, {folder + '/ensemble' + suffix!r})")[1]


def main():
    for suffix in (".zarr", ".nc"):
        few, many = peak(1000, suffix), peak(10_000, suffix)
        report(f"Peak memory, 10,000 members to {suffix}", many / 1e9, "GB")
        report("  ÷ that for 1,000", many / few, "×", at_most=1.5)
