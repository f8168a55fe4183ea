"""Time and memory against the size of the grid, beside ducc0. It redraws the plot in docs/performance.md."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.benchmarks.harness import in_fresh_process, report

PICTURE = Path(__file__).resolve().parents[2] / "docs" / "images" / "scaling.png"
OURS = "sc.Simulator(sc.Exponential(), sc.Grid({n}, 2 * {n}), blocks='BLOCKS').sample(seed=1)"
#: The spectrum is taken as known, which favours ducc0.
DUCC = """import ducc0, numpy as np
alm = np.random.default_rng(1).standard_normal({n} * ({n} + 1)).view(complex)
ducc0.sht.synthesis_2d(alm=alm[None], ntheta={n}, nphi=2 * {n}, spin=0, lmax={n} - 1, geometry="F1", nthreads=2)"""
SIZES = (90, 180, 360, 720, 1080, 1440, 1800)
METHODS = {
    "Full blocks (exact)": (OURS.replace("BLOCKS", "full"), SIZES[:5], "#e0700b"),
    "Banded blocks (exact)": (OURS.replace("BLOCKS", "banded"), SIZES, "#1f87c9"),
    "ducc0 (cut at degree M − 1)": (DUCC, SIZES, "#8a94a0"),
}


def main():
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2)
    for name, (code, sizes, colour) in METHODS.items():
        best = np.array([np.min([in_fresh_process(code.format(n=n)) for _ in range(3)], axis=0) for n in sizes])
        report(f"{name} at {2 * sizes[-1]}×{sizes[-1]}", best[-1, 0], "s")
        for panel, values in zip(panels, (best[:, 0], best[:, 1] / 1e9), strict=True):
            panel.loglog(sizes, values, "o-", color=colour, label=name)
    for panel, label in zip(panels, ("Seconds to the first field", "Peak memory of the process (GB)"), strict=True):
        panel.set(xlabel="Latitudes M, with 2M longitudes", ylabel=label)
        panel.set_xticks([90, 180, 360, 720, 1800], labels=[90, 180, 360, 720, 1800])
        panel.set_xticks([], minor=True)
        panel.spines[["top", "right"]].set_visible(False)
    panels[1].set_yticks([0.1, 0.3, 1, 3], labels=[0.1, 0.3, 1, 3])
    panels[1].legend(frameon=False)
    figure.savefig(PICTURE, dpi=110)
