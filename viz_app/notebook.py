"""A map, or the whole dashboard, in a notebook in one line."""

import asyncio
import dataclasses
import html
import importlib.util
import os
import secrets
import threading
from concurrent.futures import Future
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import Domain, Frames, check_domain, checks, goes_around, is_array, on_a_raster
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import MapFigure, Picture
from viz_app.maps.colours import Scale
from viz_app.maps.framing import region_view
from viz_app.state.choices import DIVERGING, PROJECTIONS, View


def _as_shown(field: Any, grid: Domain | None) -> tuple[np.ndarray, sc.Grid]:
    if isinstance(grid, sc.Grid):
        return field, grid
    if grid is not None:
        values = checks.real_array("field", field)
        if values.shape != check_domain(grid).shape:
            raise sc.InputError(f"field has shape {values.shape}: on this grid it must be {grid.shape}")
        return on_a_raster(values, grid)
    if not is_array(field) or len((frames := Frames.of(field)).values) > 1:
        raise sc.InputError("plot_map needs a grid, or one xarray map with latitudes and longitudes")
    raster = frames.raster()
    return raster.of(frames.loaded())[0], raster.grid


def plot_map(
    field: Any,
    grid: Domain | None = None,
    *,
    projection: str = "robinson",
    lon: float = 0.0,
    lat: float = 20.0,
    colours: str = "vik",
    title: str = "",
) -> Picture:
    """A Matplotlib figure of one ``field``: an array on ``grid``, or an xarray map with its positions.

    ``projection`` is "robinson", "mollweide", "equal-earth", "orthographic", "plate-carree", "north-polar" or
    "south-polar". A region is framed, unless the map is centred elsewhere with ``lon`` and ``lat``, in degrees.
    ``colours`` names one of the page's diverging colour maps, and ``title`` stands above the map.
    """
    field, grid = _as_shown(field, grid)
    values = sc.GriddedField(field, grid).values
    checks.choice("colours", colours, DIVERGING)
    view = View(
        checks.choice("projection", projection, PROJECTIONS),
        checks.real("lon", lon),
        checks.real("lat", lat, sc.Interval(-90, 90, "[]")),
    )
    if not goes_around(grid) and view == View(projection):
        view = dataclasses.replace(region_view(grid), projection=projection)
    with MATPLOTLIB:
        drawing = MapFigure(
            grid, Scale.of_field(float(np.nanstd(values)) or 1.0, float(np.nanmean(values)), colours), view
        )
        drawing.show(values, title)
    return drawing.figure


def _proxy_base() -> str | None:
    """The base URL of the Jupyter server that runs this kernel, if pages can be reached through it."""
    if hub := os.environ.get("JUPYTERHUB_SERVICE_PREFIX"):
        return hub
    if not (parent := os.environ.get("JPY_PARENT_PID")) or not importlib.util.find_spec("jupyter_server_proxy"):
        return None
    servers = importlib.import_module("jupyter_server.serverapp").list_running_servers()
    return next((server["base_url"] for server in servers if str(server["pid"]) == parent), None)


class Dashboard:
    """The dashboard, served on loopback from a background thread. A notebook shows it in a frame."""

    def __init__(self, port: int, height: int, base: str | None = None) -> None:
        from panel.io.server import Server

        from viz_app.page.page import serve_pages

        self._height = checks.integer("height", height, 100)
        # Behind a proxy the browser's host is not known, so any origin is let in. A secret in the path stands guard
        # instead, against other sites and against the computer's other users.
        prefix = "" if base is None else f"{base.rstrip('/')}/proxy/absolute/{{port}}/{secrets.token_urlsafe(16)}"
        started: Future[Server] = Future()

        def serve() -> None:
            asyncio.set_event_loop(asyncio.new_event_loop())
            try:
                server = serve_pages(port, origins=["*"] if prefix else [], prefix=prefix)
            except Exception as error:
                started.set_exception(error)
            else:
                started.set_result(server)
                server.io_loop.start()

        self._thread = threading.Thread(target=serve, daemon=True)
        self._thread.start()
        self._server = started.result()
        path = f"{prefix.replace('{port}', str(self._server.port))}/"
        self.url = f"http://localhost:{self._server.port}{path}"
        self._source = path if prefix else self.url

    def stop(self) -> None:
        def stop() -> None:
            self._server.unlisten()
            self._server.io_loop.stop()

        self._server.io_loop.add_callback(stop)
        self._thread.join()

    def _repr_html_(self) -> str:
        style = f"width:100%;height:{self._height}px;border:0"
        return f'<iframe title="spherefields" src="{html.escape(self._source)}" style="{style}"></iframe>'


def dashboard(*, port: int = 0, height: int = 768, proxy: str | bool = True) -> Dashboard:
    """Start the dashboard on ``port``, by default a free one. The result has ``url`` and ``stop()``.

    A notebook shows it ``height`` pixels high. On JupyterHub, or where jupyter-server-proxy is installed, it comes
    through the Jupyter server. ``proxy`` may instead give that server's base URL, such as "/user/name/", or be False.
    """
    if not isinstance(proxy, bool) and not (isinstance(proxy, str) and proxy.startswith("/")):
        raise checks.refusal("proxy", proxy, "True, False, or a base URL that starts with /")
    return Dashboard(port, height, _proxy_base() if proxy is True else proxy or None)
