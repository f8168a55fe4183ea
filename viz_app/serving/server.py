"""Starting the dashboard's server."""

import socket
from collections.abc import Callable, Sequence

from panel.io.server import Server, get_server
from panel.viewable import Viewable

import simcore as sc

from .delivery import compressible


def start_server(
    make_page: Callable[[], Viewable],
    port: int,
    address: str = "127.0.0.1",
    origins: Sequence[str] = (),
    prefix: str = "",
) -> Server:
    """A listening server, whose ``io_loop`` the caller runs. The page is at ``prefix``/, with {port} filled in."""
    sc.memory_budget()  # a malformed budget should stop the server, not each page
    if port == 0:  # the allowed origins need the number
        with socket.create_server((address, 0)) as probe:
            port = probe.getsockname()[1]
    allowed = [f"{host}:{port}" for host in ("localhost", "127.0.0.1", address) if ":" not in host]
    server = get_server(
        {"/": make_page},
        port=port,
        address=address,
        websocket_origin=["*"] if "*" in origins else [*allowed, *origins],
        prefix=prefix.replace("{port}", str(port)),
        title="spherefields",
        location=False,
        check_unused_sessions_milliseconds=5000,
    )
    compressible()  # so that the first visitor need not wait for it
    server.start()
    return server
