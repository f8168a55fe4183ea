"""Movies whose factors are not stored, sums term by term, and smooth models without their empty frequencies."""

import numpy as np
import pytest

import simcore as sc
from simcore.circulant.spectra.cutoff import cutoff
from simcore.runs.run import is_made_in_pieces
from simcore.support.work import Work
from tests import oracles

GRID = sc.Grid(60, 120)


@pytest.mark.parametrize("refinable", [False, True])
@pytest.mark.parametrize(("model", "kappa"), [(sc.PAPER_MODELS["cauchy-time"], "auto"), (sc.Gneiting(), 2)])
def test_a_seed_gives_one_movie_under_any_budget_that_admits_it(model, kappa, refinable):
    run = sc.Run(model, GRID, n_times=81, time_step=0.1, kappa=kappa, blend=True, refinable=refinable)
    stored = run.simulator()
    budget = int(0.8 * run.pinned(stored.embedding).memory())
    assert is_made_in_pieces(run.pinned(stored.embedding), Work(budget=budget))
    in_pieces = run.simulator(memory_budget=budget)
    assert in_pieces.embedding.kappa == stored.embedding.kappa > 1
    assert in_pieces.embedding.max_error == pytest.approx(stored.embedding.max_error, abs=1e-10)
    np.testing.assert_allclose(in_pieces.sample(2, seed=1), stored.sample(2, seed=1), atol=1e-8)


def test_the_estimate_counts_what_is_stored():
    assert 2e9 < sc.estimate_memory(sc.PAPER_MODELS["exponential-time"], sc.Grid(180, 360), n_times=365) < 3e9


@pytest.mark.parametrize("options", [{"refinable": True}, {"blocks": "banded"}, {}])
def test_a_sum_of_separable_models_is_exact_by_every_path(options):
    model = sc.Separable(sc.HeatKernel(0.9)) + sc.Separable(temporal=sc.CauchyTime(), variance=2, nugget=0.1)
    simulator = sc.SpaceTimeSimulator(model, grid := sc.Grid(4, 20), 3, 1.0, **options)
    error = np.abs(oracles.realised_covariance(simulator) - oracles.movie_covariance(model, grid, 3, 1.0)).max()
    assert error <= 1e-9 * model.sill


def test_the_pattern_of_a_weather_model_fits_the_default_budget():
    first, second, third = (sc.Separable(sc.HeatKernel(sc.km(length))) for length in (500, 1000, 2000))
    assert sc.Run(first + second + third, sc.Grid(721, 1440, "poles"), n_times=60).check_memory() is None


@pytest.mark.parametrize("grid", [sc.Grid(9, 64), sc.Grid(7, 65, "poles"), sc.Grid(40, 40, "paper")])
def test_a_smooth_model_leaves_out_frequencies_and_is_exact(grid):
    simulator = sc.Simulator(model := sc.HeatKernel(0.6), grid)
    assert cutoff(model, grid) < 15
    error = np.abs(oracles.realised_covariance(simulator) - model.covariance(oracles.distances(grid))).max()
    assert error <= simulator.embedding.max_error * 1.01 < 1e-9


def test_and_a_seed_keeps_the_field_that_all_frequencies_give(monkeypatch):
    model, grid = sc.HeatKernel(sc.km(1000)), sc.Grid(180, 360)
    fields = sc.Simulator(model, grid).sample(3, seed=1)
    monkeypatch.setattr("simcore.simulation.spaces.cutoff", lambda *_: None)
    np.testing.assert_allclose(fields, sc.Simulator(model, grid).sample(3, seed=1), atol=1e-4, rtol=0)
