import numpy as np
import pytest
from scipy import special

import simcore as sc
from simcore.diagnostics.harmonics import cut_field


@pytest.mark.parametrize("layout", ["centred", "poles", "paper"])
def test_a_cut_keeps_low_degrees_whole_and_drops_high_ones(layout):
    grid = sc.Grid(60, 121, layout)
    lon, lat = np.meshgrid(grid.lon, grid.lat)
    cosine = np.cos(sc.great_circle(lat, 25, lon - 70))  # a tilted axis, which mixes all orders
    low, high = special.eval_legendre(8, cosine) + 3, special.eval_legendre(9, cosine)
    np.testing.assert_allclose(cut_field(low, grid, 8), low, atol=1e-12)
    assert np.abs(cut_field(high, grid, 8)).max() < 0.002
    with pytest.raises(sc.InputError, match="degree 59 needs"):
        cut_field(low, grid, 59)
