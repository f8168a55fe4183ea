"""The cost of small chunks, and peak memory when an ensemble at 1° is written. It needs 6 GB of disk."""

import tempfile

import psutil

import simcore as sc
from tests.benchmarks.harness import in_fresh_process, report, seconds


def peak(size, suffix):
    with tempfile.TemporaryDirectory() as folder:
        run = f"sc.Run(sc.Exponential(), sc.Grid(180, 360), size={size})"
        return in_fresh_process(f"sc.write({run}, {folder + '/ensemble' + suffix!r})")[1]


def small_chunks(size, suffix):
    """Seconds, and the bytes written as a multiple of the data's."""
    run, process = sc.Run(sc.Exponential(), sc.Grid(6, 12), size=size), psutil.Process()
    with tempfile.TemporaryDirectory() as folder:
        before = process.io_counters().write_chars
        time = seconds(lambda: sc.write(run, f"{folder}/members{suffix}", chunk_size=5, overwrite=True), repeats=2)
        return time, (process.io_counters().write_chars - before) / (2 * 8 * 72 * size)


def linear():
    for suffix in (".zarr", ".nc", ".npz"):
        (few, _), (many, written) = (small_chunks(size, suffix) for size in (2000, 20_000))
        report(f"20,000 members at 12×6 in chunks of 5, to {suffix}", many, "s")
        report("  ÷ the time for 2,000", many / few, "×", at_most=12)
        report("  bytes written ÷ the data's", written, "×", at_most=2)


def main():
    linear()
    for suffix in (".zarr", ".nc"):
        few, many = peak(1000, suffix), peak(10_000, suffix)
        report(f"Peak memory, 10,000 members to {suffix}", many / 1e9, "GB")
        report("  ÷ that for 1,000", many / few, "×", at_most=1.5)
