"""One HTML file that shows a scene with the page's own map, and needs neither Python nor a network."""

import base64
import html
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import simcore as sc
from simcore._for_app import Outcome, Progress, span
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.display.variograms import Margin, margins
from viz_app.export.figures import variogram_figure
from viz_app.export.scene import Scene, scene_of
from viz_app.export.sweep import sweepable, swept
from viz_app.maps.colours import Scale
from viz_app.state.choices import Bins, View

from .map_canvas import SLOTS, MapCanvas
from .scripts import joined

Draw = Callable[[sc.Run, Progress], Outcome]
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}"><link rel="icon" href="data:,">
<title>{title}</title><style>{styles}</style></head>
<body><div class="page saved" role="main"><h1 id="title"></h1>{slider}
<div class="both"><div id="map"></div>
<div class="chart"><img id="variogram" alt="The variogram, and the model's"></div></div>
<p class="muted">Drag the map to turn it, and scroll or pinch to zoom. Made with spherefields {version}.
Coastlines: Natural Earth. Colours: Fabio Crameri.</p></div>
<script type="application/json" id="saved">{saved}</script><script type="module">{scripts}</script></body></html>
"""
_SLIDER = (
    '<label>{label} <input id="sweep" type="range" max="{last}" value="{start}"><output id="value"></output></label>'
)


@dataclass(frozen=True, eq=False)
class Step:
    """One position of the slider. The first one's scene gives the view and the colours for all."""

    scene: Scene
    margins: Mapping[str, list[Margin]]
    value: float = 0.0


def _variogram(margins: Mapping[str, list[Margin]], units: str, top: float | None) -> str:
    if not margins:
        return ""
    stream = io.BytesIO()
    with MATPLOTLIB:
        variogram_figure(margins, units, "Variogram", narrow=True, top=top).savefig(stream, format="svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(stream.getvalue()).decode()}"


def save_page(path: Path, steps: Sequence[Step], units: str, sweep: str = "", start: int = 0) -> None:
    """With the label of a ``sweep``, the ``steps`` lie behind a slider, which stands at ``start``."""
    scene = steps[0].scene
    canvas = MapCanvas(scene.view, frame=scene.frame)
    canvas.add_detail()
    scales = [panel.scale.for_browser() for panel in scene.panels]
    canvas.set(scales=scales, marks=scene.marks, contours=scene.contours, point=scene.point)
    curves = [margin.model_gamma for step in steps for some in step.margins.values() for margin in some]
    top = 1.5 * max(curve.max() for curve in curves) if sweep and curves else None
    shown = [
        {
            "pictures": {slot: panel.picture for slot, panel in zip(SLOTS, step.scene.panels, strict=False)},
            "title": step.scene.panels[0].title,
            "value": f"{step.value:g}",
            "variogram": _variogram(step.margins, units, top),
        }
        for step in steps
    ]
    saved = json.dumps(
        {"map": canvas.props, "steps": shown, "start": start},
        default=lambda content: {"base64": base64.b64encode(content).decode()},
    )
    page = _PAGE.format(
        policy=_POLICY,
        title=html.escape(steps[start].scene.panels[0].title),
        styles=joined("styles/base.css", "styles/controls.css", "styles/map.css", "standalone_page/*.css"),
        slider=_SLIDER.format(label=html.escape(sweep), last=len(steps) - 1, start=start) if sweep else "",
        version=sc.__version__,
        saved=saved.replace("<", "\\u003c"),  # so that no text can end the element
        scripts=joined("dom.js", "map/*.js", "standalone_page/*.js"),
    )
    path.write_text(page, "utf-8", errors="replace")


def save_sweep(
    path: Path, run: sc.Run, name: str, scale: Scale, view: View, bins: Bins, units: str, draw: Draw, progress: Progress
) -> None:
    """``run`` with the parameter ``name`` behind a slider."""
    runs, steps = swept(run, name), []
    for index, (value, one) in enumerate(runs.items()):
        drawn = draw(one, span(progress, index / len(runs), (index + 1) / len(runs)))
        scene = scene_of(one, drawn.values, drawn.embedding, scale, view)
        steps.append(Step(scene, {"This draw": margins(one, drawn.values, bins)}, value))
    save_page(path, steps, units, sweepable(run.model)[name], [one.model for one in runs.values()].index(run.model))
