"""A run of the kriging mean or standard deviation draws nothing, and tells its own accuracy."""

import re

import numpy as np
import pytest
import xarray as xr

import simcore as sc

MODEL = sc.Exponential(0.3, nugget=0.1)


def stations(count):
    rng = np.random.default_rng(1)
    return sc.Stations(rng.uniform(0, 20, count), rng.uniform(40, 55, count), rng.normal(size=count))


@pytest.mark.parametrize("statistic", ["mean", "sd"])
def test_exact_kriging_is_called_exact_where_draws_would_not_be(statistic, tmp_path):
    data = stations(30)
    run = sc.Run(MODEL, data.region(80, 80), given=data, statistic=statistic)
    assert not run.simulator().embedding.exact
    assert sc.write(run, tmp_path / "map.nc").exact
    assert xr.load_dataset(tmp_path / "map.nc").embedding == sc.to_xarray(run).embedding == "exact"


@pytest.mark.parametrize(
    ("statistic", "size"), [("mean", "the mean is within 0.01 standard errors"), ("sd", r"by up to .*\d%")]
)
def test_kriging_by_tiles_is_labelled_with_its_own_size(statistic, size):
    data = stations(5001)
    label = sc.to_xarray(sc.Run(MODEL, data.region(3, 3), given=data, statistic=statistic)).embedding
    assert label.startswith("approximate") and re.search(size, label)


def test_of_many_cells_the_mean_is_exact_and_the_sd_is_not():
    grid = sc.Grid(52, 104)
    field = sc.Simulator(MODEL, grid).sample(seed=1)
    field[20:23, :4] = np.nan
    run = sc.Run(MODEL, grid, given=sc.GriddedField(field, grid), statistic="mean")
    assert sc.to_xarray(run).embedding == "exact"
    assert re.fullmatch(r"approximate: .* by up to .*\d%", sc.to_xarray(run.replace(statistic="sd")).embedding)


def test_a_kriged_map_needs_no_room_for_draws(tmp_path):
    run = sc.Run(MODEL, sc.Grid(400, 800), given=stations(5), statistic="mean")
    with pytest.raises(sc.MemoryBudgetError):
        run.replace(statistic="draw").check_memory("100MB")
    sc.write(run, tmp_path / "map.npz", memory_budget="100MB", threads=2)
    np.testing.assert_array_equal(np.load(tmp_path / "map.npz")["field"], sc.krige(MODEL, run.grid, run.given).mean)
