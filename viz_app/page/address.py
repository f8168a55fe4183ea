"""The page's link: it starts the page, follows every change, and is the way back for undo and for reconnecting."""

from collections.abc import Mapping
from urllib.parse import urlencode

from viz_app.browser.window import Window
from viz_app.components.alerts import Alerts
from viz_app.serving.jobs import Session
from viz_app.serving.shelf import Shelf
from viz_app.state.links import from_query, memory_query, parse_query, to_query
from viz_app.state.observed import is_linkable
from viz_app.state.settings import Settings

_MAX_PROBLEMS = 6
#: Errors about something that the user did, which the next change makes stale.
_PASSING = ("link", "input", "open", "download")


class Address:
    def __init__(self, query: Mapping[str, str], session: Session, alerts: Alerts) -> None:
        self._alerts, self._shelf = alerts, Shelf(query.get("ticket", ""))
        session.on_close.append(self._shelf.close)
        self.window = Window(self._go_to)
        self.settings, problems = self._read(query)
        self.settings.watch(self.settings.keys, self._follow)
        self._report(problems)

    def _read(self, query: Mapping[str, str]) -> tuple[Settings, list[str]]:
        settings, problems = from_query(query)
        if (data := self._shelf.get(settings.data.upload)) is not None:
            settings.apply(data=data, upload="")
        return settings, problems

    def _report(self, problems: list[str]) -> None:
        if problems:
            listed = "; ".join(problems[:_MAX_PROBLEMS])
            self._alerts.set("link", f"Part of this link was replaced by defaults: {listed}.")

    def _go_to(self, query: str) -> None:
        wanted, problems = self._read(parse_query(query))
        self.settings.apply(**wanted.values())
        self._report(problems)

    def _follow(self) -> None:
        self._alerts.clear(*_PASSING)
        data = self.settings.data.data
        if data is not None and not is_linkable(data):
            self._shelf.put(data)
        resume = filter(None, [urlencode({"ticket": self._shelf.ticket}), memory_query(self.settings)])
        self.window.set(query=to_query(self.settings), resume="&".join(resume))
