import numpy as np
import pytest
from scipy import special

import simcore as sc
from simcore.models.margins import band_covariances, separable_twin
from simcore.models.spectrum import practical_range

THETA, LAGS = np.linspace(0, np.pi, 7), np.linspace(0, 3, 5)


def test_a_twin_shares_both_margins_and_nothing_else():
    model = sc.Poisson(3, variance=2, nugget=0.4)
    twin = separable_twin(model)
    np.testing.assert_allclose(twin.covariance(THETA, 0), model.covariance(THETA, 0))
    np.testing.assert_allclose(twin.covariance(0, LAGS), model.covariance(0, LAGS))
    assert abs(twin.covariance(1, 1) - model.covariance(1, 1)) > 0.01


def test_the_poisson_family_fades_as_its_closed_form_says():
    degrees, g = np.array([[1], [6]]), sc.ExponentialTime().correlation(LAGS)
    expected = special.spherical_in(degrees, 3 * g) / special.spherical_in(degrees, 3)
    found = band_covariances(sc.Poisson(3), [range(1, 2), range(6, 7)], LAGS)
    np.testing.assert_allclose(found / found[:, :1], expected, atol=1e-9)


def test_the_practical_range():
    assert practical_range(sc.Exponential(0.1, nugget=5)) == pytest.approx(0.1 * np.log(20))
    assert practical_range(sc.Exponential(2)) is None
