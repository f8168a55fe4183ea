import numpy as np
import pytest

import simcore as sc
from viz_app.export.figures import MapFigure
from viz_app.maps.coastlines import is_land
from viz_app.maps.colours import data_scale, run_scale
from viz_app.state.choices import View

RNG = np.random.default_rng(1)
DATA = sc.Stations(RNG.uniform(-180, 180, 1001), RNG.uniform(-80, 80, 1001), np.resize([-8, 8], 1001))


@pytest.mark.parametrize(("variance", "top"), [(1, 1.2), (10_000, 9.6)])
def test_the_colours_of_a_standard_deviation_span_what_it_can_reach(variance, top):
    run = sc.Run(sc.Exponential(variance=variance), sc.Grid(4, 8), given=DATA, statistic="sd")
    assert run_scale(run).high == pytest.approx(top)


@pytest.mark.parametrize(("statistic", "count", "marked"), [("mean", 1001, 1), ("sd", 1000, 1), ("sd", 1001, 0)])
def test_many_stations_do_not_hide_their_standard_deviation(statistic, count, marked):
    run = sc.Run(sc.Exponential(), sc.Grid(4, 8), given=DATA, statistic=statistic)
    drawing = MapFigure(run.grid, run_scale(run), View(), pixels=50)
    drawing.mark(DATA.lon[:count], DATA.lat[:count], DATA.value[:count])
    assert len(drawing.axes.collections) == marked


def test_land_is_told_from_sea():
    grid = sc.Grid(180, 360, lon_start=100.5)
    land = is_land(grid.lat, grid.lon)
    assert land[grid.cell_of([2, 90, -60, 0, -175, 135], [47, 50, -10, -85, 67, -25])].all()
    assert not land[grid.cell_of([-30, 180, 18, 0, 51], [30, 0, 35, 88, 42])].any()
    assert np.average(land, weights=grid.area_weights) == pytest.approx(0.29, abs=0.01)


def test_a_fractions_colours_stay_within_0_and_1_and_carry_the_unit():
    scale = data_scale(sc.Stations([0, 1, 2, 3], [0, 0, 0, 0], [0, 0, 0.2, 1], name="ice", unit="m²/m²"), "vik")
    assert (scale.low, scale.high, scale.for_browser()["label"]) == (0, 1, "ice (m²/m²)")
