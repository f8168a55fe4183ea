"""The command on users' own grids, with sums and units, and writing streams."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from PIL import Image

import simcore as sc
from tests.app.cli.test_command import in_scratch, run  # noqa: F401
from tests.library.runs.test_other_grids import DATA

PATTERN = """
[[term]]
variance = 0.25
spatial = { family = "heat-kernel", scale = "2000km" }
temporal = { family = "exponential", scale = "3d" }

[[term]]
spatial.scale = "30deg"
temporal.scale = "6h"
"""
MODEL = sc.Separable(sc.HeatKernel(sc.km(2000)), temporal=sc.ExponentialTime(72), variance=0.25) + sc.Separable(
    sc.Exponential(30 * np.pi / 180), temporal=sc.ExponentialTime(6)
)
STREAM = "stream --model pattern.toml --n-lat 12 --n-lon 24 --time-step 6h --start 2026-01-01 --seed 5 --member 1"


@pytest.fixture(autouse=True)
def pattern(tmp_path):
    (tmp_path / "pattern.toml").write_text(PATTERN)


def wanted(count):
    return sc.Stream(MODEL, sc.Grid(12, 24), "6h", seed=5, member=1).take(count)


@pytest.mark.parametrize("name", ["north first", "curvilinear", "healpix"])
def test_like_gives_noise_to_add_to_a_file_and_a_picture_of_it(name):
    DATA[name][0].to_netcdf("data.nc")
    assert run("simulate --like data.nc --param scale=500km -o noise.nc") == 0
    assert (xr.load_dataset("data.nc").t + xr.load_dataset("noise.nc").field).shape == DATA[name][0].shape
    assert sc.read_run("noise.nc").model == sc.Exponential(sc.km(500))
    assert run("simulate --from noise.nc -o noise.png") == 0
    assert len(Image.open("noise.png").getcolors(10**6)) > 100


def test_a_sum_from_a_file_or_from_the_options():
    assert run("simulate --model pattern.toml --healpix 2 --order nest --n-times 2 --time-step 6h -o a.nc") == 0
    stored = sc.read_run("a.nc")
    assert (stored.model, stored.grid) == (MODEL, sc.RingGrid.healpix(2, "nest"))
    terms = "--param left=heat-kernel --param right=exponential --param right.scale=1000km"
    assert run(f"simulate --model sum {terms} --octahedral 2 -o b.nc") == 0
    assert sc.read_run("b.nc").model == sc.HeatKernel() + sc.Exponential(sc.km(1000))


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_a_stream_is_written_and_continued(name):
    assert run(f"{STREAM} --n-times 3 -o {name}") == run(f"stream --continue --n-times 7 -o {name}") == 0
    written = xr.load_dataset(name)
    np.testing.assert_allclose(written.field, wanted(7), atol=1e-12)
    np.testing.assert_array_equal(written.time, np.datetime64("2026-01-01") + np.timedelta64(6, "h") * np.arange(7))


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_a_kill_loses_nothing_that_was_reported(name):
    command = [sys.executable, "-m", "viz_app", *f"{STREAM} --n-times 100000000 -o {name}".split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        reported = int(process.stdout.readline().split()[1])
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.kill()
    frames = wanted((held := xr.load_dataset(name).sizes["time"]) + 2)
    np.testing.assert_allclose(xr.load_dataset(name).field[:reported], frames[:reported], atol=1e-12)
    assert held >= reported and run(f"stream --continue --n-times {held + 2} -o {name}") == 0
    np.testing.assert_allclose(xr.load_dataset(name).field, frames, atol=1e-12)


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
@pytest.mark.parametrize("grid", ["north first", "curvilinear", "healpix"])
def test_a_stream_on_a_files_grid(grid, name):
    DATA[grid][0].to_netcdf("data.nc")
    assert run(f"stream --like data.nc --n-times 1 -o {name}") == run(f"stream --continue --n-times 2 -o {name}") == 0
    frames = sc.Stream(sc.Separable(), sc.grid_of("data.nc"), seed=0).take(2)
    np.testing.assert_allclose(xr.load_dataset(name).field, frames, atol=1e-12)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulate --healpix 2 --n-lat 4 -o a.nc", "--healpix and --n-lat both"),
        ("simulate --order nest -o a.nc", "--order goes with --healpix"),
        ("simulate --like pattern.toml -o a.nc", "for a table use Points"),
        ("simulate --healpix 2 -o a.html", "not offered on HEALPix"),
        ("simulate --model pattern.toml -o a.nc", "term 1 of pattern.toml"),
        ("simulate --start 2026-01-01 -o a.nc", "needs a space-time model"),
        (f"{STREAM} --start tomorrow --n-times 2 -o a.nc", "a date such as"),
        ("stream --model poisson --n-times 2 -o a.nc", "cannot be a stream"),
        ("stream --continue --seed 1 --n-times 2 -o a.nc", "--seed does not apply"),
        ("stream --continue --n-times 2 -o a.nc", "a.nc"),
        ("stream --n-times 2 -o a.npz", "extension"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(words, message, capsys, tmp_path):
    assert run(words) != 0 and message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["pattern.toml"]
