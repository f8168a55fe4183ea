"""The fields, files and links that a release stores. Add cases freely; never change or remove one."""

import dataclasses

import numpy as np

import simcore as sc

#: Of a large field, this many values are stored.
KEPT_VALUES = 150
DEGREE, TWO_DEGREES, SMALL = sc.Grid(180, 360), sc.Grid(90, 180), sc.Grid(6, 8)
CAUCHY = sc.PAPER_MODELS["cauchy-time"]
SPECTRUM, BAND = sc.FromSpectrum([0, 0.5, 0.25, 0.25]), sc.Grid.from_axes([-7, 20, 21, 40], [5, 95, 185, 275])
PATTERN = sc.Separable(sc.HeatKernel(0.1)) + sc.Separable(sc.HeatKernel(0.4), temporal=sc.DampedCosineTime())
STATIONS = sc.Stations([1, 50, -120.5, 170], [2, -30, 61.25, -80], [4, 5, -1.5, 0.25])
SERIES = sc.Stations(
    [1, 50, 1, 50], [2, -30, 2, -30], [4, 5, 1.5, 0.25], time=["2005-02-27", "2005-02-28", "2005-02-30", "2005-03-01"],
    calendar="360_day",
)  # fmt: skip
FRAMES = sc.GriddedField(np.sin(np.arange(288.0) ** 2).reshape(6, 6, 8), SMALL, time=np.arange(6))
IN_TIME = sc.SpaceTimeMatern(0.5, 2, nugget=0.1)


def kept(values):
    """Values spread over the whole array by the golden ratio, so that they fall in step with no axis."""
    places = np.arange(KEPT_VALUES) * (np.sqrt(5) - 1) / 2 % 1
    return values.ravel()[(places * values.size).astype(int)]


def with_gaps(grid):
    lon, lat = np.meshgrid(np.radians(grid.lon), np.radians(grid.lat))
    values = np.cos(lat) * np.sin(2 * lon) + np.sin(3 * lat)
    return sc.GriddedField(np.where(np.cos(lat) * np.cos(lon) > 0.5, np.nan, values), grid)


def sheared(lat1, lat2, dlon):
    return np.exp(-sc.great_circle(lat1, lat2, dlon + 0.8 * (lat1 - lat2)) / 0.3)


def _movie(model, grid, n_times, time_step, **options):
    return sc.Run(model, grid, seed=11, n_times=n_times, time_step=time_step, **options).sample


def _field(model, grid, **options):
    return sc.Run(model, grid, **{"seed": 7} | options).sample


#: Each gives an array whose model has a variance of at least 1.
FIELDS = {
    **{f"family {name}": _field(family(), TWO_DEGREES) for name, family in sc.families(sc.SpatialModel).items()},
    **{f"layout {name}": _field(sc.Matern(), sc.Grid(181, 360, name)) for name in ("centred", "poles", "paper")},
    "one degree": _field(sc.Exponential(), DEGREE),
    "quarter degree": _field(sc.Exponential(), sc.Grid(720, 1440)),
    "odd longitudes": _field(sc.Exponential(0.2, variance=2, nugget=0.3), sc.Grid(150, 405), mean=3),
    "smooth matern": _field(sc.Matern(0.15, 2.5, distance="chordal"), DEGREE),
    "gaussian": _field(sc.PoweredExponential(0.3, 2, distance="chordal"), DEGREE),
    "short range": _field(sc.Exponential(0.02), DEGREE),
    "long range": _field(sc.Exponential(5), DEGREE),
    "sum and product": _field(0.5 * sc.Exponential(0.1) + sc.Askey(2) * sc.Matern(), TWO_DEGREES),
    "own function": _field(sc.Isotropic(lambda theta: np.exp(-np.sqrt(theta))), TWO_DEGREES),
    "own sheared function": _field(sc.AxiallySymmetric(sheared), sc.Grid(45, 90)),
    "huge seed": _field(sc.Exponential(), SMALL, seed=2**70),
    "ensemble": _field(sc.Exponential(), TWO_DEGREES, size=300),
    "late members": lambda: sc.Simulator(sc.Exponential(), TWO_DEGREES).sample(2, seed=7, start=10**6),
    "generator": lambda: sc.Simulator(sc.Exponential(), SMALL).sample(seed=np.random.default_rng(7)),
    "dense": lambda: sc.DenseSimulator(sc.Exponential(), sc.Grid(12, 24)).sample(2, seed=7),
    **{
        f"movie {name}": _movie(family(), sc.Grid(40, 80), 24, 0.25)
        for name, family in sc.families(sc.SpaceTimeModel).items()
    },
    **{
        f"movie {name}": _movie(sc.Poisson(temporal=family()), sc.Grid(21, 45, "poles"), 16, 0.5)
        for name, family in sc.families(sc.TemporalModel).items()
    },
    "movie of the page": _movie(CAUCHY, TWO_DEGREES, 40, 0.1),
    "movie of the paper": _movie(sc.PAPER_MODELS["exponential-time"], TWO_DEGREES, 81, 0.1),
    "movie of the study": _movie(CAUCHY, sc.Grid(30, 60, "paper"), 16, 0.5, size=2),
    "movie plain and inexact": _movie(CAUCHY, sc.Grid(36, 72), 20, 0.1, kappa=1),
    "movie blended by hand": _movie(CAUCHY.replace(nugget=0.2), sc.Grid(36, 72), 40, 0.2, kappa=3, blend=True),
    "movie separable": _movie(sc.Separable(sc.Matern(), temporal=sc.GaussianTime(), nugget=0.1), DEGREE, 12, 0.3),
    "movie separable wrapped": _movie(sc.Separable(), TWO_DEGREES, 12, 0.3, kappa=2),
    "banded": _field(sc.Exponential(), TWO_DEGREES, blocks="banded"),
    "banded and unmirrored": _field(sc.Matern(), sc.Grid(91, 135, "paper"), blocks="banded"),
    "banded movie": _movie(sc.Separable(), TWO_DEGREES, 6, 0.3, blocks="banded"),
    "layout gaussian": _field(sc.Matern(), sc.Grid(64, 128, "gaussian")),
    "band from a spectrum": _field(SPECTRUM, BAND),
    "refinable": _field(sc.Matern(), TWO_DEGREES, refinable=True),
    "refinable and fine": _field(sc.Exponential(), sc.Grid(181, 360, "paper"), refinable=True),
    "refinable movie": _movie(CAUCHY, sc.Grid(40, 80), 12, 0.25, refinable=True),
    "healpix": _field(sc.Matern(), sc.RingGrid.healpix(32, "nest")),
    "octahedral and refinable": _field(sc.Exponential(), sc.RingGrid.octahedral(32), refinable=True),
    "region": _field(sc.Exponential(), sc.Grid.region((0, 20), (40, 50), 20, 40)),
    "few points": _field(sc.Exponential(), sc.Points(STATIONS.lon, STATIONS.lat), size=40),
    "many points": _field(sc.Exponential(), sc.Points(np.arange(6000) * 137.5 % 360, np.linspace(-80, 80, 6000))),
    "movie term by term": _movie(PATTERN, TWO_DEGREES, 6, 0.3, refinable=True),
    "stream": lambda: sc.Stream(PATTERN, TWO_DEGREES, 0.5, seed=7, member=2).take(3),
    "given stations": _field(sc.Exponential(), TWO_DEGREES, given=STATIONS, mean=None, size=2),
    "given stations and mean": _field(sc.Matern(nugget=0.1), sc.Grid(45, 90, "poles"), given=STATIONS, mean=1.5),
    "given a region": _field(sc.Exponential(nugget=0.1), STATIONS.region(9, 11), given=STATIONS, smooth=True),
    "given a trend": _field(sc.Exponential(), SMALL, given=STATIONS, trend="latitude"),
    "given gaps": _field(sc.Exponential(), sc.Grid(45, 90), given=with_gaps(sc.Grid(45, 90)), mean=None),
    "points with times": _field(IN_TIME, sc.Points(SERIES.lon, SERIES.lat, time=SERIES.time), size=40),
    "given a series": _field(IN_TIME, SMALL, given=SERIES, mean=None, times=["2005-02-30", "2005-03-02"], size=2),
    "given a series, at many places": _field(IN_TIME, sc.Grid(30, 60), given=FRAMES, times=[4.5, 6, 7]),
    "like a series": _field(IN_TIME, SMALL, given=FRAMES, trend="cells", statistic="like", times=np.arange(9)),
}

FILES = {
    "sphere": sc.Run(
        sc.Matern(0.4, 1.5, distance="chordal", variance=2, nugget=0.1), sc.Grid(5, 7, "paper", 12.5),
        seed=2**70, mean=3,
    ),
    "movie": sc.Run(CAUCHY, SMALL, seed=3, n_times=5, time_step=0.5),
    "separable": sc.Run(
        sc.Separable(sc.Askey(), temporal=sc.DampedCosineTime(), nugget=0.2), sc.Grid(5, 6, "poles"), n_times=3
    ),
    "ensemble": sc.Run(sc.LatitudeVarying(), SMALL, seed=4, size=3),
    "stations": sc.Run(sc.Exponential(), SMALL, seed=5, given=STATIONS, mean=None),
    "gaps": sc.Run(sc.Exponential(), SMALL, given=with_gaps(SMALL), mean=0.5, statistic="mean"),
    "region": sc.Run(
        sc.Exponential(), STATIONS.region(3, 4), given=dataclasses.replace(STATIONS, error=0.5), trend="latitude"
    ),
    "kriged": sc.Run(sc.Exponential(), STATIONS.region(3, 4), given=STATIONS, mean=None, statistic="sd"),
    "band": sc.Run(SPECTRUM, BAND, seed=6, blocks="banded"),
    "healpix": sc.Run(PATTERN, sc.RingGrid.healpix(2, "nest"), n_times=2, time_step="6h", start="2026-01-31"),
    "points": sc.Run(sc.Exponential(), sc.Points(STATIONS.lon, STATIONS.lat)),
    "forecast": sc.Run(IN_TIME, SMALL, given=SERIES, transform="log", statistic="mean", times=["2005-03-02"]),
    "timed-points": sc.Run(IN_TIME, sc.Points([1, 2], 3, time=["2005-02-27", "2005-03-05"]), given=SERIES, mean=2),
    "like": sc.Run(IN_TIME, sc.Grid(3, 4), given=FRAMES, trend="cells", statistic="like", times=[0, 1, 2]),
}  # fmt: skip
#: Each is saved after three frames.
RESTARTS = {"pattern": lambda: sc.Stream(PATTERN, SMALL, "6h", seed=7, member=2, start="2026-01-31")}
SUFFIXES = (".nc", ".zarr", ".npz")

_LOOK = (
    "projection=orthographic&centre_lon=-40.5&centre_lat=-12&zoom=2.5&colours=berlin&coastlines=0&graticule=0"
    "&units=km&theme=dark"
)
#: Between them, the links of a version use every key of that version.
LINKS = [
    "",
    "v=1&model=matern&p.scale=0.3&p.nu=0.5&n_lat=90&n_lon=180&seed=4&projection=orthographic",
    "v=1&model=matern&p.scale=0.2&p.nu=1.5&p.distance=chordal&p.variance=2&p.nugget=0.1&pinned=dagum&pin.scale=0.7"
    "&pin.tau=0.9&pin.alpha=0.3&mean=-1.5&n_lat=21&n_lon=30&layout=poles&lon_start=5&seed=9007199254740991"
    f"&show=threshold&threshold=-0.5&point=10,-20&bins=12&reach=75&band=1&{_LOOK}",
    "v=1&model=separable&p.spatial=askey&p.spatial.scale=1.2&p.spatial.tau=3&p.temporal=damped-cosine-time"
    "&p.temporal.scale=2&p.temporal.omega=1&pinned=poisson&pin.rate=3&pin.temporal=gaussian-time&n_lat=12&n_lon=20"
    "&n_times=5&time_step=0.5&padding=manual&kappa=2&blend=1&seed=9&frame=3&show=lognormal",
    "v=1&model=negative-binomial&p.delta=0.9&p.temporal=cauchy&n_lat=10&n_lon=20&layout=paper&n_times=8&time_step=0.5"
    "&padding=auto&tab=validate&draws=40&units=radians",
    "v=1&model=powered-exponential&p.scale=2&p.alpha=2&p.distance=chordal&tab=how&step=spectrum&gaussian=1"
    "&lesson=gaussian",
    "v=1&model=spherical&p.scale=0.9&p.nugget=0.05&mean=2&n_lat=18&n_lon=36&layout=poles&seed=3&tab=data&result=draw"
    f"&estimate_mean=0&new_value=-3.5&data=1,2,3_-140.25,55.5,-1e-05_30,-90,6&{_LOOK}",
    "v=1&model=exponential&p.scale=0.25&n_lat=12&n_lon=24&tab=data&data=&result=like",
    "v=1&model=askey&p.scale=1&n_lat=12&n_lon=24&tab=data&result=sd",
    "v=2&model=from-spectrum&p.power=0,0.5,0.25&latitudes=-7,20,21&n_lon=8&blocks=banded&limits=typed&low=-1&high=4"
    "&point=10,20&ring=3&hold=1&cut=1&degree=5&twin=1&plot=fading&present=1&lesson=gaussian&asking=1&answer=1",
    "v=2&tab=data&data.model=matern&data.p.nu=0.4&data.lon_start=5&data.latitudes=-7,20,21&data.limits=typed"
    "&data.low=-1&data.high=4&data=&upload=0123456789ab&trend=latitude&smooth=1&regional=1&method=variogram",
    "v=3&model=gneiting&p.beta=0.8&n_lat=12&n_lon=20&n_times=4&refinable=1&apart=1&system_theme=0",
    "v=3&tab=data&transform=sqrt&calibrate=1&hide=land&fade=1",
    "v=3&tab=data&data=series&data.model=gneiting&data.p.time_scale=2&trend=cells&past=5&ahead=3&moment=6&place=6.1,51",
]
