"""What the tabs share: working only while open."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import simcore as sc
from viz_app.browser.element import Element, box
from viz_app.components.activity import Activity
from viz_app.components.context import Context
from viz_app.display.variograms import Margin
from viz_app.export.scene import Scene


@dataclass(frozen=True)
class Shown:
    """What is on a tab's screen, for the exports."""

    scene: Scene
    #: The run of the first map, and its embedding; None if the map shows only the data.
    simulated: tuple[sc.Run, sc.Embedding] | None
    margins: dict[str, list[Margin]] = field(default_factory=dict)


class Tab:
    """Subclasses set ``key``, and fill ``element`` with a card of class "stage" and perhaps one of class "side"."""

    key: ClassVar[str]

    def __init__(self, context: Context) -> None:
        self.context, self.settings = context, context.settings
        self.element: Element = box("tab", key=self.key)
        self._activities: list[Activity] = []

    def shown(self) -> Shown | None:
        return None

    def activity(self, name: str, **options: Any) -> Activity:
        """Work that stops, and takes its errors along, when the tab is left."""
        self._activities.append(Activity(self.context, f"{self.key} {name}", **options))
        return self._activities[-1]

    def leave(self) -> None:
        for activity in self._activities:
            activity.stop()

    def while_open(self, keys: Iterable[str], action: Callable[[], None]) -> None:
        """Call ``action`` when the tab opens, and whenever one of the settings changes while it is open."""
        self.settings.watch((*keys, "tab"), lambda: action() if self.settings.page.tab == self.key else None)
