import gzip
import zipfile

import numpy as np
import openpyxl
import pytest

import simcore as sc
from simcore.reading import any_file as readers
from simcore.reading import archives

CLEAN = "lat,lon,temp\n12.5,-3.0,20.25\n-45.0,170.5,-1.5\n90.0,0.0,1234.5\n0.25,-0.1,7.0\n"
EXPECTED = np.array([[12.5, -3, 20.25], [-45, 170.5, -1.5], [90, 0, 1234.5], [0.25, -0.1, 7]])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [line.split(",") for line in CLEAN.splitlines()]


def read(tmp_path, content, value="temp", **options):
    path = tmp_path / "table"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return sc.read_stations(path, value=value, **options)


def check(stations):
    np.testing.assert_allclose(np.column_stack([stations.lat, stations.lon, stations.value]), EXPECTED, atol=1e-12)


VARIANTS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "semicolons and decimal commas": EUROPEAN,
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in row) for row in ROWS),
    "grouped digits": EUROPEAN.replace("1234,5", "1.234,5"),
    "quoted grouped digits": CLEAN.replace("1234.5", '"1,234.5"'),
    "sep line": "sep=;\n" + EUROPEAN,
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    **{name: CLEAN.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{
        page: CLEAN.replace("temp", "temp (°C)").replace("12.5", "12.5°N").encode(page)
        for page in ("cp1252", "cp850", "mac_roman")
    },
    "title and blank rows": "Lat and lon of 4 stations, 2020\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "comment header": "# a remark\n# lat, lon, temp\n" + CLEAN.partition("\n")[2].replace(",", " "),
    "comment that names the axes": "# lat, lon, and more\n" + CLEAN + "# lat, lon, end\n",
    "other names and order": "\n".join(f"St {i},{c},{b},{a}" for i, (a, b, c) in enumerate(ROWS))
    .replace("St 0", "name")
    .replace("lat", "LATITUDE")
    .replace("lon", "Lng"),
    "units in names": CLEAN.replace("lat,lon", "Latitude (deg N),long [°E]"),
    "hemispheres": CLEAN.replace("12.5,-3.0", "12.5N,3W").replace("-45.0,170.5", "S 45,170°30′E"),
    "typographic minus": CLEAN.replace("-", "−"),
    "longitudes to 380": CLEAN.replace("-3.0", "357").replace("-0.1", "359.9").replace(",0.0,", ",360,"),
    "full-width digits": CLEAN.replace("12.5,-3.0,20.25", "１２．５,－３,２０．２５"),
    "a column that says mean": "statistic," + CLEAN.replace("\n", "\nmean,", 4),
    "d for degrees": CLEAN.replace("12.5,-3.0", "12d30'N,3d0m0sW").replace("-45.0", "45 deg South"),
    "a repeated header": CLEAN.replace("20.25\n", "20.25\nlat,lon,temp\n"),
    "names of several words, lined up": "\n".join(
        f"{name:<16}{a:>6}{b:>8}{c:>9}"
        for name, (a, b, c) in zip(["Place name", "A", "Old Mill Farm", "B C", "12 Mile"], ROWS, strict=True)
    ),
    "R with commas": '"lat","lon","temp"\n' + "\n".join(f'"s{i}",{",".join(row)}' for i, row in enumerate(ROWS[1:])),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
}


def test_a_closing_average_is_skipped_and_counted(tmp_path):
    stations = read(tmp_path, "\n".join(f"name,{','.join(row)}" for row in ROWS) + "\nAverage,14.4,41.9,315.1")
    check(stations)
    assert stations.skipped == 1


@pytest.mark.parametrize("name", VARIANTS)
def test_a_table_as_people_save_it_gives_the_clean_result(tmp_path, name):
    stations = read(tmp_path, VARIANTS[name])
    check(stations)
    assert stations.skipped == (name == "a repeated header")


def test_unusable_rows_are_skipped_and_counted(tmp_path):
    stations = read(
        tmp_path, CLEAN.replace("temp\n", "temp\ndeg,deg,C\n") + "1,2,NA\n3,4,\n,5,6\n7,8,#N/A\nTotal,,1260\n"
    )
    check(stations)
    assert stations.skipped == 6
    assert "6" in stations.notices[0]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Survey"], [], ROWS[0], *EXPECTED.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "one.xlsx")
    check(sc.read_stations(tmp_path / "one.xlsx"))
    book.copy_worksheet(book.active).title = "Copy"
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(sc.AmbiguousInputError, match="sheet="):
        sc.read_stations(tmp_path / "two.xlsx")
    check(sc.read_stations(tmp_path / "two.xlsx", sheet="Copy"))


@pytest.mark.parametrize(
    ("content", "option", "answer", "values"),
    [
        ("lat,lon,temp,rain\n1,2,3,4\n5,6,7,8\n", "value", "rain", [4, 8]),
        ("lat;lon;temp\n1;2;1.234\n5;6;2.500\n", "decimal", ",", [1234, 2500]),
        ('lat,lon,temp\n1.5,2,"1,234"\n5,6,"2,500"\n', "decimal", ",", [1.234, 2.5]),
        ("lat,lon,temp\n1,2,3\n5,6,-999\n7,8,4\n", "missing", "-999", [3, 4]),
        ("lat_start,lat_end,lon,id\n1,,2,3\n5,,6,4\n", "lat", "lat_start", [3, 4]),
    ],
)
def test_an_ambiguous_table_asks(tmp_path, content, option, answer, values):
    with pytest.raises(sc.AmbiguousInputError) as caught:
        read(tmp_path, content, value=None)
    assert (caught.value.option, answer in caught.value.choices) == (option, True)
    assert read(tmp_path, content, **{"value": None, option: answer}).value.tolist() == values


def test_a_table_with_no_header_is_read_by_column_number(tmp_path):
    bare = CLEAN.partition("\n")[2]
    with pytest.raises(sc.AmbiguousInputError, match="'column 1'"):
        read(tmp_path, bare, value=None)
    check(read(tmp_path, bare, value=None, lat="column 1", lon="column 2"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n" + CLEAN + "91,0,1\n92,0,1\n", "row 7: latitude 91 .* 2 of 6 positions bad"),
        (CLEAN + "12E,0,1\n" * 2, "row 6: '12E'"),
        ("x,y,temp\n1,2,3\n4,5,6\n7,800,9\n", "not latitude and longitude"),
        (CLEAN + "lon,lat,temp\n1,2,3\n", "row 6 starts another table"),
        ("id,lat,lon,temp\n" + "".join(f"{row},5,6,7,8\n" for row in (1, 2, 3)), "row 2 has 5 cells"),
        (CLEAN + "1,2,warm\n", "row 6: 'warm'"),
        (CLEAN + "1,2,inf\n", "row 6: 'inf'"),
        (CLEAN + "1,5,2,5,3\n", "row 6 has 5 cells"),
        (CLEAN.replace(",", " ") + "1 2\n", "row 6 has 2 cells"),
        (CLEAN + '1,2,"3\n' + "4,5,6\n" * 5, "row 6 .* never closed"),
        (CLEAN.replace("temp", "tempe"), "Did you mean 'tempe'"),
        ("", "empty"),
        ("hello\n", "no rows of numbers"),
        (gzip.compress(CLEAN.encode())[:-9], "gzip .* cut short"),
        (b"PK\x03\x04 broken", "zip .* damaged"),
        (b"\x01\0\0\xd8" * 50 + b"\0", "binary"),
        (bytes(range(256)) * 9, "neither"),
    ],
)
def test_a_bad_table_names_the_cause(tmp_path, content, message):
    with pytest.raises(sc.InputError, match=message):
        read(tmp_path, content)


def test_limits_are_refused_before_reading(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(readers.MAX_TABLE_BYTES + 1)
    with pytest.raises(sc.InputError, match="limit for a table is 100 MB"):
        sc.read_stations(tmp_path / "huge.csv")
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("sheet.xml", "w") as entry,
    ):
        for _ in range(archives.MAX_UNPACKED_BYTES // 10**7 + 1):
            entry.write(bytes(10**7))
    with pytest.raises(sc.InputError, match="unpacks to 410 MB"):
        sc.read_stations(tmp_path / "bomb.xlsx")
