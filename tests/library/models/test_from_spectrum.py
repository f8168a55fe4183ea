import numpy as np
import pytest
from scipy import special

import simcore as sc
from tests import oracles

POWER = 1 / (1 + np.arange(41)) ** 2


def test_it_is_the_legendre_series_and_the_inverse_of_the_spectrum():
    theta, model = np.linspace(0, np.pi, 301), sc.FromSpectrum(POWER)
    series = POWER @ special.eval_legendre(np.arange(41)[:, None], np.cos(theta))
    np.testing.assert_allclose(model.covariance(theta), series, atol=1e-13)
    np.testing.assert_allclose(sc.angular_spectrum(model, 45), np.append(POWER, np.zeros(5)), atol=1e-13)
    again = sc.FromSpectrum(sc.angular_spectrum(sc.Multiquadric(0.5), 70))  # its tail is rounding, of either sign
    np.testing.assert_allclose(again.covariance(theta), sc.Multiquadric(0.5).covariance(theta), atol=1e-11)


@pytest.mark.parametrize("blocks", ["full", "banded"])
def test_it_is_simulated_exactly_even_with_all_power_at_one_high_degree(blocks):
    grid = sc.Grid(9, 16)
    realised = oracles.realised_covariance(sc.Simulator(sc.FromSpectrum(POWER), grid, blocks=blocks))
    assert np.abs(realised - sc.FromSpectrum(POWER).covariance(oracles.distances(grid))).max() < 1e-9
    assert sc.Simulator(sc.FromSpectrum(np.eye(97)[-1]), sc.Grid(90, 360), blocks=blocks).covariance_error() < 1e-9


@pytest.mark.parametrize(
    ("power", "message"),
    [
        ([1, -0.1], r"power\[1\]=-0.1"),
        ([1, np.nan], r"power\[1\]"),
        ([], "1 to 10,001"),
        ([0, 0], "positive"),
        ("a,b", "commas"),
    ],
)
def test_bad_input_is_named(power, message):
    with pytest.raises(sc.InputError, match=message):
        sc.FromSpectrum(power)
