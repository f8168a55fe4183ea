"""What the tabs share: their surroundings, working only while open, and a map tied to the settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import panel as pn

import simcore as sc
from viz_app.browser.map_canvas import MapCanvas
from viz_app.browser.window import Window
from viz_app.components import widgets as w
from viz_app.display.variograms import Margin
from viz_app.maps.colours import Scale
from viz_app.maps.projections import projection_table
from viz_app.serving.jobs import Runner, Session
from viz_app.state.settings import VIEW, Settings


@dataclass(frozen=True)
class Context:
    settings: Settings
    session: Session
    alerts: w.Alerts
    window: Window


@dataclass(frozen=True)
class Shown:
    """What is on a tab's screen, for the exports."""

    run: sc.Run
    embedding: sc.Embedding
    scale: Scale
    margins: dict[str, list[Margin]] = field(default_factory=dict)


class Tab(pn.viewable.Viewer):
    """Subclasses set ``key`` and build ``layout``."""

    key = ""
    layout: Any

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context, self.settings, self.alerts, self.status = context, context.settings, context.alerts, w.Status()
        self._runners: dict[str, Runner] = {}

    def __panel__(self) -> Any:
        return self.layout

    def shown(self) -> Shown | None:
        return None

    def runner(
        self, name: str, on_progress: Callable[[float | None], None] = lambda done: None, grace: float = 0.0
    ) -> Runner:
        source = f"{self.key} {name}"
        runner = self._runners[source] = Runner(self.context.session, self.alerts.reporter(source), on_progress, grace)
        return runner

    def leave(self) -> None:
        for source, runner in self._runners.items():
            runner.cancel()
            self.alerts.set(source, None)

    def while_open(self, names: tuple[str, ...], action: Callable[[], None]) -> None:
        """Call ``action`` when the tab opens, and whenever one of the settings changes while it is open."""
        self.settings.watch((*names, "tab"), lambda: action() if self.settings.page.tab == self.key else None)

    def linked_map(self, on_pick: Callable[[float, float, int | None], None]) -> MapCanvas:
        settings = self.settings
        canvas = MapCanvas(settings.map.projection, on_pick)

        def to_map() -> None:
            canvas.param.update(
                geometry=projection_table(settings.map.projection),
                view={"lon": settings.map.centre_lon, "lat": settings.map.centre_lat, "zoom": settings.map.zoom},
                coastlines=settings.map.coastlines,
                graticule=settings.map.graticule,
            )

        def from_map(event: Any) -> None:
            settings.apply(centre_lon=event.new["lon"], centre_lat=event.new["lat"], zoom=event.new["zoom"])

        self.while_open(VIEW, to_map)
        canvas.param.watch(from_map, "view")
        return canvas
