"""HEALPix's geometry, against astropy-healpix."""

import numpy as np
import pytest
from astropy_healpix import HEALPix

from simcore.grids import healpix


def some_cells(nside):
    """All of a coarse grid. Of a fine one, random cells, and those at the ends of the caps and of some rings."""
    size, cap = 12 * nside**2, 2 * nside * (nside - 1)
    if size < 10**5:
        return np.arange(size)
    ends = np.add.outer([2, 12, cap - 4 * (nside - 1), cap, size // 2], np.arange(-2, 3)).ravel()
    return np.concatenate([np.random.default_rng(0).integers(size, size=10**4), ends, size - 1 - ends])


@pytest.mark.parametrize("nside", [1, 2, 4, 32])
def test_the_rings_list_every_cell_in_ring_order(nside):
    lat, counts, first = healpix.rings(nside)
    lon = np.concatenate([start + 360 * np.arange(count) / count for start, count in zip(first, counts, strict=True)])
    expected = HEALPix(nside).healpix_to_lonlat(np.arange(12 * nside**2))
    np.testing.assert_allclose([lon, np.repeat(lat, counts)], [angle.deg for angle in expected], rtol=0, atol=1e-11)


@pytest.mark.parametrize("nside", [1, 2, 8, 64, 1024, healpix.MAX_NSIDE])
def test_nested_indices_and_centres(nside):
    cells, oracle = some_cells(nside), HEALPix(nside)
    np.testing.assert_array_equal(healpix.nest_to_ring(nside, cells), oracle.nested_to_ring(cells))
    expected = [angle.deg for angle in oracle.healpix_to_lonlat(cells)]
    np.testing.assert_allclose(healpix.centres(nside, cells), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("coarse", [1, 2])
def test_ring_order_needs_no_power_of_two(coarse):
    """Cut into 3 × 3, a cell keeps its centre."""
    fine = np.column_stack(healpix.centres(3 * coarse, np.arange(12 * (3 * coarse) ** 2)))
    kept = np.column_stack([angle.deg for angle in HEALPix(coarse).healpix_to_lonlat(np.arange(12 * coarse**2))])
    assert (np.abs(kept[:, None] - fine).max(axis=-1) < 1e-11).sum(axis=1).tolist() == [1] * len(kept)
    np.testing.assert_array_equal(fine[:, 1], np.repeat(*healpix.rings(3 * coarse)[:2]))
