import numpy as np
import pytest

import simcore as sc
from viz_app.export.figures import MapFigure
from viz_app.maps.colours import run_scale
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
