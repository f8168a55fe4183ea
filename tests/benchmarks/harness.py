"""Timing, peak memory and reporting for the benchmarks."""

import subprocess
import sys
import time

missed = []


def seconds(*works, repeats=5):
    """The best time of each piece of work. They take turns, so that all meet the same conditions."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            time.sleep(0.15)  # BLAS threads spin for a while after a peer's call
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best if len(best) > 1 else best[0]


def in_fresh_process(code):
    """Seconds taken by ``code``, after ``import simcore as sc``, and the process's peak bytes (Linux)."""
    script = (
        f"import time, simcore as sc\nstart = time.perf_counter()\n{code}\n"
        "status = open('/proc/self/status').read()\n"
        "print(time.perf_counter() - start, 1024 * int(status.split('VmHWM:')[1].split()[0]))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    return tuple(float(word) for word in output.split()[-2:])


def report(what, value, unit="", *, at_least=None, at_most=None):
    target = f"≥ {at_least:g}" if at_least is not None else f"≤ {at_most:g}" if at_most is not None else ""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    if not met:
        missed.append(what)
    print(f"{what:<68} {value:>9.3g} {unit:<9}{target}{'' if met else '  MISSED'}", flush=True)
