"""A damaged record is refused, and a small chunk costs no more than its share."""

import json
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
import xarray as xr
import zarr

import simcore as sc

RUN = sc.Run(sc.Matern(), sc.Grid(6, 12))


@pytest.mark.parametrize("given", [sc.Stations([1], [2], [3]), sc.GriddedField(np.ones((6, 12)), RUN.grid)])
def test_a_conditional_file_that_lost_its_observations_says_so(tmp_path, given):
    sc.write(RUN.replace(given=given), tmp_path / "whole.nc")
    xr.load_dataset(tmp_path / "whole.nc")[["field"]].to_netcdf(tmp_path / "cut.nc")
    with pytest.raises(sc.InputError, match="lost its observations"):
        sc.read_run(tmp_path / "cut.nc")


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace('\\"nu\\": 0.25, ', ""),
        lambda text: text.replace('\\"layout\\": \\"centred\\", ', ""),
        lambda text: text.replace('\\"seed\\": 0', '\\"seed\\": ' + "9" * 5000),
        lambda text: json.dumps([]),
    ],
    ids=["parameter", "layout", "seed", "list"],
)
def test_a_damaged_record_is_refused(tmp_path, damage):
    sc.write(RUN, tmp_path / "field.zarr")
    attributes = tmp_path / "field.zarr" / ".zattrs"
    attributes.write_text(damage(attributes.read_text()))
    with pytest.raises(sc.InputError, match="damaged|not a readable"):
        sc.read_run(tmp_path / "field.zarr")


def test_each_stored_chunk_is_written_once(tmp_path, monkeypatch):
    writes, write = [], zarr.Array.__setitem__

    def counted(array, where, values):
        writes.extend([len(values)] * (array.ndim == 3))
        write(array, where, values)

    monkeypatch.setattr(zarr.Array, "__setitem__", counted)
    monkeypatch.setattr("simcore.runs.files._ZARR_CHUNK_CELLS", 72 * 12)
    sc.write(run := RUN.replace(size=31), tmp_path / "members.zarr", chunk_size=5)
    assert writes == [12, 12, 7]
    np.testing.assert_allclose(xr.open_zarr(tmp_path / "members.zarr").field, run.sample(), atol=1e-12)


def test_writing_leaves_dasks_settings_alone(tmp_path):
    seen = set()

    def write(index):
        note = lambda done: seen.add(dask.config.get("scheduler", None))  # noqa: E731
        sc.write(RUN.replace(size=20), tmp_path / f"{index}.npz", chunk_size=2, progress=note)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, range(2)))
    assert seen == {None} and dask.config.get("scheduler", None) is None
