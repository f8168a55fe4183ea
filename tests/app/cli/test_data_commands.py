import numpy as np
import pytest
import xarray as xr
from PIL import Image

import simcore as sc
from tests.library.inference.helpers import strewn
from tests.library.reading.test_cases import CASES
from viz_app.bundled import ASSETS
from viz_app.cli import main


@pytest.fixture
def table(tmp_path):
    data = strewn(60, sc.Exponential(0.05, nugget=0.1), reach=0.05)
    columns = np.column_stack([data.lon, data.lat, data.value, data.lat])
    np.savetxt(tmp_path / "obs.csv", columns, delimiter=",", header="lon,lat,t,other", comments="")
    return str(tmp_path / "obs.csv")


def test_fit_prints_the_model_as_options(table, capsys):
    assert main(["fit", table, "--value", "t", "--model", "matern", "--fix", "nu", "--trend", "latitude"]) == 0
    expected = sc.fit(sc.Matern(), sc.read_stations(table, "t"), fixed="nu", trend="latitude")
    printed = capsys.readouterr().out
    assert (
        f"--param scale={expected.model.scale} --param nu=0.25" in printed and str(expected.cross_validate()) in printed
    )
    assert main(["fit", table, "--value", "t", "--compare"]) == 0
    assert "Spherical" in capsys.readouterr().out


def test_krige_writes_a_regional_map_that_repeats(table, tmp_path):
    output, words = tmp_path / "map.nc", ["--n-lat", "12", "--n-lon", "9", "--smooth", "--show", "sd", "-q"]
    assert main(["krige", table, "--value", "t", *words, "-o", str(output)]) == 0
    data = sc.read_stations(table, "t")
    expected = sc.fit(sc.Exponential(), data).krige(data.region(12, 9), smooth=True).variance ** 0.5
    np.testing.assert_allclose([xr.load_dataset(output).field, sc.read_run(output).sample()], [expected] * 2, atol=1e-9)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "choose with --value among 't', 'other'"),
        (["--value", "t", "--seed", "1"], "--seed does not apply"),
        (["--value", "t", "--no-fit", "--fix", "scale"], "--fix does not apply"),
        (["--value", "t", "--model", "poisson"], "a model on the sphere"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(table, tmp_path, capsys, words, message):
    assert main(["krige", table, *words, "-o", str(tmp_path / "map.nc")]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["obs.csv"]


def test_a_column_of_errors_reaches_the_map_and_its_file(tmp_path):
    (tmp_path / "obs.csv").write_text("lat,lon,t,sd\n10,20,3,0.5\n11,21,4,0.1\n12,20,5,0\n")
    assert main(["krige", str(tmp_path / "obs.csv"), "--error", "sd", "--no-fit", "-o", str(tmp_path / "m.nc")]) == 0
    assert sc.read_run(tmp_path / "m.nc").given.error.tolist() == [0.5, 0.1, 0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mixed_parameters.csv"], "choose with --select parameter=STEP among 'pm10', 'co', 'no2'"),
        (["expver.nc", "--select", "time=0", "--select", "expver=1"], "took 5. For the label 1"),
        (["one_place.csv"], "all rows are at one place"),
    ],
)
def test_a_refusal_names_its_cause(capsys, words, message):
    assert main(["fit", str(CASES / words[0]), *words[1:]]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "words", "options"),
    [
        ("mixed_parameters.csv", ["--select", "parameter=pm10"], {"select": {"parameter": 0}}),
        ("expver.nc", ["--select", "time=2024-01", "--select", "expver=0001"], {"select": {"time": 0, "expver": 0}}),
        ("expver.nc", ["--select", "time=0", "--select", "expver=01"], {"select": {"time": 0, "expver": 0}}),
        ("null_island.csv", ["--placeholders", "read"], {"placeholders": "read"}),
    ],
)
def test_steps_and_placeholders_are_chosen(tmp_path, name, words, options):
    assert main(["krige", str(CASES / name), *words, "--no-fit", "-q", "-o", str(tmp_path / "map.nc")]) == 0
    given, expected = sc.read_run(tmp_path / "map.nc").given, sc.read_data(CASES / name, **options).merged()
    column = "value" if isinstance(given, sc.Stations) else "values"
    np.testing.assert_allclose(getattr(given, column), getattr(expected, column))


def test_the_tropics_between_two_bands_are_uncertain(tmp_path):
    words = ["--no-fit", "--param", "scale=0.1", "--show", "sd", "-o", str(tmp_path / "sd.nc")]
    assert main(["krige", str(CASES / "two_polar_bands.nc"), *words]) == 0
    sd = xr.load_dataset(tmp_path / "sd.nc").field
    assert (sd.sel(lat=slice(-30, 30)) > 0.99).sum() == 13 * 36 and not sd.sel(lat=[-60, 60]).any()


@pytest.mark.parametrize("show", ["mean", "draw"])
def test_negative_rain_is_told_once(tmp_path, capsys, show):
    assert main(["krige", str(CASES / "rain.csv"), "--show", show, "-o", str(tmp_path / "map.nc")]) == 0
    lowest, said = float(xr.load_dataset(tmp_path / "map.nc").field.min()), capsys.readouterr().err
    assert said.count("never negative") == 1 and f"{-lowest:.3g}. If" in said


def test_krige_takes_a_transform_and_a_covariate_from_a_gridded_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    grid, sites = sc.Grid(18, 36), strewn(90, sc.Exponential(0.4, variance=0.1))
    heights = 500 * sc.Simulator(sc.Exponential(), grid).sample(seed=2)
    sc.label(heights, grid).to_netcdf("heights.nc")
    known = heights[grid.cell_of(sites.lon, sites.lat)]
    table = np.column_stack([sites.lon, sites.lat, np.exp(sites.value + known / 500), known])
    np.savetxt("obs.csv", table, delimiter=",", header="lon,lat,rain,height", comments="")
    words = "krige obs.csv --transform log --n-lat 18 --n-lon 36 --covariate height"
    assert main(f"{words}=heights.nc -o map.nc".split()) == 0 and "Slope in height" in capsys.readouterr().out
    fitted = sc.fit(sc.Exponential(), sc.read_data("obs.csv", covariates="height"), transform="log")
    wanted = fitted.krige(grid, covariates={"height": heights}).mean
    np.testing.assert_allclose(sc.read_run("map.nc").sample(), wanted, rtol=1e-6)
    assert main(f"{words} -o other.nc".split()) == 1 and "height=FILE" in capsys.readouterr().err


SERIES = [str(ASSETS / "example-series.csv"), "--time", "date"]
AS_MADE = ["--param", "spatial.scale=0.15", "--param", "temporal.scale=72h", "--param", "variance=9", "--no-fit"]


def test_a_series_is_fitted_and_forecast_into_a_file_that_repeats(tmp_path, capsys):
    output, data = tmp_path / "forecast.nc", sc.read_data(SERIES[0], time="date")
    assert (
        main(["krige", *SERIES, "--last", "1", "--ahead", "2", "--n-lat", "4", "--n-lon", "5", "-o", str(output)]) == 0
    )
    printed, field = capsys.readouterr().out, xr.load_dataset(output).field
    assert "Lasting nugget" in printed and " days" in printed and "At the next step" in printed
    assert field.time.dt.day.values.tolist() == [14, 15, 16]
    np.testing.assert_allclose(
        field, sc.krige(sc.read_run(output).model, data.region(4, 5), data, None, times=field.time).mean
    )
    assert main(["simulate", "--from", str(output), "-o", str(tmp_path / "again.nc")]) == 0
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "again.nc").field, field)
    assert main(["simulate", "--from", str(output), "--param", "temporal.scale=12h", "-o", str(tmp_path / "b.nc")]) == 0
    assert sc.read_run(tmp_path / "b.nc").model.temporal.scale == 0.5


@pytest.mark.parametrize(
    ("arguments", "name", "frames"),
    [(["--show", "like", "--n-times", "3"], "like.gif", 3), (["--at", "2026-01-15"], "tomorrow.png", 1)],
)
def test_a_series_as_a_movie_or_a_picture(tmp_path, arguments, name, frames):
    assert (
        main(["krige", *SERIES, *AS_MADE, *arguments, "--n-lat", "6", "--n-lon", "6", "-o", str(tmp_path / name)]) == 0
    )
    assert Image.open(tmp_path / name).n_frames == frames


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*SERIES, "--model", "exponential", "-o", "a.nc"], "a space-time model"),
        ([SERIES[0], "--ahead", "2", "-o", "a.nc"], "without --time"),
        ([SERIES[0], "-o", "a.mp4"], "is a movie"),
        ([*SERIES, "-o", "a.png"], "one time, not 14"),
        ([*SERIES, "--at", "2026-01-15", "--last", "1", "-o", "a.nc"], "--last does not apply"),
        ([*SERIES, "--at", "tomorrow", "-o", "a.nc"], "numbers, or dates"),
    ],
)
def test_what_does_not_go_with_the_times_is_refused(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(["krige", *arguments]) != 0 and words in capsys.readouterr().err and not list(tmp_path.iterdir())
