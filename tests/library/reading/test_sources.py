"""Archives, our own files, and pandas and xarray objects."""

import bz2
import gzip
import io
import json
import lzma
import shutil
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

import simcore as sc
from simcore.reading import archives

TABLE = b"lat,lon,t\n10,20,1\n11,21,2\n"
MODEL, GRID = sc.Exponential(), sc.Grid(6, 12)


def zipped(entries):
    with io.BytesIO() as buffer:
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in entries.items():
                archive.writestr(name, content)
        return buffer.getvalue()


def read(tmp_path, content, **options):
    (tmp_path / "file").write_bytes(content)
    return sc.read_data(tmp_path / "file", **options)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, lzma.compress, bz2.compress, lambda content: zipped({"a/b": content, "__MACOSX/a/._b": b"x"})],
)
def test_a_packed_file_is_read_within_the_limit(tmp_path, monkeypatch, pack):
    assert read(tmp_path, pack(TABLE)).value.tolist() == [1, 2]
    sc.write(run := sc.Run(MODEL, GRID), tmp_path / "field.nc")
    np.testing.assert_array_equal(read(tmp_path, pack((tmp_path / "field.nc").read_bytes())).values, run.sample())
    with pytest.raises(sc.InputError, match="several times over"):
        read(tmp_path, pack(pack(pack(TABLE))))
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(sc.InputError, match=r"unpacks to .* MB"):
        read(tmp_path, pack(TABLE * 10**5))


def test_an_archive_of_several_files_asks_which(tmp_path):
    content = zipped({"README": b"Hello", "obs.csv": TABLE})
    with pytest.raises(sc.AmbiguousInputError, match="member= among 'README', 'obs.csv'"):
        read(tmp_path, content)
    assert read(tmp_path, content, member="obs.csv").reading.options["member"] == "obs.csv"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(tarfile.TarInfo("obs.csv").tobuf()), "tar archive"),
        (zipped({"a.shp": b"", "a.dbf": b""}), "shapefile"),
        (zipped({"content.xml": b""}), "OpenDocument"),
        (zipped({"a.npy": b""}), "npz archive that spherefields did not write"),
        (zipped({"xl/workbook.xml": b""}), "not a readable xlsx"),
        (b"II*\x00" + bytes(99), "GeoTIFF"),
        (b"<!DOCTYPE html><title>Not found", "web page"),
        (b'[{"lat": 1, "lon": 2, "t": 3}]', "JSON"),
        (b"\x80\x04\x95", "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named(tmp_path, content, name):
    with pytest.raises(sc.InputError, match=name):
        read(tmp_path, content)


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".npz", ".zip"])
def test_our_own_files_give_a_member_and_a_time(tmp_path, suffix):
    run, path = sc.Run(sc.Poisson(), GRID, n_times=3, time_step=1, size=2), tmp_path / f"movies{suffix}"
    sc.write(run, path.with_suffix(".zarr") if suffix == ".zip" else path)
    if suffix == ".zip":
        shutil.make_archive(tmp_path / "movies", "zip", tmp_path, "movies.zarr")
    with pytest.raises(sc.AmbiguousInputError, match="along 'member'"):
        sc.read_field(path)
    field, grid = sc.read_field(path, select={"member": 1, "time": 2})
    assert grid == GRID
    np.testing.assert_allclose(field, run.sample()[1, 2], atol=1e-12)


def test_a_zarr_store_that_asks_for_unpickling_is_not_opened(tmp_path):
    sc.write(sc.Run(MODEL, GRID), tmp_path / "field.zarr")
    metadata = tmp_path / "field.zarr" / "field" / ".zarray"
    metadata.write_text(json.dumps(json.loads(metadata.read_text()) | {"filters": [{"id": "pickle"}]}))
    for reader in (sc.read_data, sc.read_run):
        with pytest.raises(sc.InputError, match="pickled"):
            reader(tmp_path / "field.zarr")


def test_a_data_frame_serves_wherever_stations_do():
    lon, lat, value = np.random.default_rng(0).uniform(-80, 80, (3, 40)).round(3)
    frame, stations = pd.DataFrame({"t": value, "Longitude": lon, "Latitude": lat}), sc.Stations(lon, lat, value)
    frame = frame.set_index("Latitude")
    assert sc.fit(MODEL, frame).model == sc.fit(MODEL, stations).model
    for use in (
        lambda data: sc.krige(MODEL, GRID, data).mean,
        lambda data: sc.ConditionalSimulator(MODEL, GRID, data).sample(seed=1),
        lambda data: sc.Run(MODEL, GRID, given=data).sample(),
        lambda data: sc.station_variogram(data, [0, 1, 2]).gamma,
    ):
        np.testing.assert_array_equal(use(frame), use(stations))
    frame.iloc[0, 0] = np.nan
    with pytest.warns(sc.DataNotice, match="1 with no value"):
        sc.krige(MODEL, GRID, frame)


@pytest.mark.parametrize("grid", [GRID, sc.Grid(6, 12, lon_start=0), sc.Grid.from_axes([-9, 5, 50], GRID.lon)])
def test_a_data_array_is_placed_by_its_labels(grid):
    simulator = sc.Simulator(MODEL, grid)
    field = simulator.sample(seed=1)
    turned = sc.label(field, grid).assign_coords(lon=grid.lon % 360).roll(lon=5, roll_coords=True)[::-1].transpose()
    np.testing.assert_array_equal(sc.GriddedField(turned, grid).values, field)
    assert simulator.log_likelihood(turned) == simulator.log_likelihood(field)
    edges = [0, 1, 2]
    np.testing.assert_allclose(*(sc.empirical_variogram(one, grid, edges).gamma for one in (turned, field)), rtol=1e-14)
    assert sc.fit(MODEL, turned).model.scale == pytest.approx(sc.fit(MODEL, field, grid).model.scale, rel=1e-4)
    np.testing.assert_allclose(
        sc.krige(MODEL, grid, turned.where(turned < turned.max())).mean.flat[field.argmin()], field.min()
    )


def test_objects_with_no_positions_are_plain_arrays_on_the_grid():
    field = sc.Simulator(MODEL, GRID).sample(seed=1)
    for plain in (pd.DataFrame(field), sc.label(field, GRID).drop_vars(["lat", "lon"])):
        assert sc.fit(MODEL, plain, GRID).model == sc.fit(MODEL, field, GRID).model


def test_a_data_array_has_its_dates_as_labels():
    array = sc.label(np.arange(144.0).reshape(2, 6, 12), GRID, time_step=1)
    array = array.assign_coords(time=pd.to_datetime(["2020-01-01", "2020-02-01"])).assign_attrs(valid_max=1)
    np.testing.assert_array_equal(sc.read_field(array, select={"time": "2020-02-01"})[0], array[1])
