"""The settings of a page, in one group for each owner.

``bounds`` are what may be typed or linked, and ``softbounds`` are a slider's ends.
"""

import math
from typing import Any

import param

import simcore as sc
from simcore._for_app import CUSTOM

from .choices import (
    BLOCKS,
    DIVERGING,
    LAYOUTS,
    LIMITS,
    MAX_ZOOM,
    PLOTS,
    PROJECTIONS,
    RESULTS,
    SHOW,
    TABS,
    THEMES,
    UNITS,
    Bins,
    View,
)
from .limits import page_blocks


def _choice(label: str, options: dict[str, str], doc: str) -> Any:
    return param.Selector(objects={title: key for key, title in options.items()}, label=label, doc=doc)


def names_in(group: type[param.Parameterized]) -> tuple[str, ...]:
    return tuple(name for name in group.param if name != "name")


class Simulation(param.Parameterized):
    """What decides a simulated field, but for any times."""

    model = param.ClassSelector(
        class_=(sc.SpatialModel, sc.SpaceTimeModel), default=sc.Exponential(), instantiate=False
    )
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
        LAYOUTS,
        "Where the rings lie: between the poles, on both, on the south pole only, or as in a spectral model.",
    )
    lon_start = param.Number(None, bounds=(-360, 360), doc="The first longitude, where a file's grid has its own.")
    latitudes = param.ClassSelector(class_=tuple, doc="A file's own latitudes, which stand in for M and the layout.")
    seed = param.Integer(
        1,
        bounds=(0, 2**53 - 1),
        label="Seed",
        doc="The same seed gives the same noise, so that only your changes alter the picture.",
    )

    @property
    def has_time(self) -> bool:
        return isinstance(self.model, sc.SpaceTimeModel)

    @property
    def grid(self) -> sc.Grid:
        if self.latitudes:
            return sc.Grid(len(self.latitudes), self.n_lon, CUSTOM, self.lon_start, self.latitudes)
        return sc.Grid(self.n_lat, self.n_lon, self.layout, self.lon_start)

    def run(self) -> sc.Run:
        return sc.Run(self.model, self.grid, seed=self.seed, mean=self.mean)


class MovieSimulation(Simulation):
    """The same, with the times of a movie."""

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
        "Padding",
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

    blocks = _choice(
        "Blocks", BLOCKS, "Both are exact, but a seed's field differs. Auto goes banded past 480 latitudes."
    )

    refinable = param.Boolean(
        True,
        label="Same picture on any grid",
        doc="Deals the noise by place, so that M and N refine the picture. Banded blocks cannot do this.",
    )

    def run(self) -> sc.Run:
        return self.run_of(self.model)

    def run_of(self, model: sc.Model) -> sc.Run:
        """For the model, or for another on the same domain."""
        blocks = page_blocks(self.blocks, model, self.grid)
        run = super().run().replace(model=model, blocks=blocks, refinable=self.refinable and blocks == "full")
        if not self.has_time:
            return run
        by_hand = {"kappa": self.kappa, "blend": self.blend} if self.padding == "manual" else {}
        return run.replace(n_times=self.n_times, time_step=self.time_step, **by_hand)


class MapOptions(param.Parameterized):
    """How a map looks."""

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
    zoom = param.Number(
        1.0, bounds=(1, MAX_ZOOM), softbounds=(1, 40), label="Zoom", doc="How far the map is magnified."
    )
    coastlines = param.Boolean(
        True, label="Coastlines", doc="Draws the coasts for orientation; the field knows nothing of them."
    )
    graticule = param.Boolean(True, label="Graticule", doc="Draws meridians and parallels.")
    colours = _choice("Colour map", DIVERGING, "Each is perceptually uniform, and safe for colour-blind readers.")
    limits = _choice("Limits", LIMITS, "Where the colours end. Automatic holds still while σ² moves along its slider.")
    low = param.Number(-3.0, bounds=(-1e30, 1e30), label="Lowest", doc="The value at the low end of the colours.")
    high = param.Number(3.0, bounds=(-1e30, 1e30), label="Highest", doc="The value at the high end of the colours.")

    @property
    def view(self) -> View:
        return View(self.projection, self.centre_lon, self.centre_lat, self.zoom, self.coastlines, self.graticule)


class VariogramOptions(param.Parameterized):
    """What every variogram plot shares."""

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

    @property
    def classes(self) -> Bins:
        return Bins(self.bins, math.radians(self.reach))


class ExploreOptions(param.Parameterized):
    pinned = param.ClassSelector(class_=(sc.SpatialModel, sc.SpaceTimeModel), instantiate=False)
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
    point = param.NumericTuple(None, length=2, doc="The clicked longitude and latitude.")
    frame = param.Integer(0, bounds=(0, 2000))
    band = param.Boolean(
        False, label="95% envelope", doc="The band that holds the whole curve of about 95 draws in 100."
    )
    ring = param.Integer(
        0,
        bounds=(0, 200),
        label="Ring of bin",
        doc="Shows this bin's pairs: some anywhere, and all that the yellow point has. 0 is none.",
    )
    hold = param.Boolean(
        False,
        label="Hold the practical range",
        doc="The scale follows the other sliders, so that they change shape alone.",
    )
    cut = param.Boolean(
        False,
        label="Beside it: harmonics cut off",
        doc="A second map, of this field's spherical harmonics up to a degree.",
    )
    degree = param.Integer(
        20, bounds=(1, 200), softbounds=(1, 80), label="Degree", doc="The last degree of the harmonics that are kept."
    )
    twin = param.Boolean(
        False, label="Beside it: a separable twin", doc="A second movie, of the separable model with the same margins."
    )
    apart = param.Boolean(
        False, label="Large and small features apart", doc="Splits the movie in two, by spherical harmonics."
    )
    plot = _choice("Plot", PLOTS, "What to plot of a movie.")


class ValidateOptions(param.Parameterized):
    draws = param.Integer(
        100, bounds=(20, 2500), label="Realisations", doc="How many independent fields the study draws."
    )


class HowOptions(param.Parameterized):
    step = param.String("grid", doc="The key of a step. The tab knows which there are.")
    gaussian = param.Boolean(
        False,
        label="Compare with a Gaussian of great-circle distance",
        doc="Shows the spectrum of a function that is no covariance on the sphere.",
    )


class DataOptions(param.Parameterized):
    data = param.ClassSelector(class_=(sc.Stations, sc.GriddedField), instantiate=False)
    upload = param.String("", doc="The fingerprint of uploaded data that a link names, while the page lacks them.")
    result = _choice("Show", RESULTS, "What to draw from the data and the model.")
    estimate_mean = param.Boolean(
        True, label="Estimate the mean", doc="Ordinary kriging; if off, simple kriging around the mean under More."
    )
    trend = _choice(
        "Trend",
        {"constant": "None", "latitude": "In latitude", "cells": "Each place its own"},
        "A mean that is a line or a parabola in latitude; or for a series, each place's own mean and spread.",
    )
    smooth = param.Boolean(
        False, label="Smooth", doc="Takes the nugget for measurement noise, so the map need not pass through the data."
    )
    transform = _choice(
        "Transform",
        {"none": "None", "sqrt": "Square root", "log": "Logarithm"},
        "What the model describes. Rain wants the root, and a concentration the logarithm. Maps keep the data's units.",
    )
    calibrate = param.Boolean(
        False, label="Local error bars", doc="Scales the spread to the errors made at the stations nearby."
    )
    hide = _choice(
        "Map", {"none": "Land and sea", "land": "Sea only", "sea": "Land only"}, "Leaves part of the map out."
    )
    fade = param.Boolean(
        False, label="Fade the unknown", doc="Pales the map where no observation is near enough to tell."
    )
    regional = param.Boolean(False, label="Regional map", doc="Maps only the stations' own area, in finer cells.")
    method = _choice(
        "Method",
        {"likelihood": "Likelihood", "variogram": "Variogram"},
        "The likelihood is the one to trust. The variogram fit cannot see smoothness, and is often overconfident.",
    )
    past = param.Integer(
        30, bounds=(1, 2000), softbounds=(1, 100), label="Steps with data", doc="The movie shows the last so many."
    )
    ahead = param.Integer(
        10, bounds=(0, 2000), softbounds=(0, 40), label="Steps ahead", doc="How far the movie runs on past the data."
    )
    moment = param.Integer(0, bounds=(0, 4000))
    place = param.NumericTuple(None, length=2, doc="The longitude and latitude whose series is shown.")
    new_value = param.Number(
        2.0,
        bounds=(-1e30, 1e30),
        softbounds=(-3, 3),
        label="Value to add",
        doc="The value of the observation that a click on the map adds.",
    )

    @property
    def transformation(self) -> str | None:
        """As the library takes it."""
        return None if self.transform == "none" else self.transform


class PageOptions(param.Parameterized):
    tab = _choice("Tab", TABS, "")
    lesson = param.String("")
    asking = param.Boolean(False, doc="Whether the lesson has reached its question.")
    answer = param.Integer(None, bounds=(0, 9), doc="The option that the student chose; past the last, none.")
    present = param.Boolean(False, doc="Whether to show only a lesson, or Explore's pictures and model, large.")
    theme = _choice("Theme", THEMES, "Light or dark colours for the page.")
    system_theme = param.Boolean(True, doc="Whether a light page turns dark where the system prefers that.")


class Display(param.Parameterized):
    """What the browser tells of its screen. It is in no link."""

    prefers_dark = param.Boolean(False)
    font = param.Number(14.0, doc="The size of the page's type, in pixels.")
