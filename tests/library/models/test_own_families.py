"""Families that users write, and the snippets of all families."""

import importlib
import subprocess
import sys
from dataclasses import dataclass
from unittest import mock

import numpy as np
import pytest

import simcore as sc
from simcore.models.parameters import REGISTRY
from tests import oracles

GRID = sc.Grid(5, 6)
SOURCE = """
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import simcore as sc


@dataclass(frozen=True)
class Bump(sc.IsotropicModel):
    name = "bump"
    rate: float = sc.parameter(3.0, "Rate", "Larger is finer.", slider=(0.5, 50), log=True)
    variance: float = sc.parameter(2.0, "Variance", "Not the usual default.", slider=(0.1, 10))

    def kernel(self, theta):
        return np.exp(self.rate * (np.cos(theta) - 1))


@dataclass(frozen=True)
class Tilted(sc.SpatialModel):
    name, symmetric = "tilted", False

    def kernel_between(self, lat1, lat2, dlon):
        return (2 + lat1 / 90) * (2 + lat2 / 90) * np.exp(-sc.great_circle(lat1, lat2, dlon))


@dataclass(frozen=True)
class Triangle(sc.TemporalModel):
    name = "triangle-time"

    def complement(self, u):
        return np.minimum(u / self.scale, 1)


@dataclass(frozen=True)
class Fading(sc.SpaceTimeModel):
    name = "fading"
    temporal: sc.TemporalModel = Triangle()

    def kernel(self, theta, u):
        return np.exp(self.temporal.correlation(u) * np.cos(theta) - 1)
"""
MODELS = {
    "isotropic": lambda own: own.Bump(rate=2, variance=1, nugget=0.1),
    "axial": lambda own: own.Tilted(variance=3),
    "space-time": lambda own: own.Fading(own.Triangle(scale=1)),
    "as parts": lambda own: sc.Separable(own.Bump(), temporal=own.Triangle()),
}


@pytest.fixture(autouse=True)
def families_are_forgotten():
    with mock.patch.dict(REGISTRY):
        yield


@pytest.fixture
def own(tmp_path, monkeypatch):
    """A user's module of families, in the working folder."""
    (tmp_path / "my_families.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("my_families")
    del sys.modules["my_families"]


@pytest.fixture(params=MODELS)
def run(request, own):
    return run_of(MODELS[request.param](own))


def run_of(model):
    return sc.Run(model, GRID, seed=4, n_times=3, time_step=0.5)


def field_of(script, **names):
    exec(script, names)
    return names["field"]


@pytest.mark.parametrize("family", [*sc.families().values(), *sc.families(sc.TemporalModel).values()])
def test_every_built_in_family_is_exported_and_its_snippet_gives_its_array(family):
    assert family.__name__ in sc.__all__, "add the family to simcore/__init__.py"
    assert getattr(sc, family.__name__) is family
    run = run_of(sc.Poisson(temporal=family()) if issubclass(family, sc.TemporalModel) else family())
    np.testing.assert_array_equal(field_of(sc.as_python(run)), run.sample())


def test_a_users_family_is_exact(run):
    if run.has_time:
        dense = oracles.movie_covariance(run.model, GRID, run.n_times, run.time_step)
    else:
        lat, lon = oracles.points(GRID)
        dense = run.model.between(lat[:, None], lat, lon[:, None] - lon)
    assert np.abs(oracles.realised_covariance(run.simulator()) - dense).max() < 1e-9 * dense.max()


def test_the_kernel_is_scaled_and_its_parameters_are_checked(own):
    theta = np.array([0, 1.0])
    np.testing.assert_allclose(own.Bump(rate=2, nugget=0.5).covariance(theta), [2.5, 2 * np.exp(2 * (np.cos(1) - 1))])
    with pytest.raises(sc.InputError, match="rate=-1"):
        own.Bump(rate=-1)


def test_a_users_family_is_made_by_name_and_read_from_a_file(run):
    assert sc.make_model(run.model.name, sc.model_values(run.model)) == run.model
    sc.write(run, "field.nc")
    assert sc.read_run("field.nc").model == run.model
    np.testing.assert_allclose(sc.read_run("field.nc").sample(), run.sample(), atol=1e-12)


def test_a_users_family_is_fitted(own):
    grid = sc.Grid(16, 32)
    field = sc.Simulator(own.Bump(rate=20, nugget=0.1), grid).sample(seed=1)
    assert sc.fit(own.Bump(), field, grid).model.rate == pytest.approx(20, rel=0.2)


def test_the_snippet_imports_a_users_family(run):
    assert "from my_families import " in sc.as_python(run)
    np.testing.assert_array_equal(field_of(sc.as_python(run)), run.sample())


def test_the_snippet_runs_in_a_new_process(own):
    run = run_of(MODELS["as parts"](own))
    subprocess.run([sys.executable, "-c", sc.as_python(run) + "field.tofile('field.bin')"], check=True)
    np.testing.assert_allclose(np.fromfile("field.bin"), run.sample().ravel(), atol=1e-12)


def test_the_snippet_asks_for_a_family_that_cannot_be_imported(monkeypatch):
    notebook = {"__name__": "__main__"}
    exec(SOURCE, notebook)
    monkeypatch.setattr(sys.modules["__main__"], "Bump", notebook["Bump"], raising=False)

    class Local(sc.Exponential):
        name = "local"

    for family in (notebook["Bump"], Local):
        run = run_of(family())
        script = sc.as_python(run)
        assert f"# Define the class {family.__name__} first" in script
        np.testing.assert_array_equal(field_of(script, **{family.__name__: family}), run.sample())


def test_families_written_for_release_1_0_0_still_work():
    @dataclass(frozen=True)
    class Isotropic(sc.IsotropicModel):
        def _shape(self, theta):
            return np.exp(-theta / 0.5)

    class Formula:
        def _between(self, lat1, lat2, dlon):
            return np.exp(-sc.great_circle(lat1, lat2, dlon) / 0.5)

    class FromMixin(Formula, sc.SpatialModel):
        pass

    class Squared(sc.Exponential):
        def _shape(self, theta):
            return super()._shape(theta) ** 2

    class Temporal(sc.TemporalModel):
        def _complement(self, u):
            return -np.expm1(-u / self.scale)

    class SpaceTime(sc.SpaceTimeModel):
        def _shape(self, theta, u):
            return np.exp((1 - sc.ExponentialTime(1.5)._complement(u)) * np.cos(theta) - 1)

    in_space, in_time = sc.Exponential(0.5), sc.Poisson(1, temporal=sc.ExponentialTime(1.5))
    for old, new in [
        (Isotropic(), in_space),
        (FromMixin(), in_space),
        (Squared(1.0), in_space),
        (sc.Poisson(1, temporal=Temporal(1.5)), in_time),
        (SpaceTime(), in_time),
    ]:
        np.testing.assert_allclose(run_of(old).sample(), run_of(new).sample(), atol=1e-9)


def test_a_method_under_both_its_names_is_refused():
    with pytest.raises(TypeError, match="both kernel and _shape"):

        class Both(sc.IsotropicModel):
            def kernel(self, h):
                return np.exp(-h)

            def _shape(self, theta):
                return self.kernel(2 * theta)
