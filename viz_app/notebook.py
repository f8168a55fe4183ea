"""A map, or the whole dashboard, in a notebook in one line."""

import asyncio
import html
import threading
from concurrent.futures import Future
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import checks, on_global_grid
from viz_app.display.matplotlib_lock import MATPLOTLIB
from viz_app.export.figures import MapFigure, Picture
from viz_app.maps.colours import Scale
from viz_app.state.choices import DIVERGING, PROJECTIONS, View


def plot_map(
    field: Any,
    grid: sc.Grid | None = None,
    *,
    projection: str = "robinson",
    lon: float = 0.0,
    lat: float = 20.0,
    colours: str = "vik",
    title: str = "",
) -> Picture:
    """A Matplotlib figure of one field: an array on ``grid``, or an xarray map with lat and lon."""
    if grid is None and set(getattr(field, "dims", ())) == {"lat", "lon"}:
        ordered = field.sortby(["lat", "lon"]).transpose("lat", "lon")
        found = on_global_grid(ordered.values, ordered.lat.values, ordered.lon.values)
        field, grid = found[:2] if found else (ordered.values, sc.Grid.from_axes(ordered.lat, ordered.lon))
    if grid is None:
        raise sc.InputError("plot_map needs a grid, or one xarray map with dimensions lat and lon")
    values = sc.GriddedField(field, grid).values
    checks.choice("colours", colours, DIVERGING)
    view = View(
        checks.choice("projection", projection, PROJECTIONS),
        checks.real("lon", lon),
        checks.real("lat", lat, sc.Interval(-90, 90, "[]")),
    )
    with MATPLOTLIB:
        drawing = MapFigure(
            grid, Scale.of_field(float(np.nanstd(values)) or 1.0, float(np.nanmean(values)), colours), view
        )
        drawing.show(values, title)
    return drawing.figure


class Dashboard:
    """The dashboard, served on loopback from a background thread. A notebook shows it in a frame."""

    def __init__(self, port: int, height: int) -> None:
        from panel.io.server import Server

        from viz_app.page.page import serve_pages

        self._height = checks.integer("height", height, 100)
        started: Future[Server] = Future()

        def serve() -> None:
            asyncio.set_event_loop(asyncio.new_event_loop())
            try:
                server = serve_pages(port)
            except Exception as error:
                started.set_exception(error)
            else:
                started.set_result(server)
                server.io_loop.start()

        self._thread = threading.Thread(target=serve, daemon=True)
        self._thread.start()
        self._server = started.result()
        self.url = f"http://localhost:{self._server.port}/"

    def stop(self) -> None:
        def stop() -> None:
            self._server.unlisten()
            self._server.io_loop.stop()

        self._server.io_loop.add_callback(stop)
        self._thread.join()

    def _repr_html_(self) -> str:
        style = f"width:100%;height:{self._height}px;border:0"
        return f'<iframe title="spherefields" src="{html.escape(self.url)}" style="{style}"></iframe>'


def dashboard(*, port: int = 0, height: int = 768) -> Dashboard:
    """Start the dashboard on ``port``, by default a free one. The result has ``url`` and ``stop()``."""
    return Dashboard(port, height)
