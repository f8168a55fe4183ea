import dataclasses

import numpy as np
import pytest
from scipy import stats

import simcore as sc
from simcore.inference.fitting import likelihoods
from simcore.inference.fitting.comparison import compare_families
from tests.library.inference.helpers import between, part, strewn

SMOOTH = sc.Matern(0.3, 1.5, distance="chordal", variance=4, nugget=0.04)


def log_density(model, data, mean):
    places, noise = (data.lat, data.lon), np.zeros(len(data)) if data.error is None else data.error**2
    covariance = stats.Covariance.from_cholesky(np.linalg.cholesky(between(model, places, places) + np.diag(noise)))
    return stats.multivariate_normal(np.zeros(len(data)) + mean, covariance).logpdf(data.value)


def test_on_a_complete_grid_it_recovers_parameters_and_beats_the_truth():
    truth, grid = sc.Matern(scale=0.15, nu=0.35, variance=4, nugget=0.3), sc.Grid(45, 90)
    simulator = sc.Simulator(truth, grid)
    field = simulator.sample(seed=1) + 10
    found = sc.fit(sc.Matern(), field, grid)
    for name in ("scale", "nu", "variance", "nugget"):
        assert getattr(found.model, name) == pytest.approx(getattr(truth, name), rel=0.25), name
    assert found.log_likelihood == pytest.approx(sc.Simulator(found.model, grid).log_likelihood(field, found.mean))
    assert found.log_likelihood > simulator.log_likelihood(field, 10)
    field[20, 20] = np.nan  # which takes it to Vecchia's likelihood
    near = sc.fit(sc.Matern(), field, grid)
    assert (found.exact, near.exact, near.method) == (True, False, "likelihood")
    for name in ("scale", "nu", "variance", "nugget"):
        assert abs(getattr(near.model, name) - getattr(found.model, name)) < 0.5 * found.errors[name], name


def observed(kind):
    """A function from a change of units to the data: a whole grid, one with land, or evenly strewn stations."""
    grid, rng = sc.Grid(60, 120), np.random.default_rng(4)
    field = sc.Simulator(sc.Exponential(scale=0.12, variance=2), grid).sample(seed=4)
    if kind == "gaps":
        field[10:50, 20:60] = np.nan
    if kind == "stations":
        field[rng.random(grid.shape) > 0.5 * np.cos(np.radians(grid.lat))[:, None]] = np.nan
        return lambda a, b: sc.GriddedField(a * field + b, grid).to_stations()
    return lambda a, b: sc.GriddedField(a * field + b, grid)


@pytest.mark.parametrize(
    ("kind", "method"),
    [("complete", "likelihood"), ("stations", "likelihood"), ("gaps", "variogram"), ("stations", "variogram")],
)
def test_a_fit_recovers_the_model_whatever_the_units(kind, method):
    data = observed(kind)
    plain, other = (sc.fit(sc.Exponential(), data(a, b), method=method) for a, b in ((1, 0), (1e-4, 273.15)))
    assert (plain.model.scale, plain.model.sill) == pytest.approx((0.12, 2), rel=0.2)
    assert (other.model.scale, 1e8 * other.model.sill) == pytest.approx((plain.model.scale, plain.model.sill), rel=1e-4)
    assert other.mean == pytest.approx(273.15 + 1e-4 * plain.mean, abs=1e-8)


@pytest.mark.parametrize("family", sc.families(sc.IsotropicModel).values())
def test_every_family_can_be_fitted(family):
    truth = sc.Exponential(0.4, variance=2)
    for method in ("likelihood", "variogram"):
        assert (
            0.5 < sc.fit(family(), strewn(300, truth), method=method).model.variogram(0.2) / truth.variogram(0.2) < 1.5
        )


@pytest.mark.parametrize(
    ("start", "options", "error"),
    [
        (SMOOTH, {}, None),
        (SMOOTH, {"trend": "latitude"}, np.arange(150) % 4 / 10),
        (SMOOTH, {"fixed": ["nugget", "nu"]}, None),
        (SMOOTH, {"fixed": "variance"}, None),
        (sc.Exponential(), {"nugget": False}, None),
    ],
)
def test_it_finds_the_maximum_of_the_dense_likelihood_and_its_curvature(start, options, error):
    data = strewn(150, SMOOTH.replace(nugget=0.3))
    data = dataclasses.replace(data, value=data.value + 20 + data.lat / 30, error=error)
    found = sc.fit(start, data, **options)
    assert found.log_likelihood == pytest.approx(log_density(found.model, data, found.mean_at(data.lat)), abs=1e-6)
    fixed = [*np.atleast_1d(options.get("fixed", [])), *["nugget"] * ("nugget" in options)]
    assert all(getattr(found.model, name) == getattr(start, name) for name in fixed)
    free = [name for name in start.parameters() if name not in fixed]
    values, step = np.array([getattr(found.model, name) for name in free]), 0.01

    def height(*moves):
        model = found.model.replace(**dict(zip(free, values * np.exp(step * sum(moves)), strict=True)))
        return log_density(model, data, found.mean_at(data.lat))

    axes = np.eye(len(free))
    assert all(height(sign * 5 * axis) < found.log_likelihood for axis in axes for sign in (1, -1))
    curvature = [[height(a, b) - height(a, -b) - height(-a, b) + height(-a, -b) for a in axes] for b in axes]
    expected = values * np.sqrt(np.linalg.inv(-np.array(curvature) / (2 * step) ** 2).diagonal())
    np.testing.assert_allclose([found.errors[name] for name in free], expected, rtol=0.1)
    assert found.krige(sc.Points(0, 0)).level == pytest.approx(found.mean, rel=1e-9)


def test_vecchias_likelihood_is_close_to_the_exact_one_and_is_labelled(monkeypatch):
    data = strewn(600, SMOOTH)
    exact = sc.fit(SMOOTH, data)
    monkeypatch.setattr(likelihoods, "MAX_EXACT", 599)
    near = sc.fit(SMOOTH, data)
    assert log_density(near.model, data, near.mean) == pytest.approx(exact.log_likelihood, abs=0.2)
    assert near.log_likelihood == pytest.approx(exact.log_likelihood, abs=0.005 * 600)
    assert "Vecchia" in near.notices[0] and exact.notices == ()


def test_held_out_coverage_at_150_stations():
    coverages = []
    for seed in range(15):
        everything = strewn(450, SMOOTH.replace(nu=[0.5, 1.5, 2.5][seed % 3], nugget=[0, 0.04][seed % 2]), seed, 0.3)
        rest = part(everything, slice(150, None))
        found = sc.fit(sc.Matern(distance="chordal"), part(everything, slice(150))).krige(sc.Points(rest.lon, rest.lat))
        coverages.append(np.mean(np.abs(found.mean - rest.value) <= 1.96 * np.sqrt(found.variance)))
    assert np.median(coverages) >= 0.9 and min(coverages) >= 0.8


def test_both_parts_of_a_sum_are_fitted():
    truth = sc.Exponential(0.05, variance=1) + sc.PoweredExponential(0.6, 2, distance="chordal", variance=6)
    data = strewn(400, truth, reach=0.4)
    start = sc.Exponential(0.3) + sc.PoweredExponential(1, 2, distance="chordal")
    found = sc.fit(start, data, fixed="right.alpha", nugget=False)
    assert found.log_likelihood == pytest.approx(log_density(found.model, data, found.mean), abs=1e-6)
    assert found.log_likelihood > log_density(truth, data, 0)
    assert (found.model.left.scale, found.model.right.scale) == pytest.approx((0.05, 0.6), rel=0.4)
    assert found.model.right.alpha == 2


def test_a_model_that_is_not_isotropic_is_fitted_to_stations():
    data = strewn(120, sc.Exponential(0.4))
    found = sc.fit(sc.LatitudeVarying(), data)
    covariance = found.model.between(data.lat[:, None], data.lat, data.lon[:, None] - data.lon)
    assert found.log_likelihood == pytest.approx(
        stats.multivariate_normal(np.full(120, found.mean), covariance).logpdf(data.value)
    )


def test_a_scale_of_metres_is_found_and_noise_is_called_noise():
    metres = 30 / 6371e3
    assert sc.fit(sc.Exponential(), strewn(300, sc.Exponential(metres), reach=1e-5)).model.scale == pytest.approx(
        metres, rel=0.5
    )
    for method in ("likelihood", "variogram"):
        assert "pure noise" in sc.fit(sc.Exponential(), strewn(300), method=method).notices[0]


def test_thousands_of_stations_in_one_bay_are_fitted_as_they_are():
    east, north = np.indices((72, 72)).reshape(2, -1) * 0.005
    data = sc.Stations(7.2 + east, 50.2 + north, np.sin(30 * east) * np.cos(25 * north))
    found = sc.fit(sc.Exponential(), data, nugget=False)
    between_them = sc.Points(7.3025, 50.3025)
    assert found.krige(between_them).mean[0] == pytest.approx(np.sin(30 * 0.1025) * np.cos(25 * 0.1025), abs=0.005)


def test_the_true_family_ranks_first():
    best, *others = compare_families(strewn(200, SMOOTH, reach=0.3), "constant")
    assert isinstance(best.fit.model, sc.Matern | sc.GeneralizedCauchy)
    assert best.aic + 10 < others[-1].aic and best.validation.rmse < others[-1].validation.rmse


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "moments"}, "one of likelihood, variogram"),
        ({"fixed": "range"}, "fixed='range'"),
        ({"fixed": "nugget", "nugget": False}, "cannot be fixed as well"),
        ({"trend": "longitude"}, "one of constant, latitude"),
        ({"method": "variogram"}, "cannot use the stations' errors"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(options, message):
    with pytest.raises(sc.InputError, match=message):
        sc.fit(SMOOTH, dataclasses.replace(strewn(30), error=0.1), **options)
