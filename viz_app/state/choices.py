"""What a user can choose among, by the name that links and options use, with its title on the page."""

import math
from dataclasses import dataclass

import numpy as np

import simcore as sc

TABS = {"explore": "Explore", "validate": "Validate", "how": "How it works", "data": "Your data"}
THEMES = {"light": "Light", "dark": "Dark"}
LAYOUTS = {"centred": "Cell centres", "poles": "Both poles", "paper": "The paper's", "gaussian": "Gaussian"}
BLOCKS = {"auto": "Auto", "full": "Full", "banded": "Banded"}
PROJECTIONS = {
    "robinson": "Robinson",
    "mollweide": "Mollweide",
    "equal-earth": "Equal Earth",
    "orthographic": "Orthographic",
    "plate-carree": "Plate Carrée",
    "north-polar": "North polar",
    "south-polar": "South polar",
}
DIVERGING = {"vik": "Blue to red", "broc": "Blue to olive", "roma_r": "Blue to brown", "berlin": "Dark centre"}
LIMITS = {"auto": "Automatic", "model": "The model's ±3σ", "field": "Fitted to the field", "typed": "As typed"}
SHOW = {"gaussian": "Gaussian", "lognormal": "Lognormal", "threshold": "Thresholded"}
PLOTS = {
    "margins": "Variograms",
    "surface": "Surface over (θ, u)",
    "fading": "How features fade",
    "realised": "Harm done in time",
}
MAX_ZOOM = 4000
VIEW_RANGES = {
    "lon": sc.Interval(-180, 180, "[]"),
    "lat": sc.Interval(-90, 90, "[]"),
    "zoom": sc.Interval(1, MAX_ZOOM, "[]"),
}
RESULTS = {
    "all": "Draw, mean and spread",
    "data": "The data",
    "draw": "Conditional draw",
    "mean": "Kriging mean",
    "sd": "Kriging standard deviation",
    "like": "A field like the data",
}
#: A movie through the data takes long, so it is not drawn beside the mean and the spread.
RESULTS_IN_TIME = RESULTS | {"all": "Mean and spread", "draw": "Conditional movie", "like": "A movie like the data"}


@dataclass(frozen=True)
class Unit:
    """A unit of distance."""

    symbol: str
    per_radian: float

    @property
    def suffix(self) -> str:
        """What follows a number."""
        return self.symbol if self.symbol == "°" else f" {self.symbol}"


UNITS = {"degrees": Unit("°", 180 / math.pi), "radians": Unit("rad", 1.0), "km": Unit("km", sc.EARTH_RADIUS_KM)}


@dataclass(frozen=True)
class View:
    """How a map looks at the sphere."""

    projection: str = "robinson"
    lon: float = 0.0
    lat: float = 20.0
    zoom: float = 1.0
    coastlines: bool = True
    graticule: bool = True


@dataclass(frozen=True)
class Bins:
    """A variogram's distance classes, up to ``reach`` radians."""

    count: int = 30
    reach: float = math.pi

    @property
    def edges(self) -> np.ndarray:
        return np.linspace(0, self.reach, self.count + 1)
