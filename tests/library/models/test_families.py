import dataclasses
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

import simcore as sc
from tests import oracles

THETA = np.linspace(0.01, np.pi, 25)
H = THETA / 0.8
PLUS = np.maximum(1 - H, 0)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (sc.Exponential(0.8), np.exp(-H)),
        (sc.PoweredExponential(0.8, 0.6), np.exp(-(H**0.6))),
        (sc.Matern(0.8, 0.5), np.exp(-H)),
        (sc.Matern(0.8, 0.3), 2**0.7 / special.gamma(0.3) * H**0.3 * special.kv(0.3, H)),
        (sc.GeneralizedCauchy(0.8, 0.5, 2), (1 + H**0.5) ** -4),
        (sc.Dagum(0.8, tau=0.8, alpha=0.4), 1 - (H**0.8 / (1 + H**0.8)) ** 0.5),
        (sc.Multiquadric(0.6, 1.5), 0.4**3 / (1.36 - 1.2 * np.cos(THETA)) ** 1.5),
        (sc.SinePower(1.3), 1 - np.sin(THETA / 2) ** 1.3),
        (sc.Spherical(0.8), (1 + H / 2) * PLUS**2),
        (sc.Askey(0.8, 3), PLUS**3),
        (sc.WendlandC2(0.8, 5), (1 + 5 * H) * PLUS**5),
        (sc.WendlandC4(0.8, 7), (1 + 7 * H + 16 * H**2) * PLUS**7),
    ],
)
def test_spatial_formulas(model, expected):
    np.testing.assert_allclose(model.covariance(THETA), expected, atol=1e-14)
    shifted = model.replace(variance=2, nugget=0.5)
    assert shifted.covariance(0) == 2.5
    np.testing.assert_allclose(shifted.variogram(THETA), 2.5 - 2 * expected, atol=1e-14)


@pytest.mark.parametrize("nu", [1.5, 2.5, 3.0, 11.2])
def test_smooth_matern_with_chordal_distance(nu):
    h = 2 * np.sin(THETA / 2) / 0.3
    expected = 2 ** (1 - nu) / special.gamma(nu) * h**nu * special.kv(nu, h)
    np.testing.assert_allclose(sc.Matern(0.3, nu, distance="chordal").covariance(THETA), expected, atol=1e-13)


@pytest.mark.parametrize(
    ("temporal", "g"),
    [
        (sc.ExponentialTime(2), np.exp(-0.65)),
        (sc.CauchyTime(2), 1 / (1 + 0.65**2)),
        (sc.GaussianTime(2), np.exp(-(0.65**2))),
        (sc.DampedCosineTime(2, 3), np.exp(-0.65) * np.cos(3.9)),
    ],
)
def test_spacetime_formulas(temporal, g):
    z = g * np.cos(THETA)
    for model, expected in [
        (sc.NegativeBinomial(0.9, 0.5), (0.1 / (1 - 0.9 * z)) ** 0.5),
        (sc.SpaceTimeMultiquadric(0.6, 2), (0.16 / (1.36 - 1.2 * z)) ** 2),
        (sc.SpaceTimeSinePower(1.4), 1 - ((1 - z) / 2) ** 0.7),
        (sc.Poisson(3), np.exp(3 * (z - 1))),
        (sc.Separable(sc.Exponential(0.8)), np.exp(-H) * g),
    ]:
        np.testing.assert_allclose(model.replace(temporal=temporal).covariance(THETA, -1.3), expected, atol=1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sc.Matern(nu=1.5), r"nu=1.5 .* \(0, 0.5\].*chordal"),
        (lambda: sc.WendlandC2(scale=6), r"scale=6 .* \(0, π\]"),
        (lambda: sc.Dagum(tau=0.4, alpha=0.4), r"alpha=0.4 .* \(0, 0.4\)"),
        (lambda: sc.Exponential(scale=float("inf")), "scale=inf"),
        (lambda: sc.Exponential(nugget=-1), "nugget=-1"),
        (lambda: sc.Exponential().covariance(90), "radians"),
        (lambda: sc.Exponential() + sc.Poisson(), "Separable"),
        (lambda: sc.make_model("exponentail"), "Did you mean 'exponential'"),
        (lambda: sc.make_model("matern", {"scal": 1}), "Did you mean 'scale'"),
        (lambda: sc.make_model("matern", {"nu": "high"}), "nu='high'"),
        (lambda: sc.solve_scale(sc.WendlandC2(), 3, 0.9), "no scale"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


@pytest.mark.parametrize("family", sc.families().values())
def test_a_family_is_a_value_that_survives_its_flat_form(family):
    model = family(variance=2)
    text = {key: str(value) for key, value in sc.model_values(model).items()}
    assert {sc.make_model(model.name, text)} == {model}
    assert model.formula and model.citation
    for spec in model.parameters().values():
        assert all(end in spec.valid for end in spec.slider)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.variance = 3


def test_solving_for_the_scale_gives_the_papers_values():
    assert sc.solve_scale(sc.Exponential(), np.pi / 2) == pytest.approx(0.5243, abs=1e-4)
    assert sc.solve_scale(sc.Matern(nu=0.25), np.pi / 2) == pytest.approx(0.7079, abs=1e-3)
    delta = sc.solve_scale(sc.Multiquadric(), 1.0, 0.2, parameter="delta")
    assert sc.Multiquadric(delta).covariance(1.0) == pytest.approx(0.2)


def test_the_spectrum_matches_closed_forms_and_quadrature():
    generating = 0.4 * 0.6 ** np.arange(301)
    np.testing.assert_allclose(sc.angular_spectrum(sc.Multiquadric(0.6, 0.5), 300), generating, atol=1e-11)
    for model in (sc.Matern(), sc.Spherical(0.7)):

        def integrand(theta, model=model):
            return 7.5 * model.covariance(theta) * special.eval_legendre(7, np.cos(theta)) * np.sin(theta)

        expected = integrate.quad(integrand, 0, np.pi, points=[0.7], epsabs=1e-12)[0]
        assert sc.angular_spectrum(model, 7)[7] == pytest.approx(expected, abs=1e-10)
    assert sc.angular_spectrum(sc.Isotropic(lambda t: np.exp(-((t / np.pi) ** 2))), 10).min() < -1e-3


def run_of(model, grid):
    return sc.Run(model, grid, n_times=8, time_step=0.5)


def stepped(model):
    """The model with each of its numbers, and each of its parts' numbers, moved by 2%."""
    values = sc.model_values(model)
    for key, value in values.items():
        for factor in (0.98, 1.02) if isinstance(value, float) and value else ():
            try:
                yield key, sc.make_model(model.name, values | {key: value * factor})
            except sc.InputError:
                continue


@pytest.mark.parametrize(
    "model",
    [family() for family in sc.families().values()]
    + [sc.Poisson(temporal=family()) for family in sc.families(sc.TemporalModel).values()]
    + [sc.Separable(temporal=sc.GaussianTime(scale=5))]
    + [sc.PoweredExponential(alpha=2, distance="chordal"), sc.Matern(0.2, 2.5, distance="chordal")],
    ids=lambda model: model.name,
)
def test_a_two_percent_step_keeps_the_picture(model):
    grid = sc.Grid(12, 24) if isinstance(model, sc.SpaceTimeModel) else sc.Grid(45, 90)
    before = run_of(model, grid).simulator().sample(seed=1).ravel()
    for key, moved in stepped(model):
        assert np.corrcoef(before, run_of(moved, grid).simulator().sample(seed=1).ravel())[0, 1] > 0.99, key


@st.composite
def extreme(draw, family):
    """A model with each number at, or very near, an end of its valid range, or at its default."""
    model = family()
    if hasattr(model, "distance"):
        model = model.replace(distance=draw(st.sampled_from(["great-circle", "chordal"])))
    if hasattr(model, "temporal"):
        model = model.replace(
            temporal=draw(st.sampled_from(list(sc.families(sc.TemporalModel).values())).flatmap(extreme))
        )
    if family is sc.Dagum:
        model = model.replace(alpha=1e-301)
    for name in model.parameters():
        valid = model.parameters()[name].valid
        ends = [valid.low + gap for gap in (0, 1e-300, 1e-12, 1e-4)] + [valid.high - gap for gap in (0, 1e-12, 1e-4)]
        ends += [1e4, 1e12, 1e300] if name not in ("variance", "nugget") else [1e12]
        model = model.replace(**{name: draw(st.sampled_from([getattr(model, name), *(x for x in ends if x in valid)]))})
    return model


@pytest.mark.parametrize("family", sc.families().values())
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_the_ends_of_every_range_are_exact_or_refused(family, data):
    model = data.draw(extreme(family))
    grid = sc.Grid(5, 6, data.draw(st.sampled_from(["centred", "poles", "paper"])))
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            simulator = sc.Run(model, grid, n_times=2, time_step=0.5, kappa=2).simulator()
    except sc.InputError as refusal:
        assert "variance" in str(refusal) or "NaN or infinite" in str(refusal) or "finite" in str(refusal)
        return
    assert [w.category for w in caught] == [sc.EmbeddingWarning] * (not simulator.embedding.exact)
    lat, lon = oracles.points(grid)
    if isinstance(model, sc.SpaceTimeModel):
        dense = oracles.movie_covariance(model, grid, 2, 0.5)
    else:
        dense = model.between(lat[:, None], lat, lon[:, None] - lon)
    allowed = 1e-9 * dense.max() if simulator.embedding.exact else 1.05 * simulator.embedding.max_error
    assert np.abs(oracles.realised_covariance(simulator) - dense).max() <= allowed


def test_simcore_imports_no_plotting_or_data_frame_library():
    heavy = {"panel", "holoviews", "bokeh", "cartopy", "matplotlib", "xarray", "pandas", "dask"}
    code = "import simcore, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not heavy & set(loaded.split())
