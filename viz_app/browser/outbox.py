"""Messages to the browser, in numbered parts. ``inbox.js`` puts them together again.

A proxy closes a socket that carries too large a message; Jupyter's does at 10 MiB. And a server that answers on
several threads may send two messages in the wrong order.
"""

import collections
import itertools
import json
from collections.abc import Callable, Iterator
from typing import Any

PART_BYTES = 4 * 10**6
#: A larger message is announced first, so that the browser does not take the silence for a lost connection.
_ANNOUNCED_BYTES = 500_000
#: ``pieces`` lists [buffer, offset, bytes], and ``coming`` is the size of the part that follows, or 0 at the end.
Part = dict[str, Any]


def _buffers(message: object) -> list[bytes]:
    """Any bytes in the message, and last the message itself as JSON, which refers to those by their place."""
    buffers: list[bytes] = []

    def stow(content: bytes) -> dict[str, int]:
        buffers.append(content)
        return {"buffer": len(buffers) - 1}

    text = json.dumps(message, default=stow, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
    return [*buffers, text.encode(errors="replace")]


def _parts(buffers: list[bytes]) -> Iterator[Part]:
    sizes = [len(buffer) for buffer in buffers]
    total, starts = sum(sizes), list(itertools.accumulate(sizes, initial=0))
    if total > _ANNOUNCED_BYTES:
        yield {"sizes": sizes, "pieces": [], "coming": min(total, PART_BYTES)}
    for first in range(0, total, PART_BYTES):
        end, pieces = min(first + PART_BYTES, total), []
        for index, (buffer, start) in enumerate(zip(buffers, starts, strict=False)):
            offset = max(first - start, 0)
            if start < end and offset < len(buffer):
                pieces.append([index, offset, buffer[offset : end - start]])
        yield {"sizes": sizes, "pieces": pieces, "coming": min(total - end, PART_BYTES)}


class Outbox:
    """After a part that is not its message's last, nothing more is sent until the browser asks for it."""

    def __init__(self, send: Callable[[Part], None]) -> None:
        self._send, self._numbers = send, itertools.count()
        self._waiting: collections.deque[Iterator[Part]] = collections.deque()

    def put(self, message: object) -> None:
        self._waiting.append(_parts(_buffers(message)))
        if len(self._waiting) == 1:
            self.proceed()

    def proceed(self) -> None:
        while self._waiting:
            part = next(self._waiting[0])
            self._send(part | {"number": next(self._numbers)})
            if part["coming"]:
                return
            self._waiting.popleft()
