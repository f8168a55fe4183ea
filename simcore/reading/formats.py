"""Formats that are not read, so that a refusal can name them and say what to do."""

import re

from simcore.support.errors import InputError

#: Enough of a file's start to tell its format.
START_BYTES = 2048
_TO_CSV, _TO_NETCDF = "export the table as CSV", "convert it to NetCDF, as with gdal_translate -of netCDF"
_POINTS = "export its points as CSV, as with ogr2ogr -f CSV -lco GEOMETRY=AS_XY"
_FRAME = "save it as CSV, or in Python pass pandas.{}(path) in place of the path"
_TEXT_START = rb"(?:\xef\xbb\xbf)?\s*"
#: A pattern for the file's start, the format's name, and the way out.
_FORMATS = (
    (rb"PAR1", "Parquet", _FRAME.format("read_parquet")),
    (rb"ARROW1|FEA1", "Arrow or Feather", _FRAME.format("read_feather")),
    (rb"\xd0\xcf\x11\xe0", "an old Excel (.xls) or a password-protected workbook", "save it as xlsx or CSV"),
    (rb"GRIB", "GRIB", "convert it to NetCDF, as with cdo -f nc copy"),
    (rb"BUFR", "BUFR", _TO_CSV),
    (rb"\x0e\x03\x13\x01", "HDF4", "convert it to NetCDF, as with h4tonccf"),
    (rb"II[*+]\x00|MM\x00[*+]", "TIFF or GeoTIFF", _TO_NETCDF),
    (_TEXT_START + rb"(?i:ncols\s+\d+\s+nrows)", "an Esri ASCII grid", _TO_NETCDF),
    (rb"DSAA\s|DSBB|DSRB", "a Surfer grid", _TO_NETCDF),
    (rb"SIMPLE  =", "FITS", "convert it to NetCDF or CSV"),
    (rb"\x00\x00\x27\x0a", "a shapefile", _POINTS),
    (rb"SQLite format 3", "SQLite or GeoPackage", _POINTS),
    (_TEXT_START + rb'\{.*"(?:Feature|FeatureCollection)"', "GeoJSON", _POINTS),
    (_TEXT_START + rb'\{\s*"|' + _TEXT_START + rb"\[\s*[\[{]", "JSON", _FRAME.format("read_json")),
    (_TEXT_START + rb"<.*<(?:kml|gpx)\b|" + _TEXT_START + rb"<(?:kml|gpx)\b", "KML or GPX", _POINTS),
    (_TEXT_START + rb"(?i:<!doctype html|<html)", "a web page (HTML)", "download the data file that it links to"),
    (_TEXT_START + rb"<\?xml", "XML", _TO_CSV),
    (rb"netcdf \S+ \{", "CDL, the text form of NetCDF", "convert it with ncgen"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the real file with git lfs pull"),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00", "R data (.rds or .RData)", "save it with write.csv"),
    (rb"MATLAB \d", "MATLAB data", "save it with writetable or ncwrite"),
    (rb"<stata_dta>", "Stata data", _FRAME.format("read_stata")),
    (rb"\$FL[23]@", "SPSS data", _TO_CSV),
    (rb"\x93NUMPY", "a NumPy array (.npy), which has no positions", "in Python, pass the array and its Grid"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never opened", _TO_CSV),
    (rb"%PDF", "a PDF", _TO_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture (PNG, JPEG or GIF)", "give the numbers behind it as CSV or NetCDF"),
    (rb"7z\xbc\xaf", "a 7z archive", "unpack it first"),
    (rb"Rar!\x1a", "a RAR archive", "unpack it first"),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", "unpack it first"),
    (rb"\x1f\x9d", "compressed with compress (.Z)", "unpack it first"),
    (rb".{257}ustar[\x00 ]", "a tar archive", "unpack it first"),
)
#: The same for zip archives, by the name of an entry.
_ZIPPED = (
    (r".*\.shp", "a zipped shapefile", _POINTS),
    (r"doc\.kml", "KMZ", _POINTS),
    (r"content\.xml", "an OpenDocument file", "save it as xlsx or CSV"),
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", "save it as xlsx or CSV"),
    (r"word/document\.xml|ppt/presentation\.xml", "a Word or PowerPoint document", _TO_CSV),
    (r"Index/Document\.iwa", "an Apple Numbers file", _TO_CSV),
)


def _refusal(name: str, remedy: str) -> InputError:
    return InputError(f"the file is {name}, and cannot be read here: {remedy}")


def refuse_by_start(start: bytes) -> None:
    for pattern, name, remedy in _FORMATS:
        if re.match(pattern, start, re.DOTALL):
            raise _refusal(name, remedy)


def refuse_by_entries(entries: list[str]) -> None:
    for pattern, name, remedy in _ZIPPED:
        if any(re.fullmatch(pattern, entry, re.IGNORECASE) for entry in entries):
            raise _refusal(name, remedy)
