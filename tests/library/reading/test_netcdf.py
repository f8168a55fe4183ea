import netCDF4
import numpy as np
import pytest
import xarray as xr

import simcore as sc

LAT, LON = np.arange(-85.0, 90, 10), np.arange(-175.0, 180, 10)


def pattern(lat, lon):
    lat, lon = np.radians(lat), np.radians(lon)
    return 15 + 10 * np.sin(lat) + 5 * np.cos(lat) * np.sin(lon + 1)


def dataset(lat=LAT, lon=LON):
    return xr.Dataset(
        {"sst": (("lat", "lon"), pattern(np.asarray(lat)[:, None], np.asarray(lon)))}, {"lat": lat, "lon": lon}
    )


def by_units():
    found = dataset().rename(lat="a", lon="b")
    found.a.attrs["units"], found.b.attrs["units"] = "degrees_north", "degreesE"
    return found


def saved(tmp_path, content, **options):
    content.to_netcdf(tmp_path / "map.nc", **options)
    return tmp_path / "map.nc"


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize(
    ("content", "grid"),
    [
        (dataset(), sc.Grid(18, 36)),
        (dataset(LAT[::-1], LON[::-1]), sc.Grid(18, 36)),
        (dataset(lon=LON + 180), sc.Grid(18, 36)),
        (dataset(lon=np.arange(25.0, 380, 10)), sc.Grid(18, 36)),
        (dataset(lon=np.arange(0.0, 361, 10)), sc.Grid(18, 36, lon_start=-180)),
        (dataset(np.linspace(90, -90, 19), np.linspace(-180, 180, 37)), sc.Grid(19, 36, "poles")),
        (dataset(sc.Grid(7, 7).lat.astype("f4"), sc.Grid(7, 7).lon.astype("f4")), sc.Grid(7, 7)),
        (dataset().rename(lat="Y", lon="X").transpose(), sc.Grid(18, 36)),
        (dataset(sc.Grid(16, 2, "gaussian").lat[::-1], LON + 175), sc.Grid(16, 36, "gaussian")),
        (dataset([40.0, -3, 10]), sc.Grid.from_axes([-3, 10, 40], LON)),
        (by_units(), sc.Grid(18, 36)),
        (dataset().expand_dims(["time", "depth"]).transpose("lon", "time", "lat", "depth"), sc.Grid(18, 36)),
    ],
)
def test_every_value_lands_on_its_own_place(tmp_path, content, grid, format):
    field, found = sc.read_field(saved(tmp_path, content, format=format), variable="sst")
    assert found == grid
    np.testing.assert_allclose(field, pattern(grid.lat[:, None], grid.lon), atol=1e-5)


def test_a_grid_that_stops_short_of_the_poles(tmp_path):
    with pytest.warns(sc.DataNotice, match="short of a pole"):
        field, grid = sc.read_field(saved(tmp_path, dataset(np.arange(80.0, -81, -10))))
    assert (grid.n_lat, grid.layout) == (19, "poles")
    assert np.isnan(field[[0, -1]]).all()
    np.testing.assert_allclose(field[1:-1], pattern(grid.lat[1:-1, None], grid.lon))


@pytest.mark.parametrize("valid", [None, np.array([-5, 40], "f4"), np.array([-3000, 3000], "i2")])
def test_packed_integers_and_fill_values(tmp_path, valid):
    content = dataset()
    content.sst[3, 4] = np.nan
    content.sst.attrs = {} if valid is None else {"valid_range": valid}
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 10, "_FillValue": -32767}
    np.testing.assert_allclose(
        sc.read_field(saved(tmp_path, content, encoding={"sst": packing}))[0], content.sst, atol=0.0051
    )


@pytest.mark.parametrize(
    ("attributes", "label"),
    [
        ({"units": "hours since 1-1-1"}, "0001-01-02"),
        ({"units": "days since 2000-02-06", "calendar": "360_day"}, "2000-02-30"),
        ({"units": "months since 1960-01-01"}, "24 months since 1960-01-01"),
    ],
)
def test_the_user_picks_a_time(tmp_path, attributes, label):
    content = xr.concat([dataset(), dataset() + 1], xr.DataArray([0, 24], dims="time", name="time", attrs=attributes))
    content.time.attrs = attributes
    path = saved(tmp_path, content)
    with pytest.raises(sc.AmbiguousInputError, match="select=") as caught:
        sc.read_field(path)
    assert caught.value.choices[1] == label
    np.testing.assert_allclose(sc.read_field(path, select={"time": 1})[0], dataset().sst + 1)


@pytest.mark.parametrize(
    "content",
    [
        dataset(LAT[10:14], LON[3:9]),
        dataset(lon=LON + np.arange(36) % 2),
        dataset().stack(station=("lat", "lon")).reset_index("station"),
        xr.Dataset(
            {"sst": (("j", "i"), pattern(*(mesh := np.indices((3, 4)).cumsum(axis=0))))},
            {"nav_lat": (("j", "i"), mesh[0]), "nav_lon": (("j", "i"), mesh[1])},
        ),
    ],
)
def test_regional_and_irregular_grids_become_stations(tmp_path, content):
    path = saved(tmp_path, content)
    stations = sc.read_data(path)
    assert len(stations) == content.sst.size
    np.testing.assert_allclose(stations.value, pattern(stations.lat, stations.lon))
    with pytest.raises(sc.InputError, match="read_stations"):
        sc.read_field(path)


@pytest.mark.parametrize("unlimited", [[], ["lat"]])
@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_a_truncated_file_is_refused(tmp_path, format, unlimited):
    path = saved(tmp_path, dataset()[["lat", "lon", "sst"]], format=format, engine="netcdf4", unlimited_dims=unlimited)
    np.testing.assert_array_equal(sc.read_field(path)[0], dataset().sst)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(sc.InputError, match="cut short"):
        sc.read_field(path)


def test_unclear_and_oversized_files_are_refused(tmp_path):
    with pytest.raises(sc.AmbiguousInputError, match="'sst', 'ice'"):
        sc.read_field(saved(tmp_path, dataset().assign(ice=dataset().sst)))
    with pytest.raises(sc.InputError, match="not latitude and longitude"):
        sc.read_field(saved(tmp_path, dataset(LAT * 1000).rename(lat="y", lon="x")))
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        for name in ("lat", "lon"):
            file.createDimension(name, 100_000)
            file.createVariable(name, "f4", name)
        file.createVariable("sst", "f4", ("lat", "lon"), zlib=True)
    with pytest.raises(sc.InputError, match="too large to unpack"):
        sc.read_field(tmp_path / "huge.nc")
