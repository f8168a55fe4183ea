"""The options of ``spherefields fit`` and ``spherefields krige``."""

import argparse
from pathlib import Path

from simcore._for_app import METHODS, TRANSFORMS, TRENDS, WRITERS

from .common import BUDGET_HELP, MOVIES, PICTURES

_SELECT = "an index, a label or a time such as 2007-03; 1 is an index and 01 a label; may be repeated"
_TIME = "that of times, to use all steps; 'date + hour' joins two, and 'columns' takes a column of values for each"
_COVARIATE = "a column for the trend; for a map, with a table or a gridded file that holds it there; may be repeated"


def _add_data_and_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a table or a NetCDF file")
    add = parser.add_argument_group("reading; each is worked out from the file, or asked for").add_argument
    add("--value", "--variable", metavar="NAME", help="the column or variable of values")
    add("--lat", metavar="NAME", help="that of latitudes")
    add("--lon", metavar="NAME", help="that of longitudes")
    add("--error", metavar="NAME", help="that of measurement errors, as standard deviations (default: none)")
    add("--time", metavar="NAME", help=_TIME)
    add("--date-order", choices=("day-first", "month-first", "year-first"), help="of dates such as 01/02/2005")
    add("--select", action="append", default=[], metavar="NAME=STEP", help=_SELECT)
    add("--missing", action="append", default=[], metavar="CODE", help="a code for no value, or none; may be repeated")
    add("--units", help="of the positions: degrees, radians or grid_mapping")
    add("--lat-sign", metavar="SIGN", help="north, south, or a column of hemispheres")
    add("--lon-sign", metavar="SIGN", help="east, west, or a column of hemispheres")
    add("--member", metavar="NAME", help="a file in a zip archive")
    add("--sheet", metavar="NAME", help="a sheet of a workbook")
    add("--delimiter", metavar="NAME", help="tabs, semicolons, commas, bars or spaces")
    add("--decimal", metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--commented", choices=("skip", "read"), help="rows of data that start with #")
    add("--placeholders", choices=("skip", "read"), help="stations at a position such as 0°, 0°")
    add = parser.add_argument_group("model").add_argument
    add(
        "--model",
        help="a family from 'spherefields models' (default: exponential; in time, separable or spacetime-matern)",
    )
    add("--param", action="append", default=[], metavar="NAME=VALUE", help="one parameter; may be repeated")
    add("--fix", action="append", default=[], metavar="NAME", help="a parameter that the fit keeps; may be repeated")
    add("--method", choices=METHODS, help="of the fit (default: likelihood)")
    add(
        "--trend",
        choices=TRENDS,
        default="constant",
        help="how the mean varies; cells is each place's own, over time (default: constant)",
    )
    add("--transform", choices=TRANSFORMS, help="model the logarithm or the square root of the values")
    add("--covariate", action="append", default=[], metavar="NAME[=FILE]", help=_COVARIATE)
    parser.add_argument("--memory-budget", metavar="SIZE", help=BUDGET_HELP)


def add_fit(parser: argparse.ArgumentParser) -> None:
    _add_data_and_model(parser)
    parser.add_argument("--compare", action="store_true", help="fit several families, and rank them")
    parser.set_defaults(quiet=False)


def add_krige(parser: argparse.ArgumentParser) -> None:
    _add_data_and_model(parser)
    add = parser.add_argument_group("map").add_argument
    add("--no-fit", action="store_true", help="take the model as it is given")
    add("--smooth", action="store_true", help="take the nugget as noise, and leave it out of the map")
    add(
        "--calibrate", action=argparse.BooleanOptionalAction, help="local error bars (default: if a fit shows the need)"
    )
    add("--hide", choices=("land", "sea"), help="in a picture")
    add("--fade", action="store_true", default=None, help="a picture, where the data say nothing")
    add(
        "--show",
        choices=("mean", "sd", "draw", "like"),
        default="mean",
        help="default: the kriging mean; a draw passes through the data, and one like them does not",
    )
    add("--seed", type=int, help="for --show draw or like (default: 0)")
    add("--area", choices=("region", "globe"), help="default: a region, if the stations span less than 60°")
    add(
        "--n-lat",
        type=int,
        metavar="M",
        help="latitudes (default: 66 in a region, 180 on the globe; with times, 48 or 45)",
    )
    add("--n-lon", type=int, metavar="N", help="longitudes (default: 66 or 360; with times, 48 or 90)")
    add(
        "--output",
        "-o",
        type=Path,
        required=True,
        metavar="FILE",
        help=f"ends in {', '.join((*WRITERS, *PICTURES, *MOVIES))}",
    )
    add("--overwrite", action="store_true", help="replace FILE if it exists")
    add("--quiet", "-q", action="store_true", help="print only warnings and errors")
    add = parser.add_argument_group("times, with --time; by default all of the data's").add_argument
    add("--last", type=int, metavar="K", help="only the data's last K steps; 0 for none")
    add("--ahead", type=int, metavar="K", help="and K steps past their end")
    add("--at", action="append", default=[], metavar="TIME", help="a number or a date instead; may be repeated")
    add("--n-times", type=int, metavar="T", help="for --show like: the frames (default: as long as the data)")
