"""Each public statistic takes NaN and masked entries as missing, or refuses them."""

import numpy as np
import pytest
from scipy.special import sindg

import simcore as sc

GRID, MODEL, EDGES = sc.Grid(6, 8), sc.Exponential(nugget=0.1), [0, 1, 2, 3]
FIELDS = sc.Simulator(MODEL, GRID).sample(20, seed=1)
GAPS = np.random.default_rng(0).random(FIELDS.shape) < 0.2
WITH_NAN, MASKED = np.where(GAPS, np.nan, FIELDS), np.ma.array(np.where(GAPS, 1e20, FIELDS), mask=GAPS)
each_form = pytest.mark.parametrize("gapped", [WITH_NAN, MASKED, list(MASKED)], ids=["NaN", "masked", "list"])


@each_form
def test_an_excursion_share_is_of_the_observed_area(gapped):
    areas = np.diff(sindg(np.linspace(-90, 90, 7)))[:, None] * ~GAPS
    expected = np.average(FIELDS > 0.3, axis=(1, 2), weights=areas)
    np.testing.assert_allclose(sc.excursion_share(gapped, GRID, 0.3), expected, rtol=1e-13)


def test_excursions_of_empty_infinite_and_labelled_fields():
    fields = np.float32([np.nan, np.inf, -np.inf])[:, None, None] + np.zeros(GRID.shape, np.float32)
    np.testing.assert_array_equal(sc.excursion_share(fields, GRID, 0), [np.nan, 1, 0])
    band = sc.Grid.from_axes([0, 30, 60], GRID.lon)
    labelled = sc.label(FIELDS[0, :3], band)
    assert sc.excursion_share(labelled[::-1], band, 0) == sc.excursion_share(FIELDS[0, :3], band, 0)


@each_form
def test_variograms_and_inference_use_the_cells_that_are_there(gapped):
    lon, lat = (axis[~GAPS[0]] for axis in np.meshgrid(GRID.lon, GRID.lat))
    stations = sc.Stations(lon, lat, FIELDS[0][~GAPS[0]])
    expected = sc.station_variogram(stations, EDGES).gamma
    np.testing.assert_allclose(sc.empirical_variogram(gapped, GRID, EDGES).gamma[0], expected)
    np.testing.assert_allclose(sc.spacetime_variogram(gapped[:1], GRID, EDGES).gamma[0], expected)
    temporal = sc.spacetime_variogram(gapped, GRID, EDGES, [0]).temporal
    assert temporal[1] == pytest.approx(np.nanmean(np.diff(WITH_NAN, axis=0) ** 2) / 2)
    field = sc.GriddedField(gapped[0], GRID)
    np.testing.assert_allclose(sc.krige(MODEL, GRID, gapped[0]).mean, sc.krige(MODEL, GRID, stations).mean, atol=1e-9)
    assert sc.cross_validate(MODEL, field).rmse == pytest.approx(sc.cross_validate(MODEL, stations).rmse)
    assert sc.fit(MODEL, field).log_likelihood == pytest.approx(sc.fit(MODEL, stations).log_likelihood)


@pytest.mark.parametrize("form", [lambda curves: curves.filled(np.nan), np.ma.array, list])
def test_ranks_leave_out_a_point_at_which_a_curve_is_missing(form):
    curves = np.ma.array(FIELDS[:, 2], copy=True)
    curves[3] += 50  # so extreme that the envelope leaves it out
    curves[3, 0] = np.ma.masked
    gapped, whole = form(curves), curves.data[:, 1:]
    np.testing.assert_array_equal(sc.extreme_rank_length(gapped), sc.extreme_rank_length(whole))
    np.testing.assert_array_equal(sc.rank_envelope(gapped, 0.2).high, [np.nan, *sc.rank_envelope(whole, 0.2).high])
    assert sc.envelope_test(gapped[3], gapped[4:]) == sc.envelope_test(whole[3], whole[4:])
    assert sc.permutation_test(gapped[:9], gapped[9:], seed=1) == sc.permutation_test(whole[:9], whole[9:], seed=1)


@pytest.mark.parametrize("field", [WITH_NAN[0], MASKED[0], np.where(GAPS, np.inf, FIELDS)[0]])
@pytest.mark.parametrize(
    "statistic",
    [
        sc.partial_fields,
        sc.Simulator(MODEL, GRID).log_likelihood,
        sc.Simulator(MODEL, GRID).multiply,
        lambda field: GRID.cell_of(field, 0),
        lambda field: GRID.cell_of(0, field),
        lambda field: sc.Stations(np.arange(48), np.arange(48), field.ravel()),
        lambda field: sc.Points(field, 0),
    ],
)
def test_what_needs_every_value_refuses(statistic, field):
    with pytest.raises(sc.InputError, match="missing|finite"):
        statistic(field)


def test_infinity_is_refused_where_it_has_no_meaning():
    field = np.where(GAPS, np.inf, FIELDS)
    for statistic in (sc.empirical_variogram, sc.spacetime_variogram):
        with pytest.raises(sc.InputError, match="infinite"):
            statistic(field, GRID, EDGES)
    with pytest.raises(sc.InputError, match="no infinity"):
        sc.fit(MODEL, field[0], GRID)


def test_a_missing_distance_or_lag_gives_no_number():
    with pytest.raises(sc.InputError, match="none is missing"):
        sc.expected_variogram(sc.Poisson(), GRID, EDGES, [1, np.nan])
    np.testing.assert_array_equal(np.isnan(sc.great_circle(MASKED, 10, 20)), GAPS)
