"""A model's formula as inline SVG. Matplotlib typesets it, so the page needs no font and no network."""

import functools
import html

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

import simcore as sc
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.state.families import parts_of

from .captions import symbol

_COMMANDS = {Path.MOVETO: "m", Path.LINETO: "l", Path.CURVE3: "q", Path.CURVE4: "c"}


@functools.cache
def _typeset(tex: str) -> str:
    with MATPLOTLIB:
        path = TextPath((0, 0), f"${tex}$", size=190, prop=FontProperties(math_fontfamily="stix"))
    steps, pen = [], np.zeros(2)
    for points, code in path.iter_segments(simplify=False):
        if code in _COMMANDS:  # each from where the last one ended, which takes fewer digits
            ends = points.reshape(-1, 2).round()
            steps.append(_COMMANDS[code] + " ".join(f"{number:.0f}" for number in (ends - pen).ravel()))
            pen = ends[-1]
    box = path.get_extents().padded(5)
    return (
        f'<svg role="img" aria-label="{html.escape(tex)}" style="width: {box.width / 140:.2f}em" '
        f'viewBox="{box.x0:.0f} {-box.y1:.0f} {box.width:.0f} {box.height:.0f}">'
        f'<path transform="scale(1,-1)" d="{"".join(steps).replace(" -", "-")}"/></svg>'
    )


def model_card(model: sc.Model, variogram: bool = False) -> str:
    """The formulas of a model and its parts, how the ``variogram`` follows, and each parameter's valid range."""
    parts = parts_of(model).values()
    formulas, ranges = [], []
    for part in parts:
        lag = {"great-circle": r",\quad h = \theta/c", "chordal": r",\quad h = 2\sin(\theta/2)/c"}
        formulas.append(_typeset(part.formula + lag.get(getattr(part, "distance", ""), "")))
        shapes = [spec for name, spec in part.parameters().items() if name not in ("variance", "nugget")]
        ranges += [f"{symbol(spec.label)} ∈ {spec.valid}".replace(" ", "&nbsp;") for spec in shapes]
    if variogram and isinstance(model, sc.IsotropicModel | sc.SpaceTimeModel):
        smooth = r"\sigma^2 - C" if model.formula.startswith("C") else r"\sigma^2\,(1 - r)"
        formulas.append(_typeset(rf"\gamma = {smooth} + \mathrm{{nugget}}"))
    valid = f'<p class="muted">Valid for {", ".join(ranges)}</p>' if ranges else ""
    return f'<div class="formulas" title="{html.escape(model.citation)}">{"".join(formulas)}{valid}</div>'
