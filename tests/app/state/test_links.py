"""Links, without a browser."""

from urllib.parse import parse_qsl

import pytest

import simcore as sc
from viz_app.state.lessons import LESSONS, start_lesson
from viz_app.state.links import from_query, to_query
from viz_app.state.settings import Settings


def opened(query):
    return from_query(dict(parse_qsl(query, keep_blank_values=True)))


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_link_holds_every_setting(lesson):
    settings = Settings()
    settings.apply(theme="dark", zoom=2.5, coastlines=False, data=None, time_step=1 / 3)
    start_lesson(settings, lesson)
    restored, problems = opened(to_query(settings))
    assert not problems
    assert {key: restored[key] for key in restored.keys} == {key: settings[key] for key in settings.keys}


def test_a_version_1_link_keeps_its_meaning():
    settings, problems = opened(
        "v=1&model=separable&p.spatial=matern&p.spatial.nu=1.5&p.spatial.distance=chordal&p.temporal=cauchy-time"
        "&pinned=poisson&pin.rate=3&n_lat=20&n_lon=30&layout=poles&n_times=5&time_step=0.5&padding=manual&kappa=2"
        "&blend=1&seed=9&point=10,-20&data=1,2,3_4,5,6"
    )
    model = sc.Separable(sc.Matern(0.7079, 1.5, distance="chordal"), temporal=sc.CauchyTime(1.525))
    assert settings.simulation.run() == sc.Run(
        model, sc.Grid(20, 30, "poles"), seed=9, n_times=5, time_step=0.5, kappa=2, blend=True
    )
    assert (problems, settings["pinned"].rate, settings["point"]) == ([], 3, (10, -20))
    assert settings["data"].value.tolist() == [3, 6]
    unwritten = {
        "projection": "robinson", "centre_lon": 0, "centre_lat": 20, "zoom": 1, "colours": "vik", "show": "gaussian",
        "threshold": 1, "coastlines": True, "graticule": True, "frame": 0, "units": "degrees", "bins": 30,
        "reach": 180, "band": False, "draws": 100, "result": "all", "estimate_mean": True, "new_value": 2,
        "tab": "explore", "step": "grid", "gaussian": False, "lesson": "", "theme": "light",
    }  # fmt: skip
    assert {name: settings[name] for name in unwritten} == unwritten


@pytest.mark.parametrize(
    "query",
    [
        "v=2", "n_lat=1", "n_lat=2.5", "n_lon=1e400", "seed=-1", "p.scale=-1", "p.scale=__import__('os')",
        "p.nothing=1", "model=", "pinned=matern&pin.nu=9", "projection=mercator", "point=1", "point=0,91", "band=yes",
        "data=1,99,3", "data=1,2", "lesson=none", "n_lat=4000&n_lon=8000", "model=poisson&padding=manual&kappa=4096",
        "model=separable&n_times=2000&n_lat=200",
    ],
)  # fmt: skip
def test_a_bad_value_falls_back_alone(query):
    settings, problems = opened(f"{query}&theme=dark")
    assert len(problems) == 1
    assert settings.page.theme == ("light" if query == "v=2" else "dark")
    settings.simulation.run().check_memory()
