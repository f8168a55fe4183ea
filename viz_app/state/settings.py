"""The whole state of a page. The link, the presets, the lessons and the exports all derive from it."""

import functools
import math
from typing import Any

import param

import simcore as sc
from viz_app.display.variograms import UNITS, Bins
from viz_app.export.figures import View
from viz_app.maps.coastlines import ASSETS
from viz_app.maps.colours import DIVERGING, SHOW
from viz_app.maps.projections import PROJECTIONS

TABS = {"explore": "Explore", "validate": "Validate", "how": "How it works", "data": "Your data"}
STEPS = {
    "grid": "1 Grid",
    "matrix": "2 Matrix Σ",
    "blocks": "3 Blocks",
    "eigenvalues": "4 Eigenvalues",
    "build": "5 Field",
    "spectrum": "6 Spectrum",
    "time": "7 Time",
}
RESULTS = {
    "all": "Draw, mean and spread",
    "data": "The data",
    "draw": "Conditional draw",
    "mean": "Kriging mean",
    "sd": "Kriging standard deviation",
    "like": "A field like the data",
}
#: The settings that decide the simulated array.
RUN = (
    "model",
    "n_lat",
    "n_lon",
    "layout",
    "lon_start",
    "n_times",
    "time_step",
    "padding",
    "kappa",
    "blend",
    "seed",
    "mean",
)
VIEW = ("projection", "centre_lon", "centre_lat", "zoom", "coastlines", "graticule")


@functools.cache
def example_stations() -> sc.Stations:
    return sc.read_stations(ASSETS / "example-stations.csv")


def _choice(label: str, options: dict[str, str], doc: str) -> Any:
    return param.Selector(objects={title: key for key, title in options.items()}, label=label, doc=doc)


class Settings(param.Parameterized):
    """``bounds`` are what may be typed or linked; ``softbounds`` are a slider's ends."""

    model = param.ClassSelector(
        class_=(sc.SpatialModel, sc.SpaceTimeModel), default=sc.Exponential(), instantiate=False
    )
    pinned = param.ClassSelector(class_=(sc.SpatialModel, sc.SpaceTimeModel), instantiate=False)
    mean = param.Number(
        0.0, bounds=(-1e30, 1e30), softbounds=(-5, 5), label="Mean", doc="The constant that the field varies around."
    )
    n_lat = param.Integer(
        90,
        bounds=(2, 4000),
        softbounds=(2, 720),
        label="Latitudes M",
        doc="The number of rings from pole to pole; set-up time grows as M³.",
    )
    n_lon = param.Integer(
        180,
        bounds=(2, 8000),
        softbounds=(2, 1440),
        label="Longitudes N",
        doc="The number of points on each ring; set-up time grows in proportion.",
    )
    layout = _choice(
        "Layout",
        {"centred": "Cell centres", "poles": "Both poles", "paper": "The paper's"},
        "Where the rings lie: between the poles, on both, or on the south pole only.",
    )
    lon_start = param.Number(None, bounds=(-360, 360), doc="The first longitude, where a file's grid has its own.")
    n_times = param.Integer(
        40, bounds=(1, 2000), softbounds=(1, 200), label="Time steps T", doc="The number of frames in the movie."
    )
    time_step = param.Number(
        0.1,
        bounds=(1e-6, 1e6),
        softbounds=(0.01, 2),
        label="Time step Δt",
        doc="The time between frames, in the unit of the time scale.",
    )
    padding = _choice(
        "Padding κ",
        {"auto": "Auto", "manual": "By hand"},
        "Auto finds the least padding of the time axis that makes the movie exact.",
    )
    kappa = param.Integer(
        1,
        bounds=(1, 4096),
        softbounds=(1, 12),
        label="Padding κ",
        doc="Time is wrapped on a circle of 2κT steps: too short a circle distorts the covariance.",
    )
    blend = param.Boolean(
        False, label="Blend the padding", doc="Smooths the covariance in the padding, so that a smaller κ is exact."
    )
    seed = param.Integer(
        1,
        bounds=(0, 2**53 - 1),
        label="Seed",
        doc="The same seed gives the same noise, so that only your changes alter the picture.",
    )

    projection = _choice(
        "Projection", PROJECTIONS, "How the sphere is flattened; drag the map to turn it, and scroll to zoom."
    )
    centre_lon = param.Number(
        0.0, bounds=(-180, 180), label="Centre longitude", doc="The meridian in the middle of the map."
    )
    centre_lat = param.Number(
        20.0,
        bounds=(-90, 90),
        label="Centre latitude",
        doc="The latitude in the middle of the globe, or of a zoomed map.",
    )
    zoom = param.Number(1.0, bounds=(1, 40), label="Zoom", doc="How far the map is magnified.")
    colours = _choice(
        "Colours", DIVERGING, "The colour map, centred on the mean and three standard deviations wide on each side."
    )
    show = _choice(
        "Show as", SHOW, "The Gaussian field itself, its exponential, or the set where it exceeds a threshold."
    )
    threshold = param.Number(
        1.0,
        bounds=(-100, 100),
        softbounds=(-3, 3),
        label="Threshold, in σ",
        doc="The level of the excursion set, in standard deviations above the mean.",
    )
    coastlines = param.Boolean(
        True, label="Coastlines", doc="Draws the coasts for orientation; the field knows nothing of them."
    )
    graticule = param.Boolean(True, label="Graticule", doc="Draws meridians and parallels.")
    point = param.NumericTuple(None, length=2, doc="The clicked longitude and latitude.")
    frame = param.Integer(0, bounds=(0, 2000))

    units = _choice("Units", {key: key for key in UNITS}, "The unit of distance in the plots; km are on the Earth.")
    bins = param.Integer(
        30, bounds=(2, 200), softbounds=(5, 100), label="Bins", doc="The number of distance classes in the variogram."
    )
    reach = param.Number(
        180.0,
        bounds=(0.1, 180),
        softbounds=(5, 180),
        label="Largest distance (°)",
        doc="Pairs further apart than this are left out of the variogram.",
    )
    band = param.Boolean(False, label="95% envelope", doc="The band that holds the whole curve of 95 draws in 100.")
    draws = param.Integer(
        100, bounds=(20, 2500), label="Realisations", doc="How many independent fields the study draws."
    )

    data = param.ClassSelector(class_=(sc.Stations, sc.GriddedField), instantiate=False)
    result = _choice("Show", RESULTS, "What to draw from the data and the model.")
    estimate_mean = param.Boolean(
        True, label="Estimate the mean", doc="Ordinary kriging; if off, simple kriging around the mean under More."
    )
    new_value = param.Number(
        2.0,
        bounds=(-1e30, 1e30),
        softbounds=(-3, 3),
        label="Value to add",
        doc="The value of the observation that a click on the map adds.",
    )

    tab = _choice("Tab", TABS, "")
    step = _choice("Step", STEPS, "")
    gaussian = param.Boolean(
        False,
        label="Compare with a Gaussian of great-circle distance",
        doc="Shows the spectrum of a function that is no covariance on the sphere.",
    )
    lesson = param.String("")
    theme = _choice("Theme", {"light": "Light", "dark": "Dark"}, "Light or dark colours for the page.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"data": example_stations()} | params)

    @property
    def has_time(self) -> bool:
        return isinstance(self.model, sc.SpaceTimeModel)

    @property
    def grid(self) -> sc.Grid:
        return sc.Grid(self.n_lat, self.n_lon, self.layout, self.lon_start)

    @property
    def view(self) -> View:
        return View(*(getattr(self, name) for name in VIEW))

    @property
    def variogram_bins(self) -> Bins:
        return Bins(self.bins, math.radians(self.reach))

    def run(self) -> sc.Run:
        run = sc.Run(self.model, self.grid, seed=self.seed, mean=self.mean)
        if not self.has_time:
            return run
        by_hand = {"kappa": self.kappa, "blend": self.blend} if self.padding == "manual" else {}
        return run.replace(n_times=self.n_times, time_step=self.time_step, **by_hand)

    def pinned_run(self) -> sc.Run | None:
        """The pinned model on the current grid and noise, if it lives on the same domain."""
        same_domain = self.pinned is not None and isinstance(self.pinned, sc.SpaceTimeModel) == self.has_time
        return self.run().replace(model=self.pinned) if same_domain else None

    def check(self, name: str, value: Any) -> None:
        """Raise :class:`simcore.InputError` if a setting cannot take ``value``."""
        spec = self.param[name]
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
        for name, value in changes.items():
            self.check(name, value)
        self.param.update(**changes)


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
