"""CF's rules for packed values, grid mappings, groups and stations with times of their own."""

import netCDF4
import numpy as np
import pytest

import simcore as sc

NORTH, EAST, DAYS = {"units": "degrees_north"}, {"units": "degrees_east"}, {"units": "days since 2020-01-01"}


def written(tmp_path, variables):
    """From {path: (dimensions, raw values, attributes)}. All dimensions belong to the root group."""
    with netCDF4.Dataset(tmp_path / "file.nc", "w") as file:
        for name, (dims, values, attributes) in variables.items():
            values, attributes = np.asarray(values), dict(attributes)
            for dim, size in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            fill = attributes.pop("_FillValue", None)
            variable = file.createVariable(name, values.dtype, dims.split(), fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable[...] = values
            variable.setncatts(attributes)
    return tmp_path / "file.nc"


def stations(count=3):
    return {"lat": ("n", 10.0 + np.arange(count), NORTH), "lon": ("n", 20.0 + np.arange(count), EAST)}


@pytest.mark.parametrize(
    ("raw", "attributes", "expected"),
    [
        (np.float32([0.1, 0.05, 0.2]), {"valid_max": 0.1}, [0.1, 0.05]),
        (np.float64([0.1, 0.3, 0.05]), {"valid_min": np.float32(0.1)}, [0.1, 0.3]),
        (np.int8([5, -56, -1]), {"valid_range": np.int16([0, 255])}, [5, 200, 255]),
        (np.int8([5, -56, -1]), {"valid_range": np.int8([0, -2])}, [5, 200]),
        (np.int8([5, -56, -1]), {"_Unsigned": "true", "missing_value": np.int16(255)}, [5, 200]),
        (np.int8([5, -56, 101]), {"valid_range": np.int8([-100, 100])}, [5, -56]),
        (np.int16([3, 2, 4]), {"scale_factor": 0.1, "valid_max": 0.3}, [0.3, 0.2]),
        (np.float32([1, 2, 3]), {"missing_value": "NA"}, [1, 2, 3]),
        (np.float32([1, 2, -9]), {"missing_value": "-9.f"}, [1, 2]),
        (np.float32([1, 2, 9.96921e36]), {}, [1, 2]),
    ],
)
def test_packed_and_bounded_values(tmp_path, raw, attributes, expected):
    found = sc.read_stations(written(tmp_path, stations() | {"t": ("n", raw, attributes)}))
    np.testing.assert_allclose(found.value, expected, rtol=1e-7)
    assert found.skipped == 3 - len(expected)


SERIES = {
    "indexed": {
        "which": ("obs", [1, 0, 1, 0, 1], {"instance_dimension": "n"}),
        "time": ("obs", [0.0, 1, 1, 3, 2], DAYS),
        "t": ("obs", [25.0, 16, 26, 18, 27], {}),
    },
    "padded": {
        "time": ("n obs", [[1, 3, np.nan], [0, 1, 2]], DAYS),
        "t": ("n obs", [[16, 18, np.nan], [25, 26, 27]], {"coordinates": "time lat lon"}),
    },
    "orthogonal": {"time": ("time", [0.0, 1], DAYS), "t": ("time n", [[15.0, 25], [16, 26]], {})},
    "profiles": {
        "which": ("profile", [1, 0, 1], {"instance_dimension": "n"}),
        "size": ("profile", [2, 1, 1], {"sample_dimension": "obs"}),
        "time": ("profile", [0.0, 1, 1], DAYS),
        "t": ("obs", [25.0, 24, 16, 26], {}),
    },
    "points": {
        "lat": ("obs", [11.0, 10, 11], NORTH),
        "lon": ("obs", [21.0, 20, 21], EAST),
        "time": ("obs", [0.0, 1, 1], DAYS),
        "t": ("obs", [25.0, 16, 26], {}),
    },
}


@pytest.mark.parametrize("layout", SERIES)
def test_one_time_is_taken_from_every_station(tmp_path, layout):
    path = written(tmp_path, stations(2) | SERIES[layout])
    found = sc.read_stations(path, select={"time": "2020-01-02"})
    assert (found.lon.tolist(), found.lat.tolist(), found.value.tolist()) == ([20, 21], [10, 11], [16, 26])
    if layout == "points":
        assert "Places repeat" in sc.read_stations(path).notices[0]
    else:
        with pytest.raises(sc.AmbiguousInputError, match="along 'time'"):
            sc.read_stations(path)


def test_counts_that_do_not_fit_are_refused(tmp_path):
    counts = {"size": ("n", [2, 10**12], {"sample_dimension": "obs"}), "t": ("obs", [1.0, 2, 3], {})}
    with pytest.raises(sc.InputError, match="do not fit"):
        sc.read_stations(written(tmp_path, stations(2) | counts))


def test_positions_in_another_group_in_radians_or_counted_west(tmp_path):
    variables = {
        "navigation/clat": ("n", [0.5, -1.0], {"units": "radian"}),
        "navigation/clon": ("n", [1.0, 2.0], {"units": "radian"}),
        "products/t": ("n", [1.0, 2.0], {}),
    }
    found = sc.read_stations(written(tmp_path, variables), "t")
    np.testing.assert_allclose([found.lat, found.lon], np.degrees([[0.5, -1], [1, 2]]))
    west = {"lon": ("n", [20.0, 21], {"units": "degrees_west"}), "t": ("n", [1.0, 2], {})}
    assert sc.read_stations(written(tmp_path, stations(2) | west)).lon.tolist() == [-20, -21]


def test_two_sets_of_positions_are_queried_unless_they_agree(tmp_path):
    variables = stations() | {"t": ("n", [1.0, 2, 3], {}), "other": ("n", [10.0, 11, 12], NORTH)}
    assert len(sc.read_stations(written(tmp_path, variables))) == 3
    with pytest.raises(sc.AmbiguousInputError, match="lat= among 'lat', 'other'"):
        sc.read_stations(written(tmp_path, variables | {"other": ("n", [10.0, 11, 13], NORTH)}))


def test_a_quantity_whose_name_starts_like_a_position_is_offered(tmp_path):
    fluxes = {name: ("n", [1.0, 2, 3], {}) for name in ("long_wave", "short_wave")}
    with pytest.raises(sc.AmbiguousInputError, match="among 'long_wave', 'short_wave'"):
        sc.read_stations(written(tmp_path, stations() | fluxes))


def test_a_projection_is_undone_or_refused(tmp_path):
    mapping = {
        "grid_mapping_name": "polar_stereographic", "straight_vertical_longitude_from_pole": -45.0,
        "latitude_of_projection_origin": 90.0, "scale_factor_at_projection_origin": 1.0, "earth_radius": 6371000.0,
    }  # fmt: skip
    axes = {"x": ("x", [0.0, 50], {"units": "km"}), "y": ("y", [-50.0], {"units": "km"})}
    variables = axes | {"crs": ("", 0, mapping), "t": ("y x", [[1.0, 2]], {"grid_mapping": "crs"})}
    found = sc.read_stations(written(tmp_path, variables))
    np.testing.assert_allclose(found.lon, [-45, 0], atol=1e-9)
    np.testing.assert_allclose(found.lat, 90 - 2 * np.degrees(np.arctan(50 * np.sqrt([1, 2]) / (2 * 6371))))
    with pytest.raises(sc.InputError, match="are projected"):
        sc.read_stations(written(tmp_path, axes | {"t": ("y x", [[1.0, 2]], {})}))
    rotated = {"rlon": ("rlon", [0.0, 5], {}), "rlat": ("rlat", [5.0], {}), "t": ("rlat rlon", [[1.0, 2]], {})}
    with pytest.raises(sc.InputError, match="are rotated"):
        sc.read_stations(written(tmp_path, rotated))


def test_positions_with_a_time_of_their_own(tmp_path):
    lat = np.arange(8.0).reshape(2, 2, 2)
    variables = {"XLAT": ("Time y x", lat, {}), "XLONG": ("Time y x", lat + 20, {}), "T2": ("Time y x", lat + 280, {})}
    found = sc.read_stations(written(tmp_path, variables), select={"Time": 1})
    np.testing.assert_array_equal([found.lat, found.lon - 20, found.value - 280], [[4, 5, 6, 7]] * 3)
