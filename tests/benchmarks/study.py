"""The paper's simulation study as the Validate tab runs it, and its Table 1."""

import simcore as sc
from tests.benchmarks.harness import report, seconds
from viz_app.state.choices import Bins
from viz_app.tabs.validate.study import compare_with_dense, run_study


def whole_study(name):
    run = sc.Run(sc.PAPER_MODELS[name], sc.Grid(30, 60, "paper"), n_times=16, time_step=0.5)
    return lambda: compare_with_dense(run_study(run, run.simulator(), Bins(), 100))


def main():
    for name, model in sc.PAPER_MODELS.items():
        limit = 5 if isinstance(model, sc.SpaceTimeModel) else 2
        report(f"Study of 100 draws, {name}", seconds(whole_study(name), repeats=2), "s", at_most=limit)
    for shape, times in sc.PAPER_TIMES.items():
        for method, published in times.items():
            report(
                f"Table 1, {shape[1]}×{shape[0]}, {method} (paper: {published} s)",
                sc.time_method(method, sc.Grid(*shape)),
                "s",
            )
