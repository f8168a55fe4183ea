"""Fields and marks as the bytes that the browser and the exports take."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import holes, moments_of, time_labels

_MAX_MARKS, _MAX_MOVIE_MARKS = 20_000, 300_000


def pack(header: dict[str, Any], *arrays: np.ndarray) -> bytes:
    """A JSON header and float32 values as one message, so that they can never be out of step."""
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)
    return b"".join([len(text).to_bytes(4, "little"), text, *(np.ascontiguousarray(one, "<f4").data for one in arrays)])


def pack_field(
    values: np.ndarray,
    grid: sc.Grid,
    title: str = "",
    step: float = 1.0,
    label: str = "t = {}",
    name: str = "",
    frame_names: list[str] | None = None,
    opacity: np.ndarray | None = None,
) -> bytes:
    """One field or a movie. ``label`` receives ``step`` times the frame's number, unless frames have names.

    ``name`` is a word or two for the button that chooses this map among several on a small screen. Any
    ``opacity`` follows the frames, as one more.
    """
    header = {
        "n_lat": grid.n_lat,
        "n_lon": grid.n_lon,
        "lon0": grid.lon[0],
        "span": grid.lon_span,
        "holes": holes(grid),
    }
    words = {
        "n_frames": values.size // grid.size,
        "title": title,
        "name": name,
        "frame_step": step,
        "frame_label": label,
        "frame_names": frame_names,
    }
    faded = [] if opacity is None else [opacity]
    return pack(header | words | {"faded": bool(faded)}, values, *faded, grid.lat, grid.lat_edges)


def packed_values(packed: bytes) -> np.ndarray:
    """What was given to :func:`pack`, as one flat array."""
    return np.frombuffer(packed, "<f4", offset=4 + int.from_bytes(packed[:4], "little"))


def pack_marks(lon: np.ndarray, lat: np.ndarray, values: np.ndarray) -> bytes:
    return pack({}, np.column_stack([lon, lat, values])[:: -(-len(lon) // _MAX_MARKS)])


def pack_stations(stations: sc.Stations, times: Sequence[float] | None) -> bytes:
    """With a movie's ``times``, each frame has the marks within half a step of it, from its entry in "starts" on."""
    if times is None:
        return pack_marks(stations.lon, stations.lat, stations.value)
    order, reach = np.argsort(stations.time, kind="stable"), moments_of(stations)[1] / 2
    ends = np.searchsorted(stations.time[order], np.add.outer(times, [-reach, reach]))
    most = min(_MAX_MARKS, _MAX_MOVIE_MARKS // len(times))
    frames = [order[start : stop : 1 + (stop - start) // most] for start, stop in ends]
    rows, starts = np.concatenate(frames), np.cumsum([0, *map(len, frames)]).tolist()
    return pack({"starts": starts}, np.column_stack([stations.lon[rows], stations.lat[rows], stations.value[rows]]))


def marks_at(packed: bytes, frame: int) -> np.ndarray:
    """Rows of longitude, latitude and value."""
    header, values = unpack(packed)
    return values.reshape(-1, 3)[slice(*header["starts"][frame : frame + 2]) if "starts" in header else slice(None)]


def frame_names(run: sc.Run) -> list[str] | None:
    """Of a movie on data: its dates, and how far each is past the last observation."""
    if run.times is None or run.given is None:
        return None
    (moments, step), names = moments_of(run.given), time_labels(np.array(run.times), run.given.calendar)
    ahead = np.zeros(len(names)) if run.statistic == "like" else np.round((np.array(run.times) - moments[-1]) / step)
    return [f"{name}, {steps:.0f} ahead" if steps > 0 else name for name, steps in zip(names, ahead, strict=True)]


def unpack(packed: bytes) -> tuple[dict[str, Any], np.ndarray]:
    return json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")]), packed_values(packed)


def retitled(picture: bytes, title: str) -> bytes:
    header, values = unpack(picture)
    return pack(header | {"title": title}, values)
