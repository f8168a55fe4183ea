"""The model and the grid that a command's options ask for."""

import dataclasses
import functools
import operator
import tomllib
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import simcore as sc
from simcore._for_app import Domain, checks, goes_around

from .common import flag, pairs

_GRID_OPTIONS = ("n_lat", "n_lon", "layout")
_MOST_BYTES, _MOST_TERMS = 10**6, 40


def given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, object]:
    """A part's own table names its ``family``."""
    values: dict[str, object] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            values |= _flat(value, f"{prefix}{key}.")
        else:
            values[prefix.rstrip(".") if key == "family" else prefix + key] = value
    return values


def _model_in_file(path: Path, time_unit: str | None) -> Any:
    """A TOML file with one ``[[term]]`` for each term of a sum."""
    if path.stat().st_size > _MOST_BYTES:
        raise sc.InputError(f"{path} has more than {_MOST_BYTES // 10**6} MB, so it is no file of a model")
    try:
        content = tomllib.loads(path.read_text("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise sc.InputError(f"{path} is not TOML in UTF-8: {error}") from None
    terms = content.pop("term", None)
    if content or not isinstance(terms, list) or not 1 <= len(terms) <= _MOST_TERMS:
        raise sc.InputError(f"{path} must hold 1 to {_MOST_TERMS} tables headed [[term]], and nothing else")
    models = []
    for number, term in enumerate(terms, 1):
        try:
            checks.instance("term", term, dict, "a table")
            values = _flat(term)
            models.append(sc.make_model(str(values.pop("", "separable")), values, time_unit=time_unit))
        except sc.InputError as error:
            raise sc.InputError(f"term {number} of {path}: {error}") from None
    return functools.reduce(operator.add, models)


def requested_model(options: Namespace, usual: sc.Model, time_unit: str | None) -> Any:
    """``usual`` is the one that the options change."""
    name, changes = options.model or usual.name, pairs("--param", options.param)
    if name.lower().endswith(".toml"):
        usual = _model_in_file(Path(name), time_unit)
        name = usual.name
    stored = sc.model_values(usual) if name == usual.name else {}
    kept = {key: value for key, value in stored.items() if not any(key.startswith(f"{part}.") for part in changes)}
    return sc.make_model(name, kept | changes, time_unit=time_unit)


def requested_grid(options: Namespace, usual: Domain) -> Any:
    sizes = given(options, *_GRID_OPTIONS)
    named = [name for name in ("like", "healpix", "octahedral") if getattr(options, name) is not None]
    if named and len(clash := [*named, *sizes]) > 1:
        raise sc.InputError(f"{flag(clash[0])} and {flag(clash[1])} both say what the grid is: give one")
    for name, needs in (("like_variable", "like"), ("order", "healpix")):
        if getattr(options, name) is not None and needs not in named:
            raise sc.InputError(f"{flag(name)} goes with {flag(needs)}")
    if options.like is not None:
        try:
            return sc.grid_of(options.like, options.like_variable)
        except sc.AmbiguousInputError as error:
            how = "--like-variable" if error.option == "variable" else "simcore.grid_of in Python"
            raise sc.InputError(f"{error.cause}: choose with {how} among {error.listed_choices}") from None
    if options.healpix is not None:
        return sc.RingGrid.healpix(options.healpix, options.order or "ring")
    if options.octahedral is not None:
        return sc.RingGrid.octahedral(options.octahedral)
    if not sizes:
        return usual
    if isinstance(usual, sc.Grid) and not goes_around(usual):
        raise sc.InputError("the stored grid is a region: to change it, use 'spherefields krige' or --like")
    if not isinstance(usual, sc.Grid):
        if not {"n_lat", "n_lon"} <= sizes.keys():
            raise sc.InputError("the stored grid has no M and N of its own, so give both --n-lat and --n-lon")
        return sc.Grid(**sizes)
    if usual.latitudes is not None and sizes.keys() & {"n_lat", "layout"}:
        if not options.layout:
            raise sc.InputError("the stored grid lists its own latitudes, so --n-lat needs a --layout beside it")
        usual = sc.Grid(usual.n_lat, usual.n_lon, lon_start=usual.lon[0])
    return dataclasses.replace(usual, **sizes)
