"""Models and their accuracy in a few words, for titles and status lines."""

import math

import simcore as sc
from simcore._for_app import Combination, practical_range
from viz_app.state.choices import RESULTS, RESULTS_IN_TIME
from viz_app.state.families import can_hold_range, label_of, parts_of
from viz_app.state.groups import MovieSimulation


def model_title(model: sc.Model) -> str:
    """Such as "Negative binomial, Cauchy time"."""
    if isinstance(model, Combination):
        return f" {model.operation} ".join(map(model_title, (model.left, model.right)))
    parts = parts_of(model)
    title = model.title or type(model).__name__
    if "spatial" in parts:
        title += f" {parts['spatial'].title}"
    if "temporal" in parts:
        title += f", {parts['temporal'].title} time"
    if any(getattr(part, "distance", "") == "chordal" for part in parts.values()):
        title += ", chordal"
    return title


def describe(model: sc.Model, by_range: bool = False) -> str:
    """A model in a few words, such as "Matérn: c = 0.708, ν = 0.25". ``by_range`` gives that in place of the scale."""
    numbers = {
        (role, name): f"{symbol(label_of(f'{role}.{name}', spec))} = {getattr(part, name):.4g}"
        for role, part in parts_of(model).items()
        for name, spec in part.parameters().items()
        if (name, getattr(part, name)) not in (("variance", 1), ("nugget", 0))
    }
    if by_range and can_hold_range(model) and (distance := practical_range(model)):
        numbers["", "scale"] = f"range {math.degrees(distance):.3g}°"
    return f"{model_title(model)}: {', '.join(numbers.values())}" if numbers else model_title(model)


def result_title(run: sc.Run) -> str:
    """Of a run on data."""
    return (RESULTS_IN_TIME if run.has_time else RESULTS)[run.statistic]


def symbol(label: str) -> str:
    last = label.split()[-1]
    return last if len(last) <= 2 else label.lower()


def status_line(run: sc.Run, embedding: sc.Embedding, seconds: float) -> str:
    """Points, time taken, and exact or not, with the way to mend it. Markup."""
    taken = f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
    line = f"{math.prod(run.shape):,} points · {taken} · "
    is_wrapped = run.has_time and run.given is None
    if is_wrapped and not (isinstance(run.model, sc.Separable) and run.kappa == "auto"):
        line += f"κ = {embedding.kappa}, blended · " if embedding.blended else f"κ = {embedding.kappa} · "
    if embedding.blocks == "banded":
        line += "banded, so M and N redraw the picture · "
    if embedding.exact:
        return f"{line}<b>exact</b>"
    return f"{line}<mark>{embedding}. {remedy(run)}.</mark>" if is_wrapped else f"{line}<mark>{embedding}.</mark>"


def about(run: sc.Run, embedding: sc.Embedding) -> str:
    """What a first visitor is looking at."""
    if run.has_time:
        return "A random movie: places close in space and time are alike."
    exact = "exactly " if embedding.exact else ""
    return (
        f"A random field in which nearby places are alike, drawn {exact}from the model. "
        "One draw's dots stray, as a sphere holds few large features."
    )


def remedy(run: sc.Run) -> str:
    """What to do about an embedding that is not exact."""
    if run.kappa == "auto":
        return "Shorten the time scale, lengthen Δt, or lower M"
    slider_end = MovieSimulation.param.kappa.softbounds[1]  # type: ignore[index]
    return "Raise κ, or set Padding to Auto" if run.kappa < slider_end else "Set Padding to Auto"
