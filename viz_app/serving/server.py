"""Starting the dashboard's server."""

from collections.abc import Sequence
from typing import Any


def start_server(port: int, address: str = "127.0.0.1", origins: Sequence[str] = ()) -> Any:
    """A listening server with the page at /. The caller runs its ``io_loop``."""
    import socket

    from panel.io.server import get_server

    import simcore as sc
    from viz_app.page.page import Page, warm_up

    sc.memory_budget()  # a malformed budget should stop the server, not each page
    warm_up()
    if port == 0:  # the allowed origins need the number
        with socket.create_server((address, 0)) as probe:
            port = probe.getsockname()[1]
    allowed = [f"{host}:{port}" for host in ("localhost", "127.0.0.1", address) if ":" not in host]
    server = get_server(
        {"/": lambda: Page.for_request()},
        port=port,
        address=address,
        websocket_origin=[*allowed, *origins],
        title="spherefields",
        location=False,
        check_unused_sessions_milliseconds=5000,
    )
    server.start()
    return server
