"""The parts as Python objects: what they take, what they give back, and what they refuse."""

import dataclasses
import math

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pytest
import xarray as xr

import simcore as sc
from viz_app import FieldMap, ModelControls, variogram_plot
from viz_app.maps.packing import unpack
from viz_app.state.observed import example_series

GRID, MODEL = sc.Grid(12, 24), sc.Exponential(scale=0.4)
FIELD = sc.to_xarray(sc.Run(MODEL, GRID, seed=1))
IN_TIME = sc.Poisson()
MOVIE = sc.to_xarray(sc.Run(IN_TIME, GRID, n_times=4, time_step=0.5))


def wave(lon, lat):
    return np.sin(np.radians(lon)) * np.cos(np.radians(lat)) + lat / 90


def on_screen(field_map):
    """The header, and the longitude, latitude and values of the cells that the browser is sent."""
    header, numbers = unpack(b"".join(field_map._pieces))
    frames, rings, columns = (header[key] for key in ("n_frames", "n_lat", "n_lon"))
    lon = header["lon0"] + header["span"] * np.arange(columns) / columns
    values, lat = np.split(numbers[: frames * rings * columns + rings], [-rings])
    return header, lon, lat[:, None], values.reshape(frames, rings, columns)


def rectilinear(lon, lat, /, **names):
    array = xr.DataArray(wave(lon, lat[:, None]), {"lat": lat, "lon": lon})
    return array.rename(names)


def curvilinear():
    y, x = np.mgrid[:60, :80]
    lon, lat = 170 + 0.3 * x + 0.05 * y, 40 + 0.3 * y - 0.04 * x
    return xr.DataArray(wave(lon, lat), {"XLONG": (("y", "x"), lon), "XLAT": (("y", "x"), lat)}, ("y", "x"))


def mesh():
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(-np.pi, np.pi, 20_000), np.arcsin(rng.uniform(-1, 1, 20_000))
    coords = {
        "clon": ("cell", lon, {"standard_name": "longitude", "units": "radian"}),
        "clat": ("cell", lat, {"standard_name": "latitude", "units": "radian"}),
    }
    return xr.DataArray(wave(*np.degrees([lon, lat])), coords, "cell")


OTHERS = {
    "reanalysis": (rectilinear(np.arange(0, 360, 5.0), np.arange(90, -91, -5.0), lat="latitude", lon="longitude"), 0),
    "turned": (rectilinear(np.arange(-180, 181, 10.0), np.arange(-85, 90, 10.0)).T, 0),
    "one level": (rectilinear(np.arange(0, 360, 30.0), np.arange(-60, 61, 20.0)).expand_dims(level=[500]).chunk(), 0),
    "dataset": (rectilinear(np.arange(160, 200, 2.0), np.arange(10, 30, 2.0)).to_dataset(name="t"), 0),
    "uneven": (rectilinear(np.linspace(1, 6, 60) ** 2, np.arange(10, 30, 0.5)), 0.02),
    "curvilinear": (curvilinear(), 0.02),
    "mesh": (mesh(), 0.1),
}


@pytest.mark.parametrize("name", OTHERS)
def test_anyones_field_is_shown_where_it_lies(name):
    field, allowed = OTHERS[name]
    shown = FieldMap(field)
    header, lon, lat, values = on_screen(shown)
    assert np.nanmax(np.abs(values - wave(lon, lat))) < allowed + 1e-6
    assert np.isnan(values).mean() < (0.5 if allowed else 1e-9)
    assert (shown.zoom > 1) == (header["span"] < 360)


def test_frames_are_named_as_their_file_names_them():
    dates = pd.date_range("2007-01-01", periods=4, freq="6h")
    noleap = xr.date_range("0200-02-28", periods=4, calendar="noleap", use_cftime=True)
    movies = {
        "t = 0.5": MOVIE,
        "2007-01-01 06:00:00": MOVIE.assign_coords(time=dates),
        "0200-03-01": MOVIE.assign_coords(time=noleap),
        "member 1": MOVIE.drop_vars("time").rename(time="member").transpose("lat", ...),
    }
    for second, movie in movies.items():
        header, *_, values = on_screen(FieldMap(movie))
        assert header["frame_names"][1] == second
        np.testing.assert_array_equal(values, MOVIE.values.astype("f4"))


def test_parameters_follow_references():
    number, colours = pn.widgets.FloatSlider(value=1, end=9), pn.rx("vik")
    shown = FieldMap(pn.bind(lambda n: n * FIELD, number), limits=number.rx.pipe(lambda n: (-n, n)), colours=colours)
    first = shown._scale["colours"]
    number.value, colours.rx.value = 3, "viridis"
    np.testing.assert_allclose(on_screen(shown)[-1][0], 3 * FIELD, rtol=1e-6)
    assert (shown._scale["low"], shown._scale["high"]) == (-3, 3) and shown._scale["colours"] != first


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"field": FIELD.values}, "sc.label"),
        ({"field": MOVIE.expand_dims(member=2)}, r"member \(2\), time \(4\)"),
        ({"field": xr.DataArray(np.ones((3, 3)))}, "no positions"),
        ({"field": FIELD.expand_dims(member=10**6)}, "more than the 30,000,000"),
        ({"limits": (2, 1)}, "lowest first"),
        ({"projection": "flat"}, "flat"),
    ],
)
def test_what_cannot_be_shown_is_refused_and_the_picture_stays(change, message):
    shown = FieldMap(FIELD)
    before = shown._pieces, shown._scale
    with pytest.raises(ValueError, match=message):
        shown.param.update(change)
    assert (shown._pieces, shown._scale) == before


def row(controls, label):
    """The slider and the box."""
    return next(one for one in pn.panel(controls).select(pn.Row) if one.visible and one[0].label == label)[:2]


def menu(controls, label):
    return next(one for one in pn.panel(controls).select(pn.widgets.Select) if one.label == label)


@pytest.mark.parametrize("name", sc.families())
def test_each_slider_of_each_family_spans_valid_models(name):
    controls = ModelControls(kind=sc.Model)
    menu(controls, "Model").value = name
    assert controls.model.name == name
    for key, spec in controls.model.parameters().items():
        slider, box = row(controls, spec.label)
        for end, position in enumerate(("start", "end")):
            wanted, slider.value = controls.model.parameters()[key].slider[end], getattr(slider, position)
            assert not controls.message and getattr(controls.model, key) == box.value == pytest.approx(wanted, rel=0.01)


def test_ranges_follow_the_distance_and_a_bad_value_changes_nothing():
    controls, seen = ModelControls(sc.Matern(scale=0.3, nu=0.4)), []
    controls.param.watch(lambda event: seen.append(event.new), "model")
    slider, box = row(controls, "Smoothness ν")
    narrow, box.value = slider.end, 1.5
    assert "chordal" in controls.message and box.value == 0.4 and not seen
    menu(controls, "Distance").value = "chordal"
    box.value = 1.5
    assert slider.end > narrow and not controls.message and seen[-1] == sc.Matern(0.3, 1.5, distance="chordal")
    menu(controls, "Model").value = "askey"
    menu(controls, "Model").value = "matern"
    assert controls.model == sc.Matern(0.3, 1.5, distance="chordal") and "poisson" not in menu(controls, "Model").values
    controls.model = sc.Matern(scale=0.12345, nu=0.2)
    assert row(controls, "Scale c")[0].value == math.log(0.12345) and controls.model.scale == 0.12345


def test_a_users_own_family_and_a_sum_get_controls():
    @dataclasses.dataclass(frozen=True)
    class Wave(sc.IsotropicModel):
        share: float = sc.parameter(0.5, "Share", "Of degree 1.", slider=(0, 1), valid=sc.Interval(0, 1, "[]"))

        def kernel(self, theta):
            return 1 - self.share + self.share * np.cos(theta)

    controls = ModelControls(Wave())
    row(controls, "Share")[0].value = 0.25
    menu(controls, "Model").value = "exponential"
    menu(controls, "Model").value = menu(controls, "Model").options["Wave"]
    assert controls.model == Wave(0.25)
    controls.model = Wave() + MODEL
    row(controls, "Nugget")[1].value = 0.5
    assert controls.model.sill == 2.5


def test_a_fields_variogram_is_the_librarys():
    plot = variogram_plot(FIELD.rename(lat="latitude")[::-1], MODEL, bins=6, units="km")
    found = sc.empirical_variogram(FIELD, GRID, np.linspace(0, np.pi, 7))
    curve, dots = plot.Curve.Model, plot.Scatter.Empirical
    assert isinstance(plot, hv.Overlay) and dots.kdims[0].pprint_label == "Distance θ (km)"
    np.testing.assert_allclose([dots["gamma"], dots["pairs"]], [found.gamma, found.counts])
    np.testing.assert_allclose(curve["gamma"], 1 - np.exp(-curve["distance"] / sc.EARTH_RADIUS_KM / 0.4), atol=1e-12)


def test_stations_and_both_margins_of_a_movie():
    table = pd.DataFrame({"lon": [0, 10, 21], "lat": [1, 1, 1], "t": [1.0, 2, 4]})
    dots = variogram_plot(table, MODEL, bins=2, reach=np.radians(30)).Scatter.Empirical
    assert dots["gamma"].tolist() == [1.25, 4.5]
    dated = MOVIE.assign_coords(time=pd.date_range("2020-01-01", periods=4, freq="12h"))
    space, time = variogram_plot(dated, IN_TIME)
    by_hand = [((MOVIE.values[lag:] - MOVIE.values[:-lag]) ** 2).mean() / 2 for lag in (1, 2, 3)]
    np.testing.assert_allclose(time.Scatter.Empirical.array(["lag", "gamma"]), np.c_[[0.5, 1, 1.5], by_hand])
    assert space.Curve.Model.kdims[0].name == "distance"
    assert isinstance(variogram_plot(MOVIE, IN_TIME, margin="time"), hv.Overlay)
    with pytest.raises(sc.InputError, match="model has no time"):
        variogram_plot(MOVIE, MODEL)
    with pytest.raises(sc.InputError, match="margin='time'"):
        variogram_plot(FIELD, MODEL, margin="time")


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_it_composes_and_renders_with_either_back_end(backend):
    hv.renderer(backend)
    plot = variogram_plot(FIELD, MODEL).opts(title="Mine", backend=backend)
    changing = hv.DynamicMap(lambda bins: variogram_plot(FIELD, MODEL, bins=bins), kdims="bins").redim.values(
        bins=[4, 8]
    )
    assert len(changing[8].Scatter.Empirical) == 8
    for composed in (plot * hv.HLine(1), plot + variogram_plot(MOVIE, IN_TIME), changing):
        assert hv.render(composed, backend=backend)
    figure = hv.render(plot, backend=backend)
    labels = (
        (figure.title.text, figure.xaxis.axis_label)
        if backend == "bokeh"
        else (figure.axes[0].get_title(), figure.axes[0].get_xlabel())
    )
    assert labels == ("Mine", "Distance θ (°)")


def test_the_variogram_plot_of_data_in_time_has_a_pair_of_layers_for_each_lag():
    data, model = example_series(), sc.SpaceTimeMatern()
    layers = list(variogram_plot(data, model, bins=4, reach=0.2, units="radians"))
    found = sc.station_variogram(data, np.linspace(0, 0.2, 5), lags=[0, 1, 4])
    for curve, dots, lag, gamma in zip(layers[::2], layers[1::2], found.lags, found.gamma, strict=True):
        np.testing.assert_allclose(dots["gamma"], gamma)
        np.testing.assert_allclose(curve["gamma"], model.variogram(curve["distance"], lag))
