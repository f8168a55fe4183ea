import logging
from unittest import mock

import pytest
from bokeh.server.connection import ServerConnection
from tornado.websocket import WebSocketClosedError

from viz_app.serving.closed_pages import hush_closed_pages


def use_a_detached_connection():
    connection = ServerConnection(*[mock.Mock()] * 4)
    connection.detach_session()
    return connection.session


def write_to_a_closed_socket():
    raise WebSocketClosedError


def fail_elsewhere():
    raise AssertionError


@pytest.mark.parametrize(
    ("action", "logged"), [(use_a_detached_connection, 0), (write_to_a_closed_socket, 0), (fail_elsewhere, 1)]
)
def test_only_what_a_closed_page_causes_is_left_out_of_the_log(caplog, action, logged):
    hush_closed_pages()
    with pytest.raises((AssertionError, WebSocketClosedError)) as caught:
        action()
    logging.getLogger("tornado.application").error("failed", exc_info=caught.value)
    assert len(caplog.records) == logged
