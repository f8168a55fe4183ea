"""Keeping the log clear of what a page leaves behind when it closes in the middle of a message.

Panel leaves the failed write for asyncio to report. Bokeh goes on to use the connection that it has just detached, and
fails an assertion of its own. Neither touches any other page, and both would fill a teacher's terminal with tracebacks.
"""

import logging

from tornado.websocket import WebSocketClosedError

from viz_app.internals import is_about_detached_connection

_LOGGERS = ("asyncio", "bokeh.server.protocol_handler", "tornado.application")


def _is_worth_logging(record: logging.LogRecord) -> bool:
    kind = record.exc_info[0] if record.exc_info else None
    return kind is not WebSocketClosedError and not is_about_detached_connection(record)


def hush_closed_pages() -> None:
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_is_worth_logging)
