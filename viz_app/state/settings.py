"""The whole state of a page. The link, the presets, the lessons and the exports all derive from it."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import param

import simcore as sc

from .groups import (
    DataOptions,
    ExploreOptions,
    HowOptions,
    MapOptions,
    PageOptions,
    Simulation,
    ValidateOptions,
    VariogramOptions,
    example_stations,
    names_in,
)

RUN = names_in(Simulation)
VIEW = ("projection", "centre_lon", "centre_lat", "zoom", "coastlines", "graticule")


class Settings:
    """The groups of one page. Every setting also has a *key*, which links, presets and controls use."""

    def __init__(self) -> None:
        self.simulation = Simulation()
        self.map = MapOptions()
        self.variogram = VariogramOptions()
        self.explore = ExploreOptions()
        self.validate = ValidateOptions()
        self.how = HowOptions()
        self.data = DataOptions(data=example_stations())
        self.page = PageOptions()
        groups = self.simulation, self.map, self.variogram, self.explore, self.validate, self.how, self.data, self.page
        self._owners = {name: group for group in groups for name in names_in(type(group))}
        self._watchers: list[tuple[set[str], Callable[[], None]]] = []
        self._batch: set[str] | None = None
        for group in groups:
            group.param.watch(self._changed, names_in(type(group)))

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self._owners)

    def __getitem__(self, key: str) -> Any:
        return getattr(self._owners[key], key)

    def spec(self, key: str) -> Any:
        """The setting's declaration: its label, help, default and bounds."""
        return self._owners[key].param[key]

    def defaults(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: self.spec(key).default for key in keys}

    def pinned_run(self) -> sc.Run | None:
        """The pinned model on the current grid and noise, if it lives on the same domain."""
        pinned = self.explore.pinned
        if pinned is None or isinstance(pinned, sc.SpaceTimeModel) != self.simulation.has_time:
            return None
        return self.simulation.run().replace(model=pinned)

    def check(self, key: str, value: Any) -> None:
        """Raise :class:`simcore.InputError` if a setting cannot take ``value``."""
        spec = self.spec(key)
        if isinstance(spec, param.Number) and value is not None:
            whole = isinstance(spec, param.Integer)
            low, high = spec.bounds or (-math.inf, math.inf)
            if not low <= value <= high or (whole and value != int(value)):
                kind = "a whole number" if whole else "a number"
                raise sc.InputError(
                    f"{spec.label} cannot be {value:g}: on this page it must be {kind} from {low:g} to {high:g}"
                )

    def apply(self, **changes: Any) -> None:
        """Change several settings at once, or none of them if one is out of range."""
        for key, value in changes.items():
            self.check(key, value)
        self._batch = changed = set[str]()
        try:
            for key, value in changes.items():
                setattr(self._owners[key], key, value)
        finally:
            self._batch = None
        self._notify(changed)

    def watch(self, keys: Iterable[str], action: Callable[[], None]) -> None:
        """Call ``action`` now, and once after each batch of changes to any of ``keys``."""
        self._watchers.append((set(keys), action))
        action()

    def _changed(self, event: param.parameterized.Event) -> None:
        if self._batch is None:
            self._notify({event.name})
        else:
            self._batch.add(event.name)

    def _notify(self, changed: set[str]) -> None:
        for keys, action in list(self._watchers):
            if keys & changed:
                action()


def grid_settings(grid: sc.Grid) -> dict[str, Any]:
    return {"n_lat": grid.n_lat, "n_lon": grid.n_lon, "layout": grid.layout, "lon_start": grid.lon_start}


def run_settings(run: sc.Run) -> dict[str, Any]:
    """The settings that repeat ``run``; of an ensemble, its first member."""
    found = {"model": run.model, **grid_settings(run.grid), "seed": run.seed, "mean": run.mean or 0.0, "tab": "explore"}
    if run.has_time:
        found |= {"n_times": run.n_times, "time_step": run.time_step, "padding": "auto"}
        if run.kappa != "auto":
            found |= {"padding": "manual", "kappa": run.kappa, "blend": bool(run.blend)}
    if run.given is not None:
        found |= {"data": run.given, "result": run.statistic, "estimate_mean": run.mean is None, "tab": "data"}
    return found
