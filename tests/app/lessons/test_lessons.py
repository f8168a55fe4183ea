"""Each lesson's claim, computed from the numbers behind its picture: as it starts, and after its task and question."""

import numpy as np
import pytest

import simcore as sc
from simcore.diagnostics.typical import usual_straying
from tests import oracles
from tests.app.lessons.conftest import header_of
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
    ends, (theta, halves) = np.array(student.map["pairs"]), student.curve("cloud")
    (lon, other_lon), (lat, other_lat), values = ends.T
    apart = np.degrees(sc.great_circle(lat, other_lat, lon - other_lon))
    np.testing.assert_allclose(values, field[sc.Grid(90, 180).cell_of(*ends.T[:2])])
    every = np.subtract(*values) ** 2 / 2
    np.testing.assert_allclose([theta, halves], [apart[: len(theta)], every[: len(theta)]], rtol=1e-5, atol=1e-9)
    assert 42 <= apart.min() < apart.max() < 48 and len(theta) + len(student.curve("beyond")[0]) == len(ends)
    assert every.mean() == pytest.approx(dots[7], rel=0.08)
    np.testing.assert_allclose(student.answer().field(), field / 2, atol=1e-6)
    np.testing.assert_allclose(student.curve("draw 0")[1], dots / 4, rtol=1e-6)
    assert right_answer("variogram") == "They fall to a quarter"


@pytest.mark.parametrize("key", LESSONS)
def test_an_answer_keeps_the_axes_and_leaves_a_ghost(student, key):
    def axes():
        return [(one.start, one.end) for one in (chart.figure.x_range, chart.figure.y_range)]

    chart = student.start(key).charts[-1]
    before, extent = chart.data, axes()
    first = next(name for name in ("draw 0", "model", "lost", "large", "realised", "mean") if name in before)
    student.answer()
    ghosts = np.concatenate([layer["y"] for name, layer in chart.data.items() if name.startswith("ghost")])
    assert axes() == extent and np.isin(before[first]["y"], ghosts).all() and "Before" in chart.labels.values()
    assert "Before" not in student.start(key).charts[-1].labels.values()


def test_no_kind_of_answer_is_right_most_of_the_time():
    assert sum("stay" in right_answer(key) for key in LESSONS) <= 2
    assert np.bincount([lesson.question.right for lesson in LESSONS.values()]).max() <= 5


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
    assert right_answer("roughness") == "By 30%"


def test_nugget(student):
    noisy, lifted = student.start("nugget").field(), student.curve("model 0")[1]
    assert lifted[0] == pytest.approx(0.3, abs=1e-4)
    assert np.ravel([student.curve("origin"), student.curve("jump")]).tolist() == [0, 0, 0, 0.3]
    clean = student.move("p.nugget", 0).field()
    np.testing.assert_allclose(lifted - student.curve("model 0")[1], 0.3)
    assert grain(noisy) - grain(clean) == pytest.approx(0.3, rel=0.05)
    assert correlation(noisy, clean) > 0.75
    assert grain(student.answer().field()) == pytest.approx(0.3, rel=0.05)
    assert right_answer("nugget") == "A flat line"
    np.testing.assert_allclose(student.curve("draw 0")[1], 0.3, rtol=0.05)


def test_ensemble(student):
    def band():
        outline = student.curve("band")[1][:-1]
        return outline[:30], outline[:29:-1]

    student.start("ensemble")
    low, high = band()
    run = student.settings.simulation.run()
    fresh = sc.empirical_variogram(
        run.replace(size=1500, refinable=False).sample(), run.grid, np.radians(np.linspace(0, 120, 31))
    ).gamma
    assert 0.93 < ((low <= fresh) & (fresh <= high)).all(axis=1).mean() < 0.98
    assert (high - low)[-10:].min() > 3 * (high - low)[0]
    student.move("draw", None)
    np.testing.assert_array_equal(band(), [low, high])

    student.move("p.scale", 0.15, wait=False)
    while student.charts[0].labels["band"] != "Old envelope":
        student._loop.get(timeout=60)()
    np.testing.assert_array_equal(band(), [low, high])  # it stays while the new one is made
    assert student.wait().charts[0].labels["band"] == "95% envelope"
    assert (np.ptp(band(), axis=0)[-15:] < 0.7 * (high - low)[-15:]).all()
    coarse = student.start("ensemble").field()
    assert correlation(coarse, student.answer().field().reshape(45, 2, 90, 2).mean(axis=(1, 3))) > 0.95
    assert np.ptp(band(), axis=0).mean() == pytest.approx((high - low).mean(), rel=0.2)
    assert right_answer("ensemble") == "It stays about the same"


def test_gaussian(student):
    def coefficients(layer):
        heights = student.curve(layer, 1)[1]
        return np.sign(heights) * 10 ** (np.abs(heights) - 13)

    def slope_before_antipode(layer):
        return -np.diff(student.curve(layer)[1])[179] * 180 / np.pi

    student.start("gaussian")
    assert slope_before_antipode("gaussian") > 0.1 > 0.01 > slope_before_antipode("model")
    assert set(np.diff(np.flatnonzero(coefficients("gaussian") < 0))) == {2} and coefficients("model").min() >= 0
    np.testing.assert_allclose(np.abs(coefficients("gaussian")[20:]), coefficients("kink")[19:40], rtol=0.02)
    assert coefficients("model")[1] == pytest.approx(sc.angular_spectrum(student.settings.simulation.model, 40)[1])
    student.move("p.scale", 0.5)
    assert coefficients("gaussian").min() >= 0
    student.answer()
    tip, kink = 1 / 2, slope_before_antipode("model")
    assert 0.1 < kink < tip and coefficients("model").min() > 0
    degrees = np.arange(20, 41)
    wanted = (tip - (-1.0) ** degrees * kink) / (degrees + 0.5) ** 2
    np.testing.assert_allclose(coefficients("model")[20:], wanted, rtol=0.01)
    assert right_answer("gaussian") == "None"


def test_harmonics(student):
    def lost():
        return student.curve("model 0")[1][-1] - student.curve("model 1")[1][-1]

    exact, cut = student.start("harmonics").field(), student.field("second")
    assert lost() == pytest.approx(0.26, abs=0.005) and "26%" in student.title("second")
    assert np.average((exact - cut) ** 2, weights=sc.Grid(120, 240).area_weights) == pytest.approx(0.26, abs=0.015)
    assert grain(cut) < grain(exact) / 5
    assert (student.curve("draw 1")[1] < student.curve("draw 0")[1] - 0.1).all()
    assert student.curve("lost", 1)[0].max() == 20  # the answer is not shown yet
    student.move("degree", 80)
    np.testing.assert_allclose(student.curve("lost", 1)[1][9:], student.curve("slope", 1)[1][9:], rtol=0.05)
    assert 0.1 < lost() < 0.14
    student.answer()
    assert lost() == pytest.approx(0.26 / np.sqrt(2), abs=0.005)
    assert "19%" in student.title("second") and right_answer("harmonics") == "About 19%"


def test_separable(student):
    def lasting(slot):
        """The correlation of a map with itself, six frames later."""
        movie = student.field(slot)
        return 1 - np.mean((movie[6:] - movie[:-6]) ** 2) / (2 * np.mean(movie**2))

    def curves():
        return [np.interp(0.6, *student.curve(layer)) for layer in ("large", "small")]

    model = student.start("separable").settings.simulation.model
    large, small = curves()
    assert large > small + 0.3 and [lasting("first"), lasting("second")] == pytest.approx([large, small], abs=0.15)
    assert grain(student.field("second")) > 10 * grain(student.field())
    assert student.field("second").std() == pytest.approx(1, abs=0.15)
    separable = student.answer().settings.simulation.model
    assert small + 0.05 < curves()[1] == pytest.approx(curves()[0]) and curves()[0] < large - 0.05
    assert lasting("first") == pytest.approx(lasting("second"), abs=0.15)
    for margin in ((np.linspace(0, 3, 9), 0), (0, np.linspace(0, 3, 9))):
        np.testing.assert_allclose(separable.variogram(*margin), model.variogram(*margin))
    assert right_answer("separable") == "Both"


def test_a_separable_twin_has_the_models_margins(student):
    student.set(model=sc.Poisson(), twin=True, n_lat=8, n_lon=16, n_times=4)
    for margin in (0, 1):
        np.testing.assert_allclose(student.curve("model 0", margin), student.curve("model 1", margin), atol=1e-12)


def test_kappa(student):
    def flicker():
        lags, realised = student.curve("realised", 1)
        return realised / student.settings.simulation.model.variogram(0, lags)

    def kink():
        x, y = student.curve("padding")
        half = len(x) // 2
        return abs((y[half + 1] - y[half]) / (x[half + 1] - x[half]))

    student.start("kappa")
    assert flicker()[0] > 4 and f"Flicker: {flicker()[0]:.3g} ×" in student.charts[1].props["aria_label"]
    steps = np.mean(np.diff(student.field(), axis=0) ** 2) / 2
    assert steps == pytest.approx(student.curve("realised", 1)[1][0], rel=0.3)
    kinks, ratios, errors = [], [], []
    for kappa in range(1, 10):
        student.move("kappa", kappa)
        kinks.append(kink())
        ratios.append(flicker()[0])
        errors.append(student.tab.shown().simulated[1].max_error)
        assert ("<b>exact</b>" in student.words) == (kappa == 9)
    assert (np.diff(kinks[:4]) < 0).all() and kinks[3] < kinks[0] / 15 and ratios[3] < 1.04
    cuts = np.divide(errors[:-1], errors[1:])
    assert [cuts.min(), cuts.max()] == pytest.approx([5, 60], rel=0.1) and errors[-2] > 1e-9 > errors[-1]
    student.answer()
    np.testing.assert_allclose(flicker(), 1, atol=1e-6)
    assert right_answer("kappa") == "It goes"


def test_forecast(student):
    def kept():
        movie = student.field()
        return np.median(movie[7] / movie[6])

    movie, (days, mean) = student.start("forecast").field(), student.curve("mean")
    assert header_of(student.map["first"])["frame_names"][6:8] == ["2026-01-14", "2026-01-15, 1 ahead"]
    np.testing.assert_allclose(movie[7], 0.72 * movie[6], rtol=0.01, atol=1e-6)
    np.testing.assert_allclose(mean[days >= 0], student.curve("seen")[1][-1] * np.exp(-np.arange(11) / 3))
    np.testing.assert_allclose(student.field("second")[-1], 3, rtol=1e-3)
    half = student.curve("band")[1][17:-1][::-1] - mean
    np.testing.assert_allclose(
        half[days >= 0], 1.96 * 3 * np.sqrt(1 - np.exp(-2 * np.arange(11) / 3)), rtol=1e-4, atol=1e-9
    )
    spread = student.field("second")
    assert student.move("p.temporal.scale", 6).field("second")[7].mean() < spread[7].mean() and kept() > 0.8
    student.answer()
    assert f"{kept():.0%}" == right_answer("forecast")
    np.testing.assert_allclose(student.field("second")[-1], spread[-1], rtol=1e-3)


@pytest.mark.parametrize("model", [sc.Exponential(), sc.Exponential(0.15), sc.Matern(), sc.HeatKernel(0.3)])
def test_the_faint_band_holds_most_dots(model):
    theta, shares = usual_straying(model, np.pi)
    grid, edges = sc.Grid(45, 90), np.linspace(0, np.pi, 31)
    x, dots = (
        sc.mean_distances(grid, edges),
        sc.empirical_variogram(sc.Simulator(model, grid).sample(200, seed=1), grid, edges),
    )
    low, high = (model.variogram(x) * np.interp(x, theta, share) for share in shares)
    assert 0.8 < ((low <= dots.gamma) & (dots.gamma <= high)).mean() < 0.96


def test_the_surface_holds_the_variogram_at_every_distance_and_lag(student):
    model, grid = sc.Poisson(), sc.Grid(6, 8)
    student.set(model=model, n_lat=6, n_lon=8, n_times=4, time_step=0.5, bins=5, plot="surface")
    found, expected = (chart.data["image"]["image"][0] for chart in student.charts)
    movie, theta, edges = student.field().reshape(4, -1), oracles.distances(grid), np.linspace(0, np.pi + 1e-9, 6)
    every = tuple(np.indices(theta.shape).reshape(2, -1))
    assert found[3] == pytest.approx(oracles.brute_variogram(movie[0], movie[3], theta, edges, every)[0], rel=1e-5)
    assert expected[3] == pytest.approx(model.variogram(sc.mean_distances(grid, edges), 1.5), rel=1e-5)
