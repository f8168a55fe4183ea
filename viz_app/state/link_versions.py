"""Older links, rewritten to mean the same in the current version."""

import contextlib
from collections.abc import Mapping

import simcore as sc

from .limits import MOST_FULL_LATITUDES

LINK_VERSION = 3
#: In version 1, Your data shared these with the other tabs.
_ONCE_SHARED = (
    "model", "mean", "n_lat", "n_lon", "layout", "lon_start", "seed",
    "projection", "centre_lon", "centre_lat", "zoom", "coastlines", "graticule", "colours",
)  # fmt: skip
#: What an address may hold that says nothing of the picture.
_NO_SETTINGS = {"reloads", "ticket", "lesson"}


def _from_version_1(query: Mapping[str, str]) -> dict[str, str]:
    shared = {key: text for key, text in query.items() if key in _ONCE_SHARED or key.startswith("p.")}
    if query.get("model", "").lower().replace("_", "-") in sc.families(sc.SpaceTimeModel):
        shared = {key: text for key, text in shared.items() if key != "model" and not key.startswith("p.")}
    # A link to another tab says nothing of Your data, unless it holds observations.
    uses_data = query.get("tab") == "data" or "data" in query
    added = {f"data.{key}": text for key, text in shared.items()} if uses_data else {}
    # Colours always spanned three standard deviations, which is the default only while σ² is 1.
    if any(query.get(key, "1") != "1" for key in ("p.variance", "pin.variance")):
        added["limits"] = "model"
    # All blocks were full, which is the default only on smaller grids.
    with contextlib.suppress(ValueError):
        if float(query.get("n_lat", 0)) > MOST_FULL_LATITUDES:
            added["blocks"] = "full"
    return added | dict(query)


def upgraded(query: Mapping[str, str]) -> Mapping[str, str]:
    """A link that names no version is of version 1."""
    version = query.get("v", "1")
    if version == "1" and query.keys() <= _NO_SETTINGS:  # a first visit, or a lesson as it is today
        return query
    if version in ("1", "2"):
        # The noise was dealt by its position in an array.
        return {"refinable": "0", **(_from_version_1(query) if version == "1" else query)}
    if version != str(LINK_VERSION):
        raise sc.InputError(
            f"it has format version {version[:20]!r}, and this release reads versions up to {LINK_VERSION}"
        )
    return query
