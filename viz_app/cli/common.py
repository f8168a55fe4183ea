"""What several subcommands share."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

import simcore as sc
from simcore._for_app import checks, require_memory

from .terminal import stop_if_interrupted

PICTURES, MOVIES = (".png", ".svg", ".pdf"), (".mp4", ".gif")
BUDGET_HELP = (
    "refuse work that needs more, such as 8GB (default: 5GB); "
    "it leaves out Python and its libraries (about 0.2GB), ffmpeg, and reading a file"
)


def require_room_to_draw(options: Namespace, run: sc.Run, maps: int = 1) -> None:
    from viz_app.export.pictures import export_bytes

    suffix = options.output.suffix.lower()
    needed = export_bytes(suffix, run.shape, maps)
    require_memory(needed, options.memory_budget, f"Drawing the {suffix} file", "Write a data file")


def pairs(flag: str, given: Sequence[str]) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option."""
    found = {}
    for pair in given:
        key, equals, value = (text.strip() for text in pair.partition("="))
        if not equals:
            raise checks.refusal(flag, pair, f"NAME=VALUE, such as {'time=0' if flag == '--select' else 'scale=0.4'}")
        found[key] = value
    return found


@contextmanager
def progress_bar(options: Namespace) -> Iterator[Callable[[float], None]]:
    style = "{percentage:3.0f}%|{bar}| {elapsed} elapsed, {remaining} left"
    with tqdm(total=1.0, delay=1, leave=False, disable=options.quiet or None, bar_format=style) as bar:

        def progress(done: float) -> None:
            stop_if_interrupted()
            bar.update(min(done, 1) - bar.n)

        yield progress


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def refuse(options: Namespace, names: tuple[str, ...], beside: str) -> None:
    for name in names:
        if getattr(options, name) not in (None, []):
            raise sc.InputError(f"{flag(name)} does not apply with {beside}")
