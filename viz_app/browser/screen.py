"""The Panel component that shows a tree of elements, and brings their events back."""

from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from panel.io import hold

import simcore as sc
from simcore._for_app import checks
from viz_app.internals import LeanComponent

from .element import Element
from .outbox import Outbox
from .scripts import joined

#: How often the browser is told that the server is still there. connection.js counts on it.
_HEARTBEAT_MS = 1200
_STYLES = joined("styles/*.css")


class Screen(LeanComponent):
    """``on_ready`` is called when the browser can take changes. Call :meth:`flush` after making any.

    ``on_refusal`` hears of an event that an element could not take. Once every event is answered and ``is_idle``, the
    browser gives the page the attribute ``data-settled``.
    """

    _esm = joined("dom.js", "inbox.js", "map/*.js", "page/*.js")

    def __init__(
        self,
        root: Element,
        document: Document,
        on_ready: Callable[[], None],
        on_refusal: Callable[[sc.InputError], None],
        is_idle: Callable[[], bool],
    ) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, stylesheets=[_STYLES])
        self._root, self._document = root, document
        self._on_ready, self._on_refusal, self._is_idle = on_ready, on_refusal, is_idle
        self._outbox = Outbox(self._send_msg)
        self._known: dict[int, Element] | None = None
        #: The browser numbers the user's actions, and makes one step of history for each that changes the link.
        self._action = 0
        self._events = 0
        #: After how many events the page came to rest, as the browser was last told; None while it works.
        self._settled: int | None = None

    def _handle_msg(self, data: Any) -> None:
        with hold(self._document):
            try:
                if data == "more":
                    self._outbox.proceed()
                elif data == "ready":
                    self._start()
                else:
                    self._take_event(data)
            except sc.InputError as error:
                self._on_refusal(error)
            finally:
                self.flush()

    def _start(self) -> None:
        if self._known is None:
            self._document.add_periodic_callback(lambda: self._send_msg({}), _HEARTBEAT_MS)
        self._known, self._outbox = {}, Outbox(self._send_msg)
        self._on_ready()

    def _take_event(self, event: Any) -> None:
        self._events += 1
        checks.instance("event", event, dict, "a mapping")
        key, action = (checks.integer(name, event.get(name), 0) for name in ("id", "action"))
        if (element := (self._known or {}).get(key)) and element.on_event:
            self._action = action
            element.on_event(event.get("detail"))

    def flush(self) -> None:
        if self._known is None:
            return
        live = {element.id: element for element in self._root.walk()}
        patches = {key: element.take_patch(whole=key not in self._known) for key, element in live.items()}
        gone, self._known = [key for key in self._known if key not in live], live
        seats = {element.id: element.guest for element in live.values() if element.guest is not None}
        for guest in seats.values():
            if guest.document is None:  # as a root, it is laid out on its own and never disturbs the page
                self._document.add_root(guest)
        changed = [{"id": key, **patch} for key, patch in patches.items() if patch]
        settled = self._events if self._is_idle() else None
        if changed or settled != self._settled:
            self._settled = settled
            seated = {key: guest.id for key, guest in seats.items()}
            tree = {"nodes": changed, "gone": gone, "root": self._root.id, "seats": seated}
            self._outbox.put(tree | {"action": self._action, "settled": settled})
