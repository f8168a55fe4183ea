"""What all parts of one page share."""

from dataclasses import dataclass

from viz_app.browser.window import Window
from viz_app.serving.jobs import Session
from viz_app.state.settings import Settings

from .alerts import Alerts


@dataclass(frozen=True)
class Context:
    settings: Settings
    session: Session
    alerts: Alerts
    window: Window
