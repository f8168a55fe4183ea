"""The ``spherefields`` command: its options, and how it ends."""

import argparse
import difflib
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import simcore as sc
from simcore._for_app import APPENDERS, BLOCKS, LAYOUTS
from viz_app.state.choices import PROJECTIONS

from . import commands, data_commands
from .common import BUDGET_HELP
from .data_options import add_fit, add_krige
from .stream_command import stream
from .terminal import print_anything, signals_unwind

_EXAMPLES = """examples:
  spherefields simulate --model exponential --param scale=0.4 --seed 7 --output field.nc
  spherefields simulate --model negative-binomial --param temporal=cauchy --param temporal.scale=2 \\
      --n-lat 90 --n-lon 180 --n-times 40 --output movie.mp4
  spherefields simulate --model matern --size 10000 --output ensemble.zarr
  spherefields simulate --like icon.nc --param scale=500km --output noise.nc
  spherefields simulate --from field.nc --seed 8 --output another.nc"""


class _Parser(argparse.ArgumentParser):
    """Errors are one line, with a suggestion for a misspelt word."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = [*self._option_string_actions, *(word for action in self._actions for word in action.choices or ())]
        self._words, self._given = words, list(args or ())
        parsed, extra = super().parse_known_args(args, namespace)
        if extra:
            self.error(f"unrecognized arguments: {' '.join(extra)}")
        return parsed, extra

    def error(self, message: str) -> NoReturn:
        suspects = [word.split("=")[0] for word in self._given if word in message or word.startswith("--")]
        close = [
            match
            for word in suspects
            if word not in self._words
            for match in difflib.get_close_matches(word, self._words, 1, 0.7)
        ]
        self.exit(2, f"spherefields: {message}{f'. Did you mean {close[0]}?' if close else ''}\n")


def _kappa(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _add_model_and_grid(parser: argparse.ArgumentParser, usual: str) -> Callable[..., object]:
    """Gives what adds to the options of the draw."""
    add = parser.add_argument_group("model").add_argument
    add("--model", help=f"a family from 'spherefields models', or a .toml file with a sum (default: {usual})")
    add("--param", action="append", default=[], metavar="NAME=VALUE", help="such as scale=500km; may be repeated")
    add = parser.add_argument_group("grid").add_argument
    add("--n-lat", type=int, metavar="M", help="latitudes (default: 180)")
    add("--n-lon", type=int, metavar="N", help="longitudes (default: 360)")
    add("--layout", choices=LAYOUTS, help="cell centres (default), both poles, the paper's grid, or Gaussian latitudes")
    add("--like", type=Path, metavar="FILE", help="the grid of a NetCDF or Zarr file, with its coordinates and order")
    add("--like-variable", metavar="NAME", help="whose grid, if that file has several")
    add("--healpix", type=int, metavar="NSIDE", help="a HEALPix grid")
    add("--order", choices=("ring", "nest"), help="of its cells (default: ring)")
    add("--octahedral", type=int, metavar="N", help="ECMWF's reduced Gaussian grid O<N>")
    add = parser.add_argument_group("draw").add_argument
    add("--seed", type=int, help="the same seed gives the same field (default: 0)")
    add("--refinable", action=argparse.BooleanOptionalAction, help="a seed gives the same picture on any grid of rings")
    add("--blocks", choices=BLOCKS, help="banded is far cheaper on fine grids (default: auto, full if they fit)")
    return add


def _add_clock(add: Callable[..., object], usual: str) -> None:
    add("--time-step", metavar="DT", help=f"time between steps, with or without a unit, such as 6h (default: {usual})")
    add("--start", metavar="DATE", help="the date of the first step, such as 2026-01-31T06:00")


def _add_output(parser: argparse.ArgumentParser, formats: Iterable[str]) -> Callable[..., object]:
    add = parser.add_argument_group("output").add_argument
    add("--output", "-o", type=Path, required=True, metavar="FILE", help=f"ends in {', '.join(formats)}")
    add("--overwrite", action="store_true", help="replace FILE if it exists")
    add("--quiet", "-q", action="store_true", help="print only warnings and errors")
    return add


def _add_resources(parser: argparse.ArgumentParser) -> Callable[..., object]:
    add = parser.add_argument_group("resources").add_argument
    add("--threads", type=int, help="threads to use (default: the cores, up to 8)")
    add("--memory-budget", metavar="SIZE", help=BUDGET_HELP)
    return add


def _add_stream(parser: argparse.ArgumentParser) -> None:
    _add_model_and_grid(parser, "separable")("--member", type=int, help="of the seed's ensemble (default: 0)")
    add: Callable[..., object] = parser.add_argument_group("time").add_argument
    add("--n-times", type=int, required=True, metavar="T", help="frames that the file is to hold in the end")
    _add_clock(add, "1")
    add = _add_output(parser, APPENDERS)
    add("--continue", dest="resume", action="store_true", help="go on from the last frame in FILE")
    _add_resources(parser)


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    add = _add_model_and_grid(parser, "exponential")
    add("--size", type=int, help="members of an ensemble (default: one draw)")
    add(
        "--from", dest="source", metavar="FILE", help="repeat the run in a data file or a link; other options change it"
    )
    add = parser.add_argument_group("time, for space-time models").add_argument
    add("--n-times", type=int, metavar="T", help="time steps (default: 16)")
    _add_clock(add, "0.1")
    add("--kappa", type=_kappa, metavar="K", help="padding: an integer, or auto (default)")
    add("--blend", action=argparse.BooleanOptionalAction, help="smooth the padding (default: only with auto)")
    add = _add_output(parser, commands.FORMATS)
    add(
        "--projection",
        choices=PROJECTIONS,
        metavar="NAME",
        help=f"for pictures: {', '.join(PROJECTIONS)} (default: robinson)",
    )
    add("--sweep", metavar="NAME", help="for .html: a parameter to put behind a slider")
    add = _add_resources(parser)
    add("--chunk-size", type=int, metavar="MEMBERS", help="members drawn and written at once (default: 32 MB)")
    add("--scheduler", metavar="ADDRESS", help="draw the ensemble on this dask.distributed cluster")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="spherefields", description="Exact Gaussian random fields on the sphere, and in time.")
    parser.add_argument("--version", action="version", version=f"spherefields {sc.__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Callable[[argparse.Namespace], None], summary: str, **options: Any) -> argparse.ArgumentParser:
        subparser = subparsers.add_parser(
            action.__name__, help=summary, description=f"{summary.capitalize()}.", **options
        )
        subparser.set_defaults(action=action)
        return subparser

    add = command(commands.serve, "run the dashboard").add_argument
    add("--port", type=int, default=5006, help="default: 5006; 0 takes any free port")
    add("--address", default="127.0.0.1", help="the address to listen on (default: this computer only)")
    add(
        "--allow-origin", action="append", default=[], metavar="HOST:PORT", help="a name by which others reach the page"
    )
    add("--memory-budget", metavar="SIZE", help="for all pages together, such as 8GB (default: 5GB)")
    add("--no-browser", action="store_true", help="do not open a browser")
    _add_simulate(command(commands.simulate, "write a field, a movie or an ensemble to a file", epilog=_EXAMPLES))
    _add_stream(command(stream, "write frames one by one, as many as you like, or go on with a file of them"))
    add_fit(command(data_commands.fit, "fit a model to a data file, and cross-validate it"))
    add_krige(command(data_commands.krige, "fit a model to a data file, and map the field"))
    command(commands.models, "list the families, their parameters and ranges").add_argument(
        "name", nargs="?", help="only this family"
    )
    return parser


def _say(message: object, *_: object) -> None:
    print("spherefields:", " ".join(str(message).split()), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    print_anything()
    options = _parser().parse_args(sys.argv[1:] if arguments is None else arguments)
    try:
        with signals_unwind(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *rest: _say(f"warning: {message}")  # type: ignore[assignment,misc]
            options.action(options)
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except BrokenPipeError:
        return 1
    except (sc.InputError, OSError, MemoryError) as error:
        _say(error)
        return 1
    return 0
