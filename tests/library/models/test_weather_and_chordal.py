"""The heat kernel, the space-time Matérn and Gneiting's family, against their formulas."""

import numpy as np
import pytest
from scipy.special import gamma, kv

import simcore as sc

THETA, LAG = np.meshgrid(np.linspace(0.01, np.pi, 200), np.linspace(0, 5, 150))


def matern(h, nu):
    return 2 ** (1 - nu) / gamma(nu) * h**nu * kv(nu, h)


@pytest.mark.parametrize("length", [100, 500, 2000, 20000])
def test_the_heat_kernel_has_ecmwfs_spectrum(length):
    degree, theta = np.arange(900), np.linspace(0, np.pi, 3000)
    power = (2 * degree + 1) * np.exp(-0.5 * (length / 6371) ** 2 * degree * (degree + 1))
    wanted = np.polynomial.legendre.legval(np.cos(theta), power / power.sum())
    np.testing.assert_allclose(sc.HeatKernel(sc.km(length)).covariance(theta), wanted, atol=1e-11, rtol=0)


@pytest.mark.parametrize("nu", [0.3, 0.5, 1.0, 1.5, 2.5])
def test_the_chordal_families(nu):
    h, psi = 2 * np.sin(THETA / 2) / 0.4, 1 + (LAG / 2) ** 1.5
    found = sc.SpaceTimeMatern(0.4, 2, nu).covariance(THETA, LAG)
    np.testing.assert_allclose(found, matern(np.hypot(h, LAG / 2), nu), atol=1e-11, rtol=0)
    found = sc.Gneiting(0.4, 2, nu, alpha=1.5, beta=0.8).covariance(THETA, LAG)
    np.testing.assert_allclose(found, matern(h / psi**0.4, nu) / psi**1.5, atol=1e-11, rtol=0)


def test_values_take_units():
    model = sc.make_model("gneiting", {"scale": "30deg", "time_scale": "2d"}, time_unit="hours")
    assert (model.scale, model.time_scale) == (pytest.approx(np.pi / 6), 48)
    assert sc.make_model("heat-kernel", {"scale": "6371 km"}).scale == sc.km(6371) == 1
    for values, message in [({"nu": "3km"}, "nu"), ({"scale": "3h"}, "500km"), ({"time_scale": "3h"}, "unit")]:
        with pytest.raises(sc.InputError, match=message):
            sc.make_model("gneiting", values)
