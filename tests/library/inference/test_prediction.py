"""Trends, noise, regions and many stations, each against dense algebra."""

import dataclasses
import tracemalloc

import numpy as np
import pytest

import simcore as sc
from simcore.inference import validation
from simcore.inference.prediction import conditioning, gaps, tiles, tiling
from tests import oracles
from tests.library.circulant.test_sphere import sheared
from tests.library.inference.helpers import moments, part, strewn, universal_kriging

MODEL = sc.Matern(0.5, 1.2, distance="chordal", variance=2, nugget=0.1)
STATIONS = strewn(14, MODEL)
TARGETS = [
    sc.Grid(5, 6, "poles"),
    sc.Grid.region((170, -150), (-20, 40), 4, 5),
    sc.Points([3, 50, STATIONS.lon[2], 3], [0, 90, STATIONS.lat[2], 0]),
]


def flat(target):
    return (target.lat, target.lon) if isinstance(target, sc.Points) else oracles.points(target)


@pytest.fixture
def few_count_as_many(monkeypatch):
    for module in (conditioning, gaps, tiles, validation):
        monkeypatch.setattr(module, "MAX_DENSE", 100)
    monkeypatch.setattr(tiling, "IN_SPACE", [tiling.Reach(150, 30, 90)])  # 30 stations for each place, as at full size


@pytest.mark.parametrize("target", TARGETS, ids=["globe", "region", "points"])
@pytest.mark.parametrize(
    ("model", "error", "smooth", "trend"),
    [
        (MODEL, None, False, "latitude"),
        (MODEL, None, True, "constant"),
        (MODEL, np.arange(14) % 3 / 2, True, "latitude"),
        (sc.Exponential(nugget=0.2) + sc.Askey(), 0.3, True, "constant"),
        (sc.AxiallySymmetric(sheared), 0.3, False, "constant"),
    ],
)
def test_stations_anywhere(target, model, error, smooth, trend):
    data, noise, signal = (
        dataclasses.replace(STATIONS, error=error),
        np.zeros(14) + np.square(0 if error is None else error),
        model,
    )
    if smooth:
        signal = sc.Isotropic(lambda theta: model.covariance(np.maximum(theta, 1e-14)))
        noise += model.sill - signal.sill
    terms = 3 if trend == "latitude" else 1
    mean, covariance = universal_kriging(signal, flat(target), (data.lat, data.lon), data.value, noise, terms)
    kriging = sc.krige(model, target, data, None, trend=trend, smooth=smooth)
    np.testing.assert_allclose(kriging.mean.ravel(), mean, atol=1e-9)
    np.testing.assert_allclose(kriging.variance.ravel(), covariance.diagonal(), atol=1e-9)
    simulator = sc.ConditionalSimulator(model, target, data, None, trend=trend, smooth=smooth)
    centre, realised = moments(simulator)
    np.testing.assert_allclose(centre, mean, atol=1e-9)
    np.testing.assert_allclose(realised, covariance, atol=2e-9)
    assert simulator.embedding.exact and kriging.exact and simulator.sample(seed=1).shape == target.shape


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("solver", ["dense", "iterative"])
def test_gaps_with_a_trend(request, solver, smooth):
    if solver == "iterative":
        request.getfixturevalue("few_count_as_many")
        request.getfixturevalue("monkeypatch").setattr(tiles, "MAX_DENSE", 5000)
    grid = sc.Grid(11, 16, "poles")
    field = sc.Simulator(MODEL, grid).sample(seed=2)
    field[3:7, 2:6] = np.nan
    seen = sc.GriddedField(field, grid).to_stations()
    signal, noise = (MODEL.replace(nugget=0), 0.1) if smooth else (MODEL, 0)
    mean, covariance = universal_kriging(
        signal, flat(grid), (seen.lat, seen.lon), seen.value, np.full(len(seen), noise), 3
    )
    simulator = sc.ConditionalSimulator(MODEL, grid, field, trend="latitude", smooth=smooth)
    centre, realised = moments(simulator)
    np.testing.assert_allclose([centre, simulator.kriging().mean.ravel()], [mean, mean], atol=1e-7)
    np.testing.assert_allclose(realised, covariance, atol=1e-6)
    np.testing.assert_allclose(simulator.kriging().variance.ravel(), covariance.diagonal(), atol=1e-9)


def test_a_smooth_model_fills_gaps_and_the_variance_keeps_to_the_budget():
    grid, model = sc.Grid(50, 100), sc.Matern(0.3, 2.5, distance="chordal", nugget=1e-8)
    truth = sc.Simulator(model, grid).sample(seed=0)
    field = truth.copy()
    field[15:35, 20:70] = np.nan
    dense = sc.krige(model, grid, field, None)
    tracemalloc.start()
    lean = sc.krige(model, grid, field, None, memory_budget="40MB", threads=1)
    with pytest.raises(sc.MemoryBudgetError, match="kriging variance"):
        lean.variance  # noqa: B018
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
    np.testing.assert_allclose(lean.mean, dense.mean, atol=1e-4)
    assert np.mean(np.abs(dense.mean - truth) <= 3 * np.sqrt(dense.variance) + 1e-12) > 0.95
    with pytest.raises(sc.ConvergenceError, match="max_iterations=2"):
        sc.krige(model, grid, field, max_iterations=2, memory_budget="40MB", threads=1)


@pytest.mark.parametrize(
    "target", [sc.Grid(13, 24, "poles"), sc.Grid.region((0, 60), (0, 50), 12, 12)], ids=["globe", "region"]
)
@pytest.mark.usefixtures("few_count_as_many")
def test_many_stations_come_close_and_say_how_close(target):
    model = sc.Exponential(0.3, nugget=0.1)
    data = strewn(500, model)
    places, signal = (data.lat, data.lon), model.replace(nugget=0)
    mean, covariance = universal_kriging(signal, flat(target), places, data.value, np.full(500, 0.1), 3)
    simulator = sc.ConditionalSimulator(model, target, data, trend="latitude", smooth=True)
    kriging, (centre, realised) = simulator.kriging(), moments(simulator)
    assert np.abs((kriging.mean.ravel() - mean) / np.sqrt(covariance.diagonal())).max() < 0.02
    np.testing.assert_allclose(kriging.variance.ravel(), covariance.diagonal(), rtol=1e-3)
    np.testing.assert_allclose(centre, kriging.mean.ravel(), atol=1e-12)
    assert np.abs(realised - covariance).max() < 3 * simulator.embedding.max_error < 0.1
    assert not simulator.embedding.exact and not kriging.exact and "approximate" in kriging.notices[-1]


def test_the_next_station_past_the_dense_limit_does_no_harm():
    everything, model = strewn(5301), sc.Matern(0.5, 2.5, distance="chordal", nugget=0.25)
    signal = np.sin(np.radians(2 * everything.lon)) * np.cos(np.radians(everything.lat))
    noisy = dataclasses.replace(everything, value=signal + 0.5 * everything.value)
    points = sc.Points(everything.lon[-300:], everything.lat[-300:])
    few, many = (sc.krige(model, points, part(noisy, slice(count)), None, smooth=True) for count in (5000, 5001))
    assert (few.exact, many.exact) == (True, False)
    errors = [np.sqrt(np.mean((found.mean - signal[-300:]) ** 2)) for found in (few, many)]
    assert errors[1] == pytest.approx(errors[0], rel=0.01)
    np.testing.assert_allclose(many.variance, few.variance, rtol=0.05)


@pytest.mark.parametrize("trend", ["constant", "latitude"])
def test_cross_validation_equals_leaving_each_out(trend):
    data = dataclasses.replace(STATIONS, error=0.2)
    found, places = sc.cross_validate(MODEL, data, trend=trend), np.array([data.lat, data.lon])
    for index in range(14):
        others = np.arange(14) != index
        terms = 3 if trend == "latitude" else 1
        mean, variance = universal_kriging(
            MODEL, places[:, [index]], places[:, others], data.value[others], np.full(13, 0.04), terms
        )
        assert found.residuals[index] == pytest.approx(data.value[index] - mean[0], abs=1e-10)
        assert found.sd[index] ** 2 == pytest.approx(variance[0, 0] + 0.04)
    assert found.rmse == pytest.approx(np.sqrt(np.mean(found.residuals**2)))


def test_cross_validation_from_neighbours_agrees_and_bad_coverage_is_named(request):
    data = strewn(500, MODEL)
    exact = sc.cross_validate(MODEL, data)
    assert not exact.warning and "overconfident" in sc.cross_validate(MODEL * 0.3, data).warning
    assert "too wide" in sc.cross_validate(MODEL * 3, data).warning
    request.getfixturevalue("few_count_as_many")
    near = sc.cross_validate(MODEL, data)
    assert "approximate" in str(near) and near.rmse == pytest.approx(exact.rmse, rel=0.01)
    assert near.coverage == pytest.approx(exact.coverage, abs=0.01)


def test_a_mean_far_from_the_data_gets_a_notice():
    kelvin = dataclasses.replace(STATIONS, value=288 + STATIONS.value)
    with pytest.warns(sc.DataNotice, match="mean=None"):
        assert "average 28" in sc.krige(MODEL, TARGETS[0], kelvin).notices[0]
    assert sc.krige(MODEL, TARGETS[0], kelvin, 288).notices == ()


def test_stations_skip_nan_on_request_and_merge_by_their_errors():
    with pytest.raises(sc.InputError, match="skip_missing"):
        sc.Stations([0, 1], [0, 1], [np.nan, 1])
    found = sc.Stations(
        [0, 0, 5, 5, 9], [0, 0, 5, 5, 9], [1, 6, 2, 3, np.nan], error=[1, 2, 0, 1, 1], skip_missing=True
    )
    assert (len(found), found.skipped) == (4, 1)
    np.testing.assert_allclose([found.merged().value, found.merged().error], [[2, 2], [0.8**0.5, 0]])


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".npz"])
def test_a_file_and_a_script_carry_the_region_the_trend_and_the_errors(tmp_path, suffix):
    data = dataclasses.replace(strewn(14, MODEL, reach=0.1), error=0.3)
    run = sc.Run(MODEL, data.region(5, 6), given=data, trend="latitude", smooth=True, seed=3)
    sc.write(run, tmp_path / f"field{suffix}")
    again, names = sc.read_run(tmp_path / f"field{suffix}"), {}
    exec(sc.as_python(again), names)
    assert again.replace(given=data) == run
    np.testing.assert_allclose([again.sample(), names["field"]], [run.sample()] * 2, atol=1e-12)


def test_a_region_holds_its_stations_across_the_date_line():
    region = sc.Stations([178, -177, 179], [-20, -15, -16], [1, 2, 3]).region()
    assert region.lon_span == pytest.approx(5.5) and region.lat_edges[[0, -1]] == pytest.approx([-20.25, -14.75])
    assert region.cell_of([178.01, -177.01], [-19.99, -15.01])[1].tolist() == [3, 62]
    with pytest.raises(sc.InputError, match="cannot be given"):
        sc.krige(MODEL, region, STATIONS, 2.0, trend="latitude")


@pytest.mark.parametrize(
    ("target", "count"),
    [
        (sc.Grid(30, 60), 600),
        (sc.Grid.region((0, 50), (0, 50), 50, 50), 600),
        (sc.Grid.region((0, 50), (0, 50), 72, 72), 99),
    ],
    ids=["globe", "few places", "many places"],
)
def test_peak_memory_stays_under_the_estimate(target, count):
    data = strewn(count)
    tracemalloc.start()
    simulator = sc.ConditionalSimulator(MODEL, target, data)
    simulator.sample(seed=1), simulator.kriging()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sc.Run(MODEL, target, given=data).memory() < 4 * peak
