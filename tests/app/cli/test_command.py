import contextlib
import os
import signal
import subprocess
import sys
import time

import imageio_ffmpeg
import numpy as np
import pytest
import xarray as xr
from PIL import Image

import simcore as sc
from viz_app.cli import main

COMMAND = [sys.executable, "-m", "viz_app", "simulate"]
MOVIE = "--model poisson --param temporal=cauchy --n-lat 12 --n-lon 24 --n-times 5 --time-step 1"
unix_only = pytest.mark.skipif(os.name != "posix", reason="needs Unix signals and resource limits")


def run(words):
    try:
        return main(words.split())
    except SystemExit as stop:
        return stop.code


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_simulate_matches_the_library_and_repeats_from_its_file():
    assert run("simulate --model exponential --param scale=0.4 --n-lat 18 --n-lon 36 --seed 7 --output f.nc") == 0
    simulator = sc.Simulator(sc.Exponential(scale=0.4), sc.Grid(18, 36))
    np.testing.assert_array_equal(xr.open_dataset("f.nc").field, simulator.sample(seed=7))
    assert run("simulate --from f.nc --size 3 -o g.npz") == 0
    np.testing.assert_allclose(np.load("g.npz")["field"], simulator.sample(3, seed=7), atol=1e-12)


def test_changing_a_stored_movie_finds_kappa_again(capsys):
    assert run(f"simulate {MOVIE} -o a.nc") == run("simulate --from a.nc --param temporal.scale=9 -o b.nc") == 0
    assert sc.read_run("b.nc").kappa > sc.read_run("a.nc").kappa
    assert sc.read_run("b.nc").model.temporal == sc.CauchyTime(9)
    assert run("simulate --from b.nc --kappa 1 -o c.nc") == 0
    assert "approximate: covariances are off" in capsys.readouterr().out


def test_blocks_and_layouts_are_obeyed_and_a_stored_choice_stays(capsys):
    assert run("simulate --n-lat 8 --n-lon 16 --layout gaussian --blocks banded -o a.nc") == 0
    assert (
        run("simulate --from a.nc --param scale=0.2 -o b.nc") == run("simulate --from a.nc --blocks full -o c.nc") == 0
    )
    assert sc.read_run("b.nc") == sc.Run(
        sc.Exponential(0.2), sc.Grid(8, 16, "gaussian"), n_times=16, time_step=0.1, blocks="banded"
    )
    assert sc.read_run("c.nc").blocks == "full" and capsys.readouterr().out.count("banded blocks") == 2


def test_movies_have_one_different_frame_for_each_step():
    assert run(f"simulate {MOVIE} -o m.mp4") == run(f"simulate {MOVIE} -o m.gif") == 0
    video = imageio_ffmpeg.read_frames("m.mp4")
    about = next(video)
    whole = (np.frombuffer(frame, np.uint8).reshape(*about["size"][::-1], 3) for frame in video)
    frames = [frame[200:500, 300:900].astype(float) for frame in whole]  # inside the map, away from the time label
    assert about["codec"] == "h264"
    assert len(frames) == Image.open("m.gif").n_frames == 5
    assert min(np.abs(a - b).mean() for i, a in enumerate(frames) for b in frames[:i]) > 5


@pytest.mark.parametrize("words", [["models"], ["simulate", "--n-lat", "4", "-o", "поле.nc"], ["krige", "--help"]])
def test_an_output_that_is_not_unicode(words):
    done = subprocess.run([*COMMAND[:-1], *words], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"theta" in done.stdout or words != ["models"]


def test_models_lists_every_family_and_range(capsys):
    assert run("models") == 0
    listing = capsys.readouterr().out
    assert all(f"  {name}:" in listing for name in [*sc.families(), *sc.families(sc.TemporalModel)])
    assert "(0, 0.5]; (0, 1000] if chordal" in listing


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulat", "Did you mean simulate?"),
        ("simulate --seeed 3 -o f.nc", "Did you mean --seed?"),
        ("simulate --model maten -o f.nc", "Did you mean 'matern'?"),
        ("simulate --param scal=1 -o f.nc", "Did you mean 'scale'?"),
        ("simulate --param scale -o f.nc", "NAME=VALUE"),
        ("simulate --model matern --param nu=2 -o f.nc", "(0, 0.5]"),
        ("simulate --n-times 5 -o f.nc", "needs a space-time model"),
        ("simulate --n-lat 1000000 -o f.nc", "memory budget"),
        ("simulate --size 1000000000 -o f.nc", "the disk has"),
        ("simulate -o f.txt", ".nc"),
        ("simulate -o f.mp4", "space-time"),
        ("simulate -o nowhere/f.nc", "does not exist"),
        ("simulate --from absent.nc -o f.nc", "absent.nc"),
        ("serve --port 99999", "--port"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing(capsys, words, message):
    assert run(words) != 0
    error = capsys.readouterr().err
    assert message in error
    assert (error.count("\n"), os.listdir()) == (1, [])


@unix_only
@pytest.mark.parametrize(
    ("stop", "name"), [(signal.SIGINT, "e.zarr"), (signal.SIGTERM, "e.nc"), (getattr(signal, "SIGHUP", 0), "e.npz")]
)
def test_a_signal_leaves_no_partial_file(tmp_path, request, stop, name):
    def as_in_a_terminal():
        signal.signal(stop, signal.SIG_DFL)  # a background job hands some down as ignored

    words = ["--n-lat", "30", "--n-lon", "60", "--size", "100000", "--chunk-size", "5", "-o", name]
    process = subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal)
    request.addfinalizer(process.kill)
    while (
        sum(path.stat().st_size for path in tmp_path.glob(".partial*/**/[n0-9]*")) < 200_000 and process.poll() is None
    ):
        time.sleep(0.05)
    process.send_signal(stop)
    assert (process.communicate()[1], process.returncode, os.listdir()) == ("spherefields: interrupted\n", 130, [])


@unix_only
@pytest.mark.parametrize("name", ["f.nc", "f.zarr", "f.npz", "f.mp4", "f.png"])
def test_a_full_disk_spoils_no_earlier_file(tmp_path, name):
    import resource

    def fill_up_early():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    (tmp_path / name).write_text("earlier")
    words = [*MOVIE.split(), "--n-lon", "200", "--overwrite", "-o", name]
    done = subprocess.run([*COMMAND, *words], preexec_fn=fill_up_early, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert (os.listdir(), (tmp_path / name).read_text()) == ([name], "earlier")


@pytest.mark.parametrize("option", [("--projection", "mollweide"), ("--chunk-size", "5")])
def test_an_option_that_cannot_change_the_file_says_so(option, tmp_path, capsys):
    assert main(["simulate", "--n-lat", "4", "--n-lon", "8", *option, "-o", str(tmp_path / "field.npz")]) == 0
    assert f"warning: {option[0]} is for" in capsys.readouterr().err


def test_a_signal_that_a_library_swallows_still_stops_the_work(monkeypatch, capsys):
    sample = sc.Simulator.sample

    def swallowing(*arguments, **options):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        return sample(*arguments, **options)

    monkeypatch.setattr(sc.Simulator, "sample", swallowing)
    assert main(["simulate", "--n-lat", "4", "--n-lon", "8", "--size", "9", "--chunk-size", "3", "-o", "e.nc"]) == 130
    assert (capsys.readouterr().err, os.listdir()) == ("spherefields: interrupted\n", [])
