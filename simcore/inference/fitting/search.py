"""The unit cube mapped, on log scales, onto a model's free parameters. A part's are named as "left.scale"."""

import dataclasses
import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.models.base import Combination
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.parameters import Parameter, Parametric
from simcore.models.spacetime import Separable
from simcore.scattered.places import AnyModel
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

#: As shares of the data's variance, or of the first part's.
_VARIANCES, _NUGGETS = (1e-5, 1e5), (1e-8, 100.0)
#: In time, a nugget below this is sought on a linear scale, since a search would take long to crawl down to nothing.
_FLOOR = 2e-4
#: A scale may be this share of the spacing of the data, and this many times their extent.
_FINEST, _BROADEST = 0.05, 100
#: A time scale may be this many times the data's duration, since in a power series only a small share of it shows.
_LONGEST = 10_000
#: The time scales of a sum start this many times apart, and a search starts from so many lengths of them.
_APART, _STARTS = 20, 3
#: Other parameters range this far below and above their sliders.
_BELOW, _ABOVE = 2, 4
#: Within this much of the cube's side, a parameter is at the end of its range.
EDGE = 2e-3
_SIDES = ("left", "right")


def _owner(model: Parametric, path: str) -> tuple[Parametric, str]:
    *sides, name = path.split(".")
    for side in sides:
        model = getattr(model, side)
    return model, name


def value_at(model: AnyModel, path: str) -> float:
    return getattr(*_owner(model, path))


def valid_range(model: AnyModel, path: str) -> checks.Interval:
    owner, name = _owner(model, path)
    return owner.parameters()[name].valid


def _with(model: Any, path: str, value: float) -> Any:
    side, _, rest = path.partition(".")
    return model.replace(**{side: _with(getattr(model, side), rest, value)}) if rest else model.nearest(**{path: value})


def _paths(model: Parametric) -> list[str]:
    parts = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    inner = [f"{name}.{path}" for name, part in parts.items() if isinstance(part, Parametric) for path in _paths(part)]
    return [*inner, *model.parameters()]


def _amplitudes(model: AnyModel) -> list[str]:
    """The variances that the data can tell apart: those of a sum's parts, but only one of a product's."""
    if not isinstance(model, Combination):
        return ["variance"]
    left, right = ([f"{side}.{path}" for path in _amplitudes(getattr(model, side))] for side in _SIDES)
    return left + (right if model.operation == "+" else right[1:])


def rescaled(model: AnyModel, factor: float) -> AnyModel:
    """``model * factor``, with the factor carried into the parts."""
    if not isinstance(model, Combination):
        return model * factor
    right = rescaled(model.right, factor) if model.operation == "+" else model.right
    return model.replace(left=rescaled(model.left, factor), right=right, nugget=model.nugget * factor)


def _shares(model: AnyModel, lasting: bool) -> list[str]:
    """The sizes inside a separable model's spatial part that the data can tell: those of its terms beside the first.

    If places are seen again, so is its nugget, which is what is ``lasting`` at each.
    """
    if isinstance(model, Combination):
        return [f"{side}.{path}" for side in _SIDES for path in _shares(getattr(model, side), lasting)]
    own = [*_amplitudes(model.spatial)[1:], *["nugget"] * lasting] if isinstance(model, Separable) else []
    return [f"spatial.{path}" for path in own]


def _is_variance(path: str) -> bool:
    return path.rpartition(".")[2] in ("variance", "nugget")


def is_size(path: str) -> bool:
    """Whether it grows with the data's variance. Inside a separable model, a variance is only a share."""
    return _is_variance(path) and "spatial." not in path


@dataclass(frozen=True)
class Spans:
    """The typical ``spacing`` of the places and their ``extent``, in radians; the same of the times, in their unit."""

    spacing: float
    extent: float
    step: float = 1.0
    duration: float = 1.0
    #: Whether places are seen at several times.
    has_series: bool = False


class Search:
    """For standardised data. If it is ``profiled``, the models have any overall size, as the best has a closed form."""

    def __init__(self, start: AnyModel, fixed: Collection[str], nugget: bool, spans: Spans, has_errors: bool) -> None:
        paths, amplitudes = _paths(start), _amplitudes(start)
        held = {checks.choice("fixed", name, paths) for name in fixed}
        held |= {path for path in paths if path.rpartition(".")[2] in held and _is_variance(path)}
        nuggets = [path for path in paths if path.endswith("nugget")]
        if not nugget and any(value_at(start, path) for path in nuggets if path in held):
            raise InputError("nugget=False means no nugget, so the model's nugget cannot be fixed as well")
        self.profiled = not has_errors and not any(is_size(path) and value_at(start, path) for path in held)
        for path in {*nuggets, *amplitudes} - held:
            start = _with(start, path, float(path in amplitudes))
        self.start, self._held, self._spans = start, held, spans
        #: Everything that the fit estimates, and those that it must search for.
        self.estimated = [path for path in paths if not _is_variance(path)] + amplitudes + ["nugget"] * nugget
        self.estimated += _shares(start, nugget and spans.has_series)
        self.estimated = [path for path in self.estimated if path not in held]
        self.free = [path for path in self.estimated if not (self.profiled and path == amplitudes[0])]

    @property
    def size(self) -> int:
        return len(self.free)

    @property
    def scales(self) -> list[int]:
        return [axis for axis, path in enumerate(self.free) if self._is_scale(path)]

    @property
    def time_scales(self) -> list[int]:
        return [axis for axis, path in enumerate(self.free) if self._spec(path).duration]

    def nugget_following(self, point: Array, line: Array, axis: int) -> Array:
        """Along a ``line`` of scales, the variance grows with the scale. The nugget's share falls to keep its size."""
        scale, nugget = (np.ptp(np.log(self._range(self.start, path))) for path in (self.free[axis], "nugget"))
        return np.clip(point[self.free.index("nugget")] - (line[:, axis] - point[axis]) * scale / nugget, 0, 1)

    def _spec(self, path: str) -> Parameter:
        owner, name = _owner(self.start, path)
        return owner.declared_parameters()[name]

    def _is_scale(self, path: str) -> bool:
        return self._spec(path).radians or self._spec(path).duration or path.endswith("scale")

    def _is_concentration(self, path: str) -> bool:
        """Whether it takes a space-time family's place of a scale, and so matters most near 1."""
        return isinstance(self.start, SpaceTimeModel) and self._spec(path).valid == checks.Interval(0, 1)

    def _range(self, model: AnyModel, path: str) -> tuple[float, float]:
        if _is_variance(path):
            return _NUGGETS if path.endswith("nugget") else _VARIANCES
        spans = self._spans
        owner, name = _owner(model, path)
        spec = owner.parameters()[name]
        low, high = spec.slider[0] / _BELOW, spec.slider[1] * _ABOVE
        if spec.duration:
            low, high = _FINEST * spans.step, _LONGEST * spans.duration
        elif spec.frequency:
            low, high = 1 / (_BROADEST * spans.duration), np.pi / spans.step
        elif self._is_scale(path):
            low, high = min(low, _FINEST * spans.spacing), min(high, _BROADEST * spans.extent)
        valid = spec.valid
        high = min(high, valid.high if valid.high in valid else 0.9999 * valid.high)
        return min(max(low, valid.low if valid.low in valid else 1.0001 * valid.low), high), high

    def model(self, point: Array) -> AnyModel:
        model = self.start
        for path, x in zip(self.free, point, strict=True):
            low, high = self._range(model, path)
            if self._is_concentration(path):
                value = 1 - (1 - low) * ((1 - high) / (1 - low)) ** x
            elif path.endswith("nugget") and isinstance(model, SpaceTimeModel):
                value = low + _FLOOR * ((1 + high / _FLOOR) ** x - 1)
            elif low > 0:
                value = low * (high / low) ** x
            else:  # it can be zero or negative, which a log scale cannot reach
                owner, name = _owner(model, path)
                low, high = owner.parameters()[name].slider
                value = low + (high - low) * x
            model = _with(model, path, float(np.clip(value, low, high)))
        return model

    def with_held(self, fitted: AnyModel, original: AnyModel) -> AnyModel:
        """The fixed sizes exactly as they were given, without the rounding of standardising."""
        for path in filter(is_size, self._held):
            fitted = _with(fitted, path, value_at(original, path))
        return fitted

    def first_guess(self) -> Array:
        """The start's own shape, its scales spread between the spacing and the extent, and a small nugget."""
        scales = [path for path in self.free if self._is_scale(path) and not self._spec(path).duration]
        scales.sort(key=lambda path: value_at(self.start, path))
        spread = np.geomspace(self._spans.spacing, self._spans.extent, len(scales) + 2)[1:-1]
        wanted = dict(zip(scales, spread, strict=True)) | {path: 0.03 for path in self.free if path.endswith("nugget")}
        return np.array([self._position(path, wanted.get(path, value_at(self.start, path))) for path in self.free])

    def _position(self, path: str, value: float) -> float:
        low, high = self._range(self.start, path)
        if path.endswith("nugget") and isinstance(self.start, SpaceTimeModel):
            low = _FLOOR
        if self._spec(path).frequency or self._is_concentration(path) or not (0 < low < high and value > 0):
            return 0.5
        return round(float(np.clip(np.log(value / low) / np.log(high / low), 0.05, 0.95)), 9)

    def guesses_in_time(self) -> list[Array]:
        """The first guess with time scales from a step to the whole duration. Those of a sum keep their order."""
        axes = sorted(self.time_scales, key=lambda axis: value_at(self.start, self.free[axis]))
        ratios, guesses = float(_APART) ** (np.arange(len(axes)) - (len(axes) - 1) / 2), []
        for length in np.geomspace(self._spans.step, _APART * self._spans.duration, _STARTS if axes else 1):
            guesses.append(point := self.first_guess())
            point[axes] = [self._position(self.free[axis], length * by) for axis, by in zip(axes, ratios, strict=True)]
        return guesses

    def lattice(self) -> list[Array]:
        """Points all over the cube."""
        count = max(2, min(7, round(250 ** (1 / max(self.size, 1)))))
        levels = [[0.4, 0.65, 0.8] if path == "nugget" else np.linspace(0.1, 0.95, count) for path in self.free]
        return [np.array(point) for point in itertools.product(*levels)]

    def notices(self, point: Array) -> tuple[str, ...]:
        edge = [path for path, x in zip(self.free, point, strict=True) if not EDGE < x < 1 - EDGE]
        edge = [path for path in edge if not path.endswith("nugget")]
        return tuple(f"The fitted {path} is at the end of its range: {self._advice(path, point)}." for path in edge)

    def _advice(self, path: str, point: Array) -> str:
        owner, name = _owner(self.start, path)
        spec = owner.parameters()[name]
        if spec.chordal not in (None, spec.valid) and point[self.free.index(path)] > 0.5:
            return "the data may be smoother, which distance='chordal' allows"
        return "the data may suit another model"
