"""From a file's coordinates to degrees north and east: their unit and sign, a rotated pole, or a projection."""

import re
import warnings

import numpy as np

from simcore.support.checks import Array
from simcore.support.errors import InputError

from ..decisions import Decisions
from ..names import AXES, DIRECTIONS, RADIANS
from ..positions import UNITS, evident_unit, unit_doubt
from .coordinates import Evidence, evidence, is_rotated, stated_direction
from .healpix_cells import HEALPIX
from .stores import Store, leaf

_MAPPED, _ROTATED = "grid_mapping", "rotated_latitude_longitude"
_METRES = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "kilometer": 1000, "kilometre": 1000, "ft": 0.3048,
           "foot": 0.3048, "feet": 0.3048, "us_survey_foot": 1200 / 3937}  # fmt: skip
#: The MPAS models write these in radians, often with no unit.
_MPAS = re.compile("(lat|lon)(Cell|Edge|Vertex)")


def _metres(store: Store, name: str) -> float | None:
    return _METRES.get(store.attribute(name, "units").lower().removesuffix("s"))


def _mapping(store: Store, name: str, names: dict[str, str]) -> str | None:
    """The variable that says how the map is rotated or projected, if it is."""

    def kind(other: str) -> str:
        wkt = store.attribute(other, "crs_wkt") or store.attribute(other, "spatial_ref")
        return store.attribute(other, "grid_mapping_name").lower() or ("projected" if wkt.startswith("PROJ") else "")

    found = store.listed(name, "grid_mapping")
    if not found and is_rotated(store, names["lat"]):
        found = [other for other in store.variables if kind(other) == _ROTATED]
        found = found if len(found) == 1 else []
    return next((other for other in found if kind(other) not in ("", "latitude_longitude", HEALPIX)), None)


def _evident(store: Store, names: dict[str, str], mapping: str | None, found: dict[str, Array]) -> str | None:
    lat, lon = names["lat"], names["lon"]
    surely = min(evidence(store, name, axis) for axis, name in names.items())
    is_axis = store.dims(lat) == (lat,)
    if mapping and (surely <= Evidence.AXIS or _metres(store, lat)):
        return _MAPPED
    has_pole = mapping and store.attribute(mapping, "grid_mapping_name") == _ROTATED
    # By CF the axes are then rotated, but a regridded file may keep a mapping that no longer applies.
    if has_pole and is_axis and store.attribute(lat, "standard_name") != AXES["lat"]:
        return _MAPPED if surely < Evidence.STATED else None
    if is_rotated(store, lat) and surely < Evidence.STATED:
        raise InputError(f"{lat!r} and {lon!r} are rotated, but the file does not say where the pole is")
    if _metres(store, lat) or store.attribute(lat, "standard_name").startswith("projection_"):
        raise InputError(f"{lon!r} and {lat!r} are projected, not latitude and longitude, and have no grid_mapping")
    units = store.attribute(lat, "units").lower()
    if units in RADIANS or (not units and _MPAS.fullmatch(leaf(lat))):
        return "radians"
    return "degrees" if units.startswith(("deg", "°")) else evident_unit(found["lat"], found["lon"])


def _unmapped(store: Store, names: dict[str, str], mapping: str, found: dict[str, Array]) -> dict[str, Array]:
    import pyproj

    attributes = {key: np.asarray(value).tolist() for key, value in store.variables[mapping].attrs.items()}
    try:
        with warnings.catch_warnings(action="ignore"):
            crs = pyproj.CRS.from_cf(attributes)
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"the grid mapping {mapping!r} cannot be used ({type(error).__name__}: {error})") from None
    if crs.is_projected:
        if (metres := _metres(store, names["lon"])) is None:
            raise InputError(f"{names['lon']!r} is projected, but its units are not a length such as m or km")
        scale = metres / crs.axis_info[0].unit_conversion_factor
    else:
        scale = 180 / np.pi if store.attribute(names["lon"], "units").lower() in RADIANS else 1
    x, y = np.broadcast_arrays(scale * found["lon"], scale * found["lat"])
    lon, lat = transformer.transform(x, y)
    return {"lat": np.where(np.isfinite(lat), lat, np.nan), "lon": np.where(np.isfinite(lon), lon, np.nan)}


def in_degrees(
    store: Store, name: str, names: dict[str, str], found: dict[str, Array], decisions: Decisions
) -> dict[str, Array]:
    """``found`` are the values of the variables ``names``, which place the variable ``name``."""
    mapping = _mapping(store, name, names)
    evident = None if decisions.given("units") else _evident(store, names, mapping, found)
    doubt = unit_doubt(*names.values())
    if mapping:
        doubt = f"{names['lat']!r} and {names['lon']!r} may be true positions, or rotated as {mapping!r} says"
    units = decisions.settle("units", (*UNITS, _MAPPED) if mapping else UNITS, evident, doubt)
    if mapping and units == _MAPPED:
        found = _unmapped(store, names, mapping, found)
        decisions.notices.append(f"The positions were worked out from the grid mapping {mapping!r}.")
    elif units == "radians":
        found = {axis: np.degrees(values) for axis, values in found.items()}
    for axis, (forward, backward) in DIRECTIONS.items():
        stated = stated_direction(store, names[axis], axis) or forward
        if decisions.settle(f"{axis}_sign", (forward, backward), stated) == backward:
            found = found | {axis: -found[axis]}
            decisions.notices.append(f"The {AXES[axis]}s were taken as positive to the {backward}.")
    return found
