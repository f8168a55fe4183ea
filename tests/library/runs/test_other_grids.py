"""A user's own grid: taken from a file, simulated, written and read again."""

import numpy as np
import pytest
import xarray as xr

import simcore as sc
from tests import oracles

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
MODEL = sc.Exponential(0.5)


def on_axes(lat, lon):
    coords = {"latitude": ("latitude", lat, NORTH), "longitude": ("longitude", lon, EAST)}
    return xr.DataArray(np.ones((len(lat), len(lon))), coords, ("latitude", "longitude"), name="t")


def on_positions(lon, lat, dims=("cell",)):
    return xr.DataArray(np.ones(np.shape(lon)), {"clon": (dims, lon, EAST), "clat": (dims, lat, NORTH)}, dims, name="t")


def on_healpix(nside, order):
    mapping = {"grid_mapping_name": "healpix", "healpix_nside": nside, "healpix_order": order}
    return xr.DataArray(np.ones(12 * nside**2), {"crs": ((), 0, mapping)}, "cell", "t", {"grid_mapping": "crs"})


OCTAHEDRAL, REDUCED = sc.RingGrid.octahedral(2), sc.RingGrid([60, 20, -20, -60], [6, 9, 9, 6])
ROWS, COLUMNS = np.mgrid[:4, :5]
SHUFFLED = np.random.default_rng(1).permutation(REDUCED.size)
#: Data, and the kind of grid that is simulated.
DATA = {
    "north first": (on_axes(np.linspace(90, -90, 5), np.arange(-180, 180, 45.0)), sc.Grid),
    "longitude first": (on_axes(np.linspace(-60, 60, 4), np.arange(0, 360, 60.0)).T, sc.Grid),
    "repeated meridian": (on_axes(np.linspace(-60, 60, 4), np.arange(0, 361, 60.0)), sc.Grid),
    "region": (on_axes(np.float32([52, 51.5, 51, 50.5]), np.float32(np.arange(-1, 1.6, 0.5))), sc.Grid),
    "curvilinear": (on_positions(7.0 * COLUMNS + ROWS**2, 9.0 * ROWS + np.sqrt(COLUMNS), ("y", "x")), sc.Points),
    "unstructured": (on_positions(*np.random.default_rng(0).uniform(-80, 80, (2, 30))), sc.Points),
    "octahedral": (on_positions(np.float32(OCTAHEDRAL.lon), np.float32(OCTAHEDRAL.lat)), sc.RingGrid),
    "reduced": (on_positions(REDUCED.lon[SHUFFLED], REDUCED.lat[SHUFFLED]), sc.RingGrid),
    "healpix": (on_healpix(2, "nest"), sc.RingGrid),
}
GRIDS = {
    "healpix": sc.RingGrid.healpix(2, "nest"),
    "octahedral": OCTAHEDRAL,
    "reduced": REDUCED,
    "region": sc.Grid.region((170, -170), (40, 50), 3, 4),
    "points": sc.Points([0, 20, 20, 170], [5, -30, -30, 88]),
}


def places_of(data):
    if "crs" in data.coords:
        return GRIDS["healpix"].lat, GRIDS["healpix"].lon
    names = ("clat", "clon") if "clat" in data.coords else ("latitude", "longitude")
    return tuple(data[name].broadcast_like(data).transpose(*data.dims).values.ravel().astype(float) for name in names)


@pytest.mark.parametrize("name", DATA)
def test_fields_on_a_files_grid_are_exact_and_add_to_its_data(name, tmp_path):
    data, kind = DATA[name]
    data.expand_dims(time=[0, 1]).to_netcdf(tmp_path / "data.nc")
    grid = sc.grid_of(tmp_path / "data.nc")
    assert grid == sc.grid_of(data) and isinstance(getattr(grid, "cells", grid), kind)
    vectors = oracles.unit_vectors(*places_of(data))
    realised = oracles.realised_covariance(sc.Simulator(MODEL, grid))
    rounding = 1e-6 if name == "octahedral" else 1e-9  # its file holds the positions in single precision
    np.testing.assert_allclose(realised, MODEL.covariance(oracles.angles(vectors, vectors)), atol=rounding, rtol=0)
    run = sc.Run(MODEL, grid, seed=2)
    sc.write(run, tmp_path / "noise.nc")
    with xr.set_options(arithmetic_join="exact"):
        total = data + xr.load_dataset(tmp_path / "noise.nc", decode_coords="all").field
    assert total.dims == data.dims and set(total.coords) >= set(data.coords)
    np.testing.assert_allclose(total, 1 + run.sample())
    assert sc.read_run(tmp_path / "noise.nc") == run


def test_named_grids_are_known_again_through_rounding():
    assert sc.grid_of(DATA["octahedral"][0]).cells == OCTAHEDRAL
    found = sc.grid_of(DATA["healpix"][0])
    assert (found.lat == GRIDS["healpix"].lat).all() and (found.lon == GRIDS["healpix"].lon).all()


def test_a_cell_without_a_position_is_missing():
    field = sc.Simulator(MODEL, sc.grid_of(on_positions([1.0, np.nan, 3, 9], [4.0, 5, 6, 1]))).sample(seed=1)
    assert np.isnan(field).tolist() == [False, True, False, False]


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".npz"])
@pytest.mark.parametrize("name", [*GRIDS, "curvilinear"])
def test_an_ensemble_of_movies_is_written_and_repeated(name, suffix, tmp_path):
    grid = GRIDS.get(name) or sc.grid_of(DATA[name][0])
    model = sc.Separable(MODEL) + sc.Separable(sc.HeatKernel(0.5))
    run, path = sc.Run(model, grid, seed=4, n_times=2, size=3), tmp_path / f"movies{suffix}"
    sc.write(run, path, chunk_size=2)
    written = np.load(path)["field"] if suffix == ".npz" else xr.load_dataset(path).field
    assert sc.read_run(path) == run
    np.testing.assert_allclose(written, run.sample(), atol=1e-12)


@pytest.mark.parametrize("name", GRIDS)
def test_our_own_files_give_their_grid_and_the_snippet_their_field(name, tmp_path):
    run = sc.Run(MODEL, GRIDS[name], seed=4, size=3)
    sc.write(run, tmp_path / "fields.nc", chunk_size=1)
    fields = xr.load_dataset(tmp_path / "fields.nc").field
    np.testing.assert_allclose(fields, run.sample(), atol=1e-12)
    again = sc.grid_of(tmp_path / "fields.nc")
    np.testing.assert_allclose(sc.Simulator(MODEL, again).sample(3, seed=4), fields, atol=1e-6)
    exec(sc.as_python(run), names := {})
    np.testing.assert_allclose(names["field"], fields, atol=1e-12)


@pytest.mark.parametrize(
    ("step", "start", "wanted"),
    [("6h", "2026-01-31T18:00", ["2026-01-31T18", "2026-02-01T00"]), (2, "1850-03", ["1850-03-01", "1850-03-03"])],
)
def test_a_file_carries_real_time(step, start, wanted, tmp_path):
    run = sc.Run(sc.Separable(), sc.Grid(3, 4), n_times=2, time_step=step, start=start)
    sc.write(run, tmp_path / "movie.nc")
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "movie.nc").time, np.array(wanted, "M8[ns]"))
    assert sc.read_run(tmp_path / "movie.nc") == run
