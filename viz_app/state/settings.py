"""The whole state of a page. The link, the presets, the lessons and the exports all derive from it."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import param

import simcore as sc
from simcore._for_app import Combination, Data, even_times, goes_around, moments_of

from .families import FamilyMemory, parts_of
from .groups import (
    DataOptions,
    Display,
    ExploreOptions,
    HowOptions,
    MapOptions,
    MovieSimulation,
    PageOptions,
    Simulation,
    ValidateOptions,
    VariogramOptions,
    names_in,
)
from .limits import MAX_LISTED, page_blocks
from .observed import example_stations, has_time, region_of, usual_model

RUN = names_in(MovieSimulation)
GRID = ("n_lat", "n_lon", "layout", "lon_start", "latitudes")
TIME = ("n_times", "time_step", "padding", "kappa", "blend")
VIEW = ("projection", "centre_lon", "centre_lat", "zoom", "coastlines", "graticule")
THEME = ("theme", "system_theme", "display.prefers_dark")
COLOURS = ("colours", "limits", "low", "high")


class Workspace:
    """A model, a grid and a view of the map. The keys of its settings start with ``prefix``."""

    def __init__(self, prefix: str, simulation: Simulation) -> None:
        self.prefix, self.simulation, self.map = prefix, simulation, MapOptions()
        self.families = FamilyMemory()
        simulation.param.watch(lambda event: self.families.note(event.old), "model")

    def key(self, name: str) -> str:
        return self.prefix + name

    def keys(self, *names: str) -> tuple[str, ...]:
        return tuple(map(self.key, names))

    @property
    def run_keys(self) -> tuple[str, ...]:
        return self.keys(*names_in(type(self.simulation)))

    def keyed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return {self.key(name): value for name, value in changes.items()}


class Settings:
    """The groups of one page. Every setting also has a *key*, which links, presets and controls use.

    Your data works in ``data_space``, and the other tabs share ``main``.
    """

    def __init__(self) -> None:
        self.simulation = MovieSimulation()
        self.main, self.data_space = Workspace("", self.simulation), Workspace("data.", Simulation())
        self.variogram = VariogramOptions()
        self.explore = ExploreOptions()
        self.validate = ValidateOptions()
        self.how = HowOptions()
        self.data = DataOptions()
        self.page = PageOptions()
        #: Its values can be watched, as "display.font" for one, but have no key.
        self.display = Display()
        self.display.param.watch(functools.partial(self._changed, "display."), list(names_in(Display)))
        self._owners: dict[str, tuple[param.Parameterized, str]] = {}
        self._watchers: list[tuple[set[str], Callable[[], None]]] = []
        self._batch: set[str] | None = None
        self.data.data = example_stations()
        for space in self.workspaces:
            self._adopt(space.simulation, space.prefix)
            self._adopt(space.map, space.prefix)
        for group in (self.variogram, self.explore, self.validate, self.how, self.data, self.page):
            self._adopt(group, "")

    def _adopt(self, group: param.Parameterized, prefix: str) -> None:
        names = names_in(type(group))
        self._owners |= {prefix + name: (group, name) for name in names}
        group.param.watch(functools.partial(self._changed, prefix), list(names))

    @property
    def workspaces(self) -> tuple[Workspace, Workspace]:
        return self.main, self.data_space

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self._owners)

    @property
    def theme(self) -> str:
        """The one in effect."""
        return "dark" if self.page.system_theme and self.display.prefers_dark else self.page.theme

    def __getitem__(self, key: str) -> Any:
        return getattr(*self._owners[key])

    def values(self) -> dict[str, Any]:
        return {key: self[key] for key in self._owners}

    def spec(self, key: str) -> Any:
        """The setting's declaration: its label, help, default and bounds."""
        group, name = self._owners[key]
        return group.param[name]

    def defaults(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: example_stations() if key == "data" else self.spec(key).default for key in keys}

    def conditional_run(self) -> sc.Run | None:
        """The run of Your data, if it has observations."""
        options, run = self.data, self.data_space.simulation.run()
        if (data := options.data) is None:
            return None
        grid = data.grid if isinstance(data, sc.GriddedField) else region_of(data) if options.regional else run.grid
        mean = None if options.estimate_mean or options.trend != "constant" else run.mean
        how = {"smooth": options.smooth, "calibrate": options.calibrate, "transform": options.transformation}
        times = movie_times(data, options.past, options.ahead) if has_time(data) else None
        return run.replace(grid=grid, given=data, mean=mean, trend=options.trend, times=times, **how)

    @property
    def shows_model_alone(self) -> bool:
        """Whether Your data shows a field like the data that owes them nothing, as it has no time and no transform."""
        return self.data.result == "like" and not (self.data_space.simulation.has_time or self.data.transformation)

    def data_run(self) -> sc.Run:
        """What Your data shows first."""
        options, conditional = self.data, self.conditional_run()
        if conditional is None or (data := conditional.given) is None or self.shows_model_alone:
            return self.data_space.simulation.run()
        if options.result != "like":
            usual = "mean" if has_time(data) else "draw"
            return conditional.replace(statistic=options.result if options.result in ("draw", "mean", "sd") else usual)
        times = even_times(data, options.past + options.ahead) if has_time(data) else None
        return conditional.replace(statistic="like", smooth=False, calibrate=False, times=times)

    def pinned_run(self) -> sc.Run | None:
        """The pinned model on the current grid and noise, if it lives on the same domain."""
        pinned = self.explore.pinned
        if pinned is None or isinstance(pinned, sc.SpaceTimeModel) != self.simulation.has_time:
            return None
        return self.simulation.run_of(pinned)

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
        parts = parts_of(value).values() if isinstance(value, sc.Model) else ()
        if any(isinstance(part, Combination) for part in parts):
            raise sc.InputError(f"{key} cannot be a sum or a product: the page has sliders for one family at a time")
        for listed in [value, *(getattr(part, "power", None) for part in parts)]:
            if isinstance(listed, tuple) and len(listed) > MAX_LISTED:
                raise sc.InputError(f"{key} lists {len(listed):,} numbers, and the page takes up to {MAX_LISTED:,}")

    def suiting(self, data: Data | None) -> dict[str, Any]:
        """The changes that these data need: a model on their own domain, and a trend that they can have."""
        if data is None:
            return {}
        changes = {"trend": "constant"} if self.data.trend == "cells" and not has_time(data) else {}
        if self.data_space.simulation.has_time == has_time(data):
            return changes
        return changes | self.data_space.keyed({"model": usual_model(data)})

    def apply(self, **changes: Any) -> None:
        """Change several settings at once, or none of them if one is out of range."""
        changes = self.suiting(changes.get("data")) | changes
        for key, value in changes.items():
            self.check(key, value)
        self._batch = changed = set[str]()
        try:
            for key, value in changes.items():
                if value != self[key]:
                    whole = isinstance(self.spec(key), param.Integer)
                    setattr(*self._owners[key], int(value) if whole and value is not None else value)
        finally:
            self._batch = None
        self._notify(changed)

    def reset(self) -> None:
        """Back to a first visit, but for the open tab and the theme."""
        self.apply(**self.defaults(key for key in self.keys if key not in ("tab", *THEME)))
        for space in self.workspaces:
            space.families = FamilyMemory()

    def watch(self, keys: Iterable[str], action: Callable[[], None]) -> None:
        """Call ``action`` now, and once after each batch of changes to any of ``keys``."""
        self._watchers.append((set(keys), action))
        action()

    def _changed(self, prefix: str, event: param.parameterized.Event) -> None:
        if self._batch is None:
            self._notify({prefix + event.name})
        else:
            self._batch.add(prefix + event.name)

    def _notify(self, changed: set[str]) -> None:
        for keys, action in list(self._watchers):
            if keys & changed:
                action()


def movie_times(data: Data, past: int, ahead: int) -> np.ndarray:
    """The data's last so many moments, and so many steps after them."""
    moments, step = moments_of(data)
    return np.append(moments[max(len(moments) - past, 0) :], moments[-1] + step * np.arange(1, ahead + 1))


def _movie_settings(run: sc.Run, data: Data) -> dict[str, int]:
    times = np.array(run.times)
    past = len(times) if run.statistic == "like" else int((times <= moments_of(data)[0][-1]).sum())
    shown = even_times(data, past) if run.statistic == "like" else movie_times(data, past, len(times) - past)
    if not past or not np.array_equal(shown, times):
        raise sc.InputError("its times are not the data's last and those after: use 'spherefields simulate --from'")
    return {"past": past, "ahead": len(times) - past}


def grid_settings(grid: sc.Grid) -> dict[str, Any]:
    found = {name: getattr(grid, name) for name in GRID}
    return found if grid.latitudes is None else found | {"layout": "centred"}


def run_settings(settings: Settings, run: sc.Run) -> dict[str, Any]:
    """The changes that repeat ``run``; of an ensemble, its first member."""
    if not isinstance(run.grid, sc.Grid) or (run.given is None and not goes_around(run.grid)):
        raise sc.InputError("the page draws only whole rings of one length: use 'spherefields simulate --from'")
    if run.blocks not in ("auto", "full", "banded"):
        raise sc.InputError(f"the page has no blocks={run.blocks!r}: use 'spherefields simulate --from'")
    found = {"model": run.model, **grid_settings(run.grid), "seed": run.seed, "mean": run.mean or 0.0}
    if run.given is not None:
        given: dict[str, Any] = {
            "data": run.given,
            "upload": "",
            "result": run.statistic,
            "estimate_mean": run.mean is None,
        }
        given |= {"trend": run.trend, "smooth": run.smooth, "regional": not goes_around(run.grid)}
        given |= {"transform": run.transform or "none", "calibrate": run.calibrate}
        if run.covariates:
            raise sc.InputError("the page has no covariates: use 'spherefields simulate --from'")
        if has_time(run.given):
            given |= _movie_settings(run, run.given)
        if isinstance(run.given, sc.GriddedField) and run.given.grid != run.grid:
            raise sc.InputError("its grid is not that of its data: use 'spherefields simulate --from'")
        if run.statistic == "like" and not (has_time(run.given) or run.transform):
            raise sc.InputError(
                "the page draws fields like such data in another way: use 'spherefields simulate --from'"
            )
        if given["regional"]:
            if isinstance(run.given, sc.Stations) and run.grid != region_of(run.given):
                raise sc.InputError("its region is not the one that the page maps: use 'spherefields simulate --from'")
            found = {key: value for key, value in found.items() if key not in GRID}
        return settings.data_space.keyed(found) | given | {"tab": "data"}
    found["blocks"] = "auto" if run.blocks == page_blocks("auto", run.model, run.grid) else run.blocks
    found["refinable"] = run.refinable or run.blocks == "banded"
    if run.has_time:
        found |= {"n_times": run.n_times, "time_step": run.time_step, "padding": "auto"}
        if run.kappa != "auto":
            found |= {"padding": "manual", "kappa": run.kappa, "blend": bool(run.blend)}
    return found | {"tab": "explore"}
