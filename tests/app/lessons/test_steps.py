"""Each step's claim, computed from the numbers behind its picture."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import simcore as sc
from tests import oracles
from viz_app.display.formulas import model_card
from viz_app.maps.packing import packed_values
from viz_app.tabs.how.steps import STEPS

GRID = sc.Grid(6, 12)
DENSE = sc.Exponential().covariance(oracles.distances(GRID))


def image(student):
    return student.charts[0].data["image"]["image"][0].astype(float)


def test_every_step_has_its_test_here():
    assert [key for key in STEPS if f"test_{key}" not in globals()] == []


def test_grid(student):
    lon, lat, _ = packed_values(student.set(tab="how", step="grid").map["marks"]).reshape(-1, 3).T
    assert len(set(lat)) == 6 and len(lon) == 72
    assert set(zip((lon + 30) % 360, lat, strict=True)) == set(zip(lon % 360, lat, strict=True))


def test_matrix(student):
    matrix = image(student.set(tab="how", step="matrix"))
    np.testing.assert_array_equal(matrix, np.roll(matrix, (6, 6), axis=(0, 1)))
    by_meridian = np.arange(72).reshape(6, 12).T.ravel()
    np.testing.assert_allclose(matrix, DENSE[np.ix_(by_meridian, by_meridian)], rtol=1e-6)
    x, y = (axis.reshape(-1, 3)[:, :2] for axis in student.curve("borders"))
    for across, along in ((x, y), (y, x)):
        assert across[np.ptp(along, axis=1) == 12, 0].tolist() == (np.arange(13) - 0.5).tolist()


def test_blocks(student):
    roots = image(student.set(tab="how", step="blocks"))
    matrix = roots * np.abs(roots)
    blocks = [matrix[6 * k : 6 * k + 6, 6 * k : 6 * k + 6] for k in range(12)]
    np.testing.assert_array_equal(matrix, block_diag(*blocks))
    np.testing.assert_allclose(blocks[1:], blocks[:0:-1], atol=1e-6)
    np.testing.assert_allclose(np.linalg.eigvalsh(matrix), np.linalg.eigvalsh(DENSE), atol=1e-5)


def test_eigenvalues(student):
    def high_share():
        frequency, values = student.curve("values")
        return values[np.abs(frequency - 6) < 3].sum() / values.sum()

    student.set(tab="how", step="eigenvalues")
    np.testing.assert_allclose(np.sort(student.curve("values")[1]), np.linalg.eigvalsh(DENSE))
    before = high_share()
    for smoother_or_wider in (sc.Matern(0.5243, 1.5, distance="chordal"), sc.Exponential(1.5)):
        student.set(model=smoother_or_wider)
        assert high_share() < before / 2


def test_build(student):
    frames = student.set(tab="how", step="build").field()
    assert frames.shape[1:] == (48, 96) and np.ptp(frames[0], axis=1).max() < 1e-6
    added = np.abs(np.fft.rfft(np.diff(frames, axis=0))).sum(axis=1)
    assert added.argmax(axis=1).tolist() == list(range(1, 49))
    np.testing.assert_allclose(frames[-1], sc.Simulator(sc.Exponential(), sc.Grid(48, 96)).sample(seed=1), atol=1e-6)


def test_spectrum(student):
    held = student.set(tab="how", step="spectrum", model=sc.Matern()).curve("model")[1].sum()
    assert f"hold {held:.1%}" in student.words and held < 0.85
    power = np.nan_to_num(student.set(model=sc.Multiquadric()).curve("model")[1])
    theta = np.linspace(0, np.pi, 9)
    assert np.polynomial.legendre.legval(np.cos(theta), power) == pytest.approx(sc.Multiquadric().covariance(theta))
    assert model_card(sc.Exponential()) in student.set(model=sc.LatitudeVarying()).words


def first_valid(student, wrap):
    kappas, sizes = student.curve(wrap, 2)
    return min(kappas[sizes <= 1e-13], default=None)


def test_time(student):
    student.set(tab="how", step="time")
    assert model_card(sc.PAPER_MODELS["cauchy-time"]) in student.words
    assert f"Blending wins: it is valid at κ = {first_valid(student, 'blended')}," in student.words
    assert first_valid(student, "blended") == 2 and (first_valid(student, "plain") or 9) > 4
    plain, blended = (student.curve(wrap, 1)[1] for wrap in ("plain", "blended"))
    middle = len(plain) // 2
    assert abs(blended[middle + 1] - blended[middle]) < 1e-6 * abs(plain[middle + 1] - plain[middle])
    np.testing.assert_array_equal(student.curve("plain")[1][:81], student.curve("blended")[1][:81])

    student.set(model=sc.NegativeBinomial(0.5, 1, temporal=sc.GaussianTime(3)), n_times=16, time_step=0.125)
    assert first_valid(student, "blended") is None
    assert f"The plain wrap wins: it is valid at κ = {first_valid(student, 'plain')}," in student.words
    assert "κ = 1 is valid already" in student.set(model=sc.NegativeBinomial()).words
    student.set(model=sc.Poisson(temporal=sc.GaussianTime(10)), n_times=4)
    nearer = "blending" if student.curve("blended", 2)[1][-1] < student.curve("plain", 2)[1][-1] else "the plain wrap"
    assert f"Neither wrap is valid up to κ = 8, where {nearer} comes nearer" in student.words


def test_pointing_shows_an_entrys_points_and_a_blocks_wave(student):
    def point(step, x, y):
        student.set(tab="how", step=step).charts[0].on_event([x, y])
        return student.field()

    point("matrix", 2.6, 7.4)  # ring 0 of meridian 3, and ring 5 of meridian 7
    ((row, column),) = student.map["pairs"]
    assert [row[:2], column[:2]] == [[GRID.lon[7], GRID.lat[5]], [GRID.lon[3], GRID.lat[0]]]
    assert column[2] == pytest.approx(DENSE[5 * 12 + 7, 3])
    assert np.flatnonzero(np.abs(np.fft.rfft(point("blocks", 3.2, 3))).sum(axis=0) > 1e-4).tolist() == [3]
    value = np.linalg.eigvalsh(sc.block_diagonal(sc.Exponential(), GRID))[2, 3]
    pattern = point("eigenvalues", 2.2, 1.001 * value).ravel()
    np.testing.assert_allclose(DENSE @ pattern, value * pattern, atol=1e-5)
