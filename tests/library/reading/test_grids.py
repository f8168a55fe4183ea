"""Maps whose cells are not simply their axes: HEALPix, and grids with holes between their rings."""

import numpy as np
import pytest
import xarray as xr
from astropy_healpix import HEALPix

import simcore as sc

from .test_cases import CASES

OLD = {"healpix_nside": 4, "healpix_order": "nest"}


def sky(attributes, values, **coordinates):
    crs = xr.DataArray(0, attrs={"grid_mapping_name": "healpix", **attributes})
    return xr.Dataset(
        {"tas": (("time", "n")[-np.ndim(values) :], values, {"grid_mapping": "crs"}), "crs": crs}, coordinates
    )


def assert_at(found, nside, order, cells):
    lon, lat = HEALPix(nside, order).healpix_to_lonlat(cells)
    np.testing.assert_allclose([found.lon % 360, found.lat], [lon.deg, lat.deg], rtol=0, atol=1e-10)


def test_healpix_is_read_by_its_grid_mapping():
    dataset = xr.load_dataset(CASES / "healpix.nc")
    for source in (CASES / "healpix.nc", dataset, dataset.tas, dataset.tas.drop_attrs(deep=False)):
        found = sc.read_data(source)
        assert_at(found, 4, "nested", np.arange(192))
        assert found.value.tolist() == dataset.tas.values.tolist() and found.notices == ()
        assert_at(sc.read_data(source, **found.reading.options), 4, "nested", np.arange(192))


@pytest.mark.parametrize(
    ("attributes", "order"),
    [
        (OLD, "nested"),
        ({"healpix_nside": 4, "healpix_order": "RING"}, "ring"),
        ({"refinement_level": 2, "indexing_scheme": "nested"}, "nested"),
        ({"refinement_level": 2, "indexing_scheme": "ring"}, "ring"),
    ],
)
def test_both_orders_in_both_forms(tmp_path, attributes, order):
    sky(attributes, np.arange(384.0).reshape(2, 192)).to_netcdf(tmp_path / "a.nc")
    found = sc.read_data(tmp_path / "a.nc", select={"time": 1})
    assert_at(found, 4, order, found.value.astype(int) - 192)


@pytest.mark.parametrize(("name", "attributes"), [("cell", {}), ("k", {"standard_name": "healpix_index"})])
@pytest.mark.parametrize("order", ["nested", "ring"])
def test_some_cells_of_a_very_fine_grid(tmp_path, name, attributes, order):
    cells = np.array([12 * 4**20 - 1, 7, 4**20 + 12345])
    dataset = sky({"refinement_level": 20, "indexing_scheme": order}, [1.0, 2, 3])
    dataset.assign({name: ("n", cells, attributes)}).to_netcdf(tmp_path / "a.nc")
    assert_at(sc.read_data(tmp_path / "a.nc"), 2**20, order, cells)


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (sky({"healpix_nside": 4}, np.ones(192)), "no indexing_scheme"),
        (sky({"indexing_scheme": "nuniq"}, np.ones(192)), "the order 'nuniq'"),
        (sky({"indexing_scheme": "ring"}, np.ones(192)), "needs a refinement_level"),
        (sky(OLD | {"healpix_nside": 3}, np.ones(108)), "no power of two"),
        (sky(OLD, np.ones(100)), "does not have the 192 cells"),
        (sky(OLD, np.ones(192), cell=("n", 1 + np.arange(192))), "holds 192, but"),
        (sky(OLD | {"healpix_nside": 1024}, np.broadcast_to(1.0, 12 * 4**10)), "too large"),
    ],
)
def test_a_healpix_map_that_cannot_be_placed_is_refused(dataset, message):
    with pytest.raises(sc.InputError, match=message):
        sc.read_data(dataset)


def test_the_tropics_between_two_polar_bands_are_unobserved():
    data, ice = sc.read_data(CASES / "two_polar_bands.nc"), xr.load_dataset(CASES / "two_polar_bands.nc").ice
    assert data.grid.lat.tolist() == list(range(-80, 81, 5)) and "between -60° and 60°" in data.notices[0]
    np.testing.assert_array_equal(data.values[:, np.argsort(data.grid.lon % 360)], ice.reindex(lat=data.grid.lat))


@pytest.mark.parametrize("absent", [[7], [3, 4, 12], [1, 2, 3, 4, 5], [5, 6, 7, 8, 10, 11, 12, 13]])
def test_rings_that_a_file_leaves_out_are_missing(absent):
    grid = sc.Grid(18, 6)
    whole = sc.label(np.random.default_rng(0).normal(size=grid.shape), grid)
    found = sc.read_data(whole.drop_isel(lat=absent)[::-1])
    whole[absent] = np.nan
    assert found.grid == grid
    np.testing.assert_array_equal(found.values, whole)


def test_a_stretched_grid_and_a_file_of_our_own_keep_their_rings(tmp_path):
    stretched = sc.Grid.from_axes(np.cumsum([-40, 8, 8, 8, 4, 2, 1, 1, 1, 1, 2, 2, 2, 2, 5, 9]), [0, 120, 240])
    assert sc.read_data(sc.label(np.ones(stretched.shape), stretched)).grid == stretched
    bands = sc.Grid.from_axes([-70, -60, 60, 70], [0, 120, 240])
    sc.write(sc.Run(sc.Exponential(), bands), tmp_path / "a.nc")
    assert sc.read_data(tmp_path / "a.nc").grid == bands
