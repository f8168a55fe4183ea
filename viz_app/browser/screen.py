"""The Panel component that shows a tree of elements, and brings their events back."""

import json
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from panel.custom import JSComponent
from panel.io import hold

from .element import Element
from .scripts import joined

#: Past this many bytes, a message is announced, so that the browser does not take its silence for a lost connection.
_LARGE = 500_000
#: How often the browser is told that the server is still there. connection.js counts on it.
_HEARTBEAT_MS = 1200


_STYLES = joined("styles/*.css")


class Screen(JSComponent):
    """``on_ready`` is called when the browser can take changes. Call :meth:`flush` after making any.

    Once every event is answered and ``is_idle``, the browser gives the page the attribute ``data-settled``.
    """

    _esm = joined("dom.js", "map/*.js", "page/*.js")

    def __init__(
        self, root: Element, document: Document, on_ready: Callable[[], None], is_idle: Callable[[], bool]
    ) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._root, self._document, self._on_ready, self._is_idle = root, document, on_ready, is_idle
        self._known: dict[int, Element] | None = None
        #: The browser numbers the user's actions, and makes one step of history for each that changes the link.
        self._action = 0
        self._events = 0
        #: After how many events the page came to rest, as the browser was last told; None while it works.
        self._settled: int | None = None

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """Marked as bundled, the script skips Panel's transpiler. Panel's style sheets, which a session made by a
        second server process would fetch from the internet, give way to ours."""
        return super()._get_properties(doc) | {"bundle": "spherefields", "stylesheets": [_STYLES]}

    def _handle_msg(self, data: Any) -> None:
        with hold(self._document):
            if data == "ready":
                self._known = {}
                self._document.add_periodic_callback(lambda: self._send_msg({}), _HEARTBEAT_MS)
                self._on_ready()
            else:
                self._events += 1
                if (element := (self._known or {}).get(data["id"])) and element.on_event:
                    self._action = int(data["action"])
                    element.on_event(data.get("detail"))
            self.flush()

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
            self._send(tree | {"action": self._action, "settled": settled})

    def _send(self, message: dict[str, object]) -> None:
        """As JSON, with any bytes beside it in binary."""
        buffers: list[bytes] = []

        def stow(content: bytes) -> dict[str, int]:
            buffers.append(content)
            return {"buffer": len(buffers) - 1}

        text = json.dumps(message, default=stow, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
        if (size := sum(map(len, buffers))) > _LARGE:
            self._send_msg({"coming": size})
        self._send_msg({"json": text.encode(errors="replace"), "buffers": buffers})
