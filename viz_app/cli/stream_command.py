"""``spherefields stream``: frames of any number, written one by one."""

from argparse import Namespace
from typing import Any

import simcore as sc
from simcore._for_app import APPENDERS, Clock, check_target, checks, write_stream

from .common import flag, progress_bar
from .model_options import given, requested_grid, requested_model
from .terminal import stop_if_interrupted

#: What a file that is continued says for itself.
_RECORDED = (
    "model", "n_lat", "n_lon", "layout", "like", "like_variable", "healpix", "order", "octahedral", "blocks",
    "refinable", "seed", "member", "time_step", "start",
)  # fmt: skip


def _stream(options: Namespace) -> sc.Stream:
    with progress_bar(options) as progress:
        how: dict[str, Any] = given(options, "threads", "memory_budget") | {"progress": progress}
        if options.resume:
            if clash := [
                *given(options, *_RECORDED),
                *(name for name in ("param", "overwrite") if getattr(options, name)),
            ]:
                raise sc.InputError(f"{flag(clash[0])} does not apply with --continue: the file says how it was made")
            return sc.Stream.resume(options.output, **how)
        check_target(options.output, options.overwrite)
        step = options.time_step or "1"
        model = requested_model(options, sc.Separable(), Clock.of(step, start=options.start).unit)
        named: dict[str, Any] = {"seed": 0} | given(options, "seed", "member", "start", "blocks", "refinable")
        return sc.Stream(model, requested_grid(options, sc.Grid(180, 360)), step, **named, **how)


def stream(options: Namespace) -> None:
    checks.choice("the output's extension", options.output.suffix.lower(), APPENDERS)
    total, frames = checks.integer("--n-times", options.n_times, 1), _stream(options)
    if total < frames.position:
        raise sc.InputError(f"{options.output} holds {frames.position:,} frames already: --n-times counts those too")

    def written(count: int) -> None:
        if not options.quiet:
            print(f"{options.output}: {count} of {total} frames written, {frames.embedding}", flush=True)
        stop_if_interrupted()

    if total == frames.position:
        written(total)
    write_stream(frames, options.output, total, written, is_new=not options.resume, overwrite=options.overwrite)
