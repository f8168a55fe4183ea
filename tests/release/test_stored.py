"""Seeds, files and links of every release give today what they gave then."""

import functools
import json
import shutil

import numpy as np
import pytest
import xarray as xr

import simcore as sc
from tests.release import RELEASES, cases, describe
from viz_app.cli import main

#: The promise, in standard deviations. No stored case has σ below 1.
SAME_FIELD = 1e-4


def each(entries):
    """One case for each of a release's ``entries(folder)``."""
    found = [(folder, entry) for folder in RELEASES for entry in entries(folder)]
    return pytest.mark.parametrize(("release", "entry"), found, ids=[f"{a.name} {b[:40]}" for a, b in found])


@functools.cache
def seeds(release):
    with np.load(release / "seeds.npz") as stored:
        return dict(stored)


def files(release):
    return [f"{path.stem}{suffix}" for path in sorted(release.glob("*.nc")) for suffix in cases.SUFFIXES]


def links(release):
    return json.loads((release / "links.json").read_text("utf-8"))


def field_in(path):
    with np.load(path) if path.suffix == ".npz" else xr.open_dataset(path, decode_times=False) as stored:
        return np.asarray(stored["field"])


@pytest.mark.filterwarnings("ignore::simcore.EmbeddingWarning")
@pytest.mark.parametrize("entry", {entry: None for release in RELEASES for entry in seeds(release)})
def test_a_seed_keeps_its_field(entry):
    now = cases.kept(cases.FIELDS[entry]())
    for release in RELEASES:
        if entry in (stored := seeds(release)):
            np.testing.assert_allclose(now, stored[entry], rtol=0, atol=SAME_FIELD, err_msg=release.name)


@each(lambda release: [path.name for path in sorted(release.glob("restarts/*.nc"))])
def test_a_restart_file_goes_on_with_the_same_frames(release, entry):
    path = release / "restarts" / entry
    np.testing.assert_allclose(
        sc.Stream.resume(path).take(2), np.load(path.with_suffix(".npy")), rtol=0, atol=SAME_FIELD
    )


@each(files)
def test_a_file_opens_whole_and_repeats_its_run(release, entry, tmp_path):
    path = release / entry
    if path.suffix == ".zarr":
        path = tmp_path / entry
        shutil.unpack_archive(release / f"{entry}.zip", path)
    run, original = sc.read_run(path), cases.FILES[path.stem]
    for name in ("model", "grid", "seed", "shape", "mean", "statistic", "times"):
        assert getattr(run, name) == getattr(original, name)
    assert type(run.given) is type(original.given)
    np.testing.assert_allclose(run.sample(), field_in(path), rtol=0, atol=SAME_FIELD)
    assert main(["simulate", "--quiet", "--from", str(path), "--output", str(tmp_path / "again.npz")]) == 0
    np.testing.assert_allclose(field_in(tmp_path / "again.npz"), field_in(path), rtol=0, atol=SAME_FIELD)


@each(links)
def test_a_link_keeps_its_meaning(release, entry):
    then, now = links(release)[entry], describe.link(entry)
    assert {name: now[name] for name in then} == then


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_stored_links_use_every_key(release):
    defaults, *others = links(release).values()
    assert [name for name in defaults if all(other[name] == defaults[name] for other in others)] == []
