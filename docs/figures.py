"""``python docs/figures.py [folder]`` redraws the paper's figures, by default into docs/images."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import simcore as sc
from viz_app import plot_map
from viz_app.display.theme import DRAW, PINNED
from viz_app.maps.projections import project, projection
from viz_app.state.choices import Bins
from viz_app.tabs.validate.study import Curves, Study, compare_with_dense, run_study

SPATIAL = {"exponential": "Exponential", "generalized-cauchy": "Generalized Cauchy", "matern": "Matérn"}
IN_TIME = {"exponential-time": "Exponential g", "cauchy-time": "Cauchy g"}
DISTANCE = "Distance θ (rad)"


def study(name: str) -> Study:
    model: Any = sc.PAPER_MODELS[name]
    run = sc.Run(model, sc.Grid(30, 60, "paper"), seed=1, n_times=16, time_step=0.5)
    return run_study(run, run.simulator(), Bins(), 100)


def draw_curves(axes: Any, found: Curves, title: str, label: str) -> None:
    margin = found.margin
    axes.plot(margin.x, found.curves.T, color="0.75", linewidth=0.5)
    axes.plot(margin.model_x, margin.model_gamma, color="black", label="Model")
    axes.plot(margin.x, margin.gamma, "o", color=DRAW, markersize=3.5, label="Mean of 100 draws")
    axes.set(title=title, xlabel=label, ylabel="γ", xlim=(0, None), ylim=(0, None))


def grid() -> Figure:
    points, crs = sc.Grid(9, 24, "paper"), projection("orthographic", 0, 25)
    figure = Figure(figsize=(4, 4.2), layout="constrained")
    axes: Any = figure.add_subplot(projection=crs)
    axes.set_global()
    axes.gridlines(xlocs=points.lon - 180, ylocs=points.lat, color="0.8")
    x, y = project(crs, *np.meshgrid(points.lon, points.lat))
    axes.plot(x.ravel(), y.ravel(), "o", color=DRAW, markersize=4, transform=axes.transData)
    axes.set_title("The paper's grid, N = 24 and M = 9")
    return figure


def field() -> Figure:
    points = sc.Grid(180, 360)
    values = sc.Simulator(sc.Exponential(scale=0.5243), points).sample(seed=1)
    return plot_map(values, points, projection="mollweide", title="Exponential, c = 0.5243, on 360×180")


def variograms() -> Figure:
    figure = Figure(figsize=(12, 7), layout="constrained")
    panels = figure.subplots(2, 3, sharey=True)
    for (upper, lower), (name, title) in zip(panels.T, SPATIAL.items(), strict=True):
        found = study(name)
        comparison, margin = compare_with_dense(found), found.space.margin
        draw_curves(upper, found.space, title, DISTANCE)
        for (sampler, envelope), colour in zip(comparison.envelopes.items(), (DRAW, PINNED), strict=True):
            lower.fill_between(margin.x, envelope.low, envelope.high, color=colour, alpha=0.35, label=sampler)
        lower.plot(margin.model_x, margin.model_gamma, color="black")
        lower.set(title=f"95% envelopes, p = {comparison.p_value:.2f}", xlabel=DISTANCE, ylabel="γ", xlim=(0, np.pi))
    panels[0, 0].set_ylim(0, 3)
    for axes in panels[:, 0]:
        axes.legend(loc="upper left", frameon=False)
    return figure


def spacetime() -> Figure:
    figure = Figure(figsize=(12, 7), layout="constrained")
    for (space, time, surface), (name, title) in zip(figure.subplots(2, 3), IN_TIME.items(), strict=True):
        found = study(name)
        assert found.time and found.surface is not None
        draw_curves(space, found.space, f"{title}: spatial margin", DISTANCE)
        draw_curves(time, found.time, "Temporal margin", "Time lag u")
        limit, edges = np.nanmax(np.abs(found.surface)), found.bins.edges
        centres = (edges[1:] + edges[:-1]) / 2
        mesh = surface.pcolormesh(centres, found.lags, found.surface, cmap="RdBu_r", vmin=-limit, vmax=limit)
        surface.set(title="Mean less its expectation", xlabel=DISTANCE, ylabel="Time lag u")
        figure.colorbar(mesh)
    figure.axes[0].legend(loc="upper left", frameon=False)
    return figure


def movies() -> Figure:
    figure, points = Figure(figsize=(12, 3.8), layout="constrained"), sc.Grid(180, 360)
    panels = figure.subplots(2, 4, subplot_kw={"projection": "mollweide"})
    for row, (name, title) in zip(panels, IN_TIME.items(), strict=True):
        model: Any = sc.PAPER_MODELS[name]
        frames = sc.SpaceTimeSimulator(model, points, n_times=81, time_step=0.1).sample(seed=1)
        for axes, step in zip(row, (0, 5, 20, 80), strict=True):
            axes.pcolormesh(*map(np.radians, (points.lon, points.lat)), frames[step], cmap="RdBu_r", vmin=-3, vmax=3)
            axes.set(title=f"{title}, t = {step / 10:g}", xticks=[], yticks=[])
    return figure


FIGURES: tuple[Callable[[], Figure], ...] = (grid, field, variograms, spacetime, movies)

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("images")
    folder.mkdir(parents=True, exist_ok=True)
    for make in FIGURES:
        path = folder / f"paper-{make.__name__}.png"
        make().savefig(path, dpi=90)
        print(path)
