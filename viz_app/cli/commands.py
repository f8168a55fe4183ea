"""What ``spherefields serve``, ``simulate`` and ``models`` do."""

import contextlib
import dataclasses
import math
import os
import warnings
import webbrowser
from argparse import Namespace

import simcore as sc
from simcore._for_app import (
    BUDGET_VARIABLE,
    WRITERS,
    Clock,
    Outcome,
    Progress,
    atomic_path,
    bandable,
    carry_out,
    checks,
    goes_around,
    in_words,
    require_all,
    span,
)

from .common import MOVIES, PICTURES, flag, progress_bar, require_room_to_draw
from .model_options import given, requested_grid, requested_model

FORMATS = (*WRITERS, *PICTURES, *MOVIES, ".html")
_TIME_OPTIONS = ("n_times", "time_step", "start", "kappa", "blend")


def serve(options: Namespace) -> None:
    from viz_app.page.page import serve_pages

    if options.memory_budget:
        os.environ[BUDGET_VARIABLE] = str(sc.memory_budget(options.memory_budget))
    for shown_on_the_page in (sc.EmbeddingWarning, sc.DataNotice):
        warnings.simplefilter("ignore", shown_on_the_page)
    port = checks.integer("--port", options.port, 0, 65535)
    try:
        server = serve_pages(port, options.address, options.allow_origin)
    except OSError as error:
        raise OSError(f"cannot listen on {options.address}:{port} ({error.strerror}); try another --port") from None
    url = f"http://{'localhost' if options.address in ('127.0.0.1', '0.0.0.0') else options.address}:{server.port}/"
    print(f"spherefields is at {url} (Ctrl-C stops it)", flush=True)
    if not options.no_browser:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()


def models(options: Namespace) -> None:
    groups: dict[str, type[sc.Model | sc.TemporalModel]] = {
        "On the sphere": sc.SpatialModel,
        "On sphere × time": sc.SpaceTimeModel,
        "In time: --param temporal=NAME, then --param temporal.scale=VALUE": sc.TemporalModel,
    }
    if options.name:
        checks.choice("family", options.name, [name for kind in groups.values() for name in sc.families(kind)])
    for heading, kind in groups.items():
        chosen = {name: family for name, family in sc.families(kind).items() if options.name in (None, name)}
        if chosen:
            print(f"{heading}\n")
        for name, family in chosen.items():
            print(f"  {name}: {str(family.__doc__).splitlines()[0].removeprefix(f'{family.title}: ')}")
            specs = family().parameters()
            for key, value in sc.model_values(family()).items():
                if key in specs:
                    wider = f"; {specs[key].chordal} if chordal" if specs[key].chordal else ""
                    valid = "(0, tau)" if (family, key) == (sc.Dagum, "alpha") else specs[key].valid
                    print(f"    {f'{key}={value:g}':<28}in {valid}{wider}")
                elif "." not in key:
                    allowed = "or chordal" if key == "distance" else f"or another, with its parameters as {key}.NAME"
                    print(f"    {f'{key}={value}':<28}{allowed}")
            print()


def _requested_run(options: Namespace) -> sc.Run:
    run = (
        sc.read_run(options.source)
        if options.source
        else sc.Run(sc.Exponential(), sc.Grid(180, 360), n_times=16, time_step=0.1)
    )
    clock = Clock.of(options.time_step or run.time_step, None, options.start or run.start)
    if run.time_unit:  # the stored model counts its time scales in that
        clock = Clock.of(options.time_step or run.time_step, run.time_unit, clock.start)
    unit = "days" if run.given is not None and run.given.calendar else clock.unit
    model, grid = requested_model(options, run.model, unit), requested_grid(options, run.grid)
    if (timed := given(options, *_TIME_OPTIONS)) and not isinstance(model, sc.SpaceTimeModel):
        raise sc.InputError(
            f"{flag(next(iter(timed)))} needs a space-time model, "
            f"and {model.name} is not one: use {', '.join(sc.families(sc.SpaceTimeModel))}"
        )
    # On the same grid the stored blocks stay, so that a seed keeps its picture.
    keeps_blocks = grid == run.grid and bandable(model) and not options.refinable
    blocks = options.blocks or (run.blocks if keeps_blocks else "auto")
    run = run.replace(blocks="auto")
    changes = given(options, "seed", "size", "n_times", "kappa", "blend", "refinable")
    changed = run.replace(
        model=model, grid=grid, time_step=clock.step, time_unit=clock.unit, start=clock.start, **changes
    )
    if changed.replace(seed=run.seed, size=run.size, start=run.start) != run:  # a stored κ is for the stored run only
        changed = changed.replace(**{"kappa": "auto", "blend": None} | given(options, "kappa", "blend"))
    return changed.replace(blocks=blocks)


def _write_picture(run: sc.Run, options: Namespace, progress: Progress) -> sc.Embedding:
    from viz_app.browser.standalone import Step, save_page, save_sweep
    from viz_app.display.variograms import margins
    from viz_app.export.pictures import save_scene
    from viz_app.export.scene import scene_of
    from viz_app.export.sweep import MOST_STEPS
    from viz_app.maps.colours import run_scale
    from viz_app.maps.framing import framing, region_view
    from viz_app.state.choices import View
    from viz_app.state.groups import VariogramOptions

    def draw(one: sc.Run, progress: Progress) -> Outcome:
        return carry_out(one, threads=options.threads, memory_budget=options.memory_budget, progress=progress)

    suffix, plot, view = options.output.suffix.lower(), VariogramOptions(), View(options.projection or "robinson")
    if run.size or options.scheduler:
        raise sc.InputError(f"an ensemble cannot be a picture: write it to {', '.join(WRITERS)}")
    if suffix in MOVIES and not run.has_time:
        raise sc.InputError(f"{options.output.suffix} is a movie, which needs a space-time model")
    if suffix == ".html" and not goes_around(run.grid) and run.given is None:
        raise sc.InputError(f"a web page is not offered on {in_words(run.grid)}: write a PNG, or use viz_app.FieldMap")
    if isinstance(run.given, sc.Stations) and not goes_around(run.grid) and not options.projection:
        view = framing(run.given) or view
    require_all(
        lambda: run.check_memory(options.memory_budget, threads=options.threads),
        lambda: require_room_to_draw(options, run, MOST_STEPS if options.sweep else 1),
    )
    with atomic_path(options.output, options.overwrite) as partial:
        outcome, rest = draw(run, span(progress, 0, 0.3)), span(progress, 0.3, 1)
        scene = scene_of(run, outcome.values, outcome.embedding, run_scale(run), view)
        if run.given is None and not goes_around(shown := scene.panels[0].grid) and not options.projection:
            scene = dataclasses.replace(scene, view=region_view(shown))
        if options.sweep:
            save_sweep(partial, run, options.sweep, run_scale(run), view, plot.classes, plot.units, draw, rest)
        elif suffix == ".html":
            found = {"This draw": margins(run, outcome.values, plot.classes)} if run.given is None else {}
            save_page(partial, [Step(scene, found)], plot.units)
        else:
            save_scene(partial, scene, rest)
    return outcome.embedding


def _warn_of_unused(options: Namespace, run: sc.Run, suffix: str) -> None:
    """Release 1.0.0 accepted these, so they are not refused."""
    if options.projection and suffix in WRITERS:
        warnings.warn(f"--projection is for pictures, and does not change a {suffix} file", stacklevel=1)
    if options.chunk_size is not None and run.size is None:
        warnings.warn("--chunk-size is for ensembles, and does not change a single draw", stacklevel=1)


def simulate(options: Namespace) -> None:
    run, suffix = (
        _requested_run(options),
        checks.choice("the output's extension", options.output.suffix.lower(), FORMATS),
    )
    if options.sweep and (suffix != ".html" or run.given is not None):
        raise sc.InputError("--sweep is for an .html file of a run that is not conditional")
    _warn_of_unused(options, run, suffix)
    with progress_bar(options) as progress:
        if suffix in WRITERS:
            passed = {
                name: getattr(options, name)
                for name in ("overwrite", "chunk_size", "scheduler", "threads", "memory_budget")
            }
            embedding = sc.write(run, options.output, progress=progress, **passed)
        else:
            embedding = _write_picture(run, options, progress)
    if not options.quiet:
        padding = f", kappa={embedding.kappa}" if run.has_time else ""
        banded = {"full": "", "banded": ", banded blocks"}.get(embedding.blocks, f", {embedding.blocks}")
        print(f"{options.output}: {math.prod(run.shape):,} values, shape {run.shape}{padding}{banded}, {embedding}")
