import numpy as np
import pytest
import xarray as xr

import simcore as sc
from tests.library.inference.helpers import strewn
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
