"""Streams: their covariance through the linear map, and going on after a stop."""

import datetime
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import simcore as sc
from tests import oracles

GRID = sc.Grid(4, 6)
SWAYING = sc.Separable(sc.Exponential(0.7, nugget=0.2), temporal=sc.DampedCosineTime(2, 1.3), variance=3)
PATTERN = (sc.Separable(sc.HeatKernel(0.6), temporal=sc.ExponentialTime(0.5)) + SWAYING).replace(nugget=0.1)
GRIDS = {
    "regular": GRID,
    "poles": sc.Grid(3, 8, "poles"),
    "healpix": sc.RingGrid.healpix(1, "nest"),
    "region": sc.Grid.region((0, 60), (10, 40), 3, 3),
    "points": sc.Points([0, 20, 20, 170], [5, -30, -30, 88]),
}


def opened(grid=GRID, **options):
    return sc.Stream(PATTERN, grid, 0.4, **{"seed": 3} | options)


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_the_linear_map_has_the_models_covariance_from_the_first_frame(grid):
    stream, frames = opened(grid), 3
    size = frames * stream.noise_size
    columns = np.array([stream.transform(np.eye(1, size, at).reshape(frames, -1)).ravel() for at in range(size)])
    error = np.abs(columns.T @ columns - oracles.movie_covariance(PATTERN, grid, frames, 0.4)).max()
    assert stream.embedding.exact and error <= 1e-9 * PATTERN.sill


def test_so_have_the_frames_that_a_seed_gives_and_members_are_independent():
    frames = np.stack([opened(member=member).take(2000).reshape(2000, -1) for member in (0, 1)])
    pairs = np.concatenate([frames[0, :-1], frames[0, 1:]], axis=1)
    assert np.abs(np.cov(pairs.T) - oracles.movie_covariance(PATTERN, GRID, 2, 0.4)).max() < 0.15 * PATTERN.sill
    assert np.abs(frames[0].T @ frames[1] / 2000).max() < 0.15 * PATTERN.sill


def test_frames_do_not_depend_on_how_they_are_taken():
    whole, stream = opened(threads=1).take(7), opened(threads=2)
    pieces = [next(stream), *stream.take(0), *stream.take(4), *(one for _, one in zip(range(2), stream, strict=False))]
    np.testing.assert_allclose(pieces, whole, atol=1e-12)


def test_an_interrupted_take_skips_nothing(monkeypatch):
    stream = opened()
    colour, calls = stream._markov._colour, []

    def interrupted(*arguments):
        calls.append(colour(*arguments))
        if len(calls) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(stream._markov, "_colour", interrupted)
    with pytest.raises(KeyboardInterrupt):
        stream.take(5)
    np.testing.assert_array_equal(stream.take(5), opened().take(5))


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("before", [0, 3])
def test_a_restart_goes_on_as_if_never_stopped(grid, before, tmp_path):
    stream = opened(grid, member=2, seed=None)
    stream.take(before)
    stream.save(tmp_path / "restart.nc")
    again = sc.Stream.resume(tmp_path / "restart.nc")
    assert (again.position, again.model, again.grid, again.member) == (before, PATTERN, grid, 2)
    np.testing.assert_array_equal(again.take(2), stream.take(2))


def test_in_another_process_too(tmp_path):
    stream = sc.Stream(PATTERN, GRID, datetime.timedelta(hours=6), seed=1, start="2026-01-31", refinable=True)
    for _ in range(2):
        next(stream)
        stream.save(tmp_path / "restart.nc")
    code = "import numpy, simcore; numpy.save('next.npy', simcore.Stream.resume('restart.nc').take(3))"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    np.testing.assert_allclose(np.load(tmp_path / "next.npy"), stream.take(3), atol=1e-12)


def test_a_damaged_restart_file_is_refused_or_means_the_same(tmp_path):
    stream, path = opened(), tmp_path / "restart.nc"
    next(stream)
    stream.save(path)
    whole, following, refused = path.read_bytes(), next(stream), 0
    state = whole.index(xr.load_dataset(path).state_0.values.tobytes())
    flips = [state + 5, whole.index(b'"position": 1') + 12, whole.index(b'"seed": 3') + 8]
    changed = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in flips]
    for content in [b"", whole[:100], whole[: len(whole) // 2], whole[:-8], *changed]:
        path.write_bytes(content)
        try:
            np.testing.assert_array_equal(next(sc.Stream.resume(path)), following)
        except sc.InputError:
            refused += 1
    assert refused >= 6


def test_a_later_format_and_other_files_are_refused_and_never_replaced(tmp_path, monkeypatch):
    sc.write(sc.Run(sc.Exponential(), GRID), tmp_path / "field.nc")
    with pytest.raises(sc.InputError, match="no record of a stream"):
        sc.Stream.resume(tmp_path / "field.nc")
    with pytest.raises(sc.InputError, match="not replaced"):
        opened().save(tmp_path / "field.nc")
    with monkeypatch.context() as later:
        later.setattr("simcore.runs.stream.FORMAT_VERSION", 99)
        opened().save(tmp_path / "later.nc")
    with pytest.raises(sc.InputError, match="upgrade"):
        sc.Stream.resume(tmp_path / "later.nc")


def test_a_failed_save_leaves_the_last_restart_file(tmp_path, monkeypatch):
    stream = opened()
    stream.save(tmp_path / "restart.nc")
    next(stream)

    def fail(_, path, **options):
        path.write_bytes(b"half")
        raise RuntimeError("no space")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(OSError, match="disk may be full"):
        stream.save(tmp_path / "restart.nc")
    assert [sc.Stream.resume(path).position for path in tmp_path.iterdir()] == [0]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (sc.Poisson(), "not a sum of separable.*SpaceTimeSimulator"),
        (sc.Separable() + sc.Separable(temporal=sc.CauchyTime()), "CauchyTime cannot.*SpaceTimeSimulator"),
        (sc.Exponential(), "has no time"),
    ],
)
def test_other_models_are_refused_with_the_reason(model, message):
    with pytest.raises(sc.InputError, match=message):
        sc.Stream(model, GRID)


def test_too_many_frames_at_once_are_refused():
    with pytest.raises(sc.MemoryBudgetError, match="Take fewer"):
        opened().take(10**10)
