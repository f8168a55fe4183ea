"""Links, without a browser."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

import simcore as sc
from viz_app.state.families import ROLES, parts_of, with_part
from viz_app.state.lessons import LESSONS, start_lesson
from viz_app.state.links import from_query, memory_query, to_query
from viz_app.state.observed import fingerprint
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


def test_your_data_has_settings_of_its_own():
    settings = Settings()
    settings.apply(**{"data.model": sc.Matern(nu=0.4), "data.zoom": 12, "data.n_lat": 7, "model": sc.Askey()})
    restored, problems = opened(to_query(settings))
    assert (problems, restored.values()) == ([], settings.values())
    assert (restored["zoom"], restored["n_lat"]) == (1, 90)


@pytest.mark.parametrize("model", ["matern&p.nu=0.4", "poisson&p.rate=3"])
def test_a_version_1_link_to_your_data_brings_its_model_grid_and_view_there(model):
    settings, problems = opened(f"v=1&tab=data&model={model}&n_lat=20&seed=3&zoom=2&colours=broc")
    shown = sc.Matern(nu=0.4) if "matern" in model else sc.Exponential()  # as 1.0.0 did with a movie there
    assert (problems, settings.data_space.simulation.run()) == ([], sc.Run(shown, sc.Grid(20, 180), seed=3))
    assert (settings["data.zoom"], settings["data.colours"]) == (2, "broc")


def test_new_links_go_banded_on_fine_grids_and_old_ones_stay_full():
    runs = [opened(f"v={version}&n_lat=720&n_lon=1440")[0].simulation.run() for version in (1, 2)]
    assert [run.blocks for run in runs] == ["full", "banded"]
    assert opened("v=2&model=spherical&p.scale=1.5&n_lat=720&n_lon=1440")[0].simulation.run().blocks == "full"


def test_a_version_1_link_keeps_its_colours():
    assert opened("v=1&p.variance=4")[0]["limits"] == "model"
    assert opened("v=2&p.variance=4")[0]["limits"] == "auto"


def test_a_link_names_uploaded_data_only_by_their_fingerprint():
    settings = Settings()
    settings.apply(data=sc.Stations([12.345], [6.789], [42.42], name="secret"))
    query = to_query(settings)
    assert not any(word in query for word in ("12.345", "6.789", "42.42", "secret"))
    restored = opened(query)[0]
    assert (restored["data"], restored["upload"], to_query(restored)) == (None, fingerprint(settings["data"]), query)


def test_every_round_trip_between_families_restores_the_model():
    rng, settings = np.random.default_rng(0), Settings()
    memory = settings.main.families
    for _ in range(300):
        model = settings["model"]
        role = rng.choice(list(parts_of(model)))
        on_domain = sc.SpaceTimeModel if settings.simulation.has_time else sc.SpatialModel
        names = list(sc.families(ROLES[role] if role else on_domain))
        part = parts_of(model)[role]
        name, spec = list(part.parameters().items())[rng.integers(len(part.parameters()))]
        settings.apply(model=(model := with_part(model, role, part.nearest(**{name: rng.uniform(*spec.slider)}))))
        other = rng.choice([name for name in names if name != part.name])
        settings.apply(model=memory.in_family(model, role, other))
        assert memory.in_family(settings["model"], role, part.name) == model
        if rng.random() < 0.3:
            left, has_time = settings["model"], settings.simulation.has_time
            settings.apply(model=memory.in_domain(not has_time))
            assert memory.in_domain(has_time) == left
    assert opened(f"{to_query(settings)}&{memory_query(settings)}")[0].main.families.models == memory.models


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
        "v=4", "n_lat=1", "n_lat=2.5", "n_lon=1e400", "seed=-1", "p.scale=-1", "p.scale=__import__('os')",
        "p.nothing=1", "model=", "pinned=matern&pin.nu=9", "projection=mercator", "point=1", "point=0,91", "band=yes",
        "data=1,99,3", "data=1,2", "lesson=none", "n_lat=4000&n_lon=8000", "model=poisson&padding=manual&kappa=4096",
        "data.model=poisson", "latitudes=3,1", "latitudes=a",
        "data.n_lat=4000&data.n_lon=8000", "model=separable&n_times=2000&n_lat=200",
    ],
)  # fmt: skip
def test_a_bad_value_falls_back_alone(query):
    settings, problems = opened(f"{query}&theme=dark")
    assert len(problems) == 1
    assert settings.page.theme == ("light" if query == "v=4" else "dark")
    settings.simulation.run().check_memory()
