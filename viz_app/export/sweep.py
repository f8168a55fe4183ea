"""One parameter varied along its slider, with the same noise."""

import math

import numpy as np

import simcore as sc
from simcore._for_app import checks
from viz_app.state.families import parts_of
from viz_app.state.limits import MAX_PICTURE

_STEPS = 9
#: With the run's own value.
MOST_STEPS = _STEPS + 1


def sweepable(model: sc.Model) -> dict[str, str]:
    """Each parameter's label, by its name in a link or a command."""
    parts = parts_of(model).items()
    return {
        f"{role}.{name}".lstrip("."): spec.label for role, part in parts for name, spec in part.parameters().items()
    }


def swept(run: sc.Run, name: str) -> dict[float, sc.Run]:
    """The runs by their values, in order. The run's own value is among them, and any that is invalid is not."""
    role, _, key = checks.choice("sweep", name, sweepable(run.model)).rpartition(".")
    if MOST_STEPS * math.prod(run.shape) > MAX_PICTURE:
        raise sc.InputError(f"a sweep of this size has more than {MAX_PICTURE:,} values: lower M, N or T")
    spec, settings = parts_of(run.model)[role].parameters()[key], sc.model_values(run.model)
    low, high = spec.slider
    spaced = np.geomspace(low, high, _STEPS) if spec.log else np.linspace(low, high, _STEPS)
    runs = {}
    for value in sorted({float(settings[name]), *(float(f"{one:.3g}") for one in spaced)}):
        try:
            runs[value] = run.replace(model=sc.make_model(run.model.name, settings | {name: value}))
        except sc.InputError:  # it does not go with another parameter
            continue
    return runs
