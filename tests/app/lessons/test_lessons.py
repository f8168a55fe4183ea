"""Each lesson's claim, computed from the numbers behind its picture: as it starts, and after its task and question."""

import numpy as np
import pytest

import simcore as sc
from tests import oracles
from viz_app.maps.packing import packed_values
from viz_app.state.lessons import LESSONS
from viz_app.state.links import from_query


def grain(field):
    """Half the mean squared difference of neighbours along a meridian."""
    return np.mean(np.diff(field, axis=-2) ** 2) / 2


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


def right_answer(lesson):
    question = LESSONS[lesson].question
    return question.options[question.right]


def test_every_lesson_has_its_test_here():
    assert [key for key in LESSONS if f"test_{key}" not in globals()] == []


@pytest.mark.parametrize("key", LESSONS)
def test_a_bare_link_starts_the_lesson(key):
    settings, problems = from_query({"lesson": key, "seed": "8"})
    assert (problems, settings["seed"]) == ([], 8)
    assert {name: settings[name] for name in LESSONS[key].changes} == LESSONS[key].changes


def test_variogram(student):
    student.start("variogram").set(n_lat=24, n_lon=48)
    field, theta = student.field().ravel(), oracles.distances(sc.Grid(24, 48))
    edges = np.linspace(0, student.map["rings"]["reach"], student.map["rings"]["count"] + 1)
    brute = oracles.brute_variogram(field, field, theta, edges - 1e-9, np.triu_indices(len(field), 1))[0]
    np.testing.assert_allclose(student.curve("draw 0")[1][:-1], brute[:-1], rtol=1e-5)
    narrow = student.start("variogram").curve("chosen")[1]
    assert student.move("ring", 8).map["rings"]["chosen"] == 8
    dots, field = student.curve("draw 0")[1], student.field()
    assert narrow == dots[2] and student.curve("chosen")[1] == dots[7] and (np.diff(dots[:10]) > 0).all()
    np.testing.assert_allclose(student.answer().field(), field + 2, atol=1e-6)
    np.testing.assert_allclose(student.curve("draw 0")[1], dots, rtol=1e-9)
    assert right_answer("variogram") == "They stay"


def test_range(student):
    def outer_contour():
        lon, lat = packed_values(student.map["contours"]).reshape(-1, 2).T
        return np.nanmax(sc.great_circle(lat, 10, lon - 10))

    before, dots = student.start("range").field(), student.curve("draw 0")[1]
    assert outer_contour() == pytest.approx(3 * 0.2, rel=0.01)
    assert student.curve("range")[0][0] == pytest.approx(np.degrees(3 * 0.2), rel=0.01)
    level = student.curve("model 0")[1][-1]
    student.move("p.scale", 0.35)
    assert outer_contour() == pytest.approx(3 * 0.35, rel=0.01)
    assert correlation(before, student.field()) > 0.9 and grain(student.field()) < 0.7 * grain(before)
    assert (student.curve("draw 0")[1][:3] < dots[:3]).all()
    assert student.answer().curve("model 0")[1][-1] == pytest.approx(level, abs=1e-3)
    assert right_answer("range") == "It stays"


def test_roughness(student):
    def range_of(layer):
        x, gamma = student.curve(layer)
        return np.interp(0.95, gamma, x)

    smooth, rough = student.start("roughness").field(), student.field("second")
    assert [range_of("model 0"), range_of("model 1"), student.curve("range")[0][0]] == pytest.approx(
        [45] * 3, rel=0.002
    )
    assert "range 45°" in student.title() and "range 45°" in student.title("second")
    assert grain(rough) > 10 * grain(smooth) and correlation(smooth, rough) > 0.5
    for nu in (1.0, 0.25):
        assert student.move("p.nu", nu).curve("range")[0][0] == pytest.approx(45)
    np.testing.assert_allclose(student.field(), student.field("second"), atol=1e-5)
    student.answer()
    assert grain(student.field()) / grain(smooth) == pytest.approx(0.25, abs=0.04)
    assert grain(student.field("second")) / grain(rough) == pytest.approx(0.7, abs=0.04)
    assert right_answer("roughness").startswith("No")


def test_nugget(student):
    noisy, lifted = student.start("nugget").field(), student.curve("model 0")[1]
    assert lifted[0] == pytest.approx(0.3, abs=1e-4)
    clean = student.move("p.nugget", 0).field()
    np.testing.assert_allclose(lifted - student.curve("model 0")[1], 0.3)
    assert grain(noisy) - grain(clean) == pytest.approx(0.3, rel=0.05)
    assert correlation(noisy, clean) > 0.75
    assert grain(student.answer().field()) == pytest.approx(0.3, rel=0.05)
    assert right_answer("nugget") == "It stays"


def test_ensemble(student):
    def band():
        outline = student.curve("band")[1][:-1]
        return outline[:30], outline[:29:-1]

    student.start("ensemble")
    low, high = band()
    run = student.settings.simulation.run()
    fresh = sc.empirical_variogram(run.replace(size=1500).sample(), run.grid, np.linspace(0, np.pi, 31)).gamma
    assert 0.93 < ((low <= fresh) & (fresh <= high)).all(axis=1).mean() < 0.98
    assert (high - low)[-10:].min() > 3 * (high - low)[0]
    student.move("draw", None)
    np.testing.assert_array_equal(band(), [low, high])

    student.move("p.scale", 0.15, wait=False)
    while student.charts[0].labels["band"] != "Old envelope":
        student._loop.get(timeout=60)()
    np.testing.assert_array_equal(band(), [low, high])  # it stays while the new one is made
    assert student.wait().charts[0].labels["band"] == "95% envelope"
    assert (np.ptp(band(), axis=0)[-20:] < 0.7 * (high - low)[-20:]).all()
    student.answer()
    assert np.ptp(band(), axis=0).mean() == pytest.approx((high - low).mean(), rel=0.2)
    assert right_answer("ensemble") == "It stays about the same"


def test_gaussian(student):
    def negatives():
        return np.flatnonzero(student.curve("negative")[1] > 0)

    student.start("gaussian")
    assert len(negatives()) > 5
    chordal = sc.angular_spectrum(student.settings.simulation.model, 40)
    assert chordal.min() > -1e-14 and student.curve("model")[1][1] == pytest.approx(chordal[1])
    student.move("p.scale", 0.5)
    assert len(negatives()) == 0
    student.answer()
    assert set(np.diff(negatives())) == {2} and len(negatives()) > 15
    assert right_answer("gaussian") == "No"


def test_harmonics(student):
    def lost():
        return student.curve("model 0")[1][-1] - student.curve("model 1")[1][-1]

    exact, cut = student.start("harmonics").field(), student.field("second")
    assert lost() == pytest.approx(0.26, abs=0.005) and "26%" in student.title("second")
    assert np.average((exact - cut) ** 2, weights=sc.Grid(120, 240).area_weights) == pytest.approx(0.26, abs=0.015)
    assert grain(cut) < grain(exact) / 5
    assert (student.curve("draw 1")[1] < student.curve("draw 0")[1] - 0.1).all()
    student.move("degree", 80)
    assert 0.1 < lost() < 0.14
    student.answer()
    assert lost() == pytest.approx(0.26 / np.sqrt(2), abs=0.005)
    assert "19%" in student.title("second") and right_answer("harmonics") == "About 19%"


def test_separable(student):
    def half_lives():
        curves = [student.curve(layer) for layer in ("small", "separable", "large")]
        return np.array([np.interp(-0.7, -values, lags) for lags, values in curves])

    def lasting(movie, frequencies):
        """The correlation of some longitude frequencies near the equator with themselves, five frames later."""
        waves = np.fft.rfft(movie[:, 12:36])[..., frequencies]
        return 1 - np.mean(np.abs(waves[5:] - waves[:-5]) ** 2) / (2 * np.mean(np.abs(waves) ** 2))

    student.start("separable")
    before = half_lives()
    assert (np.diff(before) > 0).all() and before[2] > 2 * before[0]
    own, twin = student.field(), student.field("second")
    assert lasting(own, slice(1, 3)) > lasting(own, slice(10, 16)) + 0.3
    assert lasting(twin, slice(1, 3)) == pytest.approx(lasting(twin, slice(10, 16)), abs=0.15)
    student.move("p.temporal.scale", 6)
    np.testing.assert_allclose(half_lives(), 1.5 * before, rtol=0.02)
    student.answer()
    for margin in (0, 1):
        np.testing.assert_allclose(student.curve("model 0", margin), student.curve("model 1", margin), atol=1e-12)
    assert right_answer("separable") == "No"


def test_kappa(student):
    def flicker():
        lags, realised = student.curve("realised")
        return realised / student.settings.simulation.model.variogram(0, lags)

    student.start("kappa")
    ratios = [flicker()[0]]
    assert ratios[0] > 4 and f"{ratios[0]:.3g} × too much" in student.charts[0].props["aria_label"]
    assert np.mean(np.diff(student.field(), axis=0) ** 2) / 2 == pytest.approx(student.curve("realised")[1][0], rel=0.3)
    for kappa in (2, 3, 4, 12):
        student.move("kappa", kappa)
        ratios.append(flicker()[0])
    assert (np.diff(ratios) < 0).all()
    np.testing.assert_allclose(flicker(), 1, atol=1e-6)
    assert "<b>exact</b>" in student.words and "Raise" not in student.words
    student.answer()
    np.testing.assert_allclose(flicker(), 1, atol=1e-6)
    assert right_answer("kappa") == "It goes"


def test_the_surface_holds_the_variogram_at_every_distance_and_lag(student):
    model, grid = sc.Poisson(), sc.Grid(6, 8)
    student.set(model=model, n_lat=6, n_lon=8, n_times=4, time_step=0.5, bins=5, plot="surface")
    found, expected = (chart.data["image"]["image"][0] for chart in student.charts)
    movie, theta, edges = student.field().reshape(4, -1), oracles.distances(grid), np.linspace(0, np.pi + 1e-9, 6)
    every = tuple(np.indices(theta.shape).reshape(2, -1))
    assert found[3] == pytest.approx(oracles.brute_variogram(movie[0], movie[3], theta, edges, every)[0], rel=1e-5)
    assert expected[3] == pytest.approx(model.variogram(sc.mean_distances(grid, edges), 1.5), rel=1e-5)
