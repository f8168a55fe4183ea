"""Many visitors on one server, on loopback. The browsers share the machine with it, which only adds delay."""

import hashlib
import time

import numpy as np
import psutil

from tests.benchmarks.harness import report
from tests.benchmarks.page import start_moves, timings
from tests.driving import Visitor, chromium, serving


def thirty_pages(browser, server):
    visitors = [Visitor(browser, server).open({"seed": 100 + index}) for index in range(30)]
    waits = np.random.default_rng(0).uniform(0, 5000, 30)
    for index, visitor in enumerate(visitors):
        start_moves(visitor, [(5000 + (step == 0) * waits[index], 100 + 30 * step + index) for step in range(8)])
    delays = np.concatenate([timings(visitor) for visitor in visitors])
    report("30 pages, a slider every 5 s: 95th percentile of the delay", np.percentile(delays, 95), "ms", at_most=2000)
    pictures = {hashlib.sha256(visitor.pixels().tobytes()).digest() for visitor in visitors}
    own = sum(f"seed={100 + index}&" in f"{visitor.page.url}&" for index, visitor in enumerate(visitors))
    report("  pages with a picture and settings of their own", min(len(pictures), own), at_least=30)
    faults = sum(len(visitor.faults) + visitor.alert.count() for visitor in visitors)
    report("  errors", faults + bool(server.errors()), at_most=0)
    for visitor in visitors:
        visitor.context.close()


def hundred_pages(browser, server):
    visitor, sizes = Visitor(browser, server), []
    for index in range(100):
        visitor.open({"p.scale": 0.1 + index / 100})
        if index % 25 == 24:
            visitor.page.goto("about:blank")
            time.sleep(25)  # the server keeps a closed page's session for up to 20 s
            sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
            report(f"Server memory after {index + 1} pages opened and closed", sizes[-1], "MB")
    report("  after 100 ÷ after 50", sizes[3] / sizes[1], "×", at_most=1.05)


def main():
    for scenario in (thirty_pages, hundred_pages):
        with serving() as server, chromium() as browser:
            scenario(browser, server)
