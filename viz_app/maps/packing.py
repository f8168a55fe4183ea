"""Fields and marks as the bytes that the browser and the exports take."""

import json
from typing import Any

import numpy as np

import simcore as sc
from simcore._for_app import holes

_MAX_MARKS = 20_000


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


def unpack(packed: bytes) -> tuple[dict[str, Any], np.ndarray]:
    return json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")]), packed_values(packed)


def retitled(picture: bytes, title: str) -> bytes:
    header, values = unpack(picture)
    return pack(header | {"title": title}, values)
