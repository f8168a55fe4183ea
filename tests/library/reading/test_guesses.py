"""A guess is made only on plain evidence. Otherwise the reader asks."""

import numpy as np
import pytest

import simcore as sc


def read(tmp_path, text, **options):
    (tmp_path / "table").write_text(text.replace("|", "\n"), "utf-8")
    return sc.read_stations(tmp_path / "table", **options)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Latitude_N,Longitude_W,v|41.5,70.5,1", (-70.5, 41.5)),
        ("lat (°S),lon (°E),v|41.5,70.5,1", (70.5, -41.5)),
        ("lat,lon (west positive),v|41.5,-70.5,1", (70.5, 41.5)),
        ("lat (+N),lon (-W),v|41.5,70.5,1", (70.5, 41.5)),
        ("lat (N/S),lon (negative for west),v|41.5,70.5,1", (70.5, 41.5)),
        ("lat,lon,v|degrees_north,degrees_west,K|41.5,70.5,1", (-70.5, 41.5)),
        ("lat_s,lon_s,v|41.5,70.5,1", (70.5, 41.5)),
        ("lat,lon (W),v|41.5N,70.5E,1|41.5,70.5,2", (70.5, 41.5)),
        ("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,v|41,30,36,S,70,15,0,W,1", (-70.25, -41.51)),
        ("lat_deg,lat_min,lon_deg,lon_min,v|-0,30,-8,45,1", (-8.75, -0.5)),
        ("lat,lat_deg,lat_min,lon,lon_deg,lon_min,v|41.6,41,30,8.7,8,45,1", (8.7, 41.6)),
        ("lat,lon,v,wind|41.5,70.5,1,W", (70.5, 41.5)),
        ("lat,lat_error,lon,long_name,v|41.5,2,70.5,x,1", (70.5, 41.5)),
        ("lat (rad),lon (rad),v|0.5,1,1", (np.degrees(1), np.degrees(0.5))),
    ],
)
def test_plain_evidence_is_followed(tmp_path, text, first):
    stations = read(tmp_path, text, value="v")
    assert (stations.lon[0], stations.lat[0]) == pytest.approx(first, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("lat_s,lon,v|41.5,70.5,1", "lat_sign"),
        ("lat,West longitude,v|41.5,70.5,1", "lon_sign"),
        ("lat,lon,wind,v|41.5,70.5,W,1", "lon_sign"),
        ("lat,lon,v|0.7123,1.2345,1|0.7341,2.1134,2", "units"),
        ("lat,long_term_mean,east,v|41.5,3,70.5,1", "lon"),
        ("lat,x,v|41.5,70.5,1", "lon"),
        ("lat1,lat2,lon1,lon2,v|1,2,3,4,5", "lat"),
        ("lat,lon,min,v|41,70,3,9", "lon"),
        ("lat,lon,NO,NO2|41,70,3,9|42,71,8,7", "value"),
        ("lat,lon,index,rain|41,70,0.3,9|42,71,0.8,7", "value"),
        ("lat,lon,v|41,70,0|42,71,9000|43,72,-99", "missing"),
        ("lat,lon,v|41,70,5|42,71,9999.9", "missing"),
        (
            "lat,lon,v|" + "".join(f"41,{at},{value}|" for at, value in enumerate([*range(0, 2000, 50), *[999] * 6])),
            "missing",
        ),
    ],
)
def test_a_doubt_is_a_question_that_shows_the_first_rows(tmp_path, text, option):
    with pytest.raises(sc.AmbiguousInputError) as caught:
        read(tmp_path, text)
    assert caught.value.option == option
    assert caught.value.reading.first_rows[:2] == tuple(tuple(row.split(",")) for row in text.split("|")[:2])


def test_a_code_among_its_like_is_a_value_and_a_second_code_is_queried_too(tmp_path):
    assert len(read(tmp_path, "lat,lon,v|41,70,-2000|42,71,-999|43,72,99|44,73,999|45,74,1000")) == 5
    text = "lat,lon,v|41,70,5|42,71,-999|43,72,-9999|44,73,T"
    with pytest.raises(sc.AmbiguousInputError) as caught:
        read(tmp_path, text, missing=["t", -9999])
    assert [len(read(tmp_path, text, missing=choice)) for choice in caught.value.choices] == [1, 2]


def test_the_account_tells_each_decision_and_each_skipped_row(tmp_path):
    stations = read(tmp_path, "id,lat,lon,v|1,41,70,5|2,91,71,6|3,-999,-999,7|4,43,72,NA|#5,44,73,8|6,45,74,9")
    assert stations.reading.options == {
        "lat": "lat", "lon": "lon", "value": "v", "commented": "skip", "units": "degrees", "lat_sign": "north",
        "lon_sign": "east", "missing": "none", "delimiter": "commas",
    }  # fmt: skip
    reasons = ["commented out", "with no value", "with no position", "with a bad position"]
    assert stations.reading.skipped == dict.fromkeys(reasons, 1)
    assert "row 3: latitude 91" in stations.notices[1]
    assert "delimiter='commas'" in str(stations.merged().reading)


def test_an_index_that_is_also_a_label_is_pointed_out(tmp_path):
    text = "lat,lon,month,v|41,70,10,1|41,70,2,2|41,70,1,3"
    by_index, by_label = read(tmp_path, text, select={"month": 1}), read(tmp_path, text, select={"month": "1"})
    assert (by_index.value.tolist(), by_label.value.tolist(), by_label.notices) == ([2], [3], ())
    assert "is an index, which took 2" in by_index.notices[0]
