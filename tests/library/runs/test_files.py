import json
import os

import numpy as np
import psutil
import pytest
import xarray as xr

import simcore as sc
from simcore.runs.record import from_record

GRID = sc.Grid(6, 8)
GAPS = sc.GriddedField(np.where(np.eye(6, 8), np.nan, np.arange(48.0).reshape(6, 8)), GRID)
RUNS = {
    "sphere": sc.Run(sc.Matern(nu=1.5, distance="chordal", nugget=0.1), sc.Grid(5, 7, "paper"), seed=2**70, mean=3),
    "movie": sc.Run(sc.PAPER_MODELS["cauchy-time"], GRID, seed=3, n_times=5, time_step=0.5),
    "ensemble": sc.Run(sc.Separable(sc.Askey(), temporal=sc.GaussianTime()), sc.Grid(5, 6, "poles"), n_times=3, size=7),
    "stations": sc.Run(sc.Exponential(), GRID, given=sc.Stations([1, 50], [2, -30], [4, 5]), mean=None, size=3),
    "banded": sc.Run(sc.FromSpectrum([0.1, 1 / 3]), sc.Grid.from_axes([-7, 20, 21], [5, 125, 245]), blocks="banded"),
    "gaussian": sc.Run(
        sc.Separable(sc.FromSpectrum([0, 1])), sc.Grid(4, 8, "gaussian"), n_times=2, size=2, blocks="banded"
    ),
    "healpix": sc.Run(sc.Separable(), sc.RingGrid.healpix(2, "nest"), n_times=2, time_step="6h", refinable=True),
    "points": sc.Run(sc.HeatKernel() + sc.Askey(), sc.Points([1, 50, 7], [2, -30, 9]), size=3),
    "gaps": sc.Run(sc.Exponential(), GRID, given=GAPS, statistic="sd"),
}


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".npz"])
@pytest.mark.parametrize("name", RUNS)
def test_a_file_holds_the_array_and_repeats_the_run(tmp_path, name, suffix):
    run, path = RUNS[name], tmp_path / f"field{suffix}"
    sc.write(run, path, chunk_size=2)
    stored = np.load(path) if suffix == ".npz" else xr.open_dataset(path, decode_times=False)
    np.testing.assert_allclose(stored["field"], run.sample(), atol=1e-12)
    np.testing.assert_array_equal(stored["lat"], run.grid.lat)
    np.testing.assert_array_equal(stored["lon"], run.grid.lon)
    if run.has_time:
        np.testing.assert_array_equal(stored["time"], run.time_step * np.arange(run.n_times))
    np.testing.assert_allclose(sc.read_run(path).sample(), stored["field"], atol=1e-12)
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("name", RUNS)
def test_netcdf_passes_the_cf_checker_and_the_snippet_repeats_it(tmp_path, monkeypatch, name):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    monkeypatch.chdir(tmp_path)
    sc.write(RUNS[name], "field.nc")
    CheckSuite.load_all_available_checkers()
    # CF recommends that time come after any dimension that is no axis. A list of cells is none, and yet comes last.
    skipped = ["check_dimension_order"] if len(RUNS[name].grid.shape) == 1 else []
    passed, crashed = ComplianceChecker.run_checker(
        "field.nc", ["cf:1.8"], 0, "normal", skip_checks=skipped, output_filename="report.txt"
    )
    assert passed and not crashed, (tmp_path / "report.txt").read_text()
    exec(sc.as_python(RUNS[name]), scope := {})
    np.testing.assert_allclose(scope["field"], xr.open_dataset("field.nc").field, atol=1e-12)


def test_a_version_1_record_keeps_its_meaning():
    record = {
        "format_version": 1, "package_version": "1.0.0", "model": "poisson",
        "parameters": {"rate": 3.0, "variance": 2.0, "nugget": 0.0, "temporal": "cauchy-time", "temporal.scale": 1.5},
        "grid": {"n_lat": 4, "n_lon": 6, "layout": "poles", "lon_start": None}, "seed": 7, "n_times": 3,
        "time_step": 2.0, "kappa": 3, "blend": True, "size": None, "mean": 0.0, "statistic": "draw",
    }  # fmt: skip
    model = sc.Poisson(3, variance=2, temporal=sc.CauchyTime(1.5))
    run = from_record(json.dumps(record), {})
    assert run == sc.Run(model, sc.Grid(4, 6, "poles"), seed=7, n_times=3, time_step=2, kappa=3, blend=True)
    # Not proof of correctness: a guard on the promise that a stored seed gives the same field in later releases.
    np.testing.assert_allclose(run.sample()[2, 1, :3], [-0.9425549, -0.11853054, 0.28777989], atol=1e-7)
    np.testing.assert_allclose(
        sc.Run(sc.Exponential(), sc.Grid(9, 12), seed=7).sample()[3, :3],
        [-1.98995574, -1.33214241, -1.28579016],
        atol=1e-7,
    )
    with pytest.raises(sc.InputError, match="upgrade"):
        from_record(json.dumps(record | {"format_version": 4}), {})
    with pytest.raises(sc.InputError, match="damaged"):
        from_record(json.dumps(record | {"grid": 5}), {})


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".npz"])
def test_an_interrupted_write_spoils_nothing(tmp_path, suffix):
    path, run = tmp_path / f"field{suffix}", RUNS["ensemble"]
    sc.write(run, path)

    def interrupt(done):
        raise KeyboardInterrupt

    with pytest.raises(sc.InputError, match="already exists"):
        sc.write(run.replace(seed=9), path)
    with pytest.raises(KeyboardInterrupt):
        sc.write(run.replace(seed=9), path, overwrite=True, chunk_size=2, progress=interrupt)
    assert (os.listdir(tmp_path), sc.read_run(path).seed) == ([path.name], 0)
    sc.write(run.replace(seed=9), path, overwrite=True)
    assert (os.listdir(tmp_path), sc.read_run(path).seed) == ([path.name], 9)


def test_a_folder_that_is_no_store_is_never_replaced(tmp_path):
    (tmp_path / "mine.zarr").mkdir()
    with pytest.raises(sc.InputError, match="no Zarr store"):
        sc.write(RUNS["sphere"], tmp_path / "mine.zarr", overwrite=True)


def test_a_lazy_ensemble_is_the_same_however_it_is_cut():
    run = RUNS["movie"].replace(size=10**6)
    first = run.replace(size=8).sample()
    for chunk_size in (300, 1001):
        lazy = sc.to_xarray(run, lazy=True, chunk_size=chunk_size)
        assert lazy.dims == ("member", "time", "lat", "lon")
        np.testing.assert_allclose(lazy[:8], first, atol=1e-12)
    np.testing.assert_allclose(lazy[-1], run.simulator().sample(seed=3, start=10**6 - 1), atol=1e-12)
    assert sc.to_xarray(RUNS["sphere"]).attrs["model"] == "matern"


@pytest.mark.parametrize("kill", [False, True])
def test_a_two_worker_cluster_gives_the_serial_result(tmp_path, kill):
    from distributed import Client, LocalCluster

    log = tmp_path / "factorisations"

    def count_factorisations():
        build = sc.Run.simulator

        def counted(run, **options):
            with log.open("a") as stream:
                stream.write(f"{os.getpid()}\n")
            return build(run, **options)

        sc.Run.simulator = counted
        return os.getpid()

    run = sc.Run(sc.PAPER_MODELS["cauchy-time"], sc.Grid(12, 24), seed=5, n_times=6, time_step=0.5, size=90)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        workers = list(client.run(count_factorisations).values())

        def progress(done):
            if kill and done > 0.3 and len(workers) == 2:
                psutil.Process(workers.pop()).kill()

        sc.write(run, tmp_path / "out.zarr", chunk_size=3, scheduler=cluster.scheduler_address, progress=progress)
    np.testing.assert_allclose(xr.open_zarr(tmp_path / "out.zarr").field, run.sample(), atol=1e-12)
    builds = log.read_text().split()
    assert len(builds) == len(set(builds)) == 2
    assert len(workers) == 2 - kill


def test_a_file_records_the_blocks_that_auto_took_and_repeats_under_any_budget(tmp_path):
    run = sc.Run(sc.Exponential(), sc.Grid(360, 720))
    assert sc.write(run, tmp_path / "a.npz", memory_budget=run.memory() - 1).blocks == "banded"
    np.testing.assert_array_equal(sc.read_run(tmp_path / "a.npz").sample(), np.load(tmp_path / "a.npz")["field"])
    sc.write(run, tmp_path / "b.npz")
    assert sc.read_run(tmp_path / "b.npz") == run
    with pytest.raises(sc.MemoryBudgetError):
        sc.read_run(tmp_path / "b.npz").simulator(memory_budget=run.memory() - 1)
