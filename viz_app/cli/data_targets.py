"""Where and when ``spherefields krige`` maps."""

from argparse import Namespace

import numpy as np

import simcore as sc
from simcore._for_app import Array, Data, checks, counted, even_times, moments_of

from .common import refuse

_MOST_AHEAD = 100_000


def map_grid(options: Namespace, data: Data) -> sc.Grid:
    from viz_app.maps.framing import is_regional
    from viz_app.state.observed import region_of

    if isinstance(data, sc.GriddedField):
        refuse(options, ("n_lat", "n_lon", "area"), "data on a grid, whose own gaps are filled")
        return data.grid
    sizes = {name: getattr(options, name) for name in ("n_lat", "n_lon") if getattr(options, name) is not None}
    if options.area == "region" or (options.area is None and is_regional(data)):
        usual = region_of(data)
        return data.region(sizes.get("n_lat", usual.n_lat), sizes.get("n_lon", usual.n_lon))
    rings = 180 if data.time is None else 45
    return sc.Grid(sizes.get("n_lat", rings), sizes.get("n_lon", 2 * rings))


def requested_times(options: Namespace, data: Data) -> Array | None:
    from viz_app.state.settings import movie_times

    if data.time is None:
        refuse(options, ("last", "ahead", "at", "n_times"), "data that are read without --time")
        return None
    refuse(options, ("fade",), "--time")
    if options.at:
        refuse(options, ("last", "ahead", "n_times"), "--at")
        return np.array(
            [counted("--at", text if data.calendar else _number(text), data.calendar)[0] for text in options.at]
        )
    if options.show == "like":
        refuse(options, ("last", "ahead"), "--show like")
        return even_times(data, options.n_times)
    refuse(options, ("n_times",), f"--show {options.show}")
    past = len(moments_of(data)[0]) if options.last is None else checks.integer("--last", options.last, 0)
    return movie_times(data, past, checks.integer("--ahead", options.ahead or 0, int(not past), _MOST_AHEAD))


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
