"""``spherefields fit`` and ``spherefields krige``: the job of the page's Your data, from a file."""

import re
import warnings
from argparse import Namespace

import simcore as sc
from simcore._for_app import (
    DRAWN,
    WRITERS,
    Data,
    Progress,
    atomic_path,
    carry_out,
    checks,
    compare_families,
    misfit,
    require_all,
    require_room_to_fit,
    span,
    store,
    variation,
)

from .common import MOVIES, PICTURES, flag, pairs, progress_bar, refuse, require_room_to_draw
from .data_targets import map_grid, requested_times
from .model_options import requested_model

#: The options that go to the reader as they are.
READER_OPTIONS = (
    "value",
    "lat",
    "lon",
    "error",
    "time",
    "date_order",
    "delimiter",
    "units",
    "lat_sign",
    "lon_sign",
    "member",
    "sheet",
    "decimal",
    "encoding",
    "commented",
    "placeholders",
)
#: With a leading zero, as in 0001, a whole number is a label.
_INDEX = re.compile(r"0|-?[1-9]\d{0,17}").fullmatch


def _tell(options: Namespace, *lines: object) -> None:
    if not options.quiet:
        print(*lines, sep="\n")


def _warn(*notices: str) -> None:
    for notice in filter(None, notices):
        warnings.warn_explicit(notice, sc.DataNotice, "", 0)


def _as_flags(notice: str) -> str:
    return notice.replace("read with time=", "give --time ")


def _covariate_files(options: Namespace) -> dict[str, str]:
    return {name: file for name, _, file in (words.partition("=") for words in options.covariate)}


def _covariate(name: str, file: str) -> Data:
    if not file:
        raise sc.InputError(f"a map needs the covariate's values too: give --covariate {name}=FILE")
    try:
        return sc.read_data(file)
    except sc.AmbiguousInputError as error:
        if error.option != "value":
            raise
        return sc.read_data(file, name)


def _read(options: Namespace) -> Data:
    select = {key: int(step) if _INDEX(step) else step for key, step in pairs("--select", options.select).items()}
    given = {name: getattr(options, name) for name in READER_OPTIONS}
    try:
        data = sc.read_data(
            options.file,
            select=select,
            missing=options.missing or None,
            covariates=list(_covariate_files(options)),
            **given,
        )
    except sc.AmbiguousInputError as error:
        choice = f"--select {error.dimension}=STEP" if error.dimension else flag(error.option)
        hint = "".join(f". {_as_flags(note)}" for note in getattr(error, "__notes__", ()))
        raise sc.InputError(f"{error.cause}: choose with {choice} among {error.listed_choices}{hint}") from None
    _tell(options, data.reading)
    merged = data.merged()
    _warn(*map(_as_flags, merged.notices))
    return data if options.transform else merged  # a transform comes before the merging


def _model(options: Namespace, data: Data) -> sc.SpatialModel | sc.SpaceTimeModel:
    from viz_app.state.observed import usual_model

    model = requested_model(options, usual_model(data), "days" if data.calendar else None)
    if data.time is None:
        checks.instance("--model", model, sc.SpatialModel, "a model on the sphere, unless --time names the times")
    else:
        checks.instance("--model", model, sc.SpaceTimeModel, "a space-time model, since --time is given")
    return model


def _require_room_to_fit(options: Namespace, data: Data) -> None:
    require_room_to_fit(data, _model(options, data), options.method or "likelihood", options.memory_budget)


def _require_room_to_krige(options: Namespace, run: sc.Run, data: Data) -> None:
    """For all stages before the first starts. The fitted values will not change what the later ones need."""
    stages = [lambda: run.check_memory(options.memory_budget)]
    if not options.no_fit:
        stages.append(lambda: _require_room_to_fit(options, data))
    if options.output.suffix.lower() not in WRITERS:
        stages.append(lambda: require_room_to_draw(options, run))
    require_all(*stages)


def _fit(options: Namespace, data: Data, progress: Progress) -> tuple[sc.Fit, sc.CrossValidation]:
    from viz_app.display.fits import FIT_COLUMNS, as_columns, fit_heading, fit_rows

    how = {
        "method": options.method or "likelihood",
        "trend": options.trend,
        "fixed": options.fix,
        "transform": options.transform,
    }
    _require_room_to_fit(options, data)
    fitted = sc.fit(
        _model(options, data), data, memory_budget=options.memory_budget, progress=span(progress, 0, 0.9), **how
    )
    validation = fitted.cross_validate(memory_budget=options.memory_budget, progress=span(progress, 0.9, 1))
    again = " ".join(f"--param {name}={value}" for name, value in sc.model_values(fitted.model).items())
    _tell(
        options,
        fit_heading(fitted),
        *as_columns([FIT_COLUMNS, *fit_rows(fitted)]),
        validation,
        f"--model {fitted.model.name} {again}",
    )
    _warn(*fitted.notices[len(data.merged().notices) :], validation.warning)
    return fitted, validation


def fit(options: Namespace) -> None:
    from viz_app.display.fits import as_columns, ranking_caption, ranking_rows

    if any(_covariate_files(options).values()):
        raise sc.InputError("a fit takes a covariate from its column alone: give --covariate NAME")
    if options.compare:
        refuse(options, ("model", "param", "fix", "method"), "--compare")
    data = _read(options)
    with progress_bar(options) as progress:
        if not options.compare:
            _fit(options, data, progress)
            return
        candidates = compare_families(data, options.trend, progress, options.memory_budget, options.transform)
    _tell(options, *as_columns(ranking_rows(candidates)), ranking_caption(candidates))


def _check_output(options: Namespace, suffix: str) -> None:
    if options.no_fit:
        refuse(options, ("fix", "method"), "--no-fit")
    if suffix in WRITERS:
        refuse(options, ("hide", "fade"), f"a {suffix} file, which holds the whole map")
    if options.show in ("sd", "like"):
        refuse(options, ("fade",), f"--show {options.show}")
    if options.show not in DRAWN:
        refuse(options, ("seed",), f"--show {options.show}")
    if suffix in MOVIES and options.time is None:
        raise sc.InputError(f"a {suffix} file is a movie: name the data's times with --time")


def krige(options: Namespace) -> None:
    from viz_app.display.fits import CALIBRATED
    from viz_app.export.pictures import save_scene
    from viz_app.export.scene import scene_of
    from viz_app.maps.colours import run_scale
    from viz_app.maps.framing import framing
    from viz_app.maps.veils import Veil
    from viz_app.state.choices import View

    suffix = checks.choice("the output's extension", options.output.suffix.lower(), (*WRITERS, *PICTURES, *MOVIES))
    _check_output(options, suffix)
    with atomic_path(options.output, options.overwrite) as partial, progress_bar(options) as progress:
        data = _read(options)
        grid, times = map_grid(options, data), requested_times(options, data)
        if suffix in PICTURES and times is not None and len(times) > 1:
            raise sc.InputError(f"a {suffix} file shows one time, not {len(times):,}: give --at, or write a movie")
        how = {"times": times, "trend": options.trend, "smooth": options.smooth, "transform": options.transform}
        files = zip(getattr(data, "covariates", ()), _covariate_files(options).values(), strict=True)
        how |= {
            "calibrate": bool(options.calibrate),
            "covariates": {name: _covariate(name, file) for name, file in files} or None,
        }
        run = sc.Run(
            _model(options, data), grid, given=data, mean=None, statistic=options.show, seed=options.seed or 0, **how
        )
        _require_room_to_krige(options, run, data)
        if not options.no_fit:
            fitted, validation = _fit(options, data, span(progress, 0, 0.5))
            run = run.replace(model=fitted.model)
            if options.calibrate is None and options.show != "like" and validation.calibration_helps:
                run = run.replace(calibrate=True)
                _warn(f"{CALIBRATED} --no-calibrate turns that off.")
        else:
            _warn(misfit(run.model, variation(data, options.trend, options.transform)))
        with warnings.catch_warnings(action="ignore", category=sc.DataNotice):  # the outcome holds them all
            outcome = carry_out(run, memory_budget=options.memory_budget, progress=span(progress, 0.5, 1))
        _warn(*outcome.notices[len(data.merged().notices) :])
        if suffix in WRITERS:
            store(partial, run, outcome.embedding, [outcome.values])
        else:
            view = framing(data) if options.area != "globe" else None
            veil = Veil(options.hide or "none", bool(options.fade))
            save_scene(partial, scene_of(run, outcome.values, outcome.embedding, run_scale(run), view or View(), veil))
    when, what = (
        f" at {len(run.times):,} times" if run.times and run.times[1:] else "",
        run.statistic.replace("like", "draw like the data"),
    )
    _tell(options, f"{options.output}: the {what}, on a {grid.n_lon}×{grid.n_lat} grid{when}, {outcome.embedding}")
