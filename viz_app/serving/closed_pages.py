"""Keeping the log clear of what a page leaves behind when it closes in the middle of a message.

Panel leaves the failed write for asyncio to report. Bokeh goes on to use the connection that it has just detached, and
fails an assertion of its own. Neither touches any other page, and both would fill a teacher's terminal with tracebacks.
"""

import logging
import traceback

from tornado.websocket import WebSocketClosedError

_LOGGERS = ("asyncio", "bokeh.server.protocol_handler", "tornado.application")
#: The module and the function that assert that a connection still has its session.
_DETACHED = "bokeh.server.connection", "session"


def _is_worth_logging(record: logging.LogRecord) -> bool:
    kind, _, trace = record.exc_info or (None, None, None)
    if kind is AssertionError and trace:
        *_, (raiser, _) = traceback.walk_tb(trace)
        return (raiser.f_globals.get("__name__"), raiser.f_code.co_name) != _DETACHED
    return kind is not WebSocketClosedError


def hush_closed_pages() -> None:
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_is_worth_logging)
