"""Error bars that hold: with many stations, from place to place, in holes, with repeats, and in the data's units."""

import re

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import simcore as sc
from simcore.inference.fitting.comparison import compare_families
from simcore.inference.glance import misfit, variation
from simcore.scattered.places import Covariance, Places
from simcore.scattered.products import Products
from simcore.support.work import Work
from tests import oracles
from tests.library.inference.helpers import between, moments, part, strewn, universal_kriging

pytestmark = pytest.mark.filterwarnings("ignore::simcore.DataNotice", "ignore::simcore.EmbeddingWarning")
MODEL = sc.Exponential(0.4, nugget=0.05)


def drawn(model, lon, lat, seed=1):
    return sc.Stations(lon, lat, sc.Simulator(model, sc.Points(lon, lat)).sample(seed=seed))


def with_gaps(count):
    every = strewn(3 * count)
    lon, lat = every.lon, every.lat
    at_sea = (sc.great_circle(lat, 35, lon - 80) > 0.9) & (sc.great_circle(lat, -10, lon + 60) > 0.6) & (lat > -60)
    return lon[at_sea][:count], lat[at_sea][:count]


@pytest.mark.parametrize("model", [MODEL, sc.Matern(0.4, 0.3, nugget=0.1), sc.Spherical(0.7), sc.LatitudeVarying()])
def test_products_in_blocks_are_those_of_the_whole_matrix(model):
    data = strewn(700)
    lon, lat = (
        np.append(data.lon, [data.lon[0] + 180, data.lon[1] + 1e-4]),
        np.append(data.lat, [-data.lat[0], data.lat[1]]),
    )
    places, columns = Places(lon, lat), np.random.default_rng(1).normal(size=(702, 3))
    wanted, products = model.between(lat[:, None], lat, lon[:, None] - lon) @ columns, Products(Covariance(model))
    np.testing.assert_allclose(products.among(places, columns, Work()), wanted, atol=1e-7)
    np.testing.assert_allclose(products.between(places[:300], places, columns, Work()), wanted[:300], atol=1e-7)


@pytest.mark.parametrize(("model", "solves_all"), [(sc.Exponential(0.8, nugget=0.02), True), (MODEL, False)])
def test_6000_stations_with_large_gaps_against_dense_kriging(model, solves_all, monkeypatch):
    monkeypatch.setattr("simcore.inference.prediction.tiles.MAX_ITERATIVE", 60_000 * solves_all)
    data, grid = drawn(model, *with_gaps(6000)), sc.Grid(20, 40)
    mean, covariance = universal_kriging(
        model, oracles.points(grid), (data.lat, data.lon), data.value, np.zeros(6000), 3
    )
    found, variance = sc.krige(model, grid, data, trend="latitude"), covariance.diagonal()
    shift, excess = np.abs(found.mean.ravel() - mean) / variance**0.5, np.abs(found.variance.ravel() / variance - 1)
    stated = re.search(r"([\d.]+) standard errors.*off by up to ([\d.]+)%", found.notices[-1])
    assert not found.exact and float(stated[2]) >= 100 * excess.max() / 2
    assert shift.max() <= (0.01 if solves_all else 2 * float(stated[1]))


def test_calibrated_intervals_hold_where_the_spread_differs_and_the_draws_follow():
    every = drawn(sc.Exponential(0.2, nugget=0.1), *oracles.points(sc.RingGrid.healpix(18))[::-1])
    values = every.value * (0.5 + 2 * np.exp(-((every.lat / 15) ** 2)))
    held = np.random.default_rng(0).random(len(values)) < 0.4
    fitted = sc.fit(MODEL, sc.Stations(every.lon[~held], every.lat[~held], values[~held]))
    validation, tropics = fitted.cross_validate(), np.abs(every.lat[held]) < 15
    assert validation.calibration_helps and re.search("From latitude (-15|0)°", validation.warning)
    assert validation.by_latitude[0, 15][1] < 0.88 < validation.by_latitude[45, 60][1]
    targets = sc.Points(every.lon[held], every.lat[held])
    plain, local = (fitted.krige(targets, calibrate=asked) for asked in (False, True))
    inside = [(one.quantile(0.025) < values[held]) & (values[held] < one.quantile(0.975)) for one in (plain, local)]
    assert inside[0][tropics].mean() < 0.86 and inside[1][tropics].mean() > 0.9 and inside[1].mean() < 0.97
    few = sc.Points(targets.lon[::100], targets.lat[::100])
    centre, covariance = moments(fitted.simulator(few, calibrate=True))
    np.testing.assert_allclose([centre, covariance.diagonal()], [local.mean[::100], local.variance[::100]], atol=1e-7)
    even = sc.cross_validate(sc.Exponential(0.2, nugget=0.1), every)
    assert not even.calibration_helps and not even.warning and even.in_holes is None


def test_holes_show_a_model_that_is_right_only_up_close():
    data = drawn(true := sc.Exponential(0.6), *with_gaps(1500))
    right, short = (sc.cross_validate(model, data) for model in (true, sc.Exponential(0.06, variance=0.1)))
    assert right.in_holes.rmse > 2 * right.rmse and right.in_holes.coverage > 0.92 and not right.warning
    assert short.in_holes.coverage < 0.7 and "In holes" in short.warning
    assert short.in_holes.log_loss > right.in_holes.log_loss


def test_families_are_ranked_in_holes_too_and_one_varies_with_latitude():
    candidates = compare_families(drawn(sc.LatitudeVarying(polar_ratio=8), *with_gaps(300)), "constant")
    assert isinstance(candidates[0].fit.model, sc.LatitudeVarying) and candidates[0].validation.in_holes


def test_the_scatter_of_repeated_readings_is_the_nuggets():
    sites, model = strewn(80, sc.Exponential(0.5)), sc.Exponential(0.5)
    lon, lat, smooth = (np.tile(one, 4) for one in (sites.lon, sites.lat, sites.value))
    values = smooth + np.random.default_rng(1).normal(0, 0.5**0.5, 320)
    fitted = sc.fit(model, sc.Stations(lon, lat, values))
    assert fitted.intervals["nugget"][0] < 0.5 < fitted.intervals["nugget"][1] < 0.7
    # The likelihood is that of all readings, each with a nugget of its own, but for the volume of the means.
    dense = between(fitted.model.replace(nugget=0), (lat, lon), (lat, lon)) + fitted.model.nugget * np.eye(320)
    wanted = stats.multivariate_normal(np.full(320, fitted.mean), dense).logpdf(values)
    assert fitted.log_likelihood == pytest.approx(wanted + 80 * np.log(4) / 2, abs=1e-6)
    copies = sc.fit(model, sc.Stations(lon, lat, smooth))
    assert copies.model.scale == pytest.approx(sc.fit(model, sites).model.scale, rel=0.01)


def test_the_intervals_of_scale_and_variance_hold_nine_times_in_ten():
    model, held = sc.Exponential(0.25), []
    for seed in range(100):
        found = sc.fit(model, strewn(80, model, seed, reach=0.2), nugget=False).intervals
        held.append([found[name][0] < getattr(model, name) < found[name][1] for name in ("scale", "variance")])
    assert 0.9 <= np.mean(held, axis=0).min() < 1


@pytest.mark.parametrize("seed", range(6))
def test_a_model_with_a_range_does_not_stop_at_a_local_maximum(seed):
    data = strewn(120, sc.Spherical(0.5, nugget=0.05), seed, reach=0.3)
    held = (sc.fit(sc.Spherical(scale), data, fixed=["scale"]) for scale in np.geomspace(0.2, 2, 16))
    assert sc.fit(sc.Spherical(), data).log_likelihood > max(one.log_likelihood for one in held) - 0.05


def test_a_matern_at_its_smoothest_points_to_the_chordal_distance():
    fitted = sc.fit(sc.Matern(), strewn(150, sc.Matern(0.4, 2, distance="chordal")))
    assert any("nu is at the end" in notice and "chordal" in notice for notice in fitted.notices)


def test_vecchias_stated_error_is_no_less_than_the_true_one():
    data = strewn(2000, sc.Exponential(0.8, nugget=0.2))
    fitted = sc.fit(MODEL, data)
    root = np.linalg.cholesky(between(fitted.model, (data.lat, data.lon), (data.lat, data.lon)))
    exact = stats.multivariate_normal(np.full(2000, fitted.mean), stats.Covariance.from_cholesky(root)).logpdf(
        data.value
    )
    assert abs(fitted.log_likelihood - exact) <= float(re.search(r"up to ([\d.]+\d)", fitted.notices[0])[1]) < 20


@pytest.mark.parametrize(("transform", "back"), [("log", np.exp), ("sqrt", lambda root: np.maximum(root, 0) ** 2)])
def test_a_transform_gives_everything_in_the_datas_units(transform, back):
    latent = strewn(100, MODEL)
    data, targets = sc.Stations(latent.lon, latent.lat, back(latent.value + 1)), sc.Points([0, 40, 170], [5, -60, 30])
    fitted = sc.fit(MODEL, data, transform=transform)
    forward = sc.Stations(data.lon, data.lat, getattr(np, transform)(data.value))
    assert fitted.model == sc.fit(MODEL, forward).model
    kriged, draws = fitted.krige(targets), fitted.simulator(targets).sample(200_000, seed=1)
    np.testing.assert_allclose([kriged.mean, kriged.variance], [draws.mean(axis=0), draws.var(axis=0)], rtol=0.05)
    np.testing.assert_allclose(kriged.quantile(0.9), np.quantile(draws, 0.9, axis=0), rtol=0.02)
    assert draws.min() >= 0
    np.testing.assert_allclose(fitted.krige(sc.Points(data.lon, data.lat)).mean, data.value, atol=1e-12)
    with pytest.raises(sc.InputError, match="needs values"):
        sc.fit(MODEL, latent, transform=transform)


def height(lon, lat):
    return 1000 * (1 + np.sin(np.radians(3 * lon)) * np.cos(np.radians(4 * lat)))


def test_a_covariate_enters_the_trend_as_dense_algebra_has_it(tmp_path):
    plain, grid = strewn(150, MODEL), sc.Grid(6, 8)
    known, (lat, lon) = height(plain.lon, plain.lat), oracles.points(grid)
    data = sc.Stations(plain.lon, plain.lat, plain.value - 0.0065 * known, covariates={"height": known})
    fitted = sc.fit(MODEL, data)
    assert fitted.slopes == {"height": pytest.approx(-0.0065, rel=0.1)}
    basis, wanted = (np.column_stack([1 + 0 * one, one]) for one in (known, height(lon, lat)))
    system = np.block(
        [[between(fitted.model, (data.lat, data.lon), (data.lat, data.lon)), basis], [basis.T, np.zeros((2, 2))]]
    )
    right = np.vstack([between(fitted.model, (data.lat, data.lon), (lat, lon)), wanted.T])
    weights = np.linalg.solve(system, right)
    exact = [data.value @ weights[:-2], fitted.model.sill - (right * weights).sum(axis=0)]
    on_grid = {"height": sc.GriddedField(height(lon, lat).reshape(grid.shape), grid)}
    for target, options in (
        (sc.Points(lon, lat, covariates={"height": height(lon, lat)}), {}),
        (grid, {"covariates": on_grid}),
    ):
        kriged, (centre, covariance) = fitted.krige(target, **options), moments(fitted.simulator(target, **options))
        np.testing.assert_allclose([kriged.mean.ravel(), kriged.variance.ravel()], exact, atol=1e-8)
        np.testing.assert_allclose([centre, covariance.diagonal()], exact, atol=1e-7)
    run = sc.Run(MODEL, grid, given=data, covariates=on_grid, calibrate=True)
    for name in ("map.nc", "map.npz"):
        sc.write(run, tmp_path / name)
        np.testing.assert_allclose(sc.read_run(tmp_path / name).sample(), xr.load_dataset(tmp_path / "map.nc").field)
    for options, message in [
        ({}, "give its values on the map"),
        ({"covariates": {"height": np.nan}}, "no value at 48"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            fitted.krige(grid, **options)
    with pytest.raises(sc.InputError, match="constant"):
        sc.fit(MODEL, sc.Stations(data.lon, data.lat, data.value, covariates={"one": np.ones(150)}))


def test_a_model_that_does_not_fit_is_told_in_a_moment():
    data = strewn(300, MODEL)
    assert not misfit(MODEL, data) and not misfit(0.01 * MODEL, part(data, slice(9)))
    assert re.search(r"(9|10)\.\d times too narrow", misfit(0.01 * MODEL, variation(data, "constant", None)))
