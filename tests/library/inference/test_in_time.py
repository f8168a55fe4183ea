"""Fitting, validating and kriging data in time, against dense algebra and against the models that made the data."""

import dataclasses

import cftime
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simcore as sc
from simcore._for_app import compare_families
from simcore.inference import series, validation
from simcore.inference.fitting import comparison
from simcore.inference.prediction import tiles
from simcore.inference.seasons import cycle_notices
from tests import oracles
from tests.library.inference.helpers import moments, strewn

pytestmark = pytest.mark.filterwarnings("ignore::simcore.DataNotice")
MATERN = sc.SpaceTimeMatern(0.4, 3.0, 0.8, variance=2, nugget=0.1)
LASTING = sc.Separable(sc.Exponential(0.4, nugget=0.2), temporal=sc.ExponentialTime(3.0), variance=2, nugget=0.1)
MODELS = [MATERN, LASTING, sc.Gneiting(nugget=0.1), sc.NegativeBinomial(nugget=0.1), MATERN + LASTING, MATERN * LASTING]


def between(model, first, second):
    """For anything with lon, lat and time."""
    theta = oracles.angles(*(oracles.unit_vectors(one.lat.ravel(), one.lon.ravel()) for one in (first, second)))
    return model.covariance(np.where(theta < 1e-12, 0, theta), first.time.ravel()[:, None] - second.time.ravel())


def network(model, stations, steps, seed=0, reach=0.3):
    """Series with a tenth of their values missing."""
    places, rng = strewn(stations, seed=seed, reach=reach), np.random.default_rng(seed)
    kept = rng.random(stations * steps) > 0.1
    lon, lat = (np.tile(degrees, steps)[kept] for degrees in (places.lon, places.lat))
    points = sc.Points(lon, lat, time=np.repeat(np.arange(steps), stations)[kept])
    values = np.linalg.cholesky(between(model, points, points)) @ rng.normal(size=points.size)
    return sc.Stations(lon, lat, 5 + values, time=points.time)


def rows(data, some):
    error = None if data.error is None else data.error[some]
    return sc.Stations(data.lon[some], data.lat[some], data.value[some], time=data.time[some], error=error)


def dense_kriging(model, targets, data, terms=1):
    noise = np.zeros(len(data)) if data.error is None else data.error**2
    basis, wanted = (np.vander(one.lat.ravel() / 90, terms) for one in (data, targets))
    system = np.block([[between(model, data, data) + np.diag(noise), basis], [basis.T, np.zeros((terms, terms))]])
    right = np.vstack([between(model, data, targets), wanted.T])
    weights = np.linalg.solve(system, right)
    return data.value @ weights[: len(data)], between(model, targets, targets) - right.T @ weights


def at(grid, times):
    lat, lon = oracles.points(grid)
    return sc.Points(lon, lat, time=np.reshape(times, (-1, 1)))


SMALL = network(MATERN, 8, 6)


@pytest.mark.parametrize("model", MODELS)
def test_the_likelihood_is_the_dense_density(model):
    names = [path for path in sc.model_values(model) if not isinstance(sc.model_values(model)[path], str)]
    fitted = sc.fit(model, SMALL, fixed=names)
    density = stats.multivariate_normal(np.full(len(SMALL), fitted.mean), between(model, SMALL, SMALL))
    assert fitted.exact and fitted.model == model
    assert fitted.log_likelihood == pytest.approx(density.logpdf(SMALL.value), abs=1e-8)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("grid", [sc.Grid(3, 4, "poles"), sc.Points([3, SMALL.lon[0]], [0, SMALL.lat[0]])])
def test_kriging_and_conditional_movies_against_dense_algebra(model, grid):
    data, times = dataclasses.replace(SMALL, error=np.arange(len(SMALL)) % 3 / 4), [0, 2.5, 5, 9]
    mean, covariance = dense_kriging(model, at(grid, times), data, terms=3)
    kriging = sc.krige(model, grid, data, times=times, trend="latitude")
    assert kriging.exact and kriging.mean.shape == (4, *grid.shape)
    np.testing.assert_allclose(kriging.mean.ravel(), mean, atol=1e-9)
    np.testing.assert_allclose(kriging.variance.ravel(), covariance.diagonal(), atol=1e-9)
    centre, realised = moments(sc.ConditionalSimulator(model, grid, data, times=times, trend="latitude"))
    np.testing.assert_allclose(centre, mean, atol=1e-9)
    np.testing.assert_allclose(realised, covariance, atol=1e-8)


def test_a_forecast_fades_to_the_mean_and_rounding_does_not_lose_an_observation():
    data = dataclasses.replace(SMALL, time=SMALL.time / 10)
    own = sc.Points(data.lon, data.lat, time=SMALL.time * 0.1)
    assert (own.time != data.time).any()
    np.testing.assert_array_equal(sc.krige(MATERN, own, data, 5).mean, data.value)
    far = sc.krige(MATERN, sc.Grid(2, 2), data, 5, times=1e4)
    np.testing.assert_allclose([far.mean, far.variance], np.multiply.outer([5, MATERN.sill], np.ones((2, 2))))


def test_points_with_times_are_simulated_exactly():
    points = sc.Points(SMALL.lon, SMALL.lat, time=SMALL.time)
    realised = oracles.realised_covariance(sc.Simulator(LASTING, points))
    np.testing.assert_allclose(realised, between(LASTING, points, points), atol=1e-8)


@pytest.mark.parametrize("model", [MATERN, LASTING])
def test_the_three_validations_against_kriging_without_each(model):
    found, data = sc.cross_validate(model, SMALL), SMALL
    ways = {
        found: lambda row: np.arange(len(data)) != row,
        found.new_station: lambda row: data.lon != data.lon[row],
        found.next_step: lambda row: data.time < data.time[row],
    }
    for result, others in ways.items():
        judged = np.flatnonzero(data.time > 0) if result is found.next_step else np.arange(len(data))
        kriged = (dense_kriging(model, rows(data, [row]), rows(data, others(row))) for row in judged)
        wanted = np.array([[mean.item(), variance.item()] for mean, variance in kriged])
        np.testing.assert_array_equal(result.time, data.time[judged])
        np.testing.assert_allclose(result.residuals, data.value[judged] - wanted[:, 0], atol=1e-9)
        np.testing.assert_allclose(result.sd**2, wanted[:, 1], atol=1e-9)
    assert "station never seen" in str(found) and "next step" in str(found) and found.in_holes is None


@pytest.fixture(scope="module", params=[MATERN, LASTING], ids=["matern", "lasting"])
def many(request):
    return request.param, network(request.param, 50, 50, seed=1)


def test_simulated_data_give_back_their_parameters_and_all_intervals_hold(many):
    model, data = many
    fitted = sc.fit(type(model)(), data)
    truth = {name: sc.model_values(model)[name] for name in fitted.errors if name != "mean"}
    assert len(truth) == 5 and not fitted.exact
    for name, value in truth.items():
        estimate = sc.model_values(fitted.model)[name]
        assert abs(np.log(estimate / value)) < 3 * fitted.errors[name] / estimate < 1.2, name
    found = fitted.cross_validate()
    assert all(0.93 <= one.coverage <= 0.97 for one in (found, found.new_station, found.next_step))


def test_validation_from_neighbours_is_close_to_that_from_all(many, monkeypatch):
    exact = sc.cross_validate(*many)
    monkeypatch.setattr(validation, "MAX_DENSE", 100)
    near = sc.cross_validate(*many)
    for one, other in ((exact, near), (exact.new_station, near.new_station), (exact.next_step, near.next_step)):
        assert one.exact and not other.exact and 0.93 <= other.coverage <= 0.97
        assert other.rmse == pytest.approx(one.rmse, rel=0.06)


def test_tiles_and_their_movies_are_close_and_say_how_close(many, monkeypatch):
    monkeypatch.setattr(tiles, "_MOST_PRODUCTS", 0)
    monkeypatch.setattr("simcore.inference.prediction.conditioning.MAX_DENSE", 100)
    (model, data), times = many, [20, 20.5, 49, 50, 52, 300]
    grid = sc.Points(np.append(data.region(5, 5).lon, data.lon[-1]), np.append(data.region(5, 5).lat, data.lat[-1]))
    mean, covariance = dense_kriging(model, at(grid, times), data)
    simulator, variance = sc.ConditionalSimulator(model, grid, data, None, times=times), covariance.diagonal()
    kriging, unknown = simulator.kriging(), variance > 1e-9
    assert not kriging.exact and not simulator.embedding.exact and "off by up to" in kriging.notices[-1]
    assert (np.abs(kriging.mean.ravel() - mean)[unknown] < 0.2 * variance[unknown] ** 0.5).all()
    np.testing.assert_allclose(kriging.variance.ravel(), variance, rtol=0.03, atol=1e-9)
    movies = simulator.sample(600, seed=1)
    np.testing.assert_array_equal(movies[:, 2, -1], data.value[-1])
    np.testing.assert_allclose(movies.var(axis=0).ravel(), variance, rtol=0.25, atol=1e-9)


def test_the_unit_and_the_origin_of_time_do_not_matter():
    data = network(MATERN, 30, 40)
    dates = np.datetime64("2005-03-01") + (data.time * 6).astype("timedelta64[h]")
    fits = [
        sc.fit(sc.SpaceTimeMatern(), dataclasses.replace(data, time=time), fixed="nu")
        for time in (data.time, 1.7e9 + 21600 * data.time, dates)
    ]
    for fitted, unit in zip(fits[1:], (21600, 0.25), strict=True):
        assert fitted.log_likelihood == pytest.approx(fits[0].log_likelihood, abs=1e-8)
        assert fitted.model.time_scale == pytest.approx(unit * fits[0].model.time_scale, rel=1e-9)


def test_the_highest_of_the_peaks_in_the_time_scale_is_found():
    """Along a track, a short time scale can stand in for the distance."""
    time = np.arange(700.0)
    points = sc.Points(4.1 * time, 60 * np.sin(time / 13), time=time)
    truth = sc.SpaceTimeMatern(0.3, 400, 1, nugget=0.01)
    data = sc.Stations(points.lon, points.lat, sc.Simulator(truth, points).sample(seed=1), time=time)
    fitted = sc.fit(sc.SpaceTimeMatern(nu=1), data, fixed="nu")
    assert 200 < fitted.model.time_scale < 800 and fitted.cross_validate().new_station is None


@pytest.mark.parametrize(
    "truth",
    [
        sc.Gneiting(0.4, 3, nugget=0.1),
        sc.SpaceTimeMultiquadric(temporal=sc.CauchyTime(4), nugget=0.1),
        sc.Separable(temporal=sc.DampedCosineTime(8, omega=0.9), nugget=0.1),
        MATERN + sc.Separable(sc.Exponential(0.1), temporal=sc.ExponentialTime(300)),
    ],
    ids=lambda model: model.name,
)
def test_a_fit_of_any_family_is_at_least_as_likely_as_the_truth(truth):
    data = network(truth, 10, 18)
    start = type(truth)(temporal=type(truth.temporal)()) if hasattr(truth, "temporal") else truth
    density = stats.multivariate_normal(np.full(len(data), 5), between(truth, data, data))
    assert sc.fit(start, data).log_likelihood > density.logpdf(data.value)


def test_the_comparison_finds_the_family_that_made_the_data(monkeypatch):
    assert len(comparison._families(SMALL)) == len(sc.families(sc.SpaceTimeModel)) + 1
    monkeypatch.setattr(comparison, "_families", lambda data: [sc.SpaceTimeMatern(), sc.Separable()])
    assert compare_families(network(LASTING, 15, 20), "constant")[0].fit.model.name == "separable"


def test_transforms_covariates_and_calibration_work_as_on_the_sphere():
    heat = np.sin(SMALL.time)
    data = dataclasses.replace(SMALL, value=np.exp(SMALL.value + 3 * heat), covariates={"heat": heat})
    fitted = sc.fit(MATERN, data, transform="log", fixed=["scale", "time_scale", "nu"])
    assert fitted.slopes["heat"] == pytest.approx(3, abs=1)
    own = sc.Points(data.lon, data.lat, time=data.time, covariates={"heat": heat})
    np.testing.assert_allclose(fitted.krige(own, calibrate=True).mean, data.value)
    cold, hot = fitted.krige(sc.Points(0, 0), times=[1e4, 1e4], covariates={"heat": [[0], [1]]}).quantile(0.5)
    assert np.log(hot / cold) == pytest.approx(fitted.slopes["heat"], abs=1e-6)


GRID = sc.Grid(6, 10, "poles")
LEVEL, SPREAD = 280 + 20 * np.cos(np.radians(GRID.lat))[:, None] + 0 * GRID.lon, 1 + np.abs(GRID.lat[:, None]) / 20
PLAIN = sc.Separable(sc.Exponential(0.8), temporal=sc.ExponentialTime(2.0))
MOVIE = LEVEL + SPREAD * sc.SpaceTimeSimulator(PLAIN, GRID, 100).sample(seed=1)


@pytest.mark.parametrize("as_stations", [False, True])
def test_each_cells_mean_and_spread_are_taken_out_and_put_back(as_stations):
    movie = MOVIE[:12].copy()
    movie[3, 2, 4], movie[:, 3, 3] = np.nan, 7
    data = sc.GriddedField(movie, GRID, time=np.arange(12))
    mean, sd = np.nanmean(movie, axis=0), np.nanstd(movie, axis=0, ddof=1)
    with np.errstate(invalid="ignore"):
        by_hand = sc.krige(PLAIN, GRID, (movie - mean) / sd, None, times=[3, 12])
    found = sc.krige(PLAIN, GRID, data.to_stations() if as_stations else data, times=[3, 12], trend="cells")
    np.testing.assert_allclose(found.mean, mean + sd * by_hand.mean, atol=1e-9)
    np.testing.assert_allclose(found.variance, sd**2 * by_hand.variance, atol=1e-9)
    assert "only 12 values" in found.notices[0] and "never changes" in found.notices[1]


def test_a_large_series_is_fitted_by_a_labelled_sample_and_gives_movies_like_it(monkeypatch):
    monkeypatch.setattr(series, "SAMPLED_VALUES", 2500)
    fitted = sc.fit(sc.Separable(), MOVIE, GRID, trend="cells", nugget=False)
    assert not fitted.exact and "A sample stands for the series" in fitted.notices[0]
    assert fitted.model.temporal.scale == pytest.approx(2, rel=0.2)
    movie = fitted.like(n_times=3000).sample(seed=1)
    assert movie.shape == (3000, 6, 10)
    assert (np.abs(movie.mean(axis=0) - MOVIE.mean(axis=0)) < 0.25 * SPREAD).all()
    np.testing.assert_allclose(movie.std(axis=0), MOVIE.std(axis=0), rtol=0.15)
    anomaly = (movie - movie.mean(axis=0)) / movie.std(axis=0)
    assert np.mean(anomaly[1:] * anomaly[:-1]) == pytest.approx(fitted.model.temporal.correlation(1), abs=0.02)


def test_kriging_a_large_series_takes_the_steps_around(monkeypatch):
    whole = sc.krige(PLAIN, GRID, MOVIE[:30], 290, times=[30])
    monkeypatch.setattr(series, "MAX_ROWS", 300)
    near = sc.krige(PLAIN, GRID, MOVIE[:30], 290, times=[30])
    assert "Of the series' 30 steps, the 5 around" in near.notices[0]
    np.testing.assert_allclose([near.mean, near.variance], [whole.mean, whole.variance], atol=1e-9)  # it is Markov


def test_movies_like_stations_have_the_models_covariance_at_any_times():
    fitted, grid = sc.fit(MATERN, SMALL, fixed=list(MATERN.parameters())), sc.Points([0, 10], [0, 5])
    centre, realised = moments(fitted.like(grid, times=[0, 1, 5]))
    np.testing.assert_allclose(centre, fitted.mean, atol=0.02)
    np.testing.assert_allclose(realised, between(MATERN, at(grid, [0, 1, 5]), at(grid, [0, 1, 5])), atol=1e-8)


@pytest.mark.parametrize(
    ("time", "words"),
    [(pd.date_range("2000", periods=100, freq="MS"), "A seasonal cycle explains"), (np.arange(100), "of 12 steps")],
)
def test_a_seasonal_cycle_gets_a_notice(time, words):
    cycle = 6 * np.sin(2 * np.pi * np.arange(100) / 12)[:, None, None] * np.sign(GRID.lat)[:, None]
    for convert in (lambda field: field, sc.GriddedField.to_stations):
        (notice,) = cycle_notices(convert(sc.GriddedField(MOVIE + cycle, GRID, time=time)))
        assert words in notice and not cycle_notices(convert(sc.GriddedField(MOVIE, GRID, time=time)))


def test_the_variogram_over_distance_and_lag_against_all_pairs():
    data, edges = (
        dataclasses.replace(SMALL, time=SMALL.time + np.arange(len(SMALL)) % 2 * (SMALL.time > 3)),
        [0, 0.4, 1, 3],
    )
    found = sc.station_variogram(data, edges, lags=[0, 1, 3])
    theta = oracles.angles(*[oracles.unit_vectors(data.lat, data.lon)] * 2)
    for row, lag in enumerate(found.lags):
        pairs = np.triu(np.abs(data.time[:, None] - data.time) == lag, 1)
        gamma, counts = oracles.brute_variogram(data.value, data.value, theta, edges, pairs)
        np.testing.assert_allclose([found.gamma[row], found.counts[row]], [gamma, counts])
        assert found.temporal_counts[row] == (pairs & (theta == 0)).sum()
    on_a_grid = sc.station_variogram(sc.GriddedField(MOVIE[:9, 1:5], sc.Grid(4, 10), time=np.arange(9)), edges)
    np.testing.assert_allclose(
        on_a_grid.gamma, sc.spacetime_variogram(MOVIE[:9, 1:5], sc.Grid(4, 10), edges, range(6)).gamma
    )


@pytest.mark.parametrize(
    "time",
    [
        ["2005-02-28", "2005-03-01T12:00"],
        np.array(["2005-02-28", "2005-03-01T12"], "datetime64[ns]"),
        pd.to_datetime(["2005-02-28 01:00", "2005-03-01 13:00"]).tz_localize("+01:00"),
        [cftime.DatetimeNoLeap(2005, 2, 28), cftime.DatetimeNoLeap(2005, 3, 1, 12)],
    ],
)
def test_dates_count_in_days_and_can_be_asked_for_in_any_form(time):
    data = sc.Stations([0, 0], [0, 0], [1, 2], time=time)
    assert np.diff(data.time) == 1.5 and str(data.dates[1])[:13].replace("T", " ") == "2005-03-01 12"
    for target, times in (
        (sc.Points(0, 0), "2005-03-01 12:00"),
        (sc.Points(0, 0, time=np.datetime64("2005-03-01T12")), None),
    ):
        assert sc.krige(MATERN, target, data, times=times).mean == 2


NOLEAP = sc.Stations([0], [0], [1], time=["2004-02-01"], calendar="noleap")
PLACE, WITHOUT = sc.Points(0, 0), strewn(9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sc.fit(sc.Exponential(), SMALL), "the data have times"),
        (lambda: sc.fit(MATERN, WITHOUT), "the data have no times"),
        (lambda: sc.fit(MATERN, SMALL, method="variogram"), "without time"),
        (lambda: sc.fit(MATERN, dataclasses.replace(WITHOUT, time=3)), "at one time"),
        (lambda: sc.fit(MATERN, rows(SMALL, SMALL.lon == SMALL.lon[0])), "at one place"),
        (lambda: sc.fit(sc.Exponential(), WITHOUT, trend="cells"), "have no times"),
        (lambda: sc.fit(MATERN, dataclasses.replace(WITHOUT, time=np.arange(9)), trend="cells"), "5 values or more"),
        (lambda: sc.krige(MATERN, PLACE, SMALL), "say when"),
        (lambda: sc.krige(MATERN, sc.Points(0, 0, time=1), SMALL, times=1), "times of their own"),
        (lambda: sc.krige(sc.Exponential(), PLACE, WITHOUT, times=1), "the data have none"),
        (lambda: sc.krige(MATERN, PLACE, SMALL, times="2005-01-01"), "plain numbers"),
        (lambda: sc.krige(MATERN, PLACE, SMALL, times=[1, np.nan]), "none that is missing"),
        (lambda: sc.krige(MATERN, PLACE, NOLEAP, times="2004-02-29"), "noleap calendar"),
        (lambda: sc.krige(MATERN, sc.Grid(900, 1800), SMALL, times=np.arange(1e4)), "fewer times"),
        (lambda: sc.Fit(MATERN, 0, "likelihood", data=SMALL).like(n_times=10**12), "n_times"),
        (lambda: sc.Stations([0], [0], [1], time=["yesterday"]), "numbers, or dates"),
        (lambda: sc.Stations([0], [0], [1], time=[1, 2]), "one entry for each"),
        (lambda: sc.GriddedField(MOVIE[:2], GRID, time=[1, 1]), "repeat another's time"),
        (lambda: sc.GriddedField(None, sc.Grid(100, 200), time=np.arange(501)), "limit is 10,000,000"),
        (lambda: sc.Simulator(sc.Exponential(), sc.Points(0, 0, time=1)), "need a space-time model"),
        (lambda: sc.SpaceTimeSimulator(LASTING, sc.Points(0, 0, time=1), 3), "times of their own"),
        (lambda: sc.Stream(PLAIN, sc.Points(0, 0, time=1)), "times of their own"),
    ],
)
def test_refusals_name_their_cause(call, words):
    with pytest.raises(sc.InputError, match=words):
        call()
