"""What fitting and kriging say of data that do not suit them."""

import warnings

import numpy as np
import pytest

import simcore as sc
from tests.library.reading.test_cases import CASES

RAIN = sc.read_stations(CASES / "rain.csv")


def assert_tells_of(values, notice):
    assert f" {np.mean(values < -1e-9):.0%} of" in notice and f"down to −{-values.min():.3g}." in notice
    assert "square root or the logarithm" in notice


def test_a_negative_map_of_rain_gets_a_notice():
    fitted, region = sc.fit(sc.Matern(), RAIN), RAIN.region(30, 30)
    with pytest.warns(sc.DataNotice) as caught:
        kriged = fitted.krige(region)
        simulator = fitted.simulator(region)
        draws, again = simulator.sample(3, seed=1), simulator.kriging()
    assert [str(one.message) for one in caught[::2]] == [*kriged.notices, *again.notices]
    assert_tells_of(kriged.mean, kriged.notices[0])
    assert_tells_of(draws, str(caught[1].message))
    assert simulator.notices == ()


def test_gaps_in_a_grid_get_it_too():
    cells = RAIN.to_cells(sc.Grid(36, 72))
    with pytest.warns(sc.DataNotice, match="never negative"):
        kriged = sc.krige(sc.Matern(nu=2.5, distance="chordal", variance=99), cells.grid, cells, mean=None)
    assert_tells_of(kriged.mean, kriged.notices[-1])


@pytest.mark.parametrize("shift", [-1, 500])
def test_data_of_both_signs_and_maps_that_stay_positive_get_none(shift):
    data = sc.Stations(RAIN.lon, RAIN.lat, RAIN.value + shift)
    with warnings.catch_warnings(action="error"):
        simulator = sc.ConditionalSimulator(sc.Exponential(variance=50), data.region(9, 9), data, mean=None)
        assert simulator.kriging().notices == () and (simulator.sample(seed=1).min() < 0) == (shift < 0)


@pytest.mark.filterwarnings("ignore::simcore.DataNotice")
def test_rows_at_one_place_are_not_called_equal():
    with pytest.raises(sc.InputError, match=r"all rows are at one place \(latitude 50°, longitude 8°\)"):
        sc.fit(sc.Exponential(), sc.read_data(CASES / "one_place.csv"))
